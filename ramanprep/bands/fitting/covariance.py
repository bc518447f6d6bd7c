"""The covariance of fitted parameters, under noise that is neither even nor independent.

With the Jacobian J and the covariance S of the noise, it is G S G' where G = (J J')^-1 J. The
form of S comes from the `NoiseModel`, and its size from the residuals of each spectrum.
"""

import math
from typing import NamedTuple

import numpy as np

from ramanprep._core.jit import reordering_kernel
from ramanprep._core.types import Array
from ramanprep.bands._cholesky import factorise, substitute
from ramanprep.bands._noise import ROUNDING
from ramanprep.bands.fitting.noise_model import NoiseModel
from ramanprep.bands.fitting.shapes import FWHM, HEIGHT, PER_BAND, POSITION, evaluate
from ramanprep.bands.fitting.solver import Solution, Window, dot

LOCAL_WIDTHS, LOCAL_CHANNELS = 3.0, 20.0  # the least reach of the surroundings of a band
LOCAL_MARGIN = 2.0  # by chance, their residuals hardly ever have under half the variance


class Uncertainty(NamedTuple):
    """For each spectrum and band."""

    covariance: Array  # of its four parameters
    noise_power: Array  # the variance of the even, independent noise that would mimic it as often
    significance: Array  # its height, in the standard errors that this noise would give it


@reordering_kernel
def _correlate(values: Array, correlation: Array, out: Array) -> None:
    """Multiply `values` by the correlation matrix of the noise."""
    for i in range(len(values)):
        out[i] = values[i]
    for lag in range(1, len(correlation)):
        weight, later, out_later = correlation[lag], values[lag:], out[lag:]
        for i in range(len(later)):
            out[i] += weight * later[i]
        for i in range(len(later)):
            out_later[i] += weight * values[i]


@reordering_kernel
def _level_near(
    y: Array, x: Array, model: Array, deviation: Array, parameters: Array, band: int, lag: float
) -> float:
    """The mean squared residual around a band, in units of the variance that is expected there."""
    position, fwhm = parameters[PER_BAND * band + POSITION], parameters[PER_BAND * band + FWHM]
    reach = max(LOCAL_WIDTHS * fwhm, LOCAL_CHANNELS * lag * (x[-1] - x[0]) / len(x))
    observed = expected = 0.0
    for i in range(len(x)):
        if abs(x[i] - position) <= reach:
            observed += (y[i] - model[i]) ** 2
            expected += deviation[i] ** 2
    return observed / expected if expected else math.inf


@reordering_kernel
def _propagate(
    Y: Array, window: Window, solution: Solution, gain: float, correlation: Array, out: Uncertainty
) -> None:
    x, shapes, _, lower, upper = window
    n, n_channels = len(lower), len(x)
    jacobian, influence = np.empty((n, n_channels)), np.empty((n, n_channels))
    spread, factor, energy = np.empty((n + 1, n_channels)), np.empty((n, n)), np.empty(n)
    model, deviation = np.empty(n_channels), np.empty(n_channels)
    column, plain_variance, free = np.empty(n), np.empty(n), np.empty(n, np.int64)
    redundancy = 1.0
    for lag in range(1, len(correlation)):
        redundancy += 2 * correlation[lag] ** 2
    for row in range(len(Y)):
        parameters = solution.parameters[row]
        evaluate(x, shapes, parameters, model, jacobian)
        size = 0
        for j in range(n):
            if lower[j] < upper[j] and (j >= n - 2 or parameters[j - j % PER_BAND + HEIGHT] > 0):
                free[size] = j
                for k in range(size + 1):
                    factor[size, k] = dot(jacobian, j, jacobian, free[k])
                energy[size] = factor[size, size]
                size += 1
        factorise(factor, size)
        total = total_squares = absorbed = 0.0
        for i in range(n_channels):
            bands = model[i] - parameters[n - 2] - parameters[n - 1] * jacobian[n - 1, i]
            variance = 1 + gain * max(bands, 0.0)
            deviation[i] = math.sqrt(variance)
            total += variance
            total_squares += variance * variance
        for j in range(size):
            for i in range(n_channels):
                jacobian[free[j], i] *= deviation[i]
        for j in range(size):
            for k in range(size):
                column[k] = 1.0 if k == j else 0.0
            substitute(factor, size, column)
            plain_variance[j] = column[j]
            own = influence[j]
            for i in range(n_channels):
                own[i] = 0.0
            for k in range(size):
                weight, source = column[k], jacobian[free[k]]
                for i in range(n_channels):
                    own[i] += weight * source[i]
            _correlate(own, correlation, spread[j])
            absorbed += dot(jacobian, free[j], spread, j)
        # The fit has absorbed part of the noise. What is left fixes its level only so well, for
        # which a series in the degrees of freedom gives Student's t over 1.96.
        left = max(total - absorbed, 1e-3 * total)
        freedom = max(left * total / (total_squares * redundancy), 1.0)
        student = 1 + (1.21 + (1.44 + 1.8 / freedom) / freedom) / freedom
        floor = ROUNDING**2 * dot(Y, row, Y, row)
        level = student**2 * max(solution.misfit[row], floor) / left
        for j in range(size):
            band, one = divmod(free[j], PER_BAND)
            if band == len(shapes):
                break
            for k in range(size):
                if free[k] // PER_BAND == band:
                    value = level * dot(influence, j, spread, k)
                    out.covariance[row, band, one, free[k] % PER_BAND] = value
            if one == HEIGHT:
                _correlate(jacobian[free[j]], correlation, spread[n])
                # Misfit in another part of the window does not make this band doubtful.
                near = _level_near(Y[row], x, model, deviation, parameters, band, redundancy)
                local = student**2 * max(LOCAL_MARGIN * near * total, floor) / left
                power = min(level, local) * dot(jacobian, free[j], spread, n) / energy[j]
                out.noise_power[row, band] = power
                error = math.sqrt(power * plain_variance[j])
                out.significance[row, band] = parameters[free[j]] / error


def propagate_noise(Y: Array, window: Window, solution: Solution, noise: NoiseModel) -> Uncertainty:
    """The uncertainty of each fit. It is 0 for fixed parameters and for bands of no height."""
    shape = (len(Y), len(window.shapes))
    out = Uncertainty(np.zeros((*shape, PER_BAND, PER_BAND)), np.zeros(shape), np.zeros(shape))
    out.significance[solution.parameters[:, HEIGHT:-2:PER_BAND] > 0] = np.inf  # if it is fixed
    _propagate(Y, window, solution, float(noise.gain), np.array(noise.correlation), out)
    return out
