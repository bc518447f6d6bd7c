"""Combining the predictions of the candidates."""

import numpy as np
from scipy.linalg import solve_triangular
from scipy.optimize import nnls

from ramanprep._core.types import Array

# Beside the errors seen in the inner folds, each candidate is expected to make errors of its own,
# of this many times their variance. That spreads the weight, which would else follow chance.
UNSEEN_ERROR = 1.0
PENALTY_PREFERENCE = 10  # a squared error 7% above the least halves the weight of a penalty
LEAST_WEIGHT = 0.01  # a member costs time and storage
TRIMMED = 0.1  # of the weight, at either end
NO_ERROR = 1e-12


def penalty_weights(errors: Array) -> Array:
    """Weigh the penalties of one model by their squared errors, (n_penalties, n_columns).

    The error is flat around its minimum, and with few groups the place of that minimum is chance.
    """
    errors = errors + NO_ERROR
    weights = (errors.min(axis=0) / errors) ** PENALTY_PREFERENCE
    return weights / weights.sum(axis=0)


def stacking_weights(residuals: Array) -> Array:
    """Find the weights, none negative and of sum 1, whose blend has the least expected error.

    `residuals` has a row per candidate. Candidates that make the same mistakes share one weight,
    and a weaker one that makes other mistakes keeps a say.
    """
    products = residuals @ residuals.T
    products += np.diag(UNSEEN_ERROR * np.diag(products) + NO_ERROR)
    factor = np.linalg.cholesky(products / np.diag(products).min())
    weights = nnls(factor.T, solve_triangular(factor, np.ones(len(factor)), lower=True))[0]
    weights[weights < min(LEAST_WEIGHT * weights.sum(), weights.max())] = 0
    return weights / weights.sum()


def blend_weights(residuals: Array, jointly: bool) -> Array:
    """Weigh the candidates for each column of (n_candidates, n_spectra, n_columns), or for all."""
    n_candidates, _, n_columns = residuals.shape
    if jointly:
        return np.column_stack([stacking_weights(residuals.reshape(n_candidates, -1))] * n_columns)
    return np.column_stack([stacking_weights(column) for column in residuals.transpose(2, 0, 1)])


def blend(predictions: Array, weights: Array) -> Array:
    """Take the weighted, trimmed mean over the first axis of (n_members, n_spectra, n_columns).

    A chain that did well in the inner folds can still go far wrong on an unusual new spectrum.
    """
    order = predictions.argsort(axis=0)
    shares = np.take_along_axis(weights[:, None, :], order, axis=0)
    reached = shares.cumsum(axis=0)
    kept = np.clip(reached, TRIMMED, 1 - TRIMMED) - np.clip(reached - shares, TRIMMED, 1 - TRIMMED)
    return (np.take_along_axis(predictions, order, axis=0) * kept).sum(axis=0) / kept.sum(axis=0)
