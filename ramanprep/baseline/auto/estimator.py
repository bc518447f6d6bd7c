"""The estimator."""

from typing import Any

import numpy as np

from ramanprep._core.types import Array
from ramanprep._core.unusable.optics import ASSUMED_SPAN
from ramanprep._core.validation import check_number
from ramanprep._core.wavenumbers import require_axis
from ramanprep.baseline._base import BaselineTransformer
from ramanprep.baseline.auto._bins import bin_means, bin_spectra
from ramanprep.baseline.auto._curves import background_curves
from ramanprep.baseline.auto._fit import fit_background

MAX_BAND_WIDTH = 400.0  # cm-1

# The baseline may lie above the running median of the spectrum by a share of the tallest band,
# within limits that are in noise deviations.
MEDIAN_WINDOW = 9  # channels; noise and dead pixels do not push the baseline down
ABOVE_DATA, ABOVE_DATA_IN_NOISE = 0.05, (0.8, 2.5)

# A filter may dim channels near the laser that pass for usable, so these count for less.
NEAR_LASER = 200  # cm-1
LEAST_TRUST = 0.005


def _keep_under(block: Array, margins: Array, baselines: Array) -> None:
    """Lower `baselines` wherever most of a window of channels lies over a margin below them."""
    half, n_channels = MEDIAN_WINDOW // 2, block.shape[1]
    if n_channels < MEDIAN_WINDOW:
        return
    # Beyond an end the spectrum may fall, as it does at a filter's edge.
    room = np.full((len(block), n_channels + 2 * half), -np.inf)
    np.subtract(block, baselines - margins, out=room[:, half:-half])
    crossing = (room < 0).view(np.uint8)
    counts = sum(crossing[:, start : start + n_channels] for start in range(MEDIAN_WINDOW))
    rows, channels = np.divmod(np.flatnonzero(counts > half), n_channels)
    windows = room[rows[:, None], channels[:, None] + np.arange(MEDIAN_WINDOW)]
    baselines[rows, channels] += np.sort(windows)[:, half]


class AutoBaseline(BaselineTransformer):
    """Subtract the background of any Raman spectrum, with nothing to tune.

    The baseline is a very smooth curve that lies under the bands, broad ones included, and runs
    through the middle of the noise between them. The laser line, a filter's edge, bad ends, dead
    pixels and saturation do not mislead it, and an added offset does not change the result.

    Parameters
    ----------
    max_band_width : float, default=400
        The full width at half height, in cm-1, of the broadest band to keep. Lower it if humps of
        background are left, and raise it if the baseline climbs into a band.
    ignore : (float, float) or list of such pairs, optional
        Regions in cm-1 that have no say in the baseline; None is an open end. Unusable channels
        are always left out.
    anchor : (float, float) or list of such pairs, optional
        Regions in cm-1 that hold no band. The baseline is bent through the spectrum there.
    wavenumbers : array-like of shape (n_channels,), optional
        The axis, if `X` does not carry it as column labels. Without one, the spectrum is taken to
        span 2,000 cm-1 evenly, and the three parameters above cannot be changed.
    n_jobs : int, optional
        Number of threads.

    Attributes
    ----------
    fitted_channels_ : (int, int)
        Start and stop of the longest run of usable channels.

    Notes
    -----
    `fit` learns only which channels the instrument blocks. There the baseline follows the floor of
    the spectrum, so that narrow bands and the laser line stay; ``Cropper("auto")`` removes those
    channels. Dead, wild and saturated ends become zero. The two sides of the laser line, or of a
    hole in the axis, get a baseline each.

    A band must come down on both sides to be told from background. One that an end of the spectrum
    cuts through loses height, and so do the far wings of a broad Lorentzian band. A broad band
    close to the laser is partly taken for the wing of the laser line.

    Examples
    --------
    >>> import numpy as np
    >>> x = np.arange(500)
    >>> spectrum = 100 * np.exp(-(((x - 250) / 5) ** 2)) + 0.04 * x
    >>> AutoBaseline().fit_transform([spectrum])[0, [100, 250, 400]].round() + 0
    array([  0., 100.,   0.])
    """

    _blocked_band = 0.02

    def __init__(
        self,
        max_band_width: float = MAX_BAND_WIDTH,
        *,
        ignore: Any = None,
        anchor: Any = None,
        wavenumbers: Any = None,
        n_jobs: int | None = None,
    ) -> None:
        self.max_band_width = max_band_width
        self.ignore = ignore
        self.anchor = anchor
        self.wavenumbers = wavenumbers
        self.n_jobs = n_jobs

    def _finds_unusable(self) -> bool:
        return True

    def _fit(self, X: Array) -> None:
        check_number("max_band_width", self.max_band_width, above=0)
        if self.max_band_width != MAX_BAND_WIDTH:
            require_axis(self.wavenumbers_, "max_band_width")
        self._choose_channels(X)

    def _shifts(self, channels: slice) -> Array:
        axis = self._axis_of(channels)
        return np.linspace(0, ASSUMED_SPAN, self.n_features_in_)[channels] if axis is None else axis

    def _trust(self, channels: slice) -> Array:
        """Weigh each channel: less near the laser, and not at all where it is ignored."""
        trust = self._heeded(channels)
        if self.wavenumbers_ is not None:
            trust *= np.clip((self._shifts(channels) / NEAR_LASER) ** 2, LEAST_TRUST, 1)
        return trust / trust.max()

    def _estimate_segment(self, block: Array, out: Array, channels: slice) -> None:
        width, is_shift = float(self.max_band_width), self.wavenumbers_ is not None
        curves = background_curves(self._shifts(channels), width, is_shift)
        y, noise = bin_spectra(block, curves.edges)
        trust, offset = bin_means(self._trust(channels), curves.edges), y.mean(axis=1)[:, None]
        y -= offset
        amounts = fit_background(y, noise, trust, curves)
        np.matmul(amounts, curves.in_channels, out=out)
        out += offset

        # Where a smooth curve cannot follow, it would invent signal or cut into the spectrum.
        ends = 1.5 * y[:, [0, -1]] - 0.5 * y.take([1, y.shape[1] - 2], axis=1, mode="clip")
        floors = np.minimum(y.min(axis=1), ends.min(axis=1)) + offset[:, 0] - noise
        np.maximum(out, floors[:, None], out=out)
        tallest = (y - amounts @ curves.in_bins).max(axis=1)
        limits = np.outer(ABOVE_DATA_IN_NOISE, noise * np.sqrt(block.shape[1] / y.shape[1]))
        _keep_under(block, np.clip(ABOVE_DATA * tallest, *limits)[:, None], out)
