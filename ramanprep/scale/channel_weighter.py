"""Weighting channels by what they say about the classes or amounts."""

import warnings
from typing import Any, Self

import numpy as np
from scipy.linalg import cho_factor, cho_solve
from scipy.ndimage import gaussian_filter1d

from ramanprep._core.base import SpectrumTransformer
from ramanprep._core.blocks import as_block, map_rows, sample_indices
from ramanprep._core.targets import Targets, encode_targets
from ramanprep._core.types import Array
from ramanprep._core.validation import check_choice, check_per_row

MAX_SPECTRA = 2000  # the weights are known well enough by then
PENALTY = 3e-3  # of the total variance: firm enough that the coefficients show bands, not noise
SMOOTHING = 1 / 500  # of the axis, about a narrow band: chance favours single channels


def _ridge_coefficients(X: Array, Y: Array) -> Array:
    wide = X.shape[1] > len(X)
    products = X @ X.T if wide else X.T @ X
    products[np.diag_indices_from(products)] += PENALTY * np.trace(products)
    factor = cho_factor(products, check_finite=False)
    return X.T @ cho_solve(factor, Y) if wide else cho_solve(factor, X.T @ Y)


def _relevance(X: Array, targets: Targets) -> Array:
    Y, weights = targets
    varies = np.ptp(X, axis=0) > 0
    if not varies.any():
        return np.zeros(X.shape[1])
    X, Y = (np.sqrt(weights)[:, None] * (A - weights @ A / len(A)) for A in (X, Y))
    alone = X.T @ Y / np.where(varies, np.sqrt(np.einsum("ij,ij->j", X, X)), np.inf)[:, None]
    together = _ridge_coefficients(X, Y)
    squares = [np.sum(one**2, axis=1) for one in (alone, together)]
    return np.sqrt(gaussian_filter1d(squares, max(SMOOTHING * X.shape[1], 0.1)).prod(axis=0))


class ChannelWeighter(SpectrumTransformer):
    """Multiply each channel by a weight that says how much it tells about `y`.

    It is a soft selection of bands: the model that follows is led by the few that matter, and is
    less disturbed by the rest. Put it last before the model, inside the cross-validation.

    Parameters
    ----------
    target : {"auto", "classes", "amounts"}, default="auto"
        What `y` holds. "auto" takes floating-point numbers and several columns for amounts, and
        all else for classes.
    wavenumbers : array-like of shape (n_channels,), optional
        The axis, if `X` does not carry it as column labels.
    n_jobs : int, optional
        Number of threads.

    Attributes
    ----------
    weights_ : ndarray of shape (n_channels,)
        From 0 to 1.

    Notes
    -----
    The weight is the product of two sizes, each averaged over neighbouring channels: that of the
    channel's own correlation with `y`, and that of its coefficient in a ridge regression on all
    channels. Noise seldom makes both large. Classes count alike, however many spectra they have.
    At most 2,000 spectra are learned from.

    Examples
    --------
    >>> X = [[1, 5, 2], [1, 5, 3], [4, 5, 2], [4, 5, 3]]
    >>> ChannelWeighter().fit(X, ["a", "a", "b", "b"]).weights_.round(3)
    array([1., 0., 0.])
    """

    def __init__(
        self, target: str = "auto", *, wavenumbers: Any = None, n_jobs: int | None = None
    ) -> None:
        self.target = target
        self.wavenumbers = wavenumbers
        self.n_jobs = n_jobs

    def fit(self, X: Any, y: Any = None) -> Self:
        """Learn from `X`, of shape (n_spectra, n_channels), and each row's class or amounts."""
        spectra = self._check_training(X)
        check_choice("target", self.target, ("auto", "classes", "amounts"))
        self.weights_ = np.ones(spectra.shape[1])
        if y is None:
            warnings.warn("No y was given to fit, so all channels weigh the same.", stacklevel=2)
            return self
        y = check_per_row("y", y, len(spectra))
        y = y.ravel() if y.size == len(y) else y
        labels = y.dtype.kind != "f" and y.ndim == 1
        classify = labels if self.target == "auto" else self.target == "classes"
        rows = sample_indices(len(spectra), MAX_SPECTRA)
        relevance = _relevance(as_block(spectra[rows]), encode_targets(y[rows], classify))
        if relevance.any():
            self.weights_ = relevance / relevance.max()
        return self

    def _transform(self, X: Array) -> Array:
        return map_rows(lambda block, out: np.multiply(block, self.weights_, out), X, self.n_jobs)
