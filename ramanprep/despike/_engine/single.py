"""Cleaning a spectrum on its own, with no model."""

import numpy as np

from ramanprep._core.types import Array, Mask
from ramanprep.despike._engine.noise import local_noise
from ramanprep.despike._engine.priors import spectrum_criteria
from ramanprep.despike._engine.records import Trace
from ramanprep.despike._engine.screening import stand_out
from ramanprep.despike._engine.search import ONE_AT_A_TIME, repair_spikes

MIN_CHANNELS = 12  # fewer do not show their noise
THRESHOLD = 6.0
BAND_WIDTH = 3.0


def clean_alone(block: Array, out: Array, mask: Mask, threshold: float, band_width: float) -> None:
    """Fill `out` with the cleaned rows of `block`, and `mask` with their spikes."""
    out[:], mask[:] = block, False
    if block.shape[1] < MIN_CHANNELS:
        return
    criteria, noise = spectrum_criteria(threshold, band_width), local_noise(block)
    limits = threshold * noise
    rows = np.flatnonzero(stand_out(out, limits))
    with ONE_AT_A_TIME:
        for row in rows:
            trace = Trace(out[row], out[row], noise[row], limits[row])
            out[row], mask[row], _ = repair_spikes(trace, criteria)
