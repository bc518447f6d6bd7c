"""The detector's own channels, as the noise of an interpolated or smoothed spectrum shows them.

Noise is independent between the channels of a detector. Interpolation and smoothing correlate it
over the width to which they also spread a spike, so that width can be read from the noise.
"""

from itertools import pairwise
from typing import NamedTuple

import numpy as np
from scipy.ndimage import map_coordinates

from ramanprep._core.median import median
from ramanprep._core.noise import fourth_differences
from ramanprep._core.types import Array

LAGS = (1, 2, 3, 4, 6)  # in channels; the last is the greatest width that can be found
# The roughness at a lag of one detector channel over that at two. It would be 1 for white noise,
# but interpolating between two channels averages them.
LEVELLED_OFF = 0.68
DIP, WHITE = 0.75, 0.8  # ratios that are clearly below 1, and as good as 1
MIN_ROWS = 8  # in fewer, chance makes such dips
LEAST_POWER = 1.8  # below that, the ratio grows at least as this power of the lag
QUIET_SHARE = 0.3  # the quantile of the differences that stands for the noise, not the bands
N_ZONES = 3  # the dispersion of a spectrometer changes slowly along the axis
MIN_ZONE = 200  # channels
# From one zone to the next: a smaller change of width is chance, and a larger one is due to bands.
MIN_CHANGE, MAX_CHANGE = 1.12, 1.5
CHANNELS_PER_LAG = 20  # a shorter stretch holds too few independent differences
MIN_WIDTH = 1.2  # up to here a spike in a residual stays sharp enough to be found as it is


def _roughness(rows: Array, lag: int) -> Array:
    """The size of each row's fourth differences between channels that lie `lag` apart."""
    sizes = np.abs(fourth_differences(rows, lag))
    rank = int(QUIET_SHARE * sizes.shape[1])
    return np.partition(sizes, rank, axis=1)[:, rank]


def _ratios(rows: Array) -> list[float]:
    """For each of `LAGS`, the roughness at that lag over that at twice the lag."""
    ratios: list[float] = []
    for lag in LAGS:
        if CHANNELS_PER_LAG * lag > rows.shape[1]:
            break
        near, far = _roughness(rows, lag), _roughness(rows, 2 * lag)
        if not (near > 0).any():
            break
        ratios.append(median(near[near > 0] / np.maximum(far, near)[near > 0]))
        if ratios[0] >= (WHITE if len(rows) >= MIN_ROWS else LEVELLED_OFF):
            break
    return ratios


def _zone_width(rows: Array) -> float:
    """The lag at which the roughness of `rows` levels off, or NaN if it never does."""
    ratios = _ratios(rows)
    # A moving average or a Savitzky-Golay filter lets some of the finest noise through, so that
    # the ratio can fall before it rises for good.
    dips = [i for i, r in enumerate(ratios) if r < DIP and max(ratios[i:]) >= WHITE]
    start = max(dips, default=0) if len(rows) >= MIN_ROWS else 0
    last_lag, last_ratio = 1, np.nan
    for lag, ratio in zip(LAGS[start:], ratios[start:], strict=False):
        if ratio >= LEVELLED_OFF:
            if lag == LAGS[start]:
                return float(lag)
            # The ratio flattens towards 1, so a straight line between the lags arrives too late.
            by_line = np.interp(LEVELLED_OFF, [last_ratio, ratio], [last_lag, lag])
            return float(min(by_line, last_lag * (LEVELLED_OFF / last_ratio) ** (1 / LEAST_POWER)))
        if ratio < last_ratio:  # bands have taken over
            break
        last_lag, last_ratio = lag, ratio
    return np.nan


def detector_widths(rows: Array) -> Array:
    """For each channel, over how many channels of `rows` one channel of the detector is spread.

    `rows` are spectra or residuals of one instrument. Where no noise shows, the answer is 1.
    """
    n, rows = rows.shape[1], np.asfortranarray(rows)  # so that each difference is one long loop
    edges = np.linspace(0, n, (N_ZONES if n >= N_ZONES * MIN_ZONE else 1) + 1).astype(int)
    widths = np.array([_zone_width(rows[:, start:stop]) for start, stop in pairwise(edges)])
    changes = np.diff(np.log(widths))
    steady = (np.log(MIN_CHANGE) < np.abs(changes)) & (np.abs(changes) < np.log(MAX_CHANGE))
    if len(changes) and steady.all() and np.ptp(np.sign(changes)) == 0:
        return np.interp(np.arange(n), (edges[:-1] + edges[1:]) / 2, widths)
    known = widths[np.isfinite(widths)]
    if not len(known):
        return np.ones(n)
    # Bands can only raise the estimate of a zone.
    return np.full(n, known[known < MIN_CHANGE * known.min()].mean())


def _spline(values: Array, positions: Array) -> Array:
    return np.asarray(map_coordinates(values, positions[None], order=3, mode="nearest"))


class DetectorGrid(NamedTuple):
    """Points one detector channel apart along an exported spectrum."""

    points: Array  # in channels of the export
    places: Array  # of the export's channels, in points
    widths: Array  # of a detector channel at each channel of the export
    aligned: bool = False  # whether the points are known to lie on the detector's channels

    def shifted(self, phase: float) -> "DetectorGrid":
        """The grid moved along the axis by this share of a detector channel."""
        points = np.interp(
            np.arange(len(self.points)) + phase, self.places, np.arange(len(self.places))
        )
        return DetectorGrid(points, self.places - phase, self.widths)

    def sample(self, rows: Array) -> Array:
        """Interpolate rows of the export at the points."""
        return np.array([_spline(row, self.points) for row in rows])

    def pick(self, rows: Array) -> Array:
        """Take the channel nearest to each point, for slowly changing rows such as the noise."""
        return rows[:, np.rint(self.points).astype(int)]

    def restore(self, values: Array) -> Array:
        """Interpolate values at the points back onto the channels of the export."""
        return _spline(values, self.places)


def detector_grid(widths: Array) -> DetectorGrid:
    """The grid for these `detector_widths`."""
    places = np.cumsum(1 / widths) - 1 / widths[0]
    n_steps = round(places[-1])
    places *= n_steps / places[-1]
    return DetectorGrid(
        np.interp(np.arange(n_steps + 1), places, np.arange(len(widths))), places, widths
    )


def residual_grid(widths: Array) -> DetectorGrid | None:
    """The grid on which to search a residual, or None if its spikes are sharp as they are."""
    return detector_grid(widths) if widths.max() >= MIN_WIDTH else None
