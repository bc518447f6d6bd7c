"""The quick look at every channel: its height over its flanks, and its kink."""

import numpy as np

from ramanprep._core.blocks import as_block
from ramanprep._core.jit import kernel, reordering_kernel
from ramanprep._core.types import Array, Mask

FLANK = 8  # channels averaged on each side, and the gap before them
KINK_WEIGHT = 6**-0.5  # gives a kink the noise of a height


@reordering_kernel
def _fill_heights(block: Array, sums: Array, heights: Array) -> None:
    n, pad = block.shape[1], 2 * FLANK - 1
    a, b, c, d = sums, sums[FLANK:], sums[pad + FLANK :], sums[2 * pad + 1 :]
    for row in range(len(block)):
        sums[0] = total = 0.0
        for i in range(n + 2 * pad):
            j = i - pad
            if j < 0 or j >= n:  # beyond an end, repeat the channels that lie a flank inside it
                j = min(FLANK - 1 - j, n - 1) if j < 0 else max(2 * n - 1 - FLANK - j, 0)
            total += block[row, np.uintp(j)]
            sums[i + 1] = total
        for i in range(n):
            heights[row, i] = block[row, i] - (b[i] - a[i] + d[i] - c[i]) * (0.5 / FLANK)


def measure_heights(block: Array) -> Array:
    """Each value's height over the mean of two flanks, which lie clear of the widest spike."""
    heights = np.empty(block.shape)
    _fill_heights(as_block(block), np.empty(block.shape[1] + 4 * FLANK - 1), heights)
    return heights


@kernel
def _fill_kinks(block: Array, kinks: Array) -> None:
    last = block.shape[1] - 1
    for row in range(len(block)):
        values, centre, right, inner = block[row], block[row, 1:], block[row, 2:], kinks[row, 1:]
        for i in range(len(right)):
            inner[i] = KINK_WEIGHT * ((centre[i] - values[i]) - (right[i] - centre[i]))
        kinks[row, 0] = KINK_WEIGHT * 2 * (values[0] - values[1])
        kinks[row, last] = KINK_WEIGHT * 2 * (values[last] - values[last - 1])


def measure_kinks(block: Array) -> Array:
    """Each value's weighted second difference; at the ends, as if the spectrum were mirrored."""
    kinks = np.empty(block.shape)
    _fill_kinks(as_block(block), kinks)
    return kinks


def stand_out(block: Array, limits: Array) -> Mask:
    """Mark the rows in which a height or a kink calls for a closer look."""
    heights = measure_heights(block)
    return np.asarray((np.maximum(heights, measure_kinks(block), out=heights) > limits).any(axis=1))
