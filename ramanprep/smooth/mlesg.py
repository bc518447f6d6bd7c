"""Savitzky-Golay smoothing held to the data by maximum likelihood (MLE-SG)."""

from typing import Any

import numpy as np
import pandas as pd

from ramanprep._core.base import SpectrumTransformer
from ramanprep._core.blocks import as_block, map_rows, sample_rows
from ramanprep._core.savgol import smooth_rows
from ramanprep._core.types import Array
from ramanprep._core.validation import check_channel_values, check_number, with_own_axis
from ramanprep._core.wavenumbers import axis_from_labels, require_axis
from ramanprep.smooth._iteration import (
    Plan,
    band_heights,
    count_iterations,
    iterate,
    iteration_range,
    schedule,
    stage_filters,
)
from ramanprep.smooth._noise import noise_profile, row_noise
from ramanprep.smooth._oversampling import find_oversampling, noise_share
from ramanprep.smooth._stopping import SCALES, bearable_blur, blur, lower_own_levels, shared_levels

TRAINING_ROWS = 256  # enough to find the bands that they share
MOST_ITERATIONS = 500
CUBIC = 3


class MLESGSmoother(SpectrumTransformer):
    """Smooth flat regions hard and bands gently, by the MLE-SG method of Barton (2018).

    Each iteration smooths the estimate with a Savitzky-Golay filter, then moves it back towards
    the data wherever the two differ by more than noise explains. Channels at bands stop early.

    Parameters
    ----------
    peaks : "auto", array-like of float or None, default="auto"
        The bands at which to stop early, in cm-1. "auto" finds those of the training spectra.
    peak_width : float, default=10.0
        Standard deviation, in cm-1, of the zone of early stopping around each listed peak.
    threshold : float or None, default=4.0
        Also stop early at any band that stands this many standard deviations above the noise of
        the spectrum being smoothed, so that rare and unlisted bands survive. None turns this off.
    lam : float, default=1.8
        Weight of the smoothed spectrum against the data. Larger values smooth more.
    p : float, default=0.4
        Exponent, in (0, 1], of the penalty on leaving the smoothed spectrum.
    min_iter, max_iter : int or "auto", default="auto"
        Iterations at a listed peak, and far from any band. "auto" follows each spectrum's SNR:
        from 10 and 59 at an SNR of 20 or less to 2 and 5 above 200.
    dark : float or array-like of shape (n_channels,) or (n_frames, n_channels), optional
        A dark frame, which is subtracted first and not added back. Several are averaged.
    oversampling : int or "auto", default="auto"
        Channels per independent noise value: above 1 in interpolated or zero-filled spectra.
    wavenumbers : array-like of shape (n_channels,), optional
        The axis, if `X` does not carry it as column labels. Only listed `peaks` need it.
    n_jobs : int, optional
        Number of threads.

    Attributes
    ----------
    noise_profile_ : ndarray of shape (n_channels,)
        Relative size of the noise along the axis.
    band_levels_ : ndarray of shape (n_channels,)
        From 0 where the training spectra bear no smoothing to 8 where they bear any.
    oversampling_ : int
        The oversampling in use.
    n_iter_ : int
        The most iterations that a sample of the training spectra calls for.

    Notes
    -----
    Remove spikes first: they are kept, like any sharp band.

    With the data y, the smoothed estimate x' and the noise s, each channel takes the x that
    minimises ``(y - x)**2 / (2 * s**2) + lam * abs((x - x') / s)**p``. By default a channel within
    2.2 s of x' takes that value. The filter has order 5 and 7 channels for the first `min_iter`
    iterations, and then order 3 and 5 channels. In the last fifth of the iterations, the window
    grows by 4 channels and `lam` tenfold each time. At a distance d from a listed peak, a channel
    stops after ``min_iter + (max_iter - min_iter) * (1 - exp(-d**2 / (2 * peak_width**2)))``.

    Little or nothing is removed where noise cannot be told from bands: if it is correlated over
    more than 8 channels, or correlated in a lone weak spectrum (set `oversampling`), or a fixed
    pattern far above the random noise (give `dark`, or calibrate the intensity). A lone spectrum
    that is filled with bands under 3 channels wide looks like noise, and is smoothed as such.

    Departures from Barton (2018):

    - The penalty of Eq. 9.9 is in units of the noise, so the unit of intensity does not matter,
      and its minimum is solved for rather than searched on a grid.
    - The noise is estimated robustly and may vary along the axis.
    - The SNR is that of the tallest band above its surroundings, not above zero.
    - Bands found automatically stop when further smoothing would take more signal than noise.
      Listed `peaks` with ``threshold=None`` give Eq. 9.13 alone.

    Examples
    --------
    >>> band = 100 / (1 + ((np.arange(500) - 250) / 5) ** 2)
    >>> X = band + np.random.default_rng(0).normal(0, 2, (20, 500))
    >>> smoothed = MLESGSmoother().fit_transform(X)
    >>> bool(np.std(smoothed - band) < 0.5 * np.std(X - band))
    True
    """

    def __init__(
        self,
        peaks: Any = "auto",
        *,
        peak_width: float = 10.0,
        threshold: float | None = 4.0,
        lam: float = 1.8,
        p: float = 0.4,
        min_iter: int | str = "auto",
        max_iter: int | str = "auto",
        dark: Any = None,
        oversampling: int | str = "auto",
        wavenumbers: Any = None,
        n_jobs: int | None = None,
    ) -> None:
        self.peaks = peaks
        self.peak_width = peak_width
        self.threshold = threshold
        self.lam = lam
        self.p = p
        self.min_iter = min_iter
        self.max_iter = max_iter
        self.dark = dark
        self.oversampling = oversampling
        self.wavenumbers = wavenumbers
        self.n_jobs = n_jobs

    def iterations(self, X: Any) -> Array:
        """Count the iterations that each value of `X` gets: few at bands, many between them."""

        def count(block: Array, out: Array) -> None:
            for channels, part in self._interleaved(self._without_dark(block)):
                out[:, channels] = self._plan(part, channels).counts

        return map_rows(count, self._check_new(X), self.n_jobs, dtype=np.int64)

    def _fit(self, X: Array) -> None:
        n_channels = X.shape[1]
        self._check_parameters(n_channels)
        automatic = isinstance(self.peaks, str) and self.peaks == "auto"
        self.peak_distance_ = np.ones(n_channels) if automatic else self._distance_from_peaks()
        self.dark_ = self._mean_dark(n_channels)
        sample = self._without_dark(sample_rows(X, TRAINING_ROWS))
        self.oversampling_ = (
            find_oversampling(sample) if self.oversampling == "auto" else int(self.oversampling)
        )
        self.noise_share_ = noise_share(sample, self.oversampling_)
        self.noise_profile_ = np.empty(n_channels)
        self.band_levels_ = np.full(n_channels, len(SCALES), np.int8)
        self.n_iter_, oversampled = 1, self.oversampling_ > 1
        for channels, part in self._interleaved(sample):
            self.noise_profile_[channels] = profile = noise_profile(part)
            noise = self.noise_share_ * row_noise(part, profile, white=False)
            if automatic:
                self.band_levels_[channels] = shared_levels(part, noise, profile, oversampled)
            self.n_iter_ = max(self.n_iter_, int(self._iteration_range(part, noise)[1].max()))

    def _check_parameters(self, n_channels: int) -> None:
        check_number("peak_width", self.peak_width, above=0)
        check_number("threshold", self.threshold, above=0, also=[None])
        check_number("lam", self.lam, at_least=0)
        check_number("p", self.p, above=0, at_most=1)
        for name, value, least, most in [
            ("min_iter", self.min_iter, 0, MOST_ITERATIONS),
            ("max_iter", self.max_iter, 1, MOST_ITERATIONS),
            ("oversampling", self.oversampling, 1, n_channels),
        ]:
            check_number(name, value, at_least=least, at_most=most, integer=True, also=["auto"])
        both_given = "auto" not in (self.min_iter, self.max_iter)
        if both_given and int(self.min_iter) > int(self.max_iter):
            raise ValueError(
                f"min_iter must not exceed max_iter; got {self.min_iter} and {self.max_iter}."
            )

    def _distance_from_peaks(self) -> Array:
        """G of Eq. 9.13: 0 at a listed peak and 1 far from all."""
        try:
            peaks = np.array([] if self.peaks is None else self.peaks, dtype=np.float64, ndmin=1)
        except (TypeError, ValueError):
            peaks = np.array([np.nan])
        if peaks.ndim != 1 or not np.isfinite(peaks).all():
            raise ValueError(
                f"peaks must be 'auto', None or a list of positions in cm-1; got {self.peaks!r}."
            )
        if not len(peaks):
            return np.ones(self.n_features_in_)
        axis = require_axis(self.wavenumbers_, "peaks")
        # Some may lie outside, so that one list serves any crop.
        if not ((peaks >= axis.min()) & (peaks <= axis.max())).any():
            raise ValueError(
                f"None of the peaks lies within the axis, {axis.min():g} to {axis.max():g} cm-1. "
                "Give them in cm-1, not as channel numbers."
            )
        distance = np.abs(axis - peaks[:, None]).min(axis=0)
        return 1 - np.exp(-0.5 * (distance / self.peak_width) ** 2)

    def _mean_dark(self, n_channels: int) -> Array:
        if self.dark is None:
            return np.zeros(n_channels)
        frames = [self.dark] * n_channels if np.isscalar(self.dark) else self.dark
        dark = check_channel_values("dark", frames, n_channels, several=True).mean(axis=0)
        labelled = frames.to_frame().T if isinstance(frames, pd.Series) else with_own_axis(frames)
        own, axis = axis_from_labels(labelled), self.wavenumbers_
        # The dark signal belongs to the pixels, so of its axis only the direction counts.
        if own is not None and axis is not None and (own[-1] > own[0]) != (axis[-1] > axis[0]):
            return dark[::-1].copy()
        return dark

    def _without_dark(self, block: Array) -> Array:
        return block if self.dark is None else block - self.dark_

    def _interleaved(self, block: Array) -> list[tuple[slice, Array]]:
        """Split oversampled spectra into coarser ones whose noise is white."""
        step = self.oversampling_
        return [(slice(i, None, step), as_block(block[:, i::step])) for i in range(step)]

    def _iteration_range(self, block: Array, noise: Array) -> tuple[Array, Array]:
        heights = np.empty(len(block))
        band_heights(block, heights)
        snr = np.divide(heights, noise, np.full(len(block), np.inf), where=noise > 0)
        fewest, most = iteration_range(snr)
        if self.min_iter != "auto":
            fewest[:] = self.min_iter
            most = np.maximum(most, fewest)
        if self.max_iter != "auto":
            most[:] = self.max_iter
        return np.minimum(fewest, most), most

    def _plan(self, block: Array, channels: slice) -> Plan:
        profile = self.noise_profile_[channels].copy()
        noise = self.noise_share_ * row_noise(block, profile)
        fewest, most = self._iteration_range(block, noise)
        fewest[noise == 0] = most[noise == 0] = 0
        stages = schedule(fewest, most)
        blurs = np.array([blur(*pair) for pair in stage_filters(stages.shape[1])])
        blur_by_iteration = np.where(stages < 0, 0, blurs[stages])
        levels = np.tile(self.band_levels_[channels], (len(block), 1))
        if self.threshold is not None:
            most_blur = blur_by_iteration.sum(axis=1)
            lower_own_levels(block, self.threshold * noise, profile, most_blur, levels)
        within = blur_by_iteration.cumsum(axis=1)[:, None] <= bearable_blur()[:, None]
        allowed = within.sum(axis=2, dtype=np.int32)
        counts = np.empty(block.shape, np.int16)
        count_iterations(
            levels, allowed, self.peak_distance_[channels].copy(), fewest, most, counts
        )
        return Plan(noise, profile, counts, stages)

    def _transform(self, X: Array) -> Array:
        return map_rows(self._smooth, X, self.n_jobs)

    def _smooth(self, block: Array, out: Array) -> None:
        block = self._without_dark(block)
        if self.oversampling_ == 1:
            self._smooth_white(as_block(block), slice(None), out)
            return
        change = np.empty(block.shape)
        for channels, part in self._interleaved(block):
            smoothed = np.empty(part.shape)
            self._smooth_white(part, channels, smoothed)
            np.subtract(smoothed, part, out=change[:, channels])
        # The interleaved spectra stop at slightly different places, which would leave a ripple.
        smooth_rows(as_block(change), self.oversampling_, CUBIC, out)
        out += block

    def _smooth_white(self, block: Array, channels: slice, out: Array) -> None:
        iterate(block, self._plan(block, channels), float(self.lam), float(self.p), out)
