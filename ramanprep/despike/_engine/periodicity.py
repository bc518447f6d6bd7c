"""Telling interpolation from smoothing in one spectrum, by the period that it leaves in the noise.

An interpolated curve bends at the detector's channels and nowhere else, so its roughness rises and
falls with their spacing (Gallagher 2005). Smoothing leaves no such period, and nor does the zero
filling of an FT spectrometer. Their bands can be nearly as narrow as their noise is wide.
"""

import numpy as np
from scipy.ndimage import gaussian_filter1d, uniform_filter1d

from ramanprep._core.types import Array
from ramanprep.despike._engine.grid import DetectorGrid

STRETCH = 192  # channels: so few that the spacing changes steadily within them
# By how much the frequency may drift over a stretch. The sign is lost with the alias.
DRIFTS = np.arange(1, 9) * 2 / STRETCH
PADDING = 4  # points of the periodogram for each independent one
LOWEST_FREQUENCY = 0.12  # per channel: slower changes of roughness are those of the bands
CLIP = 3.0  # times the median roughness: a spike must not drown the period
SURROUNDINGS = 30  # independent frequencies with which each one is compared
MIN_CONTRAST, MIN_DRIFTING_CONTRAST = 6.5, 8.5  # chance gives about 4.5 and 6.5
MAX_SCATTER = 0.12  # of the widths around their trend along the axis, as a share
TINY = 1e-300
MAX_MISMATCH = 1.4  # between the period and the width that the noise's correlation gives
CLEAR_OF_ALIAS = 2.3  # channels: a period near 2 may be the alias of the true one
LEVEL_REACH, PHASE_REACH = 2, 10  # detector channels over which each is averaged


def _roughness(spectrum: Array) -> Array:
    """Fourth differences show the knots of a spline, and second ones the corners of lines."""
    return np.asarray(np.abs(np.diff(spectrum, 4)) + 2 * np.abs(np.diff(spectrum, 2))[1:-1])


def strongest_periods(spectrum: Array) -> tuple[Array, Array] | None:
    """The centres of stretches of `spectrum` and the frequency of their roughness, if any."""
    roughness = _roughness(spectrum)
    n_stretches = len(roughness) // STRETCH
    if not n_stretches:
        return None
    starts = np.linspace(0, len(roughness) - STRETCH, n_stretches + 1).astype(int)
    stretches = roughness[starts[:, None] + np.arange(STRETCH)]
    stretches = np.minimum(stretches, CLIP * np.median(stretches, axis=1, keepdims=True))
    stretches -= stretches.mean(axis=1, keepdims=True)
    # Most exports drift so little that the first, quick trial is enough.
    for drifts, least in ((np.zeros(1), MIN_CONTRAST), (DRIFTS, MIN_DRIFTING_CONTRAST)):
        frequencies, contrasts = _strongest_lines(stretches, drifts)
        clear = contrasts > least
        if 2 * np.count_nonzero(clear) > len(clear):
            return starts[clear] + STRETCH / 2, frequencies[clear]
    return None


def _strongest_lines(stretches: Array, drifts: Array) -> tuple[Array, Array]:
    """For each stretch, the frequency that stands out most under any of `drifts`, and how far."""
    offsets = np.arange(STRETCH) - STRETCH / 2
    steadied = stretches[:, None] * np.exp(-1j * np.pi * drifts[:, None] * offsets**2 / STRETCH)
    frequencies = np.arange(PADDING * STRETCH) / (PADDING * STRETCH)
    possible = np.minimum(frequencies, 1 - frequencies) > LOWEST_FREQUENCY
    power = np.abs(np.fft.fft(steadied, PADDING * STRETCH)[..., possible]) ** 2
    contrast = (power / uniform_filter1d(power + TINY, PADDING * SURROUNDINGS)).max(axis=1)
    return frequencies[possible][contrast.argmax(axis=1)], contrast.max(axis=1)


def _robust_line(x: Array, y: Array) -> Array:
    """The line with the median of the slopes between all pairs of points, at `x`."""
    first, second = np.triu_indices(len(x), 1)
    line = x * np.median((y[second] - y[first]) / (x[second] - x[first]))
    return np.asarray(line + np.median(y - line))


def widths_from_periods(centres: Array, frequencies: Array, rough: Array) -> Array | None:
    """Refine `rough` widths of a detector channel by the periods, or give None if they disagree."""
    expected = rough[centres.astype(int)]
    # A period of under two channels shows as its alias.
    candidates = 1 / np.array([frequencies, 1 - frequencies])
    mismatch = np.abs(np.log(candidates / expected))
    widths = np.where(mismatch[0] < mismatch[1], *candidates)
    agree = mismatch.min(axis=0) < np.log(MAX_MISMATCH)
    if len(widths) > 2:  # a stretch that is full of bands can show a period of theirs
        agree &= np.abs(np.log(widths) - _robust_line(centres, np.log(widths))) < MAX_SCATTER
    if 2 * np.count_nonzero(agree) <= len(agree):
        return None
    return np.interp(np.arange(len(rough)), centres[agree], widths[agree])


def align(grid: DetectorGrid, spectrum: Array) -> DetectorGrid:
    """Move the points of `grid` to where `spectrum` is roughest: onto the detector's own channels.

    Only there is a spike as narrow as it was recorded, and free of ringing.
    """
    if grid.widths.min() < CLEAR_OF_ALIAS:
        return grid
    width, channels = grid.widths.mean(), np.arange(len(spectrum))
    roughness = np.pad(_roughness(spectrum), 2, mode="edge")
    beat = roughness / (gaussian_filter1d(roughness, LEVEL_REACH * width) + TINY) - 1
    wave = beat * np.exp(-2j * np.pi * grid.places)
    phases = np.angle(gaussian_filter1d(wave, PHASE_REACH * width, mode="constant"))
    places = np.maximum.accumulate(grid.places + np.unwrap(phases) / (2 * np.pi))
    places -= round(places[0])
    points = np.interp(np.arange(round(places[-1]) + 1), places, channels)
    return DetectorGrid(points, places, grid.widths, aligned=True)
