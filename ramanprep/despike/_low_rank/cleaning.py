"""Cleaning spectra against a low-rank model and its noise."""

from functools import partial
from typing import NamedTuple

import numpy as np
from scipy.ndimage import maximum_filter1d

from ramanprep._core.blocks import as_block, block_rows, row_slices
from ramanprep._core.types import Array, Mask
from ramanprep.despike._engine.exports import level_ringing, repair_traces
from ramanprep.despike._engine.masks import runs_in
from ramanprep.despike._engine.noise import noise_floors
from ramanprep.despike._engine.obvious import repair_obvious_spikes
from ramanprep.despike._engine.priors import Criteria, residual_criteria, spectrum_criteria
from ramanprep.despike._engine.records import Outcome, Trace
from ramanprep.despike._engine.screening import measure_heights, stand_out
from ramanprep.despike._low_rank.model import Model, expect_noise

# Few rows of a block hold a spike, and threads wait for each other at every short call to NumPy.
JOINED_BLOCKS, FLAGGED_BLOCKS = 24, 2
MAX_REFITS = 3  # each one shrinks the pull of a spike on the fit a hundredfold or so
MARGIN = 2  # channels beside a spike that a refit leaves out, in case the model hid its feet
RIDGE = 0.01  # holds a component that lies wholly in the channels left out
FOREIGN_BAND_WIDTH = 0.75  # of the usual one, in a spectrum with bands that the model lacks
SHARED_BAND = 0.5  # of an event's height: the least that a band of the model must have there
SAME_SHAPE = 0.12  # the tolerance on the share of its fall that a peak has within one channel


class Cleaner(NamedTuple):
    """A model, and what counts as a spike in the residuals from it."""

    model: Model
    threshold: float
    band_width: float


def _fit_without(hit: Mask, components: Array, cleaned: Array) -> Array:
    """Fit the components to provisionally cleaned spectra, leaving out their hits and margins."""
    left_out = maximum_filter1d(hit, 2 * MARGIN + 1)
    scores = cleaned @ components.T
    pull = (left_out * (cleaned - scores @ components)) @ components.T
    lost = [components[:, channels] for channels in left_out]
    normal = (1 + RIDGE) * np.eye(len(components)) - [loadings @ loadings.T for loadings in lost]
    return (scores - np.linalg.solve(normal, pull[..., None])[..., 0]) @ components


def _keep_shared_bands(traces: Trace, found: Outcome, widths: Array) -> None:
    """Unmark what has the place and the shape of a band of the model: that band is just taller.

    On the coarse grid of a smoothed spectrum, such a band can be as narrow as a spike.
    """
    removed, fit = traces.values - found.repaired, traces.spectrum - traces.values
    for row, run in runs_in(found.hit):
        peak = run.start + int(removed[row, run].argmax())
        sides = peak + round(widths[peak]) * np.array([[-1, 1], [-2, 2]])
        (near, far), (band_near, band_far) = (
            each[peak] - each.take(sides, mode="clip").mean(axis=1)
            for each in (removed[row], fit[row])
        )
        if band_far > SHARED_BAND * far > 0 and near / far < band_near / band_far + SAME_SHAPE:
            found.hit[row, run] = False


def _search_and_refit(
    model: Model,
    traces: Trace,
    floors: Array,
    n_refits: Array,
    found: Outcome,
    rows: Array,
    criteria: Criteria,
) -> None:
    """Search these `rows`, and again whenever the spikes that were found change the fit."""
    residuals, spectra, noise, limits = traces
    while len(rows):
        found.put(rows, repair_traces(traces.rows(rows), criteria, model.grid))
        may_move = found.hit[rows].any(axis=1) | (n_refits[rows] > 0)
        rows = rows[may_move & (n_refits[rows] < MAX_REFITS)]
        if not len(rows):
            return
        fit = spectra[rows] - residuals[rows]
        refit = _fit_without(found.hit[rows], model.components, fit + found.repaired[rows])
        moved = (np.abs(refit - fit) > noise[rows]).any(axis=1)
        rows, refit = rows[moved], refit[moved]
        n_refits[rows] += 1
        residuals[rows] = spectra[rows] - refit
        noise[rows], limits[rows] = expect_noise(model, refit, residuals[rows], floors[rows])


