"""Fisher's linear discriminants of a few latent variables, without scikit-learn's overhead."""

from functools import cache
from typing import NamedTuple

import numpy as np
from scipy.linalg import lapack
from scipy.special import softmax

from ramanprep._core.types import Array

RANK_TOLERANCE = 1e-4  # that of scikit-learn's LinearDiscriminantAnalysis
SMALLEST_SPREAD = 1e-10  # of the total: below this, the spread within classes is rounding error


class Discriminants(NamedTuple):
    """For centred scores T: ``T @ coef.T + intercept`` ranks the classes, ``T @ axes`` plots."""

    coef: Array
    intercept: Array
    axes: Array
    centre: Array


@cache
def _pooling_is_unbiased() -> bool:
    """Whether scikit-learn pools variances over n - n_classes or over n; its releases differ."""
    from sklearn.discriminant_analysis import LinearDiscriminantAnalysis

    probe = LinearDiscriminantAnalysis().fit([[0.0], [2.0], [5.0], [7.0]], [0, 0, 1, 1])
    return bool(abs(probe.scalings_[0, 0]) < 0.9)  # 1 / sqrt(2) or 1


def _whitening(residuals: Array, total_spread: Array, n_classes: int) -> Array:
    """The matrix that turns the pooled covariance within classes into the identity."""
    spread = np.maximum(residuals.std(axis=0), SMALLEST_SPREAD * total_spread)
    standardised = residuals / spread
    degrees = max(1, len(residuals) - n_classes * _pooling_is_unbiased())
    correlation = standardised.T @ standardised / degrees
    # Several times quicker than the eigenvectors, which only a near-singular matrix needs.
    factor, failed = lapack.dpotrf(correlation)
    if not failed:
        inverse = lapack.dtrtri(factor)[0]
        if np.linalg.norm(inverse) < 1 / RANK_TOLERANCE:
            return inverse / spread[:, None]
    variances, directions = np.linalg.eigh(correlation)
    kept = variances > RANK_TOLERANCE**2
    if not kept.any():  # noise-free classes: the nearest mean decides
        return np.eye(len(spread)) / spread.max()
    return directions[:, kept] / spread[:, None] / np.sqrt(variances[kept])


def _class_means(scores: Array, codes: Array, n_classes: int) -> Array:
    members = codes == np.arange(n_classes)[:, None]
    return members @ scores / members.sum(axis=1)[:, None]


def fit_discriminants(scores: Array, codes: Array, priors: Array) -> Discriminants:
    """Fit LDA to `scores` (n_spectra, n_components), whose classes `codes` numbers from 0."""
    means = _class_means(scores, codes, len(priors))
    whitening = _whitening(scores - means[codes], scores.std(axis=0), len(priors))

    centre = priors @ means
    between = np.sqrt(priors)[:, None] * (means - centre) @ whitening
    _, separation, directions = np.linalg.svd(between, full_matrices=False)
    rank = max(1, np.count_nonzero(separation > RANK_TOLERANCE * separation[0]))
    axes = whitening @ directions[:rank].T
    # A fixed sign keeps score plots alike from fit to fit.
    axes *= np.where((means[-1] - centre) @ axes < 0, -1, 1)

    positions = (means - centre) @ axes
    coef = positions @ axes.T
    intercept = np.log(priors) - 0.5 * (positions**2).sum(axis=1) - coef @ centre
    return Discriminants(coef, intercept, axes, centre)


def posteriors_by_size(scores: Array, codes: Array, priors: Array, new: Array) -> Array:
    """LDA on the first 1, 2, ... columns of `scores`: shape (n_columns, len(new), n_classes).

    A triangular whitening keeps the leading columns to themselves, so one serves every size.
    """
    means = _class_means(scores, codes, len(priors))
    degrees = max(1, len(scores) - len(priors) * _pooling_is_unbiased())
    floor = np.diag(SMALLEST_SPREAD * scores.std(axis=0))
    factor = np.linalg.qr(np.vstack([(scores - means[codes]) / np.sqrt(degrees), floor]), "r")
    whitening = np.linalg.inv(factor)
    offsets = (new @ whitening).T[:, :, None] - (means @ whitening).T[:, None]
    return softmax(np.log(priors) - 0.5 * (offsets**2).cumsum(axis=0), axis=2)
