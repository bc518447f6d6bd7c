"""Noise that is correlated between channels, as in interpolated or zero-filled spectra.

Such noise looks like a crowd of small bands. It differs from them in that it changes from row to
row, goes down as far as up, and stops growing beyond some distance.
"""

import numpy as np

from ramanprep._core.blocks import as_block, sample_rows
from ramanprep._core.median import median
from ramanprep._core.noise import MAD_TO_SIGMA
from ramanprep._core.types import Array
from ramanprep.smooth._noise import CLIP, row_noise

MAX_OVERSAMPLING = 8
SAMPLE_ROWS = 32  # enough for a median
LEAST_CHANNELS = 64  # that must be left at a lag, to measure the noise there
PLATEAU_RATIO = 1.5  # noise that grows by less when the lag doubles has stopped growing
LEAST_SHARE = 0.5  # of the apparent noise must differ from row to row
MOST_SKEW = 0.2  # noise is symmetric
SKEW_VARIANCE = 6  # of the skewness of n Gaussian values, times n
LONE_MIN_SNR = 50  # in a lone spectrum, only noise is this much smaller than the tallest band


def _varying_rows(sample: Array) -> Array:
    sample = sample_rows(sample, SAMPLE_ROWS)
    return sample[np.ptp(sample, axis=1) > 0]


def _noise_at(rows: Array, lag: int) -> float:
    """The typical noise, judging by channels that lie `lag` apart."""
    spaced = as_block(rows[:, ::lag])
    return median(row_noise(spaced, np.ones(spaced.shape[1]), white=False))


def _unshared(sample: Array) -> Array:
    """What is left of each row once the others' mean is fitted to its slopes."""
    slopes = np.diff(sample)
    others = slopes.sum(axis=0) - slopes
    norms = np.einsum("ij,ij->i", others, others)
    weights = np.einsum("ij,ij->i", slopes, others) / np.where(norms > 0, norms, 1)
    return np.cumsum(slopes - weights[:, None] * others, axis=1)


def _skewed(rows: Array, lag: int) -> bool:
    """Whether the second differences at that lag point mostly one way, as bands do."""
    curvatures = np.diff(rows[:, ::lag], 2)
    sizes = np.median(np.abs(curvatures), axis=1, keepdims=True) * MAD_TO_SIGMA
    cubes = np.clip(curvatures / np.where(sizes > 0, sizes, np.inf), -CLIP, CLIP) ** 3
    return abs(cubes.mean()) > max(MOST_SKEW, CLIP * np.sqrt(SKEW_VARIANCE / cubes.size))


def find_oversampling(sample: Array) -> int:
    """The distance in channels at which the noise is independent, or 1 if there is none."""
    sample = _varying_rows(sample)
    longest = min(MAX_OVERSAMPLING, sample.shape[1] // LEAST_CHANNELS)
    if (
        not len(sample)
        or longest < 2
        or _noise_at(sample, 2) <= PLATEAU_RATIO * _noise_at(sample, 1)
    ):
        return 1
    several = len(sample) > 2
    rows = _unshared(sample) if several else sample
    for lag in range(1, longest + 1):
        noise = _noise_at(rows, lag)
        if _noise_at(rows, 2 * lag) > PLATEAU_RATIO * noise:
            continue
        if several:
            is_noise = noise > LEAST_SHARE * _noise_at(sample, lag) and not _skewed(rows, lag)
        else:  # crowded bands would be about as tall as the tallest
            is_noise = np.abs(np.diff(sample[:, :: 4 * lag], 2)).max() / 2 > LONE_MIN_SNR * noise
        return lag if is_noise else 1
    return 1


def noise_share(sample: Array, oversampling: int) -> float:
    """How much of what looks like noise at that distance is not shared by the rows."""
    if oversampling == 1 or len(sample := _varying_rows(sample)) <= 2:
        return 1.0
    whole = _noise_at(sample, oversampling)
    return min(1.0, _noise_at(_unshared(sample), oversampling) / whole) if whole else 1.0
