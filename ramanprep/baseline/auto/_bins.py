"""A spectrum reduced to the means of neighbouring channels, which is all a baseline needs."""

import numpy as np

from ramanprep._core.noise import MAD_TO_SIGMA
from ramanprep._core.types import Array

NOISE_LAG = 2  # channels; interpolation correlates neighbours
NOISE_SAMPLES = 200
CORRELATED_NOISE = 2.0  # how much noisier a bin may be than independent channels would make it
QUIET_SHARE = 0.3  # of the bins are taken to be free of sharp bands
QUIET_THIRD_DIFFERENCE = 0.385 * 20**0.5  # that quantile of its size, for unit Gaussian noise


def bin_edges(n_channels: int, n_bins: int) -> Array:
    """Return the first channel of each bin, and then `n_channels`."""
    return np.arange(n_bins + 1) * n_channels // n_bins


def bin_means(values: Array, edges: Array) -> Array:
    """Return the mean of each bin along the last axis."""
    return np.add.reduceat(values, edges[:-1], axis=-1) / np.diff(edges)


def _channel_noise(block: Array) -> Array:
    """From the median second difference, in a sample of the channels."""
    stop, step = block.shape[1] - 2 * NOISE_LAG, max(1, block.shape[1] // NOISE_SAMPLES)
    left, centre, right = (block[:, k * NOISE_LAG :][:, :stop:step] for k in range(3))
    sizes = np.sort(np.abs(left - 2 * centre + right))
    return sizes[:, sizes.shape[1] // 2] * MAD_TO_SIGMA / np.sqrt(6)


def bin_noise(block: Array, means: Array) -> Array:
    """Return the standard deviation of the `means` of each row.

    Crowded bands inflate an estimate from the bins, and smoothed data deflate one from the
    channels, so each limits the other.
    """
    if means.shape[1] <= 3:
        return np.zeros(len(block))
    sizes = np.sort(np.abs(np.diff(means, 3)))
    from_bins = sizes[:, int(QUIET_SHARE * sizes.shape[1])] / QUIET_THIRD_DIFFERENCE
    from_channels = _channel_noise(block) * np.sqrt(means.shape[1] / block.shape[1])
    # Sparse counts have no noise in most channels.
    return np.minimum(from_bins, np.where(from_channels, CORRELATED_NOISE * from_channels, np.inf))
