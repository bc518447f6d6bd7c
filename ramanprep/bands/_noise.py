"""The noise along one spectrum, which interpolation or smoothing may have correlated."""

import numpy as np
from scipy import ndimage

from ramanprep._core.noise import MAD_TO_SIGMA, fourth_differences
from ramanprep._core.types import Array

LAGS = (1, 2, 3, 4, 6, 8, 12, 16)
LONGEST_CORRELATION = 12.0  # cm-1: what is smooth over more than a usual band is signal
QUIET_SHARE = 0.4  # of the channels are taken to lie away from sharp bands
LEVEL_SLOPE = 0.25  # of log noise against log lag: below it, the lag has outrun the correlation
SIGNAL_SLOPE = 1.0  # differences that always grow faster than this come from bands
LOCAL_CHANNELS = 120  # independent ones, which fix the noise to about 12%
ROUNDING = 1e-6  # of the largest value: what single precision leaves of noise-free data


def _deviations(y: Array, lag: int) -> Array:
    """Fourth differences, which smooth bands hardly reach, scaled so their median is the noise."""
    return np.abs(fourth_differences(y, lag)) * (MAD_TO_SIGMA / np.sqrt(70.0))


def correlation_length(y: Array, step: float) -> int:
    """The distance in channels, `step` cm-1 apart, from which on their noise is independent."""
    lags = np.array([lag for lag in LAGS if 16 * lag <= len(y)])
    lags = lags[: 1 + np.count_nonzero(lags <= max(2, LONGEST_CORRELATION / step))]
    levels = np.array([np.quantile(_deviations(y, lag), QUIET_SHARE) for lag in lags])
    if len(lags) < 2 or not levels.all():
        return 1
    slopes = np.diff(np.log(levels)) / np.diff(np.log(lags))
    if slopes.min() > SIGNAL_SLOPE:
        return 1
    return int(lags[np.argmax(slopes <= max(LEVEL_SLOPE, slopes.min()))])


def local_noise(y: Array, lag: int) -> Array:
    """The standard deviation of the noise around each channel, given its `correlation_length`."""
    floor = max(ROUNDING * np.abs(y).max(), np.finfo(float).tiny)
    if len(y) <= 4 * lag:
        return np.full(len(y), max(y.std(), floor))
    deviations = _deviations(y, lag)
    size = min(LOCAL_CHANNELS * lag, len(deviations))
    local = ndimage.uniform_filter1d(ndimage.median_filter(deviations, size), size // 2 + 1)
    # Few counts make most differences equal, and a local median can be low by chance.
    floor = max(floor, np.median(deviations) or deviations.mean())
    return np.pad(np.maximum(local, floor), 2 * lag, mode="edge")


def noise_power(X: Array, lag: int) -> Array:
    """For each row, the variance of independent noise that would mimic a band as often as its own.

    It is infinite where the differences cannot tell, as in short rows or with very few counts.
    """
    if X.shape[1] <= 8 * lag:
        return np.full(len(X), np.inf)
    noise = np.median(_deviations(X, lag), axis=1)
    return np.where(noise > 0, lag * noise**2, np.inf)


def middling_rows(sample: Array) -> Array:
    """A few spectra that show the usual noise: neither blank nor the most intense."""
    spreads = sample.std(axis=1)
    order = np.argsort(spreads, kind="stable")[min(np.sum(spreads == 0), len(sample) - 1) :]
    return sample[order[max(0, len(order) // 2 - 2) :][:5]]
