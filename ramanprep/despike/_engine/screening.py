"""The quick look at every channel: its height over its flanks, and its kink."""

import numpy as np

from ramanprep._core.jit import kernel, reordering_kernel
from ramanprep._core.types import Array, Mask

FLANK = 8  # channels averaged on each side, and the gap before them
KINK_WEIGHT = 6**-0.5  # gives a kink the noise of a height


@reordering_kernel
def measure_heights(block: Array) -> Array:
    """Each value's height over the mean of two flanks, which lie clear of the widest spike."""
    n, pad = block.shape[1], 2 * FLANK - 1
    heights, sums = np.empty(block.shape), np.empty(n + 2 * pad + 1)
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
    return heights


@kernel
def measure_kinks(values: Array, kinks: Array) -> None:
    """Each value's weighted second difference; at the ends, as if the spectrum were mirrored."""
    centre, right, inner, last = values[1:], values[2:], kinks[1:], len(values) - 1
    for i in range(len(right)):
        inner[i] = KINK_WEIGHT * ((centre[i] - values[i]) - (right[i] - centre[i]))
    kinks[0] = KINK_WEIGHT * 2 * (values[0] - values[1])
    kinks[last] = KINK_WEIGHT * 2 * (values[last] - values[last - 1])


@kernel
def _count_outliers(block: Array, heights: Array, limits: Array, kinks: Array, out: Array) -> None:
    for row in range(len(block)):
        measure_kinks(block[row], kinks)
        count = 0
        for i in range(len(kinks)):
            count += (heights[row, i] > limits[row, i]) | (kinks[i] > limits[row, i])
        out[row] = count


def stand_out(block: Array, limits: Array) -> Mask:
    """Mark the rows in which a height or a kink calls for a closer look."""
    counts = np.empty(len(block), np.int64)
    _count_outliers(block, measure_heights(block), limits, np.empty(block.shape[1]), counts)
    return counts > 0
