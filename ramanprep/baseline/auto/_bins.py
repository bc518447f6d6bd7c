"""A spectrum reduced to the means of neighbouring channels, which is all a baseline needs."""

import numpy as np

from ramanprep._core.jit import reordering_kernel
from ramanprep._core.noise import difference_noise
from ramanprep._core.types import Array

NOISE_LAG = 2  # channels; interpolation correlates neighbours
CORRELATED_NOISE = 2.0  # how much noisier a bin may be than independent channels would make it
QUIET_SHARE = 0.3  # of the bins are taken to be free of sharp bands
QUIET_THIRD_DIFFERENCE = 0.385 * 20**0.5  # that quantile of its size, for unit Gaussian noise


def bin_edges(n_channels: int, n_bins: int) -> Array:
    """Return the first channel of each bin, and then `n_channels`."""
    return np.arange(n_bins + 1) * n_channels // n_bins


@reordering_kernel
def _average(block: Array, edges: Array, means: Array) -> None:
    for row in range(len(block)):
        for k in range(len(edges) - 1):
            total = 0.0
            for channel in range(edges[k], edges[k + 1]):
                total += block[row, np.uintp(channel)]
            means[row, k] = total / (edges[k + 1] - edges[k])


def bin_means(block: Array, edges: Array) -> Array:
    """Return the mean of each bin in each row."""
    means = np.empty((len(block), len(edges) - 1))
    _average(block, edges, means)
    return means


def bin_noise(block: Array, means: Array) -> Array:
    """Return the standard deviation of the `means` of each row.

    Crowded bands inflate an estimate from the bins, and smoothed data deflate one from the
    channels, so each limits the other.
    """
    if means.shape[1] <= 3:
        return np.zeros(len(block))
    sizes = np.sort(np.abs(np.diff(means, 3)))
    from_bins = sizes[:, int(QUIET_SHARE * sizes.shape[1])] / QUIET_THIRD_DIFFERENCE
    from_channels = difference_noise(block, NOISE_LAG) * np.sqrt(means.shape[1] / block.shape[1])
    # Sparse counts have no noise in most channels.
    return np.minimum(from_bins, np.where(from_channels, CORRELATED_NOISE * from_channels, np.inf))
