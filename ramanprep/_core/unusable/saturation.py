"""Saturation, in the forms in which instruments and their software store it."""

import numpy as np

from ramanprep._core.types import Array, Mask
from ramanprep._core.unusable.runs import (
    MIN_LEVELS,
    SHORTEST_QUIET_RUN,
    quiet_length,
    roughness,
    runs,
    usual_roughness,
)

FULL_SCALE = 2**16 - 1
MIN_PLATEAU = 3  # two equal channels at the top of a band are chance
LEAST_HEIGHT = 20  # times the roughness; a band that fills the detector stands far above noise
MAX_TOP_WIDTH = 40  # channels; a wider plateau is a saturated background, not a band

# The rest are shares of the height of the spectrum above its median.
RIPPLE = 0.005  # what a dark subtraction leaves on a plateau
SHOULDER = 10 * RIPPLE  # a round top falls by 4 ripples at twice the width, a clipped one by more
FLANK = 0.1  # a band, unlike a cosmic ray, is still this high two channels from its plateau
COLLAPSE = 0.5  # the least fall from the last good channel into a top stored as zeros
MIN_RIPPLED_PLATEAU = 5  # channels


def _flat_top(y: Array) -> Mask:
    """Mark the highest value wherever it occurs, if it makes a plateau."""
    at_top, levels = y == y.max(), np.unique(y)
    if len(levels) > 1 and np.diff(runs(at_top)).max() >= MIN_PLATEAU:
        count = np.diff(levels).min()
        # The round top of a band, stored as whole counts, is flat too, but ends in a step of one.
        abrupt = levels[-1] - levels[max(0, len(levels) - 4)] > 6 * count
        if np.ptp(levels) > MIN_LEVELS * count and (abrupt or at_top.sum() > MAX_TOP_WIDTH):
            return at_top
    return np.zeros(len(y), bool)


def _rippled_top(y: Array, heights: Array) -> Mask:
    """Mark plateaus that are only nearly flat, between the steep flanks of a band."""
    near_top = heights > 1 - RIPPLE
    for start, stop in runs(near_top):
        reach = (stop - start) // 2
        if stop - start >= MIN_RIPPLED_PLATEAU and reach <= start and stop + reach <= len(y):
            steep = heights[[start - reach, stop + reach - 1]].max() < 1 - SHOULDER
            if steep and heights[[start - 2, stop + 1]].min() > FLANK:
                return near_top
    return np.zeros(len(y), bool)


def _collapsed_top(y: Array, heights: Array) -> Mask:
    """Mark tops that are stored as zeros, or that overflowed and began again from below."""
    marked, steps = np.zeros(len(y), bool), np.diff(heights)
    falls, rises = (np.flatnonzero(sign * steps > COLLAPSE / 2) + 1 for sign in (-1, 1))
    for start in falls[falls >= 3]:
        for stop in rises[(rises > start) & (rises < len(y) - 2)]:
            flanks = heights[[[start - 1, start - 2, start - 3], [stop, stop + 1, stop + 2]]]
            cliffs = flanks[:, 0] - heights[[start, stop - 1]]
            climbs = flanks[:, :-1] - flanks[:, 1:]
            # Two sharp lines or cosmic rays fall as steeply outwards as towards each other.
            one_band = (flanks[:, 1] > FLANK).all() and (cliffs > 1.5 * climbs[:, 0]).all()
            blank = not y[start:stop].any() and flanks[:, 0].min() > COLLAPSE / 2
            wrapped = cliffs.min() > COLLAPSE and np.abs(y).max() <= FULL_SCALE < (
                2 * np.abs(y[[start - 1, stop]] - y[[start, stop - 1]]).min()
            )
            if one_band and flanks[:, 0].max() > COLLAPSE and (blank or wrapped):
                marked[start:stop] = blank or (climbs > 0).all()
                break
    return marked


def _quiet_top(block: Array, tops: Array, usual: Array) -> Mask:
    """Mark a stretch without noise around the highest channel: a plateau that was rescaled."""
    marked, n, steps = np.zeros(block.shape, bool), block.shape[1], np.array([[1], [-1]])
    windows = (tops[:, None, None] + steps * np.arange(SHORTEST_QUIET_RUN)).clip(0, n - 1)
    near = roughness(block[np.arange(len(block))[:, None, None], windows]).max(axis=2)
    long_enough = abs(windows[..., -1] - windows[..., 0]) > 2
    for row, side in np.argwhere((near < 0.1 * usual[:, None]) & long_enough):
        outwards = np.s_[tops[row] :: steps[side, 0]]
        length = quiet_length(block[row, outwards][None], usual[[row]])[0]
        marked[row, outwards][:length] = True
    return marked


def find_saturated(block: Array, usual: Array | None = None) -> Mask:
    """Mark the saturated channels of each row of a finite float64 `block`.

    These are a maximum of 65535, a flat top, a top that a dark subtraction or an intensity
    correction has left nearly flat or free of noise, and a top stored as zeros or overflowed.
    `usual` is the `usual_roughness` of the rows, if it is at hand.
    """
    n = block.shape[1]
    tops = block.argmax(axis=1)
    around = block[np.arange(len(block))[:, None], (tops[:, None] + [0, -1, 1]).clip(0, n - 1)]
    highest, beside = around[:, :1], around[:, 1:]
    sample = np.sort(block[:, :: max(1, n // 31)])
    middle = sample[:, [sample.shape[1] // 2]]
    height = highest - middle
    marked = np.zeros(block.shape, bool)
    if n > 2 * SHORTEST_QUIET_RUN:
        marked = _quiet_top(block, tops, usual_roughness(block) if usual is None else usual)

    # Few rows pass these quick tests, and only they are looked at one by one.
    for row in np.flatnonzero(highest == FULL_SCALE):
        marked[row] |= block[row] == FULL_SCALE
    near_top = (block >= highest - RIPPLE * height).sum(axis=1, dtype=np.int32)
    rows = np.flatnonzero(near_top >= MIN_PLATEAU)
    for row in rows[np.count_nonzero(block[rows] == highest[rows], axis=1) >= MIN_PLATEAU]:
        marked[row] |= _flat_top(block[row])
    broad = near_top >= MIN_RIPPLED_PLATEAU
    cliff = (beside == 0) | (highest - beside > FULL_SCALE / 2)
    collapsed = cliff.any(axis=1) & (beside.max(axis=1) > (middle + FLANK * height)[:, 0])
    for suspects, find in ((broad, _rippled_top), (collapsed, _collapsed_top)):
        for row in np.flatnonzero(suspects & (height[:, 0] > 0) & ~marked.any(axis=1)):
            count = np.diff(np.unique(block[row])).min()
            noise = max(np.median(roughness(block[row])), count)
            if height[row, 0] > LEAST_HEIGHT * noise:
                marked[row] = find(block[row], (block[row] - middle[row]) / height[row])
    return marked
