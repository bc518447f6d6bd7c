"""Least squares within limits, by the method of Levenberg and Marquardt."""

from typing import NamedTuple

import numpy as np

from ramanprep._core.jit import kernel, reordering_kernel
from ramanprep._core.types import Array
from ramanprep.bands._cholesky import factorise, substitute
from ramanprep.bands.fitting.shapes import HEIGHT, PER_BAND, evaluate

FIRST_DAMPING = 1e-3
LEAST_DAMPING = 1e-12
ROUNDING = 1e-22  # of the sum of squares of a spectrum: a noise-free fit gets no closer


class Window(NamedTuple):
    """Bands that are fitted together, over one background.

    `start`, `lower` and `upper` hold a value per parameter. Equal limits fix a parameter.
    """

    x: Array
    shapes: Array
    start: Array
    lower: Array
    upper: Array


class Solution(NamedTuple):
    """For each spectrum: the parameters, the residual sum of squares and the steps taken."""

    parameters: Array
    misfit: Array
    n_steps: Array  # one more than allowed if the fit did not converge


@reordering_kernel
def subtract_from(y: Array, model: Array) -> float:
    """Turn `model` into the residual, and return its sum of squares."""
    total = 0.0
    for i in range(len(y)):
        model[i] = y[i] - model[i]
        total += model[i] * model[i]
    return total


@reordering_kernel
def dot(first: Array, row: int, second: Array, other_row: int) -> float:
    total = 0.0
    for i in range(first.shape[1]):
        total += first[row, i] * second[other_row, i]
    return total


@kernel
def _fit_rows(
    Y: Array,
    window: Window,
    included: Array,
    max_iter: int,
    tol: float,
    solution: Solution,
) -> None:
    x, shapes, _, lower, upper = window
    n = len(lower)
    # The residual is kept as a last row of the Jacobian, since both enter the same products.
    jacobian = np.empty((n + 1, len(x)))
    residual = jacobian[n]
    normal, factor = np.empty((n, n)), np.empty((n, n))
    gradient, step, scale, trial = np.empty(n), np.empty(n), np.empty(n), np.empty(n)
    moving = np.empty(n, np.int64)
    for row in range(len(Y)):
        y, parameters = Y[row], solution.parameters[row]
        floor = ROUNDING * dot(Y, row, Y, row)
        for j in range(n):
            scale[j] = 0.0
        evaluate(x, shapes, parameters, residual, jacobian)
        misfit = subtract_from(y, residual)
        damping, growth, moved, size, n_steps = FIRST_DAMPING, 2.0, True, 0, 0
        while n_steps <= max_iter:
            # The first step finds the heights and the background, in which the model is linear.
            linear_step = n_steps == 0
            if moved:
                size = 0
                for j in range(n):
                    in_band = j < n - 2
                    if lower[j] == upper[j] or (in_band and not included[row, j // PER_BAND]):
                        continue
                    if linear_step and in_band and j % PER_BAND != HEIGHT:
                        continue
                    downhill = dot(jacobian, j, jacobian, n)
                    limit = upper[j] if downhill > 0 else lower[j]
                    if linear_step or parameters[j] != limit:
                        moving[size], gradient[size] = j, downhill
                        for k in range(size + 1):
                            normal[size, k] = dot(jacobian, j, jacobian, moving[k])
                        scale[j] = max(scale[j], normal[size, size])
                        size += 1
            for i in range(size):
                step[i] = gradient[i]
                for k in range(i + 1):
                    factor[i, k] = normal[i, k]
                factor[i, i] += (LEAST_DAMPING if linear_step else damping) * scale[moving[i]]
            factorise(factor, size)
            substitute(factor, size, step)
            expected = 0.0
            for j in range(n):
                trial[j] = parameters[j]
            for i in range(size):
                j = moving[i]
                trial[j] = min(max(parameters[j] + step[i], lower[j]), upper[j])
                expected += step[i] * (gradient[i] + damping * scale[j] * step[i])
            if not linear_step and expected <= tol * misfit + floor:
                break
            n_steps += 1
            evaluate(x, shapes, trial, residual, jacobian)
            trial_misfit = subtract_from(y, residual)
            moved = linear_step or trial_misfit < misfit
            if not moved:
                damping, growth = damping * growth, 2 * growth
                continue
            if not linear_step:  # Nielsen's rule: trust the model as far as it foretold the gain
                surprise = 2 * (misfit - trial_misfit) / expected - 1
                damping = max(damping * max(0.1, 1 - surprise**3), LEAST_DAMPING)
            misfit, growth = trial_misfit, 2.0
            for j in range(n):
                parameters[j] = trial[j]
        solution.misfit[row], solution.n_steps[row] = misfit, n_steps


def solve(
    Y: Array, window: Window, start: Array, included: Array, max_iter: int, tol: float
) -> Solution:
    """Fit each row of `Y` from its row of `start`, with the bands that are `included` for it."""
    parameters = np.array(np.broadcast_to(start, (len(Y), len(window.start))), order="C")
    parameters[:, HEIGHT:-2:PER_BAND][~included] = 0
    solution = Solution(parameters, np.empty(len(Y)), np.empty(len(Y), np.int64))
    _fit_rows(Y, window, included, int(max_iter), float(tol), solution)
    return solution
