"""Areas, heights, centroids and ratios of bands, without a model of their shape."""

from collections.abc import Mapping
from numbers import Integral
from typing import Any, NamedTuple

import numpy as np

from ramanprep._core.blocks import map_rows
from ramanprep._core.noise import difference_noise
from ramanprep._core.types import Array
from ramanprep._core.validation import check_choice, check_number
from ramanprep._core.wavenumbers import require_axis
from ramanprep.bands._base import FeatureTransformer, ascending_channels, refuse_repeated_names
from ramanprep.bands._ranges import check_ranges, clip_to_measured, measured_stretch

MEASURES = ("area", "height", "centroid")
END_SHARE = 0.1  # of a range: halves the noise of a typical area, and hardly touches the band
LEAST_AREA = 3.0  # standard errors, below which a centroid would be that of the noise
NOISE_LAG = 3  # channels, beyond the correlation of most interpolated exports
ROUNDING = 1e-12  # what subtracting a line from itself leaves


class _Weights(NamedTuple):
    """How one range is measured. All but the height are weighted sums of its channels."""

    channels: Array
    x: Array
    inside: Array  # which of the channels lie within the range
    area: Array
    moment: Array
    line: Array  # of shape (2, n): gives the background's value at x = 0 and its slope


def _integrals(x: Array, low: float, high: float) -> tuple[Array, Array]:
    """Weights that integrate y and x y from `low` to `high`, with y straight between channels."""
    start, stop = np.clip(x[:-1], low, high), np.clip(x[1:], low, high)
    area, moment = np.zeros((2, len(x)))
    for node in (0.5 - 0.5 / np.sqrt(3), 0.5 + 0.5 / np.sqrt(3)):  # Gauss's rule is exact here
        at = start + node * (stop - start)
        share = (at - x[:-1]) / np.diff(x)
        for total, weight in ((area, (stop - start) / 2), (moment, at * (stop - start) / 2)):
            total[:-1] += weight * (1 - share)
            total[1:] += weight * share
    return area, moment


def _weights(
    x: Array, channels: Array, low: float, high: float, end_width: float | None
) -> _Weights:
    """Plan one range of the ascending axis `x`. With `end_width` None there is no background."""
    area, moment = _integrals(x, low, high)
    line = np.zeros((2, len(x)))
    if end_width is not None and high > low:
        half = max(end_width, 1e-6 * (high - low)) / 2
        stretch = measured_stretch(x, (low + high) / 2)
        ends = np.clip([[low - half, low + half], [high - half, high + half]], *stretch)
        first, second = (_integrals(x, *end)[0] / np.ptp(end) for end in ends)
        slope = (second - first) / np.ptp(ends.mean(axis=1))
        line[:] = first - slope * ends[0].mean(), slope
        area, moment = (one - np.array([one.sum(), one @ x]) @ line for one in (area, moment))
    inside = (x >= low) & (x <= high)
    used = inside | (area != 0) | line.any(axis=0)
    return _Weights(channels[used], x[used], inside[used], area[used], moment[used], line[:, used])


def _divide(top: Array, bottom: Array, defined: Array) -> Array:
    return np.divide(top, bottom, out=np.full(len(top), np.nan), where=defined)


