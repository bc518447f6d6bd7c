"""The estimator that fits bands to every spectrum."""

import warnings
from collections.abc import Iterator, Mapping
from functools import partial
from typing import Any

import numpy as np
import pandas as pd

from ramanprep._core.base import check_new_spectra
from ramanprep._core.blocks import for_each_block, result_dtype, sample_rows
from ramanprep._core.types import Array
from ramanprep._core.validation import check_choice, check_number, with_own_axis
from ramanprep._core.wavenumbers import channel_step, require_axis
from ramanprep.bands._base import FeatureTransformer, ascending_channels, refuse_repeated_names
from ramanprep.bands._noise import noise_power
from ramanprep.bands._ranges import check_ranges, clip_to_measured
from ramanprep.bands.fitting import layout
from ramanprep.bands.fitting.limits import (
    BACKGROUND_TERMS,
    make_window,
    resolve_bounds,
    start_from_typical,
)
from ramanprep.bands.fitting.noise_model import (
    LONGEST_CORRELATION,
    NoiseModel,
    learn_noise,
    usual_correlation_length,
)
from ramanprep.bands.fitting.result import (
    FittedWindow,
    PeakFit,
    band_errors,
    band_values,
    quantities,
)
from ramanprep.bands.fitting.shapes import PER_BAND, POSITION, PSEUDO_VOIGT, SHAPES
from ramanprep.bands.fitting.solver import Window, solve
from ramanprep.bands.fitting.verdict import Settings, Status, fit_window, per_band

TYPICAL_ROWS = 512  # averaged to find the bands
NOISE_ROWS = 128  # fitted to learn the noise
NOISE_CHANNELS = 40  # independent ones on each side of a window, which show the true noise
WEAK_NEIGHBOUR = 2.0  # its threshold: leaving it out would distort the bands that are reported
HARDLY_EVER = 0.01  # of the training spectra
SPARE_CHANNELS = 2  # beyond one for each parameter, or nothing would be left to judge the fit by
SHAPE_NAMES = [shape.name for shape in SHAPES]
STATUS_WORDS = np.array([status.name.lower().replace("_", " ") for status in Status], dtype=object)


