"""Checks on the shape of a supposed spike, which guard against bands that no kernel describes."""

import math

import numpy as np

from ramanprep._core.types import Array
from ramanprep.despike._engine.noise import SHOT_NOISE
from ramanprep.despike._engine.priors import Criteria
from ramanprep.despike._engine.records import CLEAN, Hypothesis
from ramanprep.despike._engine.window import HALF_WINDOW, Window

MAX_DIP = 2.0  # in noise units: how far below the bands a channel inside a ragged spike may lie
NOISE_DEPTH = 2.0  # in noise units: up to this height over the window's floor, there is no band
ZIGZAG_WEIGHT = 0.75  # a change of slope is nearly as telling as one steep step
MIN_RETURN = 0.15  # of the steeper edge, for the other one
GAP = 0.22  # of the peaks on both sides: the track of one cosmic ray seldom sinks lower
EDGE = 3  # channels beside a spike that show the slope on which it stands
SECOND_DIFFERENCE = np.array([-1.0, 2.0, -1.0])


def excess_of(window: Window, spike: Hypothesis) -> Array:
    """What the spike adds to each of its channels, in the window's units; 0 where unknown."""
    return (window.y[spike.run] - spike.filled[spike.run]) * ~window.unknown[spike.run]


def is_positive(window: Window, spike: Hypothesis) -> bool:
    """A cosmic ray only adds charge."""
    least = np.zeros(spike.width)
    least[1:-1] = -MAX_DIP
    return bool(((excess_of(window, spike) > least) | window.unknown[spike.run]).all())


def beyond_a_gap(window: Window, spike: Hypothesis, threshold: float) -> Array:
    """The channels of a second peak within `spike`, which a gap parts from the window's centre."""
    if spike.width < 4:
        return np.empty(0, int)
    excess, channels = excess_of(window, spike), np.arange(spike.first, spike.last + 1)
    rims = np.minimum(np.maximum.accumulate(excess), np.maximum.accumulate(excess[::-1])[::-1])
    depths = np.where((rims > threshold) & ~window.unknown[spike.run], GAP * rims - excess, 0)
    gap = depths.argmax()
    if depths[gap] <= 0:
        return np.empty(0, int)
    far_side = (
        channels > channels[gap] if channels[gap] >= HALF_WINDOW else channels < channels[gap]
    )
    return channels[far_side & (excess > GAP * rims[gap])]


def is_tall_and_steep(window: Window, spike: Hypothesis, criteria: Criteria) -> bool:
    """It clears the noise of the band beneath it, and has a step too steep for a band."""
    top = step = previous = slope = 0.0
    tall = False
    beneath = spike.filled[spike.first : spike.last + 2].tolist()
    for excess, level in zip([*excess_of(window, spike).tolist(), 0.0], beneath, strict=True):
        step = max(step, abs(excess - previous), ZIGZAG_WEIGHT * abs(excess - previous - slope))
        top, slope, previous = max(top, excess), excess - previous, excess
        noise = math.sqrt(1 + SHOT_NOISE * max(level - NOISE_DEPTH, 0))
        tall |= excess > criteria.threshold * noise
    return tall and step >= criteria.min_step * top


def has_edges(window: Window, spike: Hypothesis, top: float, min_foot: float) -> bool:
    """Unlike a band, it has an abrupt foot; and unlike a step, it comes back down."""
    first, last, y = spike.first, spike.last, window.y.tolist()
    if window.unknown[first - EDGE : last + EDGE + 1].any():
        return True
    run = range(first, last + 1)
    rise = max(0, max(y[i] - y[i - 1] for i in run) - (y[first - 1] - y[first - EDGE]) / 2)
    fall = max(0, max(y[i] - y[i + 1] for i in run) - (y[last + 1] - y[last + EDGE]) / 2)
    top = max(top, max(y[spike.run]) - max(y[first - 2], y[last + 2]))
    foot = max(0, *(y[i - 1] - 2 * y[i] + y[i + 1] for i in range(first - 1, last + 2)))
    return foot >= min_foot * top and min(rise, fall) > MIN_RETURN * max(rise, fall)


def roughness_removed(spectrum: Array, state: Array, start: int, excess: Array) -> float:
    """How much smoother the spectrum gets without `excess`. A true spike leaves no hole."""
    end = len(spectrum) - 1
    # Two channels of margin, mirrored at the ends of the spectrum.
    channels = end - np.abs(end - np.abs(np.arange(start - 2, start + len(excess) + 2)))
    spike = np.zeros(len(spectrum))
    spike[start : start + len(excess)] = excess
    before, change = (np.correlate(row[channels], SECOND_DIFFERENCE) for row in (spectrum, spike))
    usable = np.correlate(state[channels] != CLEAN, np.ones(3)) == 0
    usable[0] &= start > 0
    usable[-1] &= start + len(excess) <= end
    return float(change[usable] @ (2 * before - change)[usable])
