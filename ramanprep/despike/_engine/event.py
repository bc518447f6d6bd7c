"""Examining one event: is it a spike, and if so, what lies beneath it?"""

import math

import numpy as np

from ramanprep.despike._engine import checks
from ramanprep.despike._engine.evidence import rank_hypotheses
from ramanprep.despike._engine.noise import SHOT_NOISE
from ramanprep.despike._engine.priors import Criteria
from ramanprep.despike._engine.records import KEPT, SPIKE, Event, Findings, Hypothesis, Trace
from ramanprep.despike._engine.window import HALF_WINDOW, WINDOW, Window, cut_window

MIN_KNOWN = 5  # channels: fewer say nothing about the bands in a window
MAX_KINK = 100.0  # in noise units; beyond it, bands need not follow an ideal shape
MIN_SHARE = 0.12  # of the tallest feature nearby: smaller ripples are part of it
HALF_A_BAND = 5  # channels: so wide a run may be one side of a band
FINE_ENOUGH = 1.5  # in noise units: a window in this unit needs no closer look
MIN_ZOOM = 0.7  # a closer look is worth its time if the unit shrinks to this share
MAX_TAIL = 6.0  # what a closer look may add to a spike, in units of the coarser one
MAX_LOBE = 0.35  # of a spike's height: how far interpolation can swing below the spectrum beside it
MIN_LOBE = 2.5  # in noise units: a shallower dip is noise
RINGING_REACH = 3  # channels


def examine(trace: Trace, event: Event, criteria: Criteria, findings: Findings) -> bool:
    """Judge `event`; if it is a spike, mark and repair it in `findings`."""
    window, sharpness = cut_window(trace.values, findings.state, event.channel)
    # A tall event is first seen coarsely, with the noise that a band of its height might have.
    band_noise = math.sqrt(SHOT_NOISE * event.noise * max(event.height, 0))
    unit = max(event.noise, sharpness.kink / MAX_KINK, band_noise)
    if _is_mostly_unknown(window) or sharpness.ripple < criteria.min_ripple * unit:
        return False
    window, best = _best_in_one_piece(window.in_units_of(unit), criteria)
    if not (best.width and _has_spike_shape(window, best, event, criteria)):
        return False
    excess = unit * checks.excess_of(window, best)
    gain = checks.roughness_removed(
        trace.spectrum, findings.state, window.start + best.first, excess
    )
    if gain < (criteria.threshold * event.noise) ** 2:
        return False
    _repair(window, best, findings)
    _look_closer(trace, event, criteria, findings, unit, excess.max())
    return True


def _is_mostly_unknown(window: Window) -> bool:
    return WINDOW - int(np.count_nonzero(window.unknown)) < MIN_KNOWN


def _best_hypothesis(window: Window, criteria: Criteria) -> Hypothesis:
    """The likeliest hypothesis whose spike, if it has one, is positive."""
    return next(h for h in rank_hypotheses(window, criteria) if checks.is_positive(window, h))


def _best_in_one_piece(window: Window, criteria: Criteria) -> tuple[Window, Hypothesis]:
    """The best hypothesis, and the window without what that would have taken in across a gap.

    A spike must cover the centre, so a spike and a band beside it can look like one wide spike,
    until each is seen without the other.
    """
    while True:
        best = _best_hypothesis(window, criteria)
        beyond = checks.beyond_a_gap(window, best, criteria.threshold)
        if not len(beyond) or _is_mostly_unknown(rest := window.without(beyond)):
            return window, best
        window = rest


def _best_growth(window: Window, criteria: Criteria, top: float, max_tail: float) -> Hypothesis:
    """The likeliest addition to a spike of height `top`: low tails, and the lobes of ringing."""
    for growth in rank_hypotheses(window, criteria, RINGING_REACH):
        excess = checks.excess_of(window, growth)
        lobe = -excess.min(initial=0)
        rings = MIN_LOBE < lobe <= MAX_LOBE * top
        if (rings or checks.is_positive(window, growth)) and excess.max(initial=0) <= max(
            max_tail, lobe
        ):
            break
    return growth


def _has_spike_shape(window: Window, spike: Hypothesis, event: Event, criteria: Criteria) -> bool:
    top, height = checks.excess_of(window, spike).max(), event.height / window.unit
    size = max(top, height) if spike.width >= HALF_A_BAND else top
    return (
        top >= MIN_SHARE * height
        and (window.unknown[HALF_WINDOW] or checks.is_tall_and_steep(window, spike, criteria))
        and checks.has_edges(window, spike, size, criteria.min_foot)
    )


def _look_closer(
    trace: Trace, event: Event, criteria: Criteria, findings: Findings, unit: float, top: float
) -> None:
    """Find the tails of a spike that was seen in a coarse `unit`, and fill it precisely."""
    while unit >= FINE_ENOUGH * event.noise:
        window, sharpness = cut_window(trace.values, findings.state, event.channel)
        finer = max(event.noise, sharpness.kink / MAX_KINK)
        if _is_mostly_unknown(window) or finer > MIN_ZOOM * unit:
            return
        window = window.in_units_of(finer)
        _repair(
            window, _best_growth(window, criteria, top / finer, MAX_TAIL * unit / finer), findings
        )
        unit = finer


def _repair(window: Window, spike: Hypothesis, findings: Findings) -> None:
    """Mark the spike, and fill it together with the spikes that it touches."""
    state, repaired = findings
    for channel in range(window.start + spike.first, window.start + spike.last + 1):
        if state[channel] != KEPT:
            state[channel] = SPIKE
    for step in (-1, 1):
        i, channel = HALF_WINDOW, window.start + HALF_WINDOW
        while 0 <= i < WINDOW and 0 <= channel < len(state) and state[channel] == SPIKE:
            repaired[channel] = window.floor + window.unit * spike.filled[i]
            i, channel = i + step, channel + step
