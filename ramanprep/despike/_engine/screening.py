"""The quick look at every channel: its height over its flanks, and its kink."""

import numpy as np

from ramanprep._core.blocks import as_block
from ramanprep._core.jit import kernel
from ramanprep._core.types import Array, Mask

FLANK = 8  # channels averaged on each side, and the gap before them
REACH = 2 * FLANK - 1  # from a channel to the far end of a flank
KINK_WEIGHT = 6**-0.5  # gives a kink the noise of a height


@kernel
def _fill_heights(block: Array, padded: Array, flanks: Array, heights: Array) -> None:
    n = block.shape[1]
    inner, after, right = padded[REACH:], padded[REACH + n :], flanks[REACH + FLANK :]
    for row in range(len(block)):
        values = block[row]
        for i in range(n):
            inner[i] = values[i]
        for i in range(REACH):  # beyond an end, repeat the channels that lie a flank inside it
            padded[REACH - 1 - i] = values[min(FLANK + i, n - 1)]
            after[i] = values[max(n - 1 - FLANK - i, 0)]
        for i in range(len(flanks)):
            total = 0.0
            for k in range(FLANK):
                total += padded[i + k]
            flanks[i] = total
        for i in range(n):
            heights[row, i] = values[i] - (flanks[i] + right[i]) * (0.5 / FLANK)


def measure_heights(block: Array) -> Array:
    """Each value's height over the mean of two flanks, which lie clear of the widest spike."""
    heights, padded = np.empty(block.shape), np.empty(block.shape[1] + 2 * REACH)
    _fill_heights(as_block(block), padded, np.empty(len(padded) - FLANK + 1), heights)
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
