"""Listing the peaks of a spectrum."""

from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from scipy import ndimage
from scipy.optimize import isotonic_regression

from ramanprep._core.types import Array
from ramanprep._core.unusable import axis_holes
from ramanprep._core.validation import as_spectra, check_number, with_own_axis
from ramanprep._core.wavenumbers import channel_step, resolve_axis
from ramanprep.bands._base import ascending_channels
from ramanprep.bands._noise import correlation_length, local_noise

SMOOTHING_SCALES = (0.7, 1.5, 3.0, 6.0, 12.0, 24.0)  # standard deviations, in channels
LEAST_PROMINENCE = 8.0  # noise deviations; noise alone reaches about 7 in a few thousand channels
# Shares of the tallest peak. Below them lie ripples, and broad bends of the background.
LEAST_HEIGHT, LEAST_BROAD_HEIGHT = 0.001, 0.03
BROAD = 150.0  # cm-1
WIDEST_PEAK = 450.0  # cm-1, as the O-H stretch of water; anything wider is background
NEAR_REACH, FAR_REACH = 2.0, 6.0  # widths; a Lorentzian has fallen to 6% and to 0.7% there
WING_GROWTH = 1.25  # of the width between these reaches, which is 1.06 for a Lorentzian
PRECISE_ENOUGH = 100.0  # signal to noise beyond which a peak is not smoothed for measuring
TOP_DEPTH, TOP_SHARE = 15.0, 0.3  # a peak's top: in noise deviations, and at most of its height
FEWEST_TOP_CHANNELS = 4
MOST_WIDENINGS = 12
FEWEST_CHANNELS = 8


class Peak(NamedTuple):
    position: float
    height: float
    fwhm: float
    snr: float


class _Maximum(NamedTuple):
    """A peak as it was first seen."""

    channel: int
    tip: float  # the channels that it spans within the least prominence of its top
    scale: float  # of the smoothing
    noise: float
    lag: int  # the correlation length of the noise


def find_peaks(X: Any, wavenumbers: Any = None, *, threshold: float = 3.0) -> pd.DataFrame:
    """List the peaks that stand out from the noise.

    Parameters
    ----------
    X : array-like of shape (n_channels,) or (n_spectra, n_channels), Series, DataFrame or Spectra
        One spectrum or several. Remove cosmic rays first, or they are listed too, but do not
        smooth: heavy smoothing turns noise into small peaks.
    wavenumbers : array-like of shape (n_channels,), optional
        The axis, if `X` does not carry it. Without any, positions and widths are in channels.
    threshold : float, default=3
        The least height, in standard deviations of the noise around the peak.

    Returns
    -------
    DataFrame
        A row for each peak, in order of position: ``position``, ``height`` above the local
        background, ``fwhm`` (the full width at half of that height) and ``snr`` (the height
        divided by the noise). Several spectra give a first column ``spectrum``, with the name or
        row of each.

    Notes
    -----
    The spectrum is searched at several degrees of smoothing, so that narrow and broad peaks are
    both found. Whatever the threshold, a maximum that noise could have made is left out, and so
    is one below a thousandth of the tallest (3%, if it is over 150 cm-1 wide).
    The noise is estimated along the spectrum and may be
    correlated between channels. A shoulder without a maximum of its own is not a peak, and the
    values of overlapping peaks are rough: `PeakFitter` measures both.

    Examples
    --------
    >>> x = np.arange(900.0, 1100.0)
    >>> y = 500 / (1 + ((x - 1001) / 4) ** 2) + np.random.default_rng(0).normal(100, 2, 200)
    >>> find_peaks(y, x)[["position", "fwhm"]].round()
       position  fwhm
    0    1001.0   8.0
    """
    check_number("threshold", threshold, at_least=0)
    X = X.to_frame().T if isinstance(X, pd.Series) else X
    if wavenumbers is None and hasattr(X, "to_raman_shift"):
        wavenumbers = X.axis  # also in nm or pixels
    X = with_own_axis(X)
    spectra = as_spectra(np.atleast_2d(X) if np.ndim(X) == 1 else X)
    n_channels = spectra.shape[1]
    x, channels = ascending_channels(resolve_axis(wavenumbers, X, n_channels), n_channels)
    found = [locate_peaks(x, y[channels].astype(np.float64), threshold) for y in spectra]
    table = pd.DataFrame(np.concatenate(found), columns=Peak._fields)
    if len(spectra) > 1:
        names = X.index if isinstance(X, pd.DataFrame) else np.arange(len(spectra))
        table.insert(0, "spectrum", names.repeat([len(peaks) for peaks in found]).tolist())
    return table


