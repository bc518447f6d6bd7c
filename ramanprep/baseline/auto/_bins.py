"""A spectrum reduced to the means of neighbouring channels, which is all a baseline needs."""

import numpy as np

from ramanprep._core.noise import MAD_TO_SIGMA
from ramanprep._core.types import Array

NOISE_LAG = 2  # channels; interpolation correlates neighbours
NOISE_SAMPLES = 200
WIDEST_DIP, DEEPEST_DIP = 3, 4  # in channels, and in noise deviations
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


def _without_dips(block: Array, noise: Array) -> Array:
    """Fill in dead pixels, and the cosmic rays of a dark spectrum that was subtracted."""
    filled = np.empty(block.shape)
    filled[:, :WIDEST_DIP] = filled[:, -WIDEST_DIP:] = -np.inf
    left, right = block[:, : -2 * WIDEST_DIP], block[:, 2 * WIDEST_DIP :]
    np.minimum(left, right, out=filled[:, WIDEST_DIP:-WIDEST_DIP])
    # Sparse counts have no noise in most channels, and their zeros are no dips.
    filled -= np.where(noise, DEEPEST_DIP * noise, np.inf)[:, None]
    return np.maximum(filled, block, out=filled)


def bin_spectra(block: Array, edges: Array) -> tuple[Array, Array]:
    """Return the bins of each row, and their standard deviation.

    Crowded bands inflate an estimate of the noise from the bins, and smoothed data deflate one
    from the channels, so each limits the other.
    """
    n_bins = len(edges) - 1
    if n_bins <= 3:
        return bin_means(block, edges), np.zeros(len(block))
    noise = _channel_noise(block)
    means = bin_means(_without_dips(block, noise), edges)
    sizes = np.sort(np.abs(np.diff(means, 3)))
    from_bins = sizes[:, int(QUIET_SHARE * sizes.shape[1])] / QUIET_THIRD_DIFFERENCE
    from_channels = np.where(noise, noise, np.inf) * np.sqrt(n_bins / block.shape[1])
    return means, np.minimum(from_bins, CORRELATED_NOISE * from_channels)
