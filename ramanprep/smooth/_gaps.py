"""Gaps in the axis, as a crop to several ranges leaves them."""

from itertools import pairwise

import numpy as np

from ramanprep._core.types import Array

GAP_RATIO = 4  # a few dropped channels are no gap


def unbroken_runs(axis: Array | None, n_channels: int) -> list[slice]:
    """Cut the channels wherever a step of the axis is far longer than those on both sides."""
    if axis is None or n_channels < 3:
        return [slice(0, n_channels)]
    steps = np.abs(np.diff(axis))
    around = np.pad(steps, 1)
    usual = np.maximum(np.maximum(around[:-2], around[2:]), np.median(steps))
    cuts = np.flatnonzero(steps > GAP_RATIO * usual) + 1
    return [slice(start, stop) for start, stop in pairwise([0, *cuts.tolist(), n_channels])]