def locate_peaks(x: Array, y: Array, threshold: float) -> Array:
    """Return the fields of `Peak` as the columns of an array. The axis `x` ascends."""
    cuts = axis_holes(x) + 1
    peaks = [
        peak
        for part in zip(np.split(x, cuts), np.split(y, cuts), strict=True)
        for peak in _peaks_of_stretch(*part)
    ]
    tallest = max((peak.height for peak in peaks), default=0)
    kept = sorted(
        peak
        for peak in peaks
        if peak.snr >= threshold
        and peak.height >= tallest * (LEAST_HEIGHT if peak.fwhm < BROAD else LEAST_BROAD_HEIGHT)
    )
    return np.reshape(kept, (-1, len(Peak._fields)))


def _peaks_of_stretch(x: Array, y: Array) -> list[Peak]:
    """Search from the finest smoothing to the coarsest, adding what has not been seen yet."""
    from scipy import signal

    if len(y) < FEWEST_CHANNELS:
        return []
    lag = correlation_length(y, channel_step(x))
    noise = local_noise(y, lag)
    widest = WIDEST_PEAK / channel_step(x)
    level = y - _broad_background(y, int(min(widest / 2, len(y) - 1)) + 1)
    peaks: list[Peak] = []
    for scale in SMOOTHING_SCALES:
        if scale > max(1, len(y) / 20):
            break
        smooth = ndimage.gaussian_filter1d(level, scale)
        least = LEAST_PROMINENCE * noise * _noise_left(scale, lag)
        tops, found = signal.find_peaks(smooth, prominence=least, width=0)
        for i in np.argsort(-found["prominences"]):
            # The top of a peak on a hump has the prominence and the width of the hump.
            half = _half_width_of_tip(smooth, tops[i], least[tops[i]])
            if _holds_a_peak(x, tops[i], half, peaks):
                continue
            peak = _measure(x, y, _Maximum(tops[i], 2 * half, scale, noise[tops[i]], lag))
            if peak and peak.fwhm < WIDEST_PEAK and not any(_coincide(peak, p) for p in peaks):
                peaks.append(peak)
    return peaks


def _noise_left(scale: float, lag: int) -> float:
    """The share of the noise that Gaussian smoothing leaves."""
    return min(1.0, np.sqrt(lag / (2 * np.sqrt(np.pi) * scale)))


def _broad_background(y: Array, size: int) -> Array:
    """A smooth curve under the spectrum. On its slope a weak peak would have no maximum."""
    slope = np.linspace(y[:FEWEST_CHANNELS].mean(), y[-FEWEST_CHANNELS:].mean(), len(y))
    opened = ndimage.grey_opening(ndimage.uniform_filter1d(y - slope, 5), 2 * size + 1)
    padded = np.pad(opened, size, mode="reflect", reflect_type="odd")
    return slope + ndimage.uniform_filter1d(padded, size | 1)[size:-size]


def _half_width_of_tip(curve: Array, top: int, depth: float) -> float:
    """Half the channels over which `curve` stays within `depth` of its value at `top`."""
    below = np.r_[-1, np.flatnonzero(curve < curve[top] - depth), len(curve)]
    after = np.searchsorted(below, top)
    return (below[after] - below[after - 1]) / 2


def _holds_a_peak(x: Array, top: int, half: float, peaks: list[Peak]) -> bool:
    """Whether a known peak lies within `half` channels of `top`."""
    low, high = np.interp([top - half, top + half], np.arange(len(x)), x)
    return any(low <= peak.position <= high for peak in peaks)


def _coincide(first: Peak, second: Peak) -> bool:
    """Whether two maxima are ripples on the top of one band."""
    return abs(first.position - second.position) < min(first.fwhm, second.fwhm) / 3


def _lower_hull(x: Array, y: Array) -> Array:
    """The rubber band under `y`, whose slopes are the nearest ascending ones to those of `y`."""
    steps = np.diff(x)
    slopes = isotonic_regression(np.diff(y) / steps, weights=steps).x
    return y[0] + np.r_[0, np.cumsum(slopes * steps)]


def _smooth_keeping_height(y: Array, scale: float) -> Array:
    """Gaussian smoothing, with what it took from the peaks smoothed and put back."""
    if scale < 0.5:
        return y
    once = ndimage.gaussian_filter1d(y, scale, mode="nearest")
    return 2 * once - ndimage.gaussian_filter1d(once, scale, mode="nearest")