class BandIntegrator(FeatureTransformer):
    """Measure the area, height or centroid of the spectrum within ranges, and their ratios.

    Parameters
    ----------
    ranges : (float, float), list of such pairs, or dict of them, optional
        In cm-1. The keys of a dict name the bands, which are otherwise named like ``1580-1635``.
        None is an open end. By default the whole axis is one range.
    measure : {"area", "height", "centroid"} or list of them, default="area"
        The area is in intensity times cm-1. The height is that of the highest channel. The
        centroid is the centre of gravity, in cm-1.
    background : {"linear", None}, default="linear"
        Measure above a straight line between the ends of each range, or above zero.
    ratios : pair or list of pairs, optional
        The numerator and denominator of each ratio, by name or by place in `ranges`, counted from
        0. Areas and heights are divided, whichever are measured.
    end_width : float or "auto", default="auto"
        The line passes through the mean of the spectrum over this many cm-1, centred on each end.
        "auto" is a tenth of the range; 0 takes the values at the ends, and all their noise.
    wavenumbers : array-like of shape (n_channels,), optional
        The axis, if `X` does not carry it as column labels.
    n_jobs : int, optional
        Number of threads.

    Attributes
    ----------
    names_ : ndarray of shape (n_ranges,)
    ranges_ : ndarray of shape (n_ranges, 2)
    columns_ : ndarray of shape (n_columns,)
        The names of the output, such as ``G area`` and ``D/G area``.

    Notes
    -----
    The spectrum is taken to run straight from channel to channel and is integrated between the
    exact ends of the range, so the direction and spacing of the axis do not matter. A centroid is
    NaN where the area does not stand out from the noise, and a ratio is NaN where its denominator
    is not positive. Noise raises the height of a weak band, but does not bias its area.

    Examples
    --------
    >>> integrator = BandIntegrator(
    ...     {"D": (10, 30), "G": (30, 50)}, background=None, ratios=("D", "G"),
    ...     wavenumbers=[10, 20, 30, 40, 50],
    ... )
    >>> integrator.set_output(transform="pandas").fit_transform([[0, 1, 0, 4, 0]])
       D area  G area  D/G area
    0    10.0    40.0      0.25
    """

    def __init__(
        self,
        ranges: Any = None,
        measure: Any = "area",
        *,
        background: str | None = "linear",
        ratios: Any = None,
        end_width: float | str = "auto",
        wavenumbers: Any = None,
        n_jobs: int | None = None,
    ) -> None:
        self.ranges = ranges
        self.measure = measure
        self.background = background
        self.ratios = ratios
        self.end_width = end_width
        self.wavenumbers = wavenumbers
        self.n_jobs = n_jobs

    def _learns_nothing(self) -> bool:
        return True

    def _fit(self, X: Array) -> None:
        check_choice("background", self.background, ("linear", None))
        check_number("end_width", self.end_width, at_least=0, also=["auto"])
        measures = self._measures()
        names = self._resolve_ranges(ascending_channels(self.wavenumbers_, X.shape[1])[0])
        self.names_, self.ratios_ = np.array(names), self._resolve_ratios(names)
        divided = [measure for measure in measures if measure != "centroid"]
        if len(self.ratios_) and not divided:
            raise ValueError('ratios are of areas or heights. Add "area" or "height" to measure.')
        columns = [f"{name} {measure}" for name in names for measure in measures]
        columns += [f"{names[i]}/{names[j]} {one}" for i, j in self.ratios_ for one in divided]
        refuse_repeated_names("ranges, measure or ratios", columns)
        self.columns_ = np.array(columns)

    def _measures(self) -> list[str]:
        several = isinstance(self.measure, list | tuple) and len(self.measure)
        measures = list(self.measure) if several else [self.measure]
        for measure in measures:
            check_choice("measure", measure, MEASURES)
        return measures

    def _resolve_ranges(self, x: Array) -> list[str]:
        """Set ``ranges_``, and return their names."""
        if self.ranges is None:
            self.ranges_ = x[None, [0, -1]]
            return [f"{x[0]:g}-{x[-1]:g}"]
        require_axis(self.wavenumbers_, "ranges")
        named = isinstance(self.ranges, Mapping)
        pairs = check_ranges("ranges", list(self.ranges.values()) if named else self.ranges, x)
        self.ranges_ = np.array([clip_to_measured("ranges", low, high, x) for low, high in pairs])
        for low, high in self.ranges_:
            if low >= high or not ((x >= low) & (x <= high)).any():
                raise ValueError(f"ranges: {low:g} to {high:g} cm-1 holds no channel. Widen it.")
        return list(map(str, self.ranges)) if named else [f"{lo:g}-{hi:g}" for lo, hi in pairs]

    def _resolve_ratios(self, names: list[str]) -> Array:
        """The places in ``ranges_`` of each numerator and denominator."""
        given = np.array([] if self.ratios is None else self.ratios, dtype=object, ndmin=2)
        places = [names.index(one) if one in names else one for one in given.ravel()]
        known = all(isinstance(one, Integral) and 0 <= int(one) < len(names) for one in places)
        if places and not (known and given.shape[1:] == (2,)):
            raise ValueError(
                f"ratios must be pairs of the names {', '.join(names)}, or of their places "
                f"counted from 0; got {self.ratios!r}."
            )
        return np.array(places, dtype=np.intp).reshape(-1, 2)

    def _end_width(self, low: float, high: float) -> float | None:
        if self.background is None:
            return None
        width = END_SHARE * (high - low) if self.end_width == "auto" else float(self.end_width)
        return min(width, high - low)

    def _transform(self, X: Array) -> Array:
        x, channels = ascending_channels(self.wavenumbers_, X.shape[1])
        plans = [
            _weights(x, channels, low, high, self._end_width(low, high))
            for low, high in self.ranges_
        ]
        measures = self._measures()

        def measure_block(block: Array, out: Array) -> None:
            noise = difference_noise(block, NOISE_LAG) if "centroid" in measures else None
            bands = [
                {measure: _measure(block, plan, measure, noise) for measure in measures}
                for plan in plans
            ]
            columns = [values for band in bands for values in band.values()]
            columns += [
                _divide(bands[top][measure], bands[bottom][measure], bands[bottom][measure] > 0)
                for top, bottom in self.ratios_
                for measure in measures
                if measure != "centroid"
            ]
            out[:] = np.column_stack(columns)

        return map_rows(measure_block, X, self.n_jobs, len(self.columns_))


def _measure(block: Array, plan: _Weights, measure: str, noise: Array | None) -> Array:
    y = block[:, plan.channels]
    rounding = ROUNDING * np.abs(y).max(axis=1)
    if measure == "height":
        offset, slope = plan.line @ y.T
        height = (y - offset[:, None] - slope[:, None] * plan.x)[:, plan.inside].max(axis=1)
        return np.where(np.abs(height) > rounding, height, 0.0)
    area = y @ plan.area
    area[np.abs(area) <= rounding * np.abs(plan.area).sum()] = 0
    if measure == "area":
        return area
    centroid = _divide(y @ plan.moment, area, area > LEAST_AREA * np.linalg.norm(plan.area) * noise)
    return np.where((centroid >= plan.x[0]) & (centroid <= plan.x[-1]), centroid, np.nan)
