"""Learning from the residuals of the training spectra what the noise in a window is like."""

from typing import NamedTuple

import numpy as np
from scipy import ndimage

from ramanprep._core.types import Array
from ramanprep.bands._noise import correlation_length, middling_rows
from ramanprep.bands.fitting.shapes import HEIGHT, PER_BAND, model_and_jacobian, parts
from ramanprep.bands.fitting.solver import Window

LONGEST_CORRELATION = 24  # channels
SIGNIFICANT = 2.0  # standard errors of a correlation
NEGLIGIBLE = 0.02  # a correlation that changes no standard error by more than 2%
VARIANCE_RATIOS = np.geomspace(1, 1000, 25)  # tried, between the tallest band and the background
ENOUGH_ROWS = 8  # to tell the misfit that spectra share from their noise


class NoiseModel(NamedTuple):
    """Noise whose variance is proportional to ``1 + gain * bands``, as that of counted photons.

    `correlation` is that between channels 0, 1, 2, ... apart.
    """

    gain: float
    correlation: Array


EVEN_NOISE = NoiseModel(0.0, np.ones(1))


def usual_correlation_length(sample: Array, step: float) -> int:
    """The `correlation_length` of these whole spectra."""
    return int(np.median([correlation_length(row, step) for row in middling_rows(sample)]))


def learn_noise(Y: Array, window: Window, parameters: Array, lag: int) -> NoiseModel:
    """Estimate the model from the fits of the rows of `Y`, given their correlation length."""
    # Residuals that wander more slowly than this come from an imperfect shape.
    reach = min(2 * lag - 1, LONGEST_CORRELATION)
    curves = parts(window.x, window.shapes, parameters)
    residuals, bands = Y - curves.sum(axis=1), curves[:, :-1].sum(axis=1)
    noisy = residuals.any(axis=1)
    if not noisy.any():
        return EVEN_NOISE
    residuals, bands, parameters = residuals[noisy], bands[noisy], parameters[noisy]
    # A fit absorbs part of the noise. How much is worked out for a typical spectrum.
    typical = np.median(parameters, axis=0)
    jacobian = model_and_jacobian(window.x, window.shapes, typical)[1]
    profile = typical[HEIGHT:-2:PER_BAND] @ jacobian[HEIGHT:-2:PER_BAND]
    absorbed = np.linalg.qr(jacobian[(window.lower < window.upper) & jacobian.any(axis=1)].T)[0]
    own = _without_shared_misfit(residuals, parameters[:, HEIGHT:-2:PER_BAND])
    gain = _estimate_gain(residuals, bands, profile, absorbed, EVEN_NOISE.correlation)
    correlation = _estimate_correlation(own, np.sqrt(1 + gain * profile), absorbed, reach)
    if len(correlation) > 1:
        gain = _estimate_gain(residuals, bands, profile, absorbed, correlation)
    return NoiseModel(gain, correlation)


def _without_shared_misfit(residuals: Array, heights: Array) -> Array:
    """Take out the pattern that an imperfect shape leaves in every spectrum, which is no noise."""
    design = np.column_stack([np.ones(len(heights)), heights / (heights.max() or 1)])
    if len(residuals) < ENOUGH_ROWS + design.shape[1]:
        return residuals
    return residuals - design @ np.linalg.lstsq(design, residuals, rcond=None)[0]


def _loss_by_fitting(absorbed: Array, deviation: Array, correlation: Array) -> Array:
    """U such that residuals have the covariance S - Q U' - U Q'.

    S is that of the noise, and the columns of Q, `absorbed`, are orthonormal and span the fit.
    """
    both_ways = np.r_[correlation[:0:-1], correlation]
    scaled = deviation[:, None] * absorbed
    spread = deviation[:, None] * ndimage.convolve1d(scaled, both_ways, axis=0, mode="constant")
    return spread - absorbed @ (absorbed.T @ spread) / 2


def _estimate_gain(
    residuals: Array, bands: Array, profile: Array, absorbed: Array, correlation: Array
) -> float:
    """The largest gain within a standard error of the likeliest; each row has its own level."""
    tallest = np.quantile(bands.max(axis=1), 0.9)
    if tallest <= 0:
        return 0.0
    gains, costs = (VARIANCE_RATIOS - 1) / tallest, []
    squares = (residuals / np.abs(residuals).max(axis=1, keepdims=True)) ** 2
    for gain in gains:
        variance = 1 + gain * profile
        loss = _loss_by_fitting(absorbed, np.sqrt(variance), correlation)
        kept = np.maximum(1 - 2 * np.sum(absorbed * loss, axis=1) / variance, 1e-3)
        expected = (1 + gain * bands) * kept
        levels = np.mean(squares / expected, axis=1)
        costs.append(np.log(expected).sum() + len(profile) * np.log(levels).sum())
    redundancy = 2 * correlation @ correlation - 1
    return float(gains[np.array(costs) <= min(costs) + redundancy].max())


def _lagged_sums(first: Array, second: Array, n_lags: int) -> Array:
    """The sums of products of `first` with `second` shifted by 0, 1, ... along the first axis."""
    return np.array([np.sum(first[: len(first) - lag] * second[lag:]) for lag in range(n_lags)])


def _estimate_correlation(residuals: Array, deviation: Array, absorbed: Array, reach: int) -> Array:
    """Find the correlation under which the residuals are expected to correlate as they do."""
    n_channels, n_fitted = absorbed.shape
    n_lags = 1 + min(reach, (n_channels - n_fitted) // 4)
    sizes = np.linalg.norm(residuals, axis=1)
    if n_lags < 2 or not np.median(sizes):
        return EVEN_NOISE.correlation
    # No spectrum, say one with a cosmic ray, may count for much more than a typical one.
    columns = residuals.T / np.maximum(sizes, 1.5 * np.median(sizes))
    observed = _lagged_sums(columns, columns, n_lags)
    expected = np.diag(_lagged_sums(deviation, deviation, n_lags))
    for lag, only_this_lag in enumerate(np.eye(n_lags)):
        loss = _loss_by_fitting(absorbed, deviation, only_this_lag[: lag + 1])
        expected[:, lag] -= _lagged_sums(absorbed, loss, n_lags)
        expected[:, lag] -= _lagged_sums(loss, absorbed, n_lags)
    n_values = len(residuals) * np.sum(deviation**2) ** 2 / np.sum(deviation**4)
    least = max(SIGNIFICANT / np.sqrt(n_values), NEGLIGIBLE)
    # Lengthen the correlation until two more lags add nothing; one may be crossing zero.
    correlation = EVEN_NOISE.correlation
    for size in range(2, n_lags + 1):
        covariance = np.linalg.lstsq(expected[:size, :size], observed[:size], rcond=None)[0]
        if covariance[0] <= np.abs(covariance[1:]).max() or size > len(correlation) + 2:
            break
        if abs(covariance[-1]) > least * covariance[0]:
            correlation = covariance / covariance[0]
        elif size == 2:
            break
    # No frequency may have a negative power.
    power = 2 * np.fft.rfft(correlation, 16 * LONGEST_CORRELATION).real - 1
    return np.r_[1, correlation[1:] / (1 - min(power.min(), 0))]