def _flank(curve: Array, noise: float) -> tuple[float, bool]:
    """Channels from the top, ``curve[0]``, to half its height, and whether that is reached.

    If the curve rises to a neighbour first, or ends, give the distance to its lowest point.
    """
    half = curve[0] / 2
    rising = curve - np.minimum.accumulate(curve) > max(LEAST_PROMINENCE * noise / 2, half / 20)
    stops = np.flatnonzero((curve <= half) | rising)
    stop = stops[0] if len(stops) else len(curve) - 1
    if curve[stop] > half:
        return float(np.argmin(curve[: stop + 1])), False
    return stop - (half - curve[stop]) / (curve[stop - 1] - curve[stop]), True


def _measure(x: Array, y: Array, found: _Maximum) -> Peak | None:
    """Measure a peak within surroundings that grow with its width, until that settles."""
    peak, earlier, width = None, found.tip, found.tip
    for _ in range(MOST_WIDENINGS):
        wider = _measure_within(x, y, found, width, NEAR_REACH)
        if wider is None:  # the width of a mere bend in the background triples at each step
            return peak if width < 2 * earlier else None
        earlier, (peak, width) = width, wider
        if width < 1.1 * earlier:
            break
    # Take in the wings, unless that takes in a broader band on which this one stands.
    whole = _measure_within(x, y, found, width, FAR_REACH)
    return whole[0] if whole and whole[1] < WING_GROWTH * width else peak


def _measure_within(
    x: Array, y: Array, found: _Maximum, width: float, reach: float
) -> tuple[Peak, float] | None:
    """The peak above the rubber band of `reach` widths each way, and its width in channels."""
    top, tip, scale, noise, lag = found
    start, stop = max(0, top - int(reach * width) - 2), min(len(y), top + int(reach * width) + 3)
    calming = max(width / 4, scale)
    calm = ndimage.gaussian_filter1d(y, calming)[start:stop]
    hull = _lower_hull(x[start:stop], calm) + noise * _noise_left(calming, lag)  # it hugs the dips
    above = y[start:stop] - hull
    snr = max(above[top - start] / noise, 1.0)
    smoothing = min(max(width / 5, scale / 2), (PRECISE_ENOUGH / snr) ** 2 / 4)
    curve = _smooth_keeping_height(above, smoothing)
    summit = _climb(curve, top - start)
    merged = abs(start + summit - top) > max(tip, 2)  # with a taller neighbour
    if merged or summit in (0, len(curve) - 1) or curve[summit] <= 0:
        return None
    left_over = noise * _noise_left(max(smoothing, 0.1), lag)
    flanks = [_flank(side, left_over) for side in (curve[summit::-1], curve[summit:])]
    free = [distance for distance, reached in flanks if reached]
    # A flank that runs into a neighbour mirrors the other one.
    width = 2 * float(np.mean(free or [distance for distance, _ in flanks]))
    before, centre, after = curve[summit - 1 : summit + 2]
    offset = (after - before) / (2 * (2 * centre - before - after) or 1)
    height = centre + (after - before) * offset / 4
    depth = min(TOP_DEPTH * noise, TOP_SHARE * centre)
    middle = _middle_of_top(curve, summit, depth, width / 2)
    places = start + (summit + offset if middle is None else middle) + np.array([-0.5, 0, 0.5])
    low, position, high = np.interp(places, np.arange(len(x)), x)
    return Peak(position, height, width * (high - low), height / noise), width


def _middle_of_top(curve: Array, summit: int, depth: float, reach: float) -> float | None:
    """The centroid of what lies within `depth` of the summit, if that is many channels.

    On a broad top, the place of the very highest channel is mostly chance.
    """
    cap = curve - (curve[summit] - depth)
    below = np.flatnonzero(cap < 0)
    after = np.searchsorted(below, summit)
    if after in (0, len(below)):
        return None
    top = np.arange(below[after - 1] + 1, below[after])
    if len(top) < FEWEST_TOP_CHANNELS or np.abs(top - summit).max() > reach:
        return None  # narrow, or joined to a neighbour
    return float(np.average(top, weights=cap[top]))


def _climb(curve: Array, start: int) -> int:
    """The local maximum that lies uphill of `start`."""
    for step in (-1, 1):
        while 0 <= start + step < len(curve) and curve[start + step] > curve[start]:
            start += step
    return start