def _clean_by_shape(cleaner: Cleaner, traces: Trace, floors: Array) -> tuple[Array, Mask]:
    """Give every event in a block of residuals a verdict. The `traces` follow the refits."""
    model, threshold, band_width = cleaner
    rows, n_refits = np.arange(len(floors)), np.zeros(len(floors), int)
    found = Outcome(traces.values.copy(), np.zeros(traces.values.shape, bool), np.zeros_like(rows))
    search = partial(_search_and_refit, model, traces, floors, n_refits, found)
    search(rows, residual_criteria(threshold, band_width))
    foreign = rows[(found.n_bands > 0) & found.hit.any(axis=1)]
    level_ringing(traces, found, model.grid)
    if len(foreign):
        # They have bands that the model lacks, so their other events get the benefit of the doubt.
        search(foreign, spectrum_criteria(threshold, FOREIGN_BAND_WIDTH * band_width))
    if model.grid is not None:
        _keep_shared_bands(traces, found, model.grid.widths)
    fit = traces.spectrum - traces.values
    return np.where(found.hit, fit + found.repaired, traces.spectrum), found.hit


def _clean_flagged(cleaner: Cleaner, spectra: Array) -> tuple[Array, Mask]:
    """Take out the obvious spikes, and hand the rows with other events to `_clean_by_shape`."""
    model, rows = cleaner.model, np.arange(len(spectra))
    fit, floors = model.fit(spectra), noise_floors(as_block(spectra))
    levelled, noise, limits = np.empty((3, *spectra.shape))
    mask = np.empty(spectra.shape, dtype=bool)
    for attempt in range(MAX_REFITS + 1):
        raw, current = spectra[rows], fit[rows]
        residuals, hits = raw - current, np.zeros(raw.shape, dtype=bool)
        sigma, limit = expect_noise(model, current, residuals, floors[rows])
        if model.grid is None:
            repair_obvious_spikes(raw, measure_heights(residuals), sigma, limit, residuals, hits)
        mask[rows], levelled[rows], noise[rows], limits[rows] = hits, residuals, sigma, limit
        refit = model.fit(np.where(hits, current + residuals, raw))
        # A tall spike bends the fit. Once that is straight, what still stands out needs a verdict.
        bent = (np.abs(refit - current) > sigma / 2).any(axis=1) & (attempt < MAX_REFITS)
        if not len(rows := rows[bent]):
            break
        fit[rows] = refit[bent]
    out = np.where(mask, fit + levelled, spectra)
    if (doubtful := stand_out(levelled, limits)).any():
        traces = Trace(spectra - fit, spectra, noise, limits).rows(doubtful)
        out[doubtful], mask[doubtful] = _clean_by_shape(cleaner, traces, floors[doubtful])
    return out, mask


def _needs_cleaning(model: Model, spectra: Array) -> Mask:
    fit = model.fit(spectra)
    residuals, floors = spectra - fit, noise_floors(as_block(spectra))
    return stand_out(residuals, expect_noise(model, fit, residuals, floors)[1])


def clean_against(cleaner: Cleaner, spectra: Array, out: Array, mask: Mask) -> None:
    """Fill `out` with the cleaned `spectra`, and `mask` with their spikes."""
    flags = np.empty(len(spectra), dtype=bool)
    for rows in row_slices(spectra):
        out[rows], mask[rows] = spectra[rows], False
        flags[rows] = _needs_cleaning(cleaner.model, spectra[rows])
    flagged, size = np.flatnonzero(flags), FLAGGED_BLOCKS * block_rows(spectra.shape[1])
    for start in range(0, len(flagged), size):
        some = flagged[start : start + size]
        out[some], mask[some] = _clean_flagged(cleaner, spectra[some])
