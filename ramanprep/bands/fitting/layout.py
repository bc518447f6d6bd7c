"""Choosing from a typical spectrum which bands are fitted together, and over which channels."""

from dataclasses import dataclass
from itertools import pairwise

import numpy as np
from scipy import ndimage

from ramanprep._core.types import Array
from ramanprep._core.wavenumbers import channel_step
from ramanprep.bands._noise import correlation_length, local_noise, middling_rows
from ramanprep.bands._ranges import measured_stretch
from ramanprep.bands.peaks import locate_peaks

WINDOW_REACH = 3.0  # widths on either side of a band, enough to tell its wings from the background
NEIGHBOUR_REACH = 1.5  # the same for a band that is fitted only because it is in the way
FEWEST_SIDE_CHANNELS = 8
MOST_BANDS_TOGETHER = 6  # a longer window would not have a straight background
SAME_BAND = 8.0  # cm-1 by which tables and instruments differ about one band
FLANK, FARTHEST_MISS = 1.5, 25.0  # the most by which a position may miss: in widths, and in cm-1
USUAL_WIDTH = 12.0  # cm-1, assumed where no peak shows
# In widths of its peak. A band that may grow at will ends up fitting the curve of the background.
MOST_GROWTH, MOST_GROWTH_OF_NEIGHBOUR = 5.0, 2.0
LEAST_SNR = 3.0
SPIKE_WIDTH = 1.5  # channels


@dataclass
class Band:
    """A first guess. `number` is its place among the bands that are reported, or else -1."""

    position: float
    fwhm: float
    number: int = -1
    widest: float = np.inf


@dataclass
class Group:
    """The bands of one window, in order of position."""

    low: float
    high: float
    bands: list[Band]


def typical_spectrum(sample: Array) -> Array:
    """The mean, without the few values of each channel that may be cosmic rays."""
    if len(sample) < 3:
        return sample.mean(axis=0)
    levels = sample.mean(axis=1, keepdims=True)
    n_kept = len(sample) - 1 - len(sample) // 100
    kept = np.partition(sample - levels, n_kept - 1, axis=0)[:n_kept]
    return kept.mean(axis=0) + levels.mean()


def visible_peaks(x: Array, typical: Array, sample: Array) -> tuple[list[Band], list[Band]]:
    """All peaks of the typical spectrum, and those that also show above one spectrum's noise."""
    positions, heights, widths, _ = locate_peaks(x, typical, LEAST_SNR).T
    if not len(positions):
        return [], []
    step = channel_step(x)
    noises = [local_noise(row, correlation_length(row, step)) for row in middling_rows(sample)]
    noise = np.median(noises, axis=0)
    real = widths > SPIKE_WIDTH * np.interp(positions, x, np.gradient(x))
    strong = heights >= LEAST_SNR * np.interp(positions, x, noise)
    peaks = np.array([Band(*pair) for pair in zip(positions, widths, strict=True)])
    return list(peaks[real]), list(peaks[real & strong])


def match_bands(positions: Array, peaks: list[Band], x: Array) -> list[Band]:
    """Give each wanted band the place and width of its peak, if it has one to itself."""
    usual = np.median([peak.fwhm for peak in peaks] or [max(USUAL_WIDTH, 3 * channel_step(x))])
    bands = [Band(position, float(usual), number) for number, position in enumerate(positions)]
    distances = np.abs(np.subtract.outer(positions, [peak.position for peak in peaks]))
    for band in bands if peaks else []:
        nearest = distances[band.number].argmin()
        peak = peaks[nearest]
        sharing = distances[:, nearest] <= max(peak.fwhm / 2, SAME_BAND)
        sharing &= distances.argmin(axis=1) == nearest
        if sharing[band.number]:
            band.fwhm = peak.fwhm / np.sqrt(sharing.sum())
            band.position = peak.position if sharing.sum() == 1 else band.position
        elif distances[band.number, nearest] < WINDOW_REACH * peak.fwhm:
            band.fwhm = min(band.fwhm * 2, peak.fwhm)  # a shoulder
    return bands


