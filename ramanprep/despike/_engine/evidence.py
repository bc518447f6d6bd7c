"""Spike or band? A Bayesian choice between the two, in one window.

Bands are described by a kernel of `priors`. A spike hypothesis adds arbitrary positive values in a
run of channels. Each hypothesis gets the log evidence of its best kernel, and the highest wins.
It is reckoned as a deviance, -2 times the log evidence, which is on the scale of a chi-square.
"""

from typing import NamedTuple

import numpy as np

from ramanprep._core.jit import as_int, inlined_kernel, inner_kernel
from ramanprep._core.lanes import (
    LANES,
    Lanes,
    any_lane,
    lane_bits,
    least,
    load,
    log,
    lowest_bit,
    spread,
    where,
)
from ramanprep._core.types import Array
from ramanprep.despike._engine.algebra import Fit, fit_bands, free, free_again, interpolate
from ramanprep.despike._engine.priors import Criteria
from ramanprep.despike._engine.records import Hypothesis
from ramanprep.despike._engine.runs import MAX_WIDTH, spike_prior, widest_run
from ramanprep.despike._engine.window import HALF_WINDOW, WINDOW, Window
from ramanprep.despike._engine.workspace import MAX_HYPOTHESES, Workspace

NOISE_TRUST = 10.0  # the given noise level counts as this many channels of evidence
MIN_CHARGE = 2.0  # the least deviance of a freed channel, as in Akaike's criterion
FREEDOM = WINDOW - 2  # an offset and a slope are always fitted


class Choice(NamedTuple):
    """A spike from channel `first` to `last`, or none if `last` < `first`, and its best kernel."""

    deviance: float
    first: int
    last: int
    kernel: int


@inner_kernel
def _better_of(best: Choice, prior: Lanes, fit: Fit, first: int, last: int, group: int) -> Choice:
    """Keep `best`, unless a kernel of `group` has less deviance with this `prior` and `fit`."""
    freedom = max(FREEDOM - fit.n_freed, 1)
    # The noise may be larger than was given, but not smaller.
    weight = freedom + NOISE_TRUST
    noisier = freedom + weight * log((fit.misfit + NOISE_TRUST) / weight)
    deviances = prior + where(fit.misfit > freedom, noisier, fit.misfit)
    deviance = least(deviances)
    if not deviance < best.deviance:
        return best
    lane = as_int(lowest_bit(np.uint64(lane_bits(deviances == deviance))))
    return Choice(deviance, first, last, group * LANES + lane)


@inner_kernel
def _may_beat(best: Choice, prior: Lanes, misfit: Lanes, n_freed: int) -> bool:
    """A bound on `_better_of` that needs no logarithm."""
    freedom = FREEDOM - n_freed
    return any_lane(prior + where(misfit > freedom, freedom, misfit) < best.deviance)


@inner_kernel
def _is_rejected(first: int, last: int, rejected: Array) -> bool:
    found = False
    for k in range(len(rejected)):
        found |= rejected[k, 0] == first and rejected[k, 1] == last
    return found


@inner_kernel
def _try_spikes(
    best: Choice,
    window: Window,
    criteria: Criteria,
    margin: int,
    rejected: Array,
    group: int,
    prior: Lanes,
    bands: Fit,
    space: Workspace,
) -> Choice:
    """Keep `best`, unless a spike on the `bands` of this `group` of kernels is likelier."""
    y, unknown, precision = window.y, window.unknown, criteria.kernels.precision[group]
    charge = criteria.width_deviance + MIN_CHARGE  # at least, for each channel
    affordable = (best.deviance - least(prior)) / charge  # channels
    if not affordable >= 1:
        return best
    max_width = int(affordable) + bands.n_freed if affordable < WINDOW else WINDOW
    low, high = widest_run(y, unknown, margin, max_width)
    # No spike fits better than all these channels together, which rules most of them out.
    widest = bands
    for channel in range(low, high + 1):
        if not unknown[channel]:
            widest = free(widest, channel, y, precision, space)
    for first in range(HALF_WINDOW, low - 1, -1):
        if first < HALF_WINDOW and unknown[first]:
            continue
        fit = Fit(bands.misfit, spread(1), bands.n_freed)
        for last in range(first, min(high + 1, first + MAX_WIDTH)):
            size = fit.n_freed - bands.n_freed + (not unknown[last])
            if not _may_beat(best, prior + charge * size, widest.misfit, bands.n_freed + size):
                break
            if not unknown[last]:
                fit = free_again(fit, last, precision, space)
            covers_centre = last == HALF_WINDOW or (last > HALF_WINDOW and not unknown[last])
            if (
                size
                and covers_centre
                and _may_beat(best, prior + charge * size, fit.misfit, fit.n_freed)
                and not _is_rejected(first, last, rejected)
            ):
                values = spike_prior(y, unknown, first, last, margin > 0, criteria) + log(fit.lost)
                values = where(values > MIN_CHARGE * size, values, MIN_CHARGE * size)
                best = _better_of(
                    best, prior + criteria.width_deviance * size + values, fit, first, last, group
                )
    return best


@inlined_kernel
def likeliest(
    window: Window, criteria: Criteria, margin: int, rejected: Array, space: Workspace
) -> Hypothesis:
    """The best of the bands alone and of the spikes through the centre that are not `rejected`.

    The window's unit is taken as its noise. An unknown centre is taken as part of a spike already
    found, which may grow, also by a `margin` of channels that lie below the floor.
    """
    kernels, best, all_known = criteria.kernels, Choice(np.inf, 0, -1, 0), False
    handicap = 0.0 if window.unknown[HALF_WINDOW] else criteria.spike_deviance
    for group in range(len(kernels.deviance)):
        prior = load(kernels.deviance, group)
        if all_known and least(prior) >= best.deviance:
            break  # the later groups are less likely still
        bands = fit_bands(window, kernels.precision[group], space)
        all_known = bands.n_freed == 0
        if not all_known:
            prior += log(bands.lost)
        if _may_beat(best, prior, bands.misfit, bands.n_freed):
            best = _better_of(best, prior, bands, as_int(0), as_int(-1), group)
        if len(rejected) < MAX_HYPOTHESES:
            best = _try_spikes(
                best, window, criteria, margin, rejected, group, prior + handicap, bands, space
            )
    _, first, last, which = best
    interpolate(window, first, last, kernels.precision[which // LANES], which % LANES, space)
    filled, excess, top = space.filled, space.excess, 0.0
    for i in range(len(excess)):
        excess[i] = 0.0 if window.unknown[i] else window.y[i] - filled[i]
        top = max(top, excess[i])
    return Hypothesis(first, last, filled, excess, top)
