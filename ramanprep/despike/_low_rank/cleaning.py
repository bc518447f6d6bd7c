"""Cleaning spectra against a low-rank model and its noise."""

from typing import NamedTuple

import numpy as np

from ramanprep._core.blocks import as_block
from ramanprep._core.types import Array, Mask
from ramanprep.despike._engine.exports import level_ringing, repair_trace
from ramanprep.despike._engine.lookalikes import runs_of
from ramanprep.despike._engine.noise import noise_floors
from ramanprep.despike._engine.obvious import repair_obvious_spikes
from ramanprep.despike._engine.priors import residual_criteria, spectrum_criteria
from ramanprep.despike._engine.records import Trace
from ramanprep.despike._engine.screening import measure_heights, stand_out
from ramanprep.despike._engine.search import ONE_AT_A_TIME
from ramanprep.despike._low_rank.model import Model, expect_noise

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
    """Fit the components to a provisionally cleaned spectrum, leaving out its hits and margins."""
    left_out = np.flatnonzero(np.convolve(hit, np.ones(2 * MARGIN + 1), mode="same"))
    scores, loadings = components @ cleaned, components[:, left_out]
    normal = (1 + RIDGE) * np.eye(len(components)) - loadings @ loadings.T
    scores -= np.linalg.solve(normal, loadings @ (cleaned[left_out] - scores @ loadings))
    return scores @ components


def _without_shared_bands(hit: Mask, removed: Array, fit: Array, widths: Array) -> Mask:
    """Unmark what has the place and the shape of a band of the model: that band is just taller.

    On the coarse grid of a smoothed spectrum, such a band can be as narrow as a spike.
    """
    hit = hit.copy()
    for run in runs_of(hit):
        peak = run.start + int(removed[run].argmax())
        sides = peak + round(widths[peak]) * np.array([[-1, 1], [-2, 2]])
        (near, far), (band_near, band_far) = (
            row[peak] - row.take(sides, mode="clip").mean(axis=1) for row in (removed, fit)
        )
        if band_far > SHARED_BAND * far > 0 and near / far < band_near / band_far + SAME_SHAPE:
            hit[run] = False
    return hit


def _clean_row(cleaner: Cleaner, trace: Trace, floor: Array) -> tuple[Array, Mask]:
    """Search one residual, and again whenever the spikes that were found change the fit."""
    model, threshold, band_width = cleaner
    criteria, foreign = residual_criteria(threshold, band_width), False
    spectrum, fit, n_refits = trace.spectrum, trace.spectrum - trace.values, 0
    while True:
        repaired, hit, n_bands = found = repair_trace(trace, criteria, model.grid)
        if n_refits < MAX_REFITS and (n_refits or hit.any()):
            refit = _fit_without(hit, model.components, fit + repaired)
            if (np.abs(refit - fit) > trace.noise).any():
                fit, n_refits = refit, n_refits + 1
                (noise,), (limits,) = expect_noise(model, fit[None], spectrum - fit[None], floor)
                trace = Trace(spectrum - fit, spectrum, noise, limits)
                continue
        if foreign or not (n_bands and hit.any()):
            if not foreign:
                repaired, hit, _ = level_ringing(trace, found, model.grid)
            if model.grid is not None:
                hit = _without_shared_bands(hit, trace.values - repaired, fit, model.grid.widths)
            return np.where(hit, fit + repaired, spectrum), hit
        # It has bands that the model lacks, so its other events get the benefit of the doubt.
        criteria, foreign = spectrum_criteria(threshold, FOREIGN_BAND_WIDTH * band_width), True


def _clean_flagged(
    cleaner: Cleaner, spectra: Array, fit: Array, floors: Array
) -> tuple[Array, Mask]:
    """Take the obvious spikes out of all rows at once, and give the rest a verdict row by row."""
    out, mask = np.empty(spectra.shape), np.empty(spectra.shape, dtype=bool)
    model, rows = cleaner.model, np.arange(len(spectra))
    for attempt in range(MAX_REFITS + 1):
        residuals, hits = spectra - fit, np.zeros(spectra.shape, dtype=bool)
        noise, limits = expect_noise(model, fit, residuals, floors)
        if model.grid is None:
            repair_obvious_spikes(
                spectra, measure_heights(residuals), noise, limits, residuals, hits
            )
        cleaned = np.where(hits, fit + residuals, spectra)
        refit = model.fit(cleaned)
        # A tall spike bends the fit. Once that is straight, what still stands out needs a verdict.
        bent = (np.abs(refit - fit) > noise / 2).any(axis=1) & (attempt < MAX_REFITS)
        out[rows], mask[rows] = cleaned, hits
        for i in np.flatnonzero(~bent & stand_out(residuals, limits)):
            trace = Trace(spectra[i] - fit[i], spectra[i], noise[i], limits[i])
            out[rows[i]], mask[rows[i]] = _clean_row(cleaner, trace, floors[i : i + 1])
        if not bent.any():
            break
        rows, spectra, fit, floors = rows[bent], spectra[bent], refit[bent], floors[bent]
    return out, mask


def clean_against(cleaner: Cleaner, block: Array, out: Array, mask: Mask) -> None:
    """Fill `out` with the cleaned rows of `block`, and `mask` with their spikes."""
    out[:], mask[:] = block, False
    fit = cleaner.model.fit(block)
    residuals, floors = block - fit, noise_floors(as_block(block))
    limits = expect_noise(cleaner.model, fit, residuals, floors)[1]
    rows = np.flatnonzero(stand_out(residuals, limits))
    if len(rows):
        with ONE_AT_A_TIME:
            out[rows], mask[rows] = _clean_flagged(cleaner, block[rows], fit[rows], floors[rows])
