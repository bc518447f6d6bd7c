"""The runs of channels that a spike might cover in a window, and how likely each is beforehand."""

import math

import numpy as np

from ramanprep._core.jit import inner_kernel
from ramanprep._core.types import Array, Mask
from ramanprep.despike._engine.priors import Criteria
from ramanprep.despike._engine.window import HALF_WINDOW, WINDOW

MAX_WIDTH = 17  # channels; the track of a cosmic ray is seldom longer


@inner_kernel
def widest_run(y: Array, unknown: Mask, margin: int, max_width: int) -> tuple[int, int]:
    """The first and the last channel that a spike of up to `max_width` channels can reach.

    It covers the centre and stays above the window's floor, but for a `margin` on each side.
    """
    reach, low, high = min(max_width, MAX_WIDTH) - 1, HALF_WINDOW, HALF_WINDOW
    while HALF_WINDOW - low < reach and (unknown[low - 1] or y[low - 1] > 1):
        low -= 1
    while high - HALF_WINDOW < reach and (unknown[high + 1] or y[high + 1] > 1):
        high += 1
    return max(low - margin, HALF_WINDOW - reach), min(high + margin, HALF_WINDOW + reach)


@inner_kernel
def spike_prior(
    y: Array, unknown: Mask, first: int, last: int, may_dip: bool, criteria: Criteria
) -> float:
    """The prior deviance of the values of a spike in the known channels from `first` to `last`."""
    left, right = first - 1, last + 1
    while left > 0 and unknown[left]:
        left -= 1
    while right < WINDOW - 1 and unknown[right]:
        right += 1
    start = y[right] if unknown[left] else y[left]
    slope = 0.0 if unknown[right] else (y[right] - start) / (right - left)
    top, bottom, size = criteria.spike_scale, np.inf, 0
    for i in range(first, last + 1):
        if not unknown[i]:
            height = y[i] - start - slope * (i - left)
            top, bottom = max(top, abs(height) if may_dip else height), min(bottom, height)
            size += 1
    # Values are uniform up to the top, or within the narrower range of a flat top.
    spread = max(top - bottom, criteria.spike_scale / 2)
    each, flat = math.log(top * top / (2 * math.pi)), math.log(spread * spread / (2 * math.pi))
    return min(size * each, each + (size - 1) * flat + criteria.flat_top_deviance)
