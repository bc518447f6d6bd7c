"""Examining one event: is it a spike, and if so, what lies beneath it?"""

import math

import numpy as np

from ramanprep._core.jit import as_int, inlined_kernel, inner_kernel
from ramanprep.despike._engine import checks
from ramanprep.despike._engine.evidence import likeliest
from ramanprep.despike._engine.noise import SHOT_NOISE
from ramanprep.despike._engine.priors import Criteria
from ramanprep.despike._engine.records import KEPT, SPIKE, Event, Findings, Hypothesis, Trace
from ramanprep.despike._engine.window import (
    HALF_WINDOW,
    MIN_KNOWN,
    WINDOW,
    Window,
    as_window,
    measure_sharpness,
    read_around,
)
from ramanprep.despike._engine.workspace import Workspace

MAX_KINK = 100.0  # in noise units; beyond it, bands need not follow an ideal shape
MIN_SHARE = 0.12  # of the tallest feature nearby: smaller ripples are part of it
HALF_A_BAND = 5  # channels: so wide a run may be one side of a band
FINE_ENOUGH = 1.5  # in noise units: a window in this unit needs no closer look
MIN_ZOOM = 0.7  # a closer look is worth its time if the unit shrinks to this share
MAX_TAIL = 6.0  # what a closer look may add to a spike, in units of the coarser one
MAX_LOBE = 0.35  # of a spike's height: how far interpolation can swing below the spectrum beside it
RINGING_REACH = 3  # channels


@inner_kernel
def _best_hypothesis(
    window: Window,
    criteria: Criteria,
    margin: int,
    max_lobe: float,
    max_top: float,
    space: Workspace,
) -> Hypothesis:
    """The likeliest spike that `is_plausible`, unless the bands alone are likelier."""
    n_rejected = as_int(0)
    while True:
        spike = likeliest(window, criteria, margin, space.rejected[:n_rejected], space)
        if spike.last < spike.first or checks.is_plausible(window, spike, max_lobe, max_top):
            return spike
        space.rejected[n_rejected, 0], space.rejected[n_rejected, 1] = spike.first, spike.last
        n_rejected += 1


@inlined_kernel
def _has_spike_shape(window: Window, spike: Hypothesis, height: float, criteria: Criteria) -> bool:
    width = spike.last - spike.first + 1
    size = max(spike.top, height) if width >= HALF_A_BAND else spike.top
    return (
        width > 0
        and spike.top >= MIN_SHARE * height
        and (
            window.unknown[HALF_WINDOW]
            or checks.is_tall_and_steep(spike, criteria.threshold, criteria.min_step)
        )
        and checks.has_edges(window, spike.first, spike.last, size, criteria.min_foot)
    )


@inner_kernel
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


@inlined_kernel
def examine(
    trace: Trace, event: Event, criteria: Criteria, findings: Findings, space: Workspace
) -> bool:
    """Judge `event`; if it is a spike, mark and repair it in `findings`."""
    y, unknown = space.y, space.unknown
    n_known = read_around(trace.values, findings.state, event.channel, y)
    kink, ripple = measure_sharpness(y)
    # A tall event is first seen coarsely, with the noise that a band of its height might have.
    tall = max(event.height - criteria.low_band * event.noise, 0.0)
    band_noise = math.sqrt(SHOT_NOISE * event.noise * tall)
    unit = max(max(event.noise, kink / MAX_KINK), band_noise)
    if n_known < MIN_KNOWN or ripple < criteria.min_ripple * unit:
        return False
    window = as_window(y, unknown, n_known, event.channel, unit)
    while True:
        spike = _best_hypothesis(window, criteria, 0, 0.0, np.inf, space)
        # A spike and a band beside it look like one wide spike, until each is seen alone.
        if not checks.hide_second_peak(window, spike, criteria.threshold):
            break
    if not _has_spike_shape(window, spike, event.height / unit, criteria):
        return False
    removed = checks.roughness_removed(trace.spectrum, findings.state, window, spike)
    if math.sqrt(max(removed, 0.0)) < criteria.threshold * event.noise:
        return False
    _repair(window, spike, findings)

    # In ever finer units, its low tails and the lobes of its ringing come into view.
    max_lobe = MAX_LOBE * unit * spike.top
    while unit >= FINE_ENOUGH * event.noise:
        n_known = read_around(trace.values, findings.state, event.channel, y)
        finer = max(event.noise, measure_sharpness(y)[0] / MAX_KINK)
        if n_known < MIN_KNOWN or finer > MIN_ZOOM * unit:
            break
        window = as_window(y, unknown, n_known, event.channel, finer)
        max_tail = MAX_TAIL * unit / finer
        _repair(
            window,
            _best_hypothesis(window, criteria, RINGING_REACH, max_lobe / finer, max_tail, space),
            findings,
        )
        unit = finer
    return True