def peaks_beside(bands: list[Band], peaks: list[Band]) -> dict[int, Band]:
    """The peaks that nobody asked for, by the number of a band without a peak on their flank."""
    distances = np.abs(np.subtract.outer(*([one.position for one in of] for of in (bands, peaks))))
    found = {}
    for band in bands if peaks else []:
        nearest = distances[band.number].argmin()
        peak, distance = peaks[nearest], distances[band.number, nearest]
        unclaimed = distances[:, nearest].argmin() == band.number and not _is_same(peak, band)
        if unclaimed and distance <= min(FLANK * peak.fwhm, FARTHEST_MISS):
            found[band.number] = peak
    return found


def groups_in_windows(bands: list[Band], positions: Array, windows: Array) -> list[Group]:
    """Put each band into the given window whose middle is nearest, of those that hold it."""
    groups = [Group(low, high, []) for low, high in windows]
    for band in sorted(bands, key=lambda band: band.position):
        wanted = positions[band.number]
        holding = [group for group in groups if group.low <= wanted <= group.high]
        if not holding:
            raise ValueError(
                f"The band at {wanted:g} cm-1 lies in no window. Widen window, give a list with "
                "one for this band too, or leave window out."
            )
        min(holding, key=lambda group: abs(group.low + group.high - 2 * wanted)).bands.append(band)
    return [group for group in groups if group.bands]


def automatic_groups(bands: list[Band], peaks: list[Band], x: Array, typical: Array) -> list[Group]:
    """Group the bands that overlap, with any other peaks that reach into their windows."""
    others = [peak for peak in peaks if not any(_is_same(peak, band) for band in bands)]
    neighbours = [
        peak
        for peak in others
        if any(abs(peak.position - band.position) < _reach(band, x) + peak.fwhm for band in bands)
    ]
    for band in neighbours:
        band.widest = MOST_GROWTH_OF_NEIGHBOUR * band.fwhm
    for band in bands:
        if any(_is_same(peak, band) for peak in peaks):
            band.widest = MOST_GROWTH * band.fwhm
    ordered = sorted(bands + neighbours, key=lambda band: band.position)
    smooth = ndimage.uniform_filter1d(typical, 3)
    groups = []
    for members in _split(ordered, x):
        if any(band.number >= 0 for band in members):
            outside = [band.position for band in bands + others if band not in members]
            groups.append(_surround(members, np.array(outside), x, smooth))
    return groups


def _is_same(peak: Band, band: Band) -> bool:
    return abs(peak.position - band.position) <= peak.fwhm / 2


def _reach(band: Band, x: Array) -> float:
    widths = WINDOW_REACH if band.number >= 0 else NEIGHBOUR_REACH
    return max(widths * band.fwhm, FEWEST_SIDE_CHANNELS * channel_step(x))


def _split(bands: list[Band], x: Array) -> list[list[Band]]:
    """Cut a row of bands at its widest gap, until each part overlaps and is short enough."""
    gaps = [
        (right.position - left.position) / (_reach(left, x) + _reach(right, x))
        if measured_stretch(x, left.position) == measured_stretch(x, right.position)
        else np.inf
        for left, right in pairwise(bands)
    ]
    # Bands within a width or so of each other cannot be fitted apart, however many there are.
    widest_kept = 1.0 if len(bands) <= MOST_BANDS_TOGETHER else 1 / WINDOW_REACH
    if max(gaps, default=0) <= widest_kept:
        return [bands]
    cut = int(np.argmax(gaps)) + 1
    return _split(bands[:cut], x) + _split(bands[cut:], x)


def _surround(bands: list[Band], outside: Array, x: Array, y: Array) -> Group:
    """The window of some bands, which ends in the valley before any peak `outside`."""
    first, last = bands[0].position, bands[-1].position
    start, end = measured_stretch(x, first)
    low = max(start, min(band.position - _reach(band, x) for band in bands))
    high = min(end, max(band.position + _reach(band, x) for band in bands))
    margin = FEWEST_SIDE_CHANNELS / 2 * channel_step(x)
    if (outside < first).any():
        nearest = first - max(bands[0].fwhm, margin)
        low = max(low, _valley(x, y, outside[outside < first].max(), nearest, nearest))
    if (outside > last).any():
        nearest = last + max(bands[-1].fwhm, margin)
        high = min(high, _valley(x, y, nearest, outside[outside > last].min(), nearest))
    return Group(low, high, bands)


def _valley(x: Array, y: Array, low: float, high: float, otherwise: float) -> float:
    between = (x >= low) & (x <= high)
    return x[between][y[between].argmin()] if between.any() else otherwise