class PeakFitter(FeatureTransformer):
    """Fit bands to each spectrum, and give their positions, heights, widths and areas.

    A band that is absent from a spectrum, or whose fit fails, gives NaN. `measure` says why, and
    adds standard errors, residuals and the fitted curves.

    Parameters
    ----------
    bands : list of float or dict of float, optional
        Rough positions in cm-1. The keys of a dict name the bands, which are otherwise named by
        these positions. By default `fit` takes the peaks of the mean training spectrum that also
        stand out from the noise of a single one. A position on the flank of a peak is fitted as a
        shoulder; if there is none, the peak is taken, with a warning.
    shape : {"lorentzian", "gaussian", "pseudo-voigt", "voigt", "bwf"} or list, default="lorentzian"
        One for all bands, or one for each. See Notes.
    window : (float, float) or list of such pairs, optional
        The ranges to fit, in cm-1. The bands within one are fitted together. By default a window
        reaches three widths to either side of a band, overlapping windows are joined, and other
        peaks that reach into them are fitted too, but not reported.
    background : {"linear", "constant", None}, default="linear"
        What is fitted under the bands of each window.
    bounds : dict, optional
        Limits (low, high) for a quantity of all bands, as in ``{"fwhm": (5, 40)}``, or of one, as
        in ``{"1605 position": (1600, 1610)}``. A single number fixes it, and None keeps the usual
        limit. Usually a band may move by 20 cm-1 or 1.5 widths, whichever is more, but only
        halfway to its neighbour, and its width lies between one channel and two windows. Without
        a `window`, it is at most five times that of its peak in the mean spectrum. Over a
        background, a band of free width must fall to half its height within the window.
    threshold : float, default=5
        A band is absent unless it improves the fit by this many standard deviations of the noise.
        With 0, every band of positive height is reported.
    max_iter : int, default=200
        The most steps for one spectrum.
    tol : float, default=1e-8
        Stop when a step would lower the sum of squared residuals by less than this share.
    wavenumbers : array-like of shape (n_channels,), optional
        The axis, if `X` does not carry it as column labels.
    n_jobs : int, optional
        Number of threads.

    Attributes
    ----------
    names_, positions_ : ndarray of shape (n_bands,)
        The bands that are reported, as given or as found.
    windows_ : ndarray of shape (n_windows, 2)
    columns_ : ndarray of shape (n_columns,)
        The names of the output, such as ``1605 position``, ``1605 height``, ``1605 fwhm`` (the
        full width at half maximum) and ``1605 area``.
    noise_gain_ : ndarray of shape (n_windows,)
        The variance of the noise is proportional to 1 plus this times the intensity of the bands.
    noise_correlation_ : ndarray of shape (n_windows, 25)
        The correlation of the noise between channels 0, 1, 2, ... apart.
    noise_lag_ : int
        The distance in channels from which on the noise of the whole spectra is independent.
    n_iter_ : int
        The most steps that a training spectrum took.

    Notes
    -----
    The fit is by unweighted least squares. Heights are above the background, and areas include
    the wings outside the window. Three shapes have a fifth column:

    - "pseudo-voigt" is the sum of a Lorentzian and a Gaussian of the same width, and its
      ``lorentzian share`` is of the height.
    - "voigt" is their convolution, and its ``lorentzian share`` is the width of the Lorentzian
      divided by the whole width.
    - "bwf", the Breit-Wigner-Fano shape of the G band of carbon, is ``height * (1 + s / q)**2 /
      (1 + s**2)`` with ``s = 2 * (x - position) / fwhm``. Its ``asymmetry`` is 1/q, and its
      maximum lies at ``position + asymmetry * fwhm / 2``. Its area is that within the window,
      since the whole is infinite.

    Standard errors take their size from the residuals of each spectrum. They allow for noise that
    grows with the signal, and for noise that interpolation or smoothing has correlated between
    channels; `fit` learns both from the training spectra. They are widened by Student's t where a
    window has few channels. They do not cover the error of a wrong shape or of the axis.

    Examples
    --------
    >>> x = np.arange(1560.0, 1650.0)
    >>> X = [40 + 900 / (1 + ((x - 1603.2) / 6) ** 2), np.full(90, 40.0)]
    >>> fitter = PeakFitter([1605], shape="lorentzian", window=(1580, 1635), wavenumbers=x)
    >>> fitter.set_output(transform="pandas").fit_transform(X).round(1)
       1605 position  1605 height  1605 fwhm  1605 area
    0         1603.2        900.0       12.0    16964.6
    1            NaN          NaN        NaN        NaN
    >>> fitter.measure(X).status["1605"].tolist()
    ['ok', 'absent']
    """

    def __init__(
        self,
        bands: Any = None,
        shape: Any = "lorentzian",
        *,
        window: Any = None,
        background: str | None = "linear",
        bounds: Any = None,
        threshold: float = 5.0,
        max_iter: int = 200,
        tol: float = 1e-8,
        wavenumbers: Any = None,
        n_jobs: int | None = None,
    ) -> None:
        self.bands = bands
        self.shape = shape
        self.window = window
        self.background = background
        self.bounds = bounds
        self.threshold = threshold
        self.max_iter = max_iter
        self.tol = tol
        self.wavenumbers = wavenumbers
        self.n_jobs = n_jobs

    def measure(self, X: Any) -> PeakFit:
        """Fit each row of `X`, and give the values with their errors, status and curves."""
        X = with_own_axis(X)
        spectra = check_new_spectra(self, X)
        values, errors = np.full((2, len(spectra), len(self.columns_)), np.nan)
        status = np.zeros((len(spectra), len(self.names_)), np.intp)
        r_squared = np.zeros(status.shape)
        windows = self._fit_spectra(spectra, values, (errors, status, r_squared))
        index = X.index if isinstance(X, pd.DataFrame) else None
        return PeakFit(
            pd.DataFrame(values, index, self.columns_),
            pd.DataFrame(errors, index, self.columns_),
            pd.DataFrame(STATUS_WORDS[status], index, self.names_),
            pd.DataFrame(r_squared, index, self.names_),
            spectra,
            self.wavenumbers_,
            windows,
        )

    def _fit(self, X: Array) -> None:
        check_choice("background", self.background, list(BACKGROUND_TERMS))
        check_number("threshold", self.threshold, at_least=0)
        check_number("max_iter", self.max_iter, at_least=1, integer=True)
        check_number("tol", self.tol, above=0, below=1e-2)
        x, channels = ascending_channels(self.wavenumbers_, X.shape[1])
        sample = sample_rows(X, TYPICAL_ROWS)[:, channels]
        typical = layout.typical_spectrum(sample)
        peaks, strong = layout.visible_peaks(x, typical, sample)
        windows = self._choose_bands(x, strong)
        bands = layout.match_bands(self.positions_, peaks, x)
        if windows is not None:
            groups = layout.groups_in_windows(bands, self.positions_, windows)
            self._prepare(groups, x, typical, sample)
            return
        self._prepare(layout.automatic_groups(bands, strong, x, typical), x, typical, sample)
        if self._move_to_peaks(bands, strong, X):
            self._prepare(layout.automatic_groups(bands, strong, x, typical), x, typical, sample)

    def _move_to_peaks(self, bands: list[layout.Band], peaks: list[layout.Band], X: Array) -> bool:
        """A position on the flank of a peak, where no shoulder was found, stands for that peak."""
        beside = layout.peaks_beside(bands, peaks)
        if not beside:
            return False
        sample = sample_rows(X, TYPICAL_ROWS)
        measured = np.isfinite(self._transform(sample)).mean(axis=0)
        share = dict(zip(self.columns_, measured, strict=True))
        moved = False
        for number, peak in beside.items():
            if share[f"{self.names_[number]} position"] <= HARDLY_EVER:
                bands[number], moved = layout.Band(peak.position, peak.fwhm, number), True
                warnings.warn(
                    f"There is no band at {self.positions_[number]:g}, so the peak at "
                    f"{peak.position:.0f} was fitted in its place. If that is another band, give "
                    "both positions.",
                    stacklevel=5,
                )
        return moved

    def _prepare(self, groups: list[layout.Group], x: Array, typical: Array, sample: Array) -> None:
        """Set the columns, and the limits, starts and noise of each window."""
        shapes = self._resolve_shapes()
        names = self.names_.tolist()
        bounds = resolve_bounds(self.bounds, names, shapes)
        pairs = zip(names, shapes, strict=True)
        self.columns_ = np.array(
            [f"{name} {quantity}" for name, shape in pairs for quantity in quantities(shape)], str
        )
        # Bands that are not reported have the number -1, and so get what is appended here.
        shapes = np.append(shapes, PSEUDO_VOIGT)
        bounds = np.concatenate([bounds, np.full((1, PER_BAND, 2), np.nan)])
        self.noise_lag_ = usual_correlation_length(sample, channel_step(x))
        windows, noises, self.n_iter_ = [], [], 1
        for group in groups:
            inside = (x >= group.low) & (x <= group.high)
            numbers = [band.number for band in group.bands]
            self._require_channels(group, shapes[numbers], inside.sum())
            window = make_window(
                group, x[inside], shapes[numbers], bounds[numbers], self.background
            )
            windows.append(start_from_typical(window, typical[inside]))
            noises.append(self._learn_noise(sample[:, inside], windows[-1]))
        self._store(groups, windows, noises)

    def _choose_bands(self, x: Array, strong: list[layout.Band]) -> Array | None:
        """Set ``names_`` and ``positions_``, and return the windows if any were given."""
        windows = None
        if self.window is not None:
            require_axis(self.wavenumbers_, "window")
            windows = check_ranges("window", self.window, x)
        names, positions = (
            self._found_bands(strong, windows) if self.bands is None else self._given_bands(x)
        )
        refuse_repeated_names("bands", names)
        self.names_, self.positions_ = np.array(names, str), positions
        return windows

    def _given_bands(self, x: Array) -> tuple[list[str], Array]:
        named = isinstance(self.bands, Mapping)
        try:
            positions = np.array(list(self.bands.values()) if named else self.bands, float, ndmin=1)
        except (TypeError, ValueError):
            positions = np.empty(0)
        if positions.ndim != 1 or not len(positions) or not np.isfinite(positions).all():
            raise ValueError(
                'bands must be positions in cm-1, such as [1350, 1580] or {"D": 1350, "G": 1580}; '
                f"got {self.bands!r}."
            )
        require_axis(self.wavenumbers_, "bands")
        for position in positions:
            clip_to_measured("bands", position, position, x)
        by_position = [f"{position:g}" for position in positions]
        refuse_repeated_names("bands", by_position)
        return list(map(str, self.bands)) if named else by_position, positions

    def _found_bands(
        self, peaks: list[layout.Band], windows: Array | None
    ) -> tuple[list[str], Array]:
        positions = np.array([peak.position for peak in peaks])
        if windows is not None:
            within = (positions >= windows[:, :1]) & (positions <= windows[:, 1:])
            positions = positions[within.any(axis=0)]
        if not len(positions):
            warnings.warn(
                "PeakFitter found no band above the noise, so its output has no columns. "
                "Give the positions as bands=[...].",
                stacklevel=5,
            )
        decimals = 0
        while len(np.unique(positions.round(decimals))) < len(positions):
            decimals += 1
        return [f"{position:.{decimals}f}" for position in positions], positions

    def _resolve_shapes(self) -> Array:
        several = isinstance(self.shape, list | tuple)
        given = list(self.shape) if several else [self.shape]
        for shape in given:
            check_choice("shape", shape, SHAPE_NAMES)
        if several and (self.bands is None or len(given) != len(self.names_)):
            raise ValueError(
                f"shape lists {len(given)} shapes, which needs as many positions in bands. "
                "Give one shape for all, or one for each."
            )
        return np.resize([SHAPE_NAMES.index(shape) for shape in given], len(self.names_))

    def _require_channels(self, group: layout.Group, shapes: Array, n_channels: int) -> None:
        needed = sum(len(quantities(shape)) - 1 for shape in shapes)
        needed += BACKGROUND_TERMS[self.background] + SPARE_CHANNELS
        if n_channels < needed:
            raise ValueError(
                f"The window from {group.low:g} to {group.high:g} holds {n_channels} channels, but "
                f"its bands need at least {needed}. Give a wider window, or fewer bands."
            )

    def _learn_noise(self, sample: Array, window: Window) -> NoiseModel:
        Y = np.array(sample_rows(sample, NOISE_ROWS))
        included = np.ones((len(Y), len(window.shapes)), bool)
        solution = solve(Y, window, window.start, included, self.max_iter, self.tol)
        self.n_iter_ = max(self.n_iter_, min(int(solution.n_steps.max()), self.max_iter))
        return learn_noise(Y, window, solution.parameters, self.noise_lag_)

    def _store(
        self, groups: list[layout.Group], windows: list[Window], noises: list[NoiseModel]
    ) -> None:
        """Keep the windows as plain arrays, which `_windows` takes apart again."""
        self.windows_ = np.reshape([(group.low, group.high) for group in groups], (-1, 2))
        # For each band that is fitted: its window, its place in names_ or -1, and its shape.
        self.members_ = np.array(
            [
                (index, band.number, shape)
                for index, (group, window) in enumerate(zip(groups, windows, strict=True))
                for band, shape in zip(group.bands, window.shapes, strict=True)
            ],
            np.int64,
        ).reshape(-1, 3)
        # The start, lower limit and upper limit of the parameters, window after window.
        self.limits_ = np.hstack([np.empty((3, 0)), *(np.array(window[2:]) for window in windows)])
        self.noise_gain_ = np.array([noise.gain for noise in noises])
        self.noise_correlation_ = np.zeros((len(noises), LONGEST_CORRELATION + 1))
        for row, noise in zip(self.noise_correlation_, noises, strict=True):
            row[: len(noise.correlation)] = noise.correlation

    def _windows(self) -> Iterator[tuple[Window, Array, Array, Settings]]:
        """Each window with its channels, the numbers of its bands and its settings."""
        x, channels = ascending_channels(self.wavenumbers_, self.n_features_in_)
        stop = 0
        for index, (low, high) in enumerate(self.windows_):
            inside = (x >= low) & (x <= high)
            _, numbers, shapes = self.members_[self.members_[:, 0] == index].T.copy()
            start, stop = stop, stop + PER_BAND * len(shapes) + 2
            window = Window(x[inside], shapes, *self.limits_[:, start:stop].copy())
            correlation = np.trim_zeros(self.noise_correlation_[index], "b")
            noise = NoiseModel(self.noise_gain_[index], correlation)
            thresholds = np.minimum(self.threshold, np.where(numbers < 0, WEAK_NEIGHBOUR, np.inf))
            settings = Settings(noise, thresholds, self.max_iter, self.tol)
            yield window, channels[inside], numbers, settings

    def _transform(self, X: Array) -> Array:
        values = np.full((len(X), len(self.columns_)), np.nan, result_dtype(X))
        self._fit_spectra(X, values, None)
        return values

    def _fit_spectra(
        self, X: Array, values: Array, details: tuple[Array, Array, Array] | None
    ) -> list[FittedWindow]:
        """Fill in `values` and, if they are wanted, the errors, status and R²."""
        plans = list(self._windows())
        reported = self.members_[self.members_[:, 1] >= 0]
        sizes = [len(quantities(shape)) for shape in reported[reported[:, 1].argsort(), 2]]
        edges = np.cumsum([0, *sizes])
        fitted = [
            FittedWindow(
                window,
                channels,
                self._band_names(window, numbers),
                np.empty((len(X) if details else 0, len(window.start))),
            )
            for window, channels, numbers, _ in plans
        ]

        def fit_block(rows: slice) -> None:
            for (window, channels, numbers, settings), kept in zip(plans, fitted, strict=True):
                Y = np.array(X[rows][:, channels], np.float64, order="C")
                true_noise = partial(self._noise_around, X[rows], channels)
                fits, verdicts = fit_window(Y, window, settings, true_noise)
                if details:
                    errors, status, r_squared = (table[rows] for table in details)
                    kept.parameters[rows] = fits.parameters
                    spread = Y.var(axis=1) * len(channels)
                    explained = 1 - fits.misfit / np.where(spread > 0, spread, np.nan)
                for i in np.flatnonzero(numbers >= 0):
                    number, shape, ends = numbers[i], window.shapes[i], window.x[[0, -1]]
                    ok, columns = verdicts[:, i] == Status.OK, slice(*edges[number : number + 2])
                    band = per_band(fits.parameters)[ok, i]
                    values[rows][ok, columns] = band_values(shape, band, ends)
                    if details:
                        errors[ok, columns] = band_errors(shape, band, fits.covariance[ok, i], ends)
                        status[:, number], r_squared[:, number] = verdicts[:, i], explained

        if plans:  # blocks are sized by the channels that are fitted
            for_each_block(fit_block, X[:, : sum(len(one.channels) for one in fitted)], self.n_jobs)
        return fitted

    def _noise_around(self, X: Array, channels: Array, rows: Array) -> Array:
        margin = NOISE_CHANNELS * self.noise_lag_
        around = slice(max(channels.min() - margin, 0), channels.max() + margin)
        return noise_power(np.asarray(X[rows, around], np.float64), self.noise_lag_)

    def _band_names(self, window: Window, numbers: Array) -> list[str]:
        positions = per_band(window.start)[:, POSITION]
        return [
            str(self.names_[number]) if number >= 0 else f"neighbour at {position:.0f}"
            for number, position in zip(numbers, positions, strict=True)
        ]
