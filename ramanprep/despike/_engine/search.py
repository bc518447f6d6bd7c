"""Finding and repairing all spikes of one spectrum, or of its residual from a model."""

import threading
from typing import NamedTuple

import numpy as np

from ramanprep._core.jit import kernel
from ramanprep._core.types import Array, Mask
from ramanprep.despike._engine.event import examine
from ramanprep.despike._engine.lookalikes import keep_dips, keep_lines, keep_plateaus
from ramanprep.despike._engine.priors import Criteria
from ramanprep.despike._engine.records import CLEAN, KEPT, SPIKE, SUSPECT, Event, Findings, Trace
from ramanprep.despike._engine.screening import measure_heights, measure_kinks
from ramanprep.despike._engine.window import CORE

MAX_SWEEPS = 4  # a repair can uncover a smaller spike beside it
SHARP_EDGE = 0.5  # a step of this share of an event's height makes it a suspect
CLEAR_BAND = 1.5  # times the limit: a band that noise does not explain
# A search is many small steps. Threads that trade the GIL at each are slower than one thread.
ONE_AT_A_TIME = threading.Lock()


class Outcome(NamedTuple):
    """The result of searching one trace."""

    repaired: Array
    hit: Mask
    n_bands: int  # the clear bands that were met


@kernel
def _mark_suspects(values: Array, heights: Array, limits: Array, state: Array) -> None:
    """Mark what has a sharp edge, so that one spike does not spoil the verdict on another."""
    n = len(values)
    start, top, jump = 0, 0.0, 0.0
    for i in range(n + 1):
        if 0 < i < n:
            jump = max(jump, abs(values[i] - values[i - 1]))
        if i < n and heights[i] > limits[i]:
            top = max(top, heights[i])
            continue
        while jump > SHARP_EDGE * top and start < i:
            state[start] = SUSPECT if state[start] == CLEAN else state[start]
            start += 1
        start, top, jump = i + 1, 0.0, 0.0


def repair_spikes(trace: Trace, criteria: Criteria) -> Outcome:
    """Examine every event of `trace` that exceeds its limits, and repair the spikes among them."""
    findings = Findings(np.zeros(len(trace.values), np.int8), trace.values.copy())
    state, repaired = findings
    keep_plateaus(trace.spectrum, trace.noise, state)
    unjudged, n_bands = state == CLEAN, 0
    keep_dips(trace, state)
    for _ in range(MAX_SWEEPS):
        new_spikes, new_bands = _sweep(trace, criteria, findings, unjudged)
        n_bands += new_bands
        if not new_spikes:
            break
        state[state == SUSPECT] = CLEAN
        unjudged &= state == CLEAN
    hit = state == SPIKE
    if hit.any():
        keep_lines(trace, hit, repaired)
    return Outcome(repaired, hit, n_bands)


def _sweep(trace: Trace, criteria: Criteria, findings: Findings, unjudged: Mask) -> tuple[int, int]:
    """Examine the `unjudged` events, strongest first. Return the numbers of spikes and bands."""
    state, repaired = findings
    heights, kinks = measure_heights(repaired[None])[0], np.empty(len(repaired))
    measure_kinks(repaired, kinks)
    high, kinked = heights > trace.limits, kinks > criteria.min_kink * trace.limits
    seeds = np.flatnonzero((high | kinked) & unjudged)
    if not len(seeds):
        return 0, 0
    _mark_suspects(repaired, heights, trace.limits, state)
    strength = (np.maximum(heights[seeds], 0) + np.maximum(kinks[seeds], 0)) / trace.noise[seeds]
    waiting, n_spikes, n_bands = unjudged.copy(), 0, 0
    for seed in seeds[np.argsort(-strength, kind="stable")].tolist():
        if not waiting[seed] or state[seed] in (SPIKE, KEPT):
            continue
        start, stop = _extent(high, seed)
        own = state[start:stop]
        own[own == SUSPECT] = CLEAN
        span, core = slice(max(start - 1, 0), stop + 1), slice(max(seed - CORE, 0), seed + CORE + 1)
        height = float(heights[core][state[core] == CLEAN].max())
        if examine(trace, Event(seed, height, float(trace.noise[seed])), criteria, findings):
            n_spikes += 1
            waiting[span] = False
        else:
            n_bands += heights[seed] > CLEAR_BAND * trace.limits[seed]
            # The rest of a band needs a verdict of its own only where it is kinked.
            unjudged[span] &= kinked[span]
            unjudged[max(seed - 1, 0) : seed + 2] = False
            waiting[span] &= unjudged[span]
    return n_spikes, n_bands


def _extent(high: Mask, seed: int) -> tuple[int, int]:
    """The start and stop of the `high` channels that adjoin `seed`."""
    start, stop = seed, seed + 1
    while start > 0 and high[start - 1]:
        start -= 1
    while stop < len(high) and high[stop]:
        stop += 1
    return start, stop
