"""The noise along one spectrum, measured on that spectrum."""

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from ramanprep._core.jit import reordering_kernel
from ramanprep._core.noise import MAD_TO_SIGMA, fourth_differences
from ramanprep._core.types import Array

SHOT_NOISE = 0.1  # variance that a band may bring, per unit of its height over the noise
SEGMENT = 96  # channels: enough for the noise to be known to about 15%
RANGE_FLOOR = 1e-5  # of a spectrum's range: stands in for the noise of noise-free data
MIN_QUANTA = 12  # so many equal least steps show that the values are whole counts


@reordering_kernel
def noise_floors(block: Array) -> Array:
    """The least noise to assume in each row: a small share of its range, or one count.

    In a faint spectrum of whole counts most differences are zero, yet a count is no spike.
    """
    floors = np.empty(len(block))
    for row in range(len(block)):
        values, later = block[row], block[row, 1:]
        largest, least = 0.0, np.inf
        for i in range(len(later)):
            step = abs(later[i] - values[i])
            largest = max(largest, abs(later[i] - values[0]))
            least = min(least, step if step > 0 else np.inf)
        n_quanta = 0
        for i in range(len(later)):
            n_quanta += abs(abs(later[i] - values[i]) - least) < 1e-3 * least
        floor = max(RANGE_FLOOR * largest, 1e-12 * abs(values[0]), 1e-150)
        floors[row] = max(floor, least) if n_quanta >= MIN_QUANTA else floor
    return floors


def _segment_noise(block: Array, starts: Array, size: int, lag: int) -> Array:
    """The noise from median fourth differences, which even narrow bands hardly raise."""
    differences = fourth_differences(block, lag)
    segments = sliding_window_view(np.abs(differences), size - 4 * lag, axis=1)[:, starts]
    segments.sort(axis=2)
    return segments[:, :, segments.shape[2] // 2] * (MAD_TO_SIGMA / np.sqrt(70))


def measure_noise(block: Array) -> tuple[Array, Array]:
    """Estimate the noise of every value from overlapping segments of its row.

    Also return, for each row, how much rougher it is at a lag of two channels than of one.
    """
    n = block.shape[1]
    size = min(SEGMENT, n)
    starts = np.linspace(0, n - size, 1 + 2 * (n - size) // size + (n > size)).round().astype(int)
    levels, coarse = (_segment_noise(block, starts, size, lag) for lag in (1, 2))
    # Interpolation hides noise from close channels. The segments without bands tell how much.
    ratios = np.divide(coarse, levels, out=np.ones_like(levels), where=levels > 0)
    hidden = np.maximum(np.quantile(ratios, 0.25, axis=1, method="lower"), 1)
    levels *= hidden[:, None]
    noise = np.array([np.interp(np.arange(n), starts + (size - 1) / 2, row) for row in levels])
    return np.maximum(noise, noise_floors(block)[:, None]), hidden


def local_noise(block: Array) -> Array:
    """The noise of every value, from its own row."""
    return measure_noise(block)[0]
