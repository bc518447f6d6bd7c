"""Keeping the edges of unusable channels, which are as sharp as spikes."""

import numpy as np

from ramanprep._core.blocks import as_block
from ramanprep._core.types import Array, Mask
from ramanprep._core.unusable import find_saturated
from ramanprep._core.unusable.saturation import FULL_SCALE
from ramanprep.despike._engine.masks import runs_of
from ramanprep.despike._engine.runs import MAX_WIDTH

LASER_REACH = 15.0  # cm-1 on each side of zero: the laser line, and the error of the axis
CLIFF = 0.25  # of the range of a spectrum: the least fall into a top that was stored as zeros


def laser_channels(axis: Array | None, n_channels: int) -> Mask:
    """Mark where the laser line lies, if the axis passes through it."""
    if axis is None or not axis.min() < 0 < axis.max():
        return np.zeros(n_channels, dtype=bool)
    return np.abs(axis) <= LASER_REACH


def keep_collapsed_tops(block: Array, out: Array, mask: Mask) -> None:
    """Undo the repairs around saturated tops that were stored as zeros, or that overflowed."""
    rows = np.flatnonzero(mask.any(axis=1))
    hit = block[rows]  # few hold a zero, or span enough to have overflowed
    rows = rows[(hit == 0).any(axis=1) | (np.ptp(hit, axis=1) > FULL_SCALE / 2)]
    if not len(rows):
        return
    for row, saturated in zip(rows, find_saturated(as_block(block[rows])), strict=True):
        for top in runs_of(saturated) if saturated.any() else ():
            band = slice(max(top.start - MAX_WIDTH, 0), top.stop + MAX_WIDTH)
            if block[row, band].max() - block[row, top].min() > CLIFF * np.ptp(block[row]):
                for run in runs_of(mask[row]):
                    if run.start < band.stop and band.start < run.stop:
                        out[row, run], mask[row, run] = block[row, run], False
