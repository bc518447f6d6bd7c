"""Checks on the shape of a supposed spike, which guard against bands that no kernel describes."""

import math

import numpy as np

from ramanprep._core.jit import inner_kernel
from ramanprep._core.types import Array
from ramanprep.despike._engine.noise import SHOT_NOISE
from ramanprep.despike._engine.records import CLEAN, Hypothesis
from ramanprep.despike._engine.window import HALF_WINDOW, MIN_KNOWN, WINDOW, Window

MAX_DIP = 2.0  # in noise units: how far below the bands a channel inside a ragged spike may lie
MIN_LOBE = 2.5  # in noise units: a shallower dip is noise
NOISE_DEPTH = 2.0  # in noise units: up to this height over the window's floor, there is no band
ZIGZAG_WEIGHT = 0.75  # a change of slope is nearly as telling as one steep step
MIN_RETURN = 0.15  # of the steeper edge, for the other one
GAP = 0.22  # of the peaks on both sides: the track of one cosmic ray seldom sinks lower
EDGE = 3  # channels beside a spike that show the slope on which it stands


@inner_kernel
def _highest(values: Array, first: int, last: int) -> float:
    top = -np.inf
    for i in range(first, last + 1):
        top = max(top, values[i])
    return top


@inner_kernel
def is_plausible(window: Window, spike: Hypothesis, max_lobe: float, max_top: float) -> bool:
    """A cosmic ray only adds charge, though interpolation may give it lobes up to `max_lobe`."""
    positive, lobe = True, 0.0
    for i in range(spike.first, spike.last + 1):
        least = -MAX_DIP if spike.first < i < spike.last else 0.0
        positive &= window.unknown[i] or spike.excess[i] > least
        lobe = max(lobe, -spike.excess[i])
    return (positive or MIN_LOBE < lobe <= max_lobe) and spike.top <= max(max_top, lobe)


@inner_kernel
def hide_second_peak(window: Window, spike: Hypothesis, threshold: float) -> bool:
    """Make unknown a peak of `spike` that a gap parts from the window's centre, if there is one."""
    first, last, excess = spike.first, spike.last, spike.excess
    if last - first < 3:
        return False
    gap, depth, level = first, 0.0, 0.0
    for i in range(first, last + 1):
        rim = min(_highest(excess, first, i), _highest(excess, i, last))
        if rim > threshold and not window.unknown[i] and GAP * rim - excess[i] > depth:
            gap, depth, level = i, GAP * rim - excess[i], GAP * rim
    if depth == 0:
        return False
    first, last = (gap + 1, last) if gap >= HALF_WINDOW else (first, gap - 1)
    n_left = 0
    for i in range(WINDOW):
        n_left += not (window.unknown[i] or (first <= i <= last and excess[i] > level))
    if n_left < MIN_KNOWN:
        return False
    for i in range(first, last + 1):
        if excess[i] > level:
            window.y[i], window.unknown[i] = 0.0, True
    return True


@inner_kernel
def is_tall_and_steep(spike: Hypothesis, threshold: float, min_step: float) -> bool:
    """It clears the noise of the band beneath it, and has a step too steep for a band."""
    step, tall, excess = 0.0, False, spike.excess
    for i in range(spike.first, spike.last + 2):
        slope, before = excess[i] - excess[i - 1], excess[i - 1] - excess[i - 2]
        step = max(step, max(abs(slope), ZIGZAG_WEIGHT * abs(slope - before)))
        noise = math.sqrt(1 + SHOT_NOISE * max(spike.filled[i] - NOISE_DEPTH, 0.0))
        tall |= excess[i] > threshold * noise
    return tall and step >= min_step * spike.top


@inner_kernel
def has_edges(window: Window, first: int, last: int, top: float, min_foot: float) -> bool:
    """Unlike a band, it has an abrupt foot; and unlike a step, it comes back down."""
    y, rise, fall, foot = window.y, 0.0, 0.0, 0.0
    for i in range(first - EDGE, last + EDGE + 1):
        if window.unknown[i]:
            return True
    for i in range(first, last + 1):
        rise = max(rise, y[i] - y[i - 1] - (y[first - 1] - y[first - EDGE]) / 2)
        fall = max(fall, y[i] - y[i + 1] - (y[last + 1] - y[last + EDGE]) / 2)
    for i in range(first - 1, last + 2):
        foot = max(foot, y[i - 1] - 2 * y[i] + y[i + 1])
    top = max(top, _highest(y, first, last) - max(y[first - 2], y[last + 2]))
    return foot >= min_foot * top and min(rise, fall) > MIN_RETURN * max(rise, fall)


@inner_kernel
def roughness_removed(spectrum: Array, state: Array, window: Window, spike: Hypothesis) -> float:
    """How much smoother the spectrum gets without the spike. A true spike leaves no hole."""
    end, start, excess, removed = len(spectrum) - 1, window.start, spike.excess, 0.0
    for i in range(max(start + spike.first - 1, 0), min(start + spike.last + 1, end) + 1):
        left, right = abs(i - 1), end - abs(end - i - 1)  # mirrored at the ends
        if state[left] == CLEAN and state[i] == CLEAN and state[right] == CLEAN:
            bend = 2 * spectrum[i] - spectrum[left] - spectrum[right]
            change = window.unit * (
                2 * excess[i - start] - excess[left - start] - excess[right - start]
            )
            removed += change * (2 * bend - change)
    return removed
