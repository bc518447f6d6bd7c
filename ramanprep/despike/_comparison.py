"""The rule by which two acquisitions are compared (Barton 2018, section 8.4)."""

import numpy as np

from ramanprep._core.blocks import as_block
from ramanprep._core.jit import kernel
from ramanprep._core.types import Array, Mask
from ramanprep.despike._engine.noise import SHOT_NOISE

BACKGROUND_HALF_WINDOW = 48  # channels: wider than most bands


@kernel
def running_median(block: Array, half_window: int) -> Array:
    """The median of each row in a sliding window, which is mirrored at the ends."""
    n = block.shape[1]
    half_window = min(half_window, n - 1)
    size = 2 * half_window + 1
    result, window = np.empty(block.shape), np.empty(size)
    for row in range(len(block)):
        values = block[row]
        for k in range(size):
            window[k] = values[abs(k - half_window)]
        window.sort()
        for i in range(n):
            result[row, i] = window[half_window]
            leaving = values[abs(i - half_window)]
            entering = values[abs(n - 1 - abs(n - 2 - i - half_window))]
            k = 0
            for j in range(size):
                k += window[j] < leaving
            while k > 0 and window[k - 1] > entering:
                window[k], k = window[k - 1], k - 1
            while k < size - 1 and window[k + 1] < entering:
                window[k], k = window[k + 1], k + 1
            window[k] = entering
    return result


def with_band_noise(noise: Array, spectrum: Array) -> Array:
    """Make room in the `noise` of a difference for the shot noise of the bands of `spectrum`."""
    background = running_median(as_block(spectrum[None]), BACKGROUND_HALF_WINDOW)[0]
    return noise * np.sqrt(1 + SHOT_NOISE * np.maximum(spectrum - background, 0) / noise)


def flag_excess(excess: Array, threshold: float, neighbour_threshold: float) -> Mask:
    """Eqs. 8.4-8.5, on differences in units of their noise, with channels along the last axis."""
    hit = excess > threshold
    beside = np.zeros_like(hit)
    beside[..., 1:] = hit[..., :-1]
    beside[..., :-1] |= hit[..., 1:]
    return hit | (beside & (excess > neighbour_threshold))
