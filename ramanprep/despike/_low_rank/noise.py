"""Measuring the noise that components leave in a set of spectra."""

import numpy as np
from scipy.ndimage import median_filter, uniform_filter1d

from ramanprep._core.blocks import as_block, sample_rows, transposed
from ramanprep._core.median import median, row_medians, row_ranks
from ramanprep._core.noise import MAD_TO_SIGMA
from ramanprep._core.types import Array
from ramanprep.despike._engine.grid import detector_widths, residual_grid
from ramanprep.despike._engine.noise import noise_floors
from ramanprep.despike._engine.screening import measure_heights
from ramanprep.despike._low_rank.model import Model, roughness, with_shot_noise

SHOT_NOISE_VALUES = 20_000  # enough to fit one slope
LEVEL_CUTS = (0.3, 0.6, 0.8, 0.9, 0.96)  # quantiles of the signal: finer where the bands are
WIDTH_ROWS = 24  # enough to know the width of a detector channel to a few per cent
CERTAIN = 8.0  # in noise units: a height that noise never reaches
USUAL_QUANTILE, USUAL_MARGIN = 0.9, 2.5  # for pure noise, their product is below any threshold
MAX_OVER_SHOULDER = 5.0  # a band's top, in units of the channel beside it
VALUES_PER_LEVEL = 1000  # behind the noise of each channel
SMOOTHING = 5  # channels
MIN_CHANNEL_NOISE = 0.1  # of the median: padded and clipped channels show none
MIN_ROUGHNESS = 0.2  # noise-free spectra have none


def quantiles(rows: Array, share: float = 0.5) -> Array:
    """The value in each row below which this `share` of it lies."""
    return row_ranks(rows, int(share * (rows.shape[1] - 1) + 0.5))


def _shot_noise(heights: Array, fit: Array) -> tuple[float, float]:
    """Return the relative growth of the variance with the signal, and the level it starts from."""
    stride = 1 + heights.size // SHOT_NOISE_VALUES
    sizes, levels = np.abs(heights.ravel()[::stride]), fit.ravel()[::stride]
    order = np.argsort(levels)
    cuts = (len(order) * np.array(LEVEL_CUTS)).astype(int)
    bins = [part for part in np.split(order, cuts) if len(part)]
    variance = np.array([quantiles(sizes[None, part])[0] for part in bins]) ** 2
    level = np.array([levels[part[len(part) // 2]] for part in bins])
    rise = level[1:] - level[0]
    if not (variance[0] > 0 and len(rise) and rise.min() > 1e-9 * np.abs(level).max()):
        return 0.0, float(level[0])
    return max(0.0, median((variance[1:] / variance[0] - 1) / rise)), float(level[0])


def _usual_heights(heights: Array, noise: Array) -> Array:
    """A bound on the bands that many spectra show in each channel, which need no closer look.

    `heights` has a row for each channel.
    """
    n_certain = (heights > CERTAIN * noise[:, None]).sum(axis=1, dtype=np.int32)
    crowding = float(quantiles(n_certain[None])[0]) / heights.shape[1]
    usual = USUAL_MARGIN * quantiles(
        heights, max(USUAL_QUANTILE - 2 * crowding - 0.5 / heights.shape[1], 0.5)
    )
    # A flickering pixel has no shoulders.
    padded = np.concatenate([usual[1:2], usual, usual[-2:-1]])
    return np.minimum(usual, MAX_OVER_SHOULDER * np.minimum(padded[:-2], padded[2:]))


def describe_noise(
    X: Array, components: Array, threshold: float, max_width: float = np.inf
) -> Model:
    """Complete the `components` of `X` to a model, whose grid is no coarser than `max_width`."""
    fit = X @ components.T @ components
    residuals = X - fit
    heights, floor = measure_heights(residuals), noise_floors(as_block(X))
    widths = np.minimum(detector_widths(sample_rows(residuals, WIDTH_ROWS)), max_width)
    grid = residual_grid(widths)
    gain, level = _shot_noise(heights, fit)
    shot = with_shot_noise(np.ones(X.shape[1]), fit, gain, level)
    heights /= shot
    scale = np.maximum(quantiles(np.abs(heights)), floor)
    heights *= (median(scale) / scale)[:, None]
    by_channel = transposed(heights)
    # Few spectra need more channels for a steady estimate.
    width = max(3, VALUES_PER_LEVEL // len(X)) | 1
    noise = MAD_TO_SIGMA * row_medians(np.abs(by_channel))
    noise = uniform_filter1d(median_filter(noise, width, mode="reflect"), SMOOTHING, mode="nearest")
    noise = np.maximum(noise, max(MIN_CHANNEL_NOISE * median(noise), median(floor)))
    typical = max(median(roughness(residuals, noise * shot, grid)), MIN_ROUGHNESS)
    thresholds = np.maximum(threshold * noise, _usual_heights(by_channel, noise))
    return Model(components, noise, thresholds, gain, level, typical, grid)
