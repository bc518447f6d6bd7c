"""Noise estimates from single spectra."""

import numpy as np

from ramanprep._core.blocks import as_block
from ramanprep._core.jit import kernel
from ramanprep._core.median import row_medians
from ramanprep._core.types import Array

MAD_TO_SIGMA = 1.482602218505602


@kernel
def _second_differences(block: Array, lag: int, sizes: Array) -> None:
    for row in range(len(block)):
        left, centre, right = block[row], block[row, lag:], block[row, 2 * lag :]
        for i in range(len(right)):
            sizes[row, i] = abs((right[i] - centre[i]) - (centre[i] - left[i]))


def difference_noise(block: Array, lag: int) -> Array:
    """Each row's noise from its median absolute second difference, which ignores bands and spikes.

    White noise gives the same result at any `lag`. Noise that is correlated between channels, as
    in interpolated spectra, needs a lag beyond its correlation length. Noise-free rows give 0.
    """
    if block.shape[1] <= 2 * lag:
        return np.zeros(len(block))
    sizes = np.empty((len(block), block.shape[1] - 2 * lag))
    _second_differences(as_block(block), lag, sizes)
    return row_medians(sizes) * (MAD_TO_SIGMA / np.sqrt(6.0))


def fourth_differences(values: Array, lag: int) -> Array:
    """Along the last axis, between channels that lie `lag` apart. Bands hardly reach them."""
    for _ in range(4):
        values = values[..., lag:] - values[..., :-lag]
    return values
