"""Spikes in exported spectra, which interpolation or smoothing has widened and made to ring."""

from collections import defaultdict

import numpy as np
from scipy.ndimage import gaussian_filter1d

from ramanprep._core.types import Array, Mask
from ramanprep.despike._engine.grid import DetectorGrid
from ramanprep.despike._engine.masks import runs_in, runs_of
from ramanprep.despike._engine.priors import Criteria
from ramanprep.despike._engine.records import Outcome, Trace
from ramanprep.despike._engine.search import repair_spikes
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


def repair_traces(traces: Trace, criteria: Criteria, grid: DetectorGrid | None) -> Outcome:
    """Repair the spikes in a block of `traces`, and the ringing around them."""
    found = _repair_on_grid(traces, criteria, grid)
    for row, tails in _sinc_tails(traces, found, grid).items():
        values, spectrum, noise, limits = traces.rows([row])
        again = _repair_on_grid(
            Trace(values - tails, spectrum - tails, noise, limits), criteria, grid
        )
        if again.hit.any():
            found.put([row], again._replace(hit=again.hit | (tails != 0)))
    return found


def level_ringing(traces: Trace, found: Outcome, grid: DetectorGrid | None) -> None:
    """In each residual without bands, put its local level in place of all that rings.

    The search fills a spike from the channels beside it, so the lobes that it left bend the fill.
    """
    lag = 1 if grid is None else round(grid.widths.max())
    lobes = traces.values < -CLEAR_LOBE * traces.noise
    ringing = defaultdict(list)
    for row, run in runs_in(found.hit):
        if not found.n_bands[row] and lobes[row, max(run.start - lag, 0) : run.stop + lag].any():
            ringing[row].append(run)
    places = np.arange(lobes.shape[1], dtype=float) if grid is None else grid.places
    for row, runs in ringing.items():
        _level_row(traces.rows(row), found.rows(row), runs, lobes[row], places, lag)


def _level_row(
    trace: Trace, found: Outcome, runs: list[slice], lobes: Mask, places: Array, lag: int
) -> None:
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
    found.repaired[ringing], found.hit[ringing] = level[ringing], True


def _sinc_tails(traces: Trace, found: Outcome, grid: DetectorGrid | None) -> dict[int, Array]:
    """For each row that has any, the sum of the visible long tails of its spikes."""
    spikes = []
    for row, run in runs_in(found.hit):
        removed = (traces.values[row, run] - found.repaired[row, run]).tolist()
        top = max(removed)
        body = [run.start + i for i, height in enumerate(removed) if height > BODY * top]
        if top >= MIN_HEIGHT * traces.noise[row, peak := run.start + removed.index(top)]:
            spikes.append((top, row, peak, slice(body[0], body[-1] + 1)))
    totals: dict[int, Array] = {}
    for _, row, peak, core in sorted(spikes, key=lambda spike: -spike[0]):
        if row in totals and totals[row][peak]:
            continue
        noise, width = float(traces.noise[row, peak]), 1.0 if grid is None else grid.widths[peak]
        values = traces.values[row] - totals[row] if row in totals else traces.values[row]
        tails = fit_tails(values, core, width, noise)
        if tails is not None and len(visible := np.flatnonzero(np.abs(tails) > noise)):
            tails[: visible[0]] = tails[visible[-1] + 1 :] = 0
            totals[row] = totals.get(row, 0) + tails
    return totals


def _repair_on_grid(traces: Trace, criteria: Criteria, grid: DetectorGrid | None) -> Outcome:
    """Search `traces`; given a `grid`, first for the spikes that are sharp only on that."""
    if grid is None:
        return repair_spikes(traces, criteria)
    grids = [grid]
    if not grid.aligned:  # a spike rings there, and has no bare feet to be seen
        criteria = criteria._replace(low_band=0.0)
        grids = [grid.shifted(k / criteria.n_phases) for k in range(criteria.n_phases)]
    samples = zip(*(_sample(traces, each) for each in grids), strict=True)
    found, n = repair_spikes(Trace(*map(np.vstack, samples)), criteria), len(traces.values)
    attempts = [
        _carry_back(traces, found.rows(slice(k * n, (k + 1) * n)), each)
        for k, each in enumerate(grids)
    ]
    # What was added after the interpolation is sharper than the grid, and would ring on it.
    attempts.append(repair_spikes(traces, criteria))
    values, hit = traces.values.copy(), np.zeros(traces.values.shape, dtype=bool)
    for row, run in runs_in(np.any([attempt.hit for attempt in attempts], axis=0)):
        finders = [attempt.rows(row) for attempt in attempts if attempt.hit[row, run].any()]
        best = min(finders, key=lambda attempt: _untidiness(attempt, run, traces.noise[row], grid))
        values[row, run], hit[row, run] = best.repaired[run], best.hit[run]
    return Outcome(values, hit, attempts[0].n_bands)


def _sample(traces: Trace, grid: DetectorGrid) -> Trace:
    values = grid.sample(traces.values)
    spectrum = values if traces.spectrum is traces.values else grid.sample(traces.spectrum)
    return Trace(values, spectrum, grid.pick(traces.noise), grid.pick(traces.limits))


def _carry_back(traces: Trace, found: Outcome, grid: DetectorGrid) -> Outcome:
    """Apply the repairs that were `found` on `grid` to the channels of `traces`."""
    repaired, hit = traces.values.copy(), np.zeros(traces.values.shape, dtype=bool)
    for row in np.flatnonzero(found.hit.any(axis=1)):
        smooth, spikes = grid.restore(found.repaired[row]), runs_of(found.hit[row])
        hit[row] = _with_lobes(
            spikes, np.abs(repaired[row] - smooth), traces.noise[row], grid.places
        )
        repaired[row, hit[row]] = smooth[hit[row]]
    return Outcome(repaired, hit, found.n_bands)


def _untidiness(attempt: Outcome, run: slice, noise: Array, grid: DetectorGrid) -> float:
    """How rough a repair leaves `run`, plus a charge for each channel that it had to fill."""
    lag = round(grid.widths[run.start])
    near = attempt.repaired[max(run.start - 3 * lag, 0) : run.stop + 3 * lag] / noise[run.start]
    bends = near[: -2 * lag] - 2 * near[lag:-lag] + near[2 * lag :]
    return float(bends @ bends / 6 + FILL_CHARGE * np.count_nonzero(attempt.hit[run]))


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
