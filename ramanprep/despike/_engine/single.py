"""Cleaning spectra each on its own, with no model."""

import numpy as np

from ramanprep._core.blocks import as_block
from ramanprep._core.types import Array, Mask
from ramanprep.despike._engine.exports import repair_traces
from ramanprep.despike._engine.grid import DetectorGrid, detector_grid, detector_widths
from ramanprep.despike._engine.masks import runs_in
from ramanprep.despike._engine.noise import local_noise, measure_noise, noise_floors
from ramanprep.despike._engine.periodicity import align, strongest_periods, widths_from_periods
from ramanprep.despike._engine.priors import Criteria
from ramanprep.despike._engine.records import Trace
from ramanprep.despike._engine.screening import stand_out

MIN_CHANNELS = 12  # fewer do not show their noise
THRESHOLD = 6.0
BAND_WIDTH = 3.0
# The correlation of the noise, as `measure_noise` gives it: 1 on the detector's own channels, 1.3
# to 1.7 after interpolation at the same spacing, and more once a spike covers several channels.
INTERPOLATED, WIDENED = 1.2, 2.0
NOTCH = 0.5  # in noise units: the channels beside a repair are no more certain than that


def clean_alone(block: Array, out: Array, mask: Mask, criteria: Criteria) -> None:
    """Fill `out` with the cleaned rows of `block`, and `mask` with their spikes."""
    out[:], mask[:] = block, False
    if block.shape[1] < MIN_CHANNELS:
        return
    noise, correlation = measure_noise(block)
    raw = correlation < INTERPOLATED
    if raw.all():
        out[:], mask[:] = _clean_rows(block, noise, None, criteria)
        return
    exported = ~raw & stand_out(block, criteria.min_kink * criteria.threshold * noise)
    # Rows that kept the detector's spacing share one grid. Each of the others has its own.
    alike = np.flatnonzero(exported & (correlation < WIDENED))
    for rows in filter(len, [alike, *np.argwhere(exported & (correlation >= WIDENED))]):
        if (grid := own_grid(block[rows[0]], correlation[rows[0]])) is None:
            raw[rows] = True
        else:
            on_grid = noise_on_grid(block[rows], grid)
            out[rows], mask[rows] = _clean_rows(block[rows], on_grid, grid, criteria)
    if raw.any():
        out[raw], mask[raw] = _clean_rows(block[raw], noise[raw], None, criteria)


def own_grid(spectrum: Array, correlation: float) -> DetectorGrid | None:
    """The detector's channels in an interpolated spectrum; None for a raw or a smoothed one."""
    if correlation < INTERPOLATED:
        return None
    if correlation < WIDENED:
        return detector_grid(np.ones(len(spectrum)))
    periods = strongest_periods(spectrum)
    if periods is None:
        return None
    widths = widths_from_periods(*periods, detector_widths(spectrum[None]))
    return None if widths is None else align(detector_grid(widths), spectrum)


def looks_smoothed(block: Array) -> Mask:
    """Mark the rows in which a spike would be as wide as a band might be."""
    if block.shape[1] < MIN_CHANNELS:
        return np.zeros(len(block), dtype=bool)
    noise, correlation = measure_noise(block)
    smoothed = (correlation >= WIDENED) & (noise.min(axis=1) > noise_floors(block))
    for row in np.flatnonzero(smoothed):
        smoothed[row] = own_grid(block[row], correlation[row]) is None
    return smoothed


def noise_on_grid(spectra: Array, grid: DetectorGrid) -> Array:
    """The noise of every value, measured between the points of `grid`."""
    coarse, points = local_noise(as_block(grid.sample(spectra))), np.arange(len(grid.points))
    return np.array([np.interp(grid.places, points, row) for row in coarse])


def _clean_rows(
    spectra: Array, noise: Array, grid: DetectorGrid | None, criteria: Criteria
) -> tuple[Array, Mask]:
    traces = Trace(spectra, spectra, noise, criteria.threshold * noise)
    repaired, hit, _ = repair_traces(traces, criteria, grid)
    for row, run in runs_in(hit):
        if run.start > 0 and run.stop < hit.shape[1]:
            _mend_notch(traces.rows(row), run, repaired[row], hit[row])
    return repaired, hit


def _mend_notch(trace: Trace, run: slice, repaired: Array, hit: Mask) -> None:
    """Raise what a repair left below both channels beside it; if no spike is left, undo it."""
    lower = min(repaired[run.start - 1], repaired[run.stop])
    if repaired[run].min() < lower - NOTCH * trace.noise[run.start]:
        repaired[run] = np.maximum(repaired[run], lower)
        if (trace.values[run] - repaired[run] < trace.limits[run]).all():
            repaired[run], hit[run] = trace.values[run], False
