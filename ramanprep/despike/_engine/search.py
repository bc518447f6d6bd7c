"""Finding and repairing all spikes of spectra, or of their residuals from a model."""

from typing import NamedTuple

import numpy as np

from ramanprep._core.blocks import as_block
from ramanprep._core.jit import inner_kernel, root_kernel
from ramanprep._core.types import Array, Mask
from ramanprep.despike._engine.event import examine
from ramanprep.despike._engine.lookalikes import keep_dips, keep_lines, keep_plateaus
from ramanprep.despike._engine.priors import Criteria
from ramanprep.despike._engine.records import (
    CLEAN,
    SPIKE,
    SUSPECT,
    Event,
    Findings,
    Outcome,
    Trace,
)
from ramanprep.despike._engine.screening import measure_heights, measure_kinks
from ramanprep.despike._engine.window import CORE
from ramanprep.despike._engine.workspace import Workspace, new_workspace

MAX_SWEEPS = 4  # a repair can uncover a smaller spike beside it
SHARP_EDGE = 0.5  # a step of this share of an event's height makes it a suspect
CLEAR_BAND = 1.5  # times the limit: a band that noise does not explain


class Agenda(NamedTuple):
    """What one sweep over a block has to judge."""

    channels: Array  # the seeds of events, row by row
    strengths: Array
    starts: Array  # where each row's seeds begin
    heights: Array
    kinked: Mask
    waiting: Mask  # for a verdict in this sweep
    unjudged: Mask  # may get one in a later sweep


@inner_kernel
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


@inner_kernel
def _next_seed(agenda: Agenda, row: int, state: Array) -> int:
    """The strongest seed of `row` that still waits for a verdict, or -1."""
    seed, strength = -1, -np.inf
    for k in range(agenda.starts[row], agenda.starts[row + 1]):
        channel = agenda.channels[k]
        if (
            agenda.strengths[k] > strength
            and agenda.waiting[row, channel]
            and (state[channel] == CLEAN or state[channel] == SUSPECT)
        ):
            seed, strength = channel, agenda.strengths[k]
    return seed


@root_kernel
def _sweep(
    traces: Trace,
    criteria: Criteria,
    agenda: Agenda,
    found: Findings,
    space: Workspace,
    n_spikes: Array,
    n_bands: Array,
) -> None:
    """Examine the events of the `agenda` in turn, and count each row's spikes and bands."""
    for row in range(len(n_spikes)):
        if agenda.starts[row] == agenda.starts[row + 1]:
            continue
        state, heights, limits = found.state[row], agenda.heights[row], traces.limits[row]
        trace = Trace(traces.values[row], traces.spectrum[row], traces.noise[row], limits)
        findings, n = Findings(state, found.repaired[row]), len(state)
        _mark_suspects(findings.repaired, heights, limits, state)
        while True:
            seed = _next_seed(agenda, row, state)
            if seed < 0:
                break
            start, stop, height = seed, seed + 1, -np.inf
            while start > 0 and heights[start - 1] > limits[start - 1]:
                start -= 1
            while stop < n and heights[stop] > limits[stop]:
                stop += 1
            for i in range(start, stop):
                state[i] = CLEAN if state[i] == SUSPECT else state[i]
            for i in range(max(seed - CORE, 0), min(seed + CORE + 1, n)):
                height = max(height, heights[i]) if state[i] == CLEAN else height
            event = Event(seed, height, trace.noise[seed])
            is_spike = examine(trace, event, criteria, findings, space)
            n_spikes[row] += is_spike
            n_bands[row] += not is_spike and heights[seed] > CLEAR_BAND * limits[seed]
            for i in range(max(start - 1, 0), min(stop + 1, n)):
                # The rest of a band needs a verdict of its own only where it is kinked.
                own_verdict = agenda.kinked[row, i] and abs(i - seed) > 1
                agenda.unjudged[row, i] &= is_spike or own_verdict
                agenda.waiting[row, i] &= own_verdict and not is_spike


def _agenda(traces: Trace, heights: Array, kinks: Array, unjudged: Mask, min_kink: float) -> Agenda:
    kinked = kinks > min_kink * traces.limits
    waiting = ((heights > traces.limits) | kinked) & unjudged
    seeds, n_channels = np.flatnonzero(waiting), waiting.shape[1]
    sizes = np.maximum(heights.take(seeds), 0) + np.maximum(kinks.take(seeds), 0)
    starts = seeds.searchsorted(n_channels * np.arange(len(waiting) + 1))
    strengths = sizes / traces.noise.take(seeds)
    return Agenda(seeds % n_channels, strengths, starts, heights, kinked, waiting, unjudged)


def repair_spikes(traces: Trace, criteria: Criteria) -> Outcome:
    """Examine every event in a block of `traces`, and repair the spikes among them."""
    traces, space = Trace(*map(as_block, traces)), new_workspace()
    state, repaired = found = Findings(np.zeros(traces.values.shape, np.int8), traces.values.copy())
    heights, kinks = measure_heights(repaired), measure_kinks(repaired)
    keep_plateaus(traces, state)
    unjudged, n_bands = state == CLEAN, np.zeros(len(state), np.int64)
    keep_dips(traces, heights, kinks, state)
    for _ in range(MAX_SWEEPS):
        agenda = _agenda(traces, heights, kinks, unjudged, criteria.min_kink)
        if not len(agenda.channels):
            break
        n_spikes = np.zeros_like(n_bands)
        _sweep(traces, criteria, agenda, found, space, n_spikes, n_bands)
        if not (changed := n_spikes > 0).any():
            break
        state[state == SUSPECT] = CLEAN
        unjudged &= (state == CLEAN) & changed[:, None]
        heights[changed] = measure_heights(repaired[changed])
        kinks[changed] = measure_kinks(repaired[changed])
    hit = state == SPIKE
    keep_lines(traces, hit, repaired)
    return Outcome(repaired, hit, n_bands)
