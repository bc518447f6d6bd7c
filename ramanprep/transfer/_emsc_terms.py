"""Parting spectra into scale, background and bands, by least squares as EMSC does."""

import numpy as np

from ramanprep._core.legendre import legendre_basis
from ramanprep._core.types import Array

ORDER = 5  # that of EMSCCorrector


def emsc_terms(reference: Array, axis: Array | None, order: int = ORDER) -> Array:
    """The reference and the polynomials, as rows. The order shrinks on very few channels."""
    order = max(0, min(order, len(reference) - 2))
    return np.vstack([reference, legendre_basis(axis, len(reference), order)])


def split_spectra(X: Array, terms: Array) -> tuple[Array, Array]:
    """Give the weight of each term, and the misfit divided by the weight of the first.

    Where the first term is not found, its weight is given as 0 and the misfit stays unscaled.
    """
    # Terms of one length make the fit independent of the unit of intensity.
    lengths = np.linalg.norm(terms, axis=1)
    lengths[lengths == 0] = 1
    coefficients = X @ np.linalg.pinv(terms / lengths[:, None]) / lengths
    misfit = X - coefficients @ terms
    found = coefficients[:, 0] * lengths[0] > 1e-9 * np.linalg.norm(X, axis=1)
    coefficients[~found, 0] = 0
    return coefficients, misfit / np.where(found, coefficients[:, 0], 1)[:, None]
