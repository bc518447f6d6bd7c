"""Spikes in exported spectra, which interpolation or smoothing has widened and made to ring."""

import numpy as np
from scipy.ndimage import gaussian_filter1d

from ramanprep._core.types import Array, Mask
from ramanprep.despike._engine.grid import DetectorGrid
from ramanprep.despike._engine.lookalikes import runs_of
from ramanprep.despike._engine.priors import Criteria
from ramanprep.despike._engine.records import Trace
from ramanprep.despike._engine.search import Outcome, repair_spikes
from ramanprep.despike._engine.tails import MIN_HEIGHT, fit_tails

# The widest ringing is that of sinc interpolation: 1 / pi of the spike, over the distance.
RINGING = 0.4
VISIBLE = 1.5  # in noise units: smaller remains of a spike are left
MAX_GAP = 2.0  # detector channels between two lobes that are visible
FILL_CHARGE = 2.0
LEVEL_REACH = 4.0  # detector channels over which the level of a residual is averaged
FILLED_WEIGHT = 0.05  # of a repaired channel in that average
CLEAR_LOBE = 3.0  # in noise units
BODY = 0.2  # of its height: the channels above it are the spike itself


def repair_trace(trace: Trace, criteria: Criteria, grid: DetectorGrid | None) -> Outcome:
    """Repair the spikes of `trace`, and the ringing around them."""
    found = _repair_on_grid(trace, criteria, grid)
    if not found.hit.any():
        return found
    tails = _sinc_tails(trace, found, grid)
    if not tails.any():
        return found
    again = _repair_on_grid(_with_values(trace, trace.values - tails), criteria, grid)
    return again._replace(hit=again.hit | (tails != 0)) if again.hit.any() else found


def level_ringing(trace: Trace, found: Outcome, grid: DetectorGrid | None) -> Outcome:
    """In a residual without bands, put its local level in place of all that rings.

    The search fills a spike from the channels beside it, so the lobes that it left bend the fill.
    """
    if found.n_bands:
        return found
    lag = 1 if grid is None else round(grid.widths.max())
    lobes = trace.values < -CLEAR_LOBE * trace.noise
    runs = [r for r in runs_of(found.hit) if lobes[max(r.start - lag, 0) : r.stop + lag].any()]
    if not runs:
        return found
    places = np.arange(len(found.hit), dtype=float) if grid is None else grid.places
    weights = np.where(found.hit, FILLED_WEIGHT, 1.0)
    reach = LEVEL_REACH * len(places) / places[-1]
    level = np.divide(*gaussian_filter1d([weights * found.repaired, weights], reach))
    # Where the level is far from zero, the model does not fit, or another spike is still there.
    flat = np.abs(level) < CLEAR_LOBE * trace.noise
    for dip in runs_of(lobes & ~found.hit):
        if dip.stop - dip.start > lag + 1:  # too wide for a lobe: a band that the model overrates
            flat[max(dip.start - 2 * lag, 0) : dip.stop + 2 * lag] = False
    cores = [
        slice(round(places[run.start]), round(places[run.stop - 1]) + 1)
        for run in runs
        if flat[run].all()
    ]
    ringing = flat & _with_lobes(cores, np.abs(trace.values - level), trace.noise, places)
    return Outcome(np.where(ringing, level, found.repaired), found.hit | ringing, 0)


def _sinc_tails(trace: Trace, found: Outcome, grid: DetectorGrid | None) -> Array:
    """The sum of the long tails of the spikes that were found, as far as they are visible."""
    total, removed = np.zeros(len(found.hit)), trace.values - found.repaired
    for run in sorted(runs_of(found.hit), key=lambda run: -removed[run].max()):
        peak = run.start + int(removed[run].argmax())
        noise = trace.noise[peak]
        if total[peak] or removed[peak] < MIN_HEIGHT * noise:
            continue
        body = run.start + np.flatnonzero(removed[run] > BODY * removed[peak])
        width = 1.0 if grid is None else grid.widths[peak]
        tails = fit_tails(trace.values - total, slice(body[0], body[-1] + 1), width, noise)
        if tails is not None and len(visible := np.flatnonzero(np.abs(tails) > noise)):
            total[visible[0] : visible[-1] + 1] += tails[visible[0] : visible[-1] + 1]
    return total


def _repair_on_grid(trace: Trace, criteria: Criteria, grid: DetectorGrid | None) -> Outcome:
    """Search `trace`; given a `grid`, first for the spikes that are sharp only on that."""
    if grid is None:
        return repair_spikes(trace, criteria)
    phases = np.arange(criteria.n_phases) / criteria.n_phases
    attempts = [_search_grid(trace, criteria, grid.shifted(phase)) for phase in phases]
    # What was added after the interpolation is sharper than the grid, and would ring on it.
    attempts.append(repair_spikes(trace, criteria))
    values, hit = trace.values.copy(), np.zeros(len(trace.values), dtype=bool)
    found_any = np.any([attempt.hit for attempt in attempts], axis=0)
    for run in runs_of(found_any):
        finders = [attempt for attempt in attempts if attempt.hit[run].any()]
        best = min(finders, key=lambda attempt: _untidiness(attempt, run, trace.noise, grid))
        values[run], hit[run] = best.repaired[run], best.hit[run]
    return Outcome(values, hit, attempts[0].n_bands)


def _search_grid(trace: Trace, criteria: Criteria, grid: DetectorGrid) -> Outcome:
    """Search the trace as sampled on `grid`, and carry the repairs back to its own channels."""
    values, spectrum = grid.sample(trace.values), grid.sample(trace.spectrum)
    coarse = Trace(values, spectrum, grid.pick(trace.noise), grid.pick(trace.limits))
    found = repair_spikes(coarse, criteria)
    if not found.hit.any():
        return Outcome(trace.values, np.zeros(len(trace.values), dtype=bool), found.n_bands)
    smooth = grid.restore(found.repaired)
    hit = _with_lobes(runs_of(found.hit), np.abs(trace.values - smooth), trace.noise, grid.places)
    return Outcome(np.where(hit, smooth, trace.values), hit, found.n_bands)


def _untidiness(attempt: Outcome, run: slice, noise: Array, grid: DetectorGrid) -> float:
    """How rough a repair leaves `run`, plus a charge for each channel that it had to fill."""
    lag = round(grid.widths[run.start])
    near = attempt.repaired[max(run.start - 3 * lag, 0) : run.stop + 3 * lag] / noise[run.start]
    bends = near[: -2 * lag] - 2 * near[lag:-lag] + near[2 * lag :]
    return float(bends @ bends / 6 + FILL_CHARGE * np.count_nonzero(attempt.hit[run]))


def _with_values(trace: Trace, values: Array) -> Trace:
    return trace._replace(values=values, spectrum=trace.spectrum + (values - trace.values))


def _with_lobes(spikes: list[slice], remains: Array, noise: Array, places: Array) -> Mask:
    """Mark the channels of the export that `spikes` on the grid cover, ringing included."""
    hit = np.zeros(len(places), dtype=bool)
    for run in spikes:
        distance = np.maximum(run.start - places, places - (run.stop - 1))
        core = distance < 1
        possible = RINGING * remains[core].max() / np.maximum(distance, 1)
        lobes = np.flatnonzero(core | (np.minimum(remains, possible) > VISIBLE * noise))
        for chain in np.split(lobes, np.flatnonzero(np.diff(places[lobes]) > MAX_GAP) + 1):
            hit[chain[0] : chain[-1] + 1] |= core[chain].any()
    return hit
