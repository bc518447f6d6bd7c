"""Despiking with too few spectra for a model: what recurs stays, and the others are evidence."""

from typing import NamedTuple

import numpy as np

from ramanprep._core.blocks import as_block
from ramanprep._core.types import Array, Mask
from ramanprep.despike._comparison import running_median, with_band_noise
from ramanprep.despike._engine.exports import repair_traces
from ramanprep.despike._engine.grid import detector_widths, residual_grid
from ramanprep.despike._engine.masks import runs_of
from ramanprep.despike._engine.noise import local_noise
from ramanprep.despike._engine.priors import residual_criteria, spectrum_criteria
from ramanprep.despike._engine.records import Trace
from ramanprep.despike._engine.single import BAND_WIDTH, THRESHOLD, clean_alone, noise_on_grid
from ramanprep.despike._library import other_rows

DRIFT_HALF_WINDOW = 40  # channels: what changes more slowly is background, and may differ
MAX_MISFIT = 0.01  # the share of channels in which a related spectrum differs from the others
MIN_RECURRENCE = 0.2  # of a peak's height, relative to the noise: what another must show of it
CLEAR_OF_NOISE = 3.5  # in noise units
MAX_SHIFT = 1  # channels by which a line may move between spectra
SHOULDER = 0.1  # of its height: a line has this much in the channel beside it, a hot pixel not


class Companions(NamedTuple):
    """The few training spectra, as measured and as cleaned."""

    raw: Array
    cleaned: Array


def learn_companions(spectra: Array, threshold: float, band_width: float) -> Companions:
    """Clean each of `spectra`, first by its shape and then against the others."""
    cleaned = np.array(
        [_clean_by_shape(row, other_rows(row, spectra), spectra)[0] for row in spectra]
    )
    again, mask = np.empty(spectra.shape), np.empty(spectra.shape, dtype=bool)
    clean_with_companions(Companions(spectra, cleaned), threshold, band_width, spectra, again, mask)
    return Companions(spectra, again)


def clean_with_companions(
    companions: Companions,
    threshold: float,
    band_width: float,
    block: Array,
    out: Array,
    mask: Mask,
) -> None:
    """Fill `out` with the cleaned rows of `block`, and `mask` with their spikes."""
    for row, spectrum in enumerate(block):
        others = other_rows(spectrum, companions.raw)
        out[row], mask[row] = _clean_by_shape(spectrum, others, companions.raw)
        fit = _fit_others(out[row], companions.cleaned[others])
        found = _clean_by_difference(spectrum, out[row], fit, threshold, band_width)
        if found is not None:
            out[row], mask[row] = _keep_recurring(spectrum, *found, companions.raw[others])


def _clean_by_shape(spectrum: Array, others: Mask, raw: Array) -> tuple[Array, Mask]:
    cleaned, hit = np.empty((1, len(spectrum))), np.empty((1, len(spectrum)), dtype=bool)
    clean_alone(as_block(spectrum[None]), cleaned, hit, spectrum_criteria(THRESHOLD, BAND_WIDTH))
    return _keep_recurring(spectrum, cleaned[0], hit[0], raw[others])


def _without_background(rows: Array) -> Array:
    return rows - running_median(as_block(rows), DRIFT_HALF_WINDOW)


def _fit_others(cleaned: Array, others: Array) -> Array:
    """What the `others` say that a provisionally `cleaned` spectrum should be."""
    bands = _without_background(np.vstack([cleaned, others]))
    fit = np.linalg.lstsq(bands[1:].T, bands[0], rcond=None)[0] @ others
    return fit + running_median(as_block((cleaned - fit)[None]), DRIFT_HALF_WINDOW)[0]


def _clean_by_difference(
    spectrum: Array, cleaned: Array, fit: Array, threshold: float, band_width: float
) -> tuple[Array, Mask] | None:
    """Search the residual from `fit`, or give None if the spectrum has bands that `fit` lacks."""
    residual = as_block((cleaned - fit)[None])
    grid = residual_grid(detector_widths(residual))
    noise = local_noise(residual) if grid is None else noise_on_grid(residual, grid)
    noise = with_band_noise(noise[0], fit)
    if np.mean(np.abs(residual) > threshold * noise) > MAX_MISFIT:
        return None
    traces = Trace(spectrum - fit, spectrum, noise, threshold * noise).rows(None)
    found = repair_traces(traces, residual_criteria(threshold, band_width), grid)
    repaired, hit, n_bands = found.rows(0)
    return None if n_bands else (np.where(hit, fit + repaired, spectrum), hit)


def _keep_recurring(
    spectrum: Array, cleaned: Array, hit: Mask, others: Array
) -> tuple[Array, Mask]:
    """Undo the repair of each peak that the `others` show as well."""
    if not hit.any():
        return cleaned, hit
    rows = as_block(np.vstack([spectrum, others]))
    scaled = rows / np.median(local_noise(rows), axis=1, keepdims=True)
    removed = spectrum - cleaned
    for run in runs_of(hit):
        peak = run.start + int(removed[run].argmax())
        heights = _heights_in(scaled, run, peak)
        shown = heights[1:] > max(CLEAR_OF_NOISE, MIN_RECURRENCE * heights[0])
        # A spike on a band is far sharper than the band that the others show.
        bends = np.abs(np.diff(scaled[:, max(run.start - 2, 0) : run.stop + 2], 2)).max(axis=1)
        shown &= bends[1:] > MIN_RECURRENCE * bends[0]
        beside = np.delete(removed[max(peak - 1, 0) : peak + 2], min(peak, 1))
        # Two cosmic rays meet in one channel now and then, so a bare peak must be in most spectra.
        needed = 1 if beside.max() > SHOULDER * removed[peak] else (len(others) + 1) // 2
        if np.count_nonzero(shown) >= max(needed, 1):
            cleaned[run], hit[run] = spectrum[run], False
    return cleaned, hit


def _heights_in(rows: Array, run: slice, peak: int) -> Array:
    """How far each row rises near `peak` over the higher of the two sides of `run`."""
    start, stop = max(run.start - 1 - MAX_SHIFT, 0), min(run.stop + 1 + MAX_SHIFT, rows.shape[1])
    sides = [rows[:, start : run.start], rows[:, run.stop : stop]]
    foot = np.max([side.min(axis=1) for side in sides if side.size] or [rows.min(axis=1)], axis=0)
    return rows[:, max(peak - MAX_SHIFT, 0) : peak + MAX_SHIFT + 1].max(axis=1) - foot
