"""Principal components: of all rows, and of all rows but one by an exact update."""

from collections.abc import Iterator
from numbers import Integral
from typing import Any, NamedTuple

import numpy as np
from scipy.linalg import lapack

from ramanprep._core.blocks import iter_blocks
from ramanprep._core.eigen import leading_eigenpairs
from ramanprep._core.types import Array
from ramanprep.models._base import project

# Both are variances, relative to the largest.
TRUSTED_EIGENVALUE = 1e-9  # a cross-product loses twice the digits that an SVD does
EMPTY_COMPONENT = 1e-24
VECTORS_AT_ONCE = 160  # one large matrix product is quicker than a small one for each row
UPDATE_TOLERANCE = 1e-10  # on the orthogonality of updated loadings


class PCAFit(NamedTuple):
    """The leading components of the training rows."""

    mean: Array
    loadings: Array  # as rows
    scores: Array
    shares: Array  # of the variance


def _signed(mean: Array, loadings: Array, scores: Array, shares: Array) -> PCAFit:
    """Make the largest value of each loading positive."""
    signs = np.sign(loadings[np.arange(len(loadings)), np.abs(loadings).argmax(axis=1)])
    return PCAFit(mean, loadings * signs[:, None], scores * signs, shares)


def _count(variances: Array, n_components: float) -> int:
    """The number of components that is given, or that holds the given share of the variance."""
    if isinstance(n_components, Integral):
        return int(n_components)
    return int(np.searchsorted(variances.cumsum(), n_components * variances.sum(), "right")) + 1


def _chosen_eigenpairs(product: Array, n_components: Any) -> tuple[Array, Array]:
    """A number of them, or enough for a share of the trace; the largest first."""
    if isinstance(n_components, Integral):
        return leading_eigenpairs(product, int(n_components))
    values, vectors = leading_eigenpairs(product, len(product))
    count = _count(values, n_components)
    return values[:count], vectors[:, :count]


def fit_pca(X: Array, n_components: float) -> PCAFit:
    """Decompose the smaller of XX' and X'X. Components of mere rounding error are left out."""
    mean = X.mean(axis=0, dtype=np.float64)
    wide = len(X) <= X.shape[1]
    if wide:
        centred = X - mean
        product = centred @ centred.T
    else:
        product = np.zeros((X.shape[1], X.shape[1]))
        for block in iter_blocks(X):
            centred = block - mean
            product += centred.T @ centred
    variances, vectors = _chosen_eigenpairs(product, n_components)

    if variances[-1] <= TRUSTED_EIGENVALUE * variances[0]:
        _, singular_values, loadings = np.linalg.svd(X - mean, full_matrices=False)
        variances = singular_values[: len(variances)] ** 2
        variances = variances[variances > EMPTY_COMPONENT * variances[0]]
        loadings = loadings[: len(variances)]
        scores = project(X, mean, loadings.T)
    elif wide:
        scores = vectors * np.sqrt(variances)
        loadings = (scores / variances).T @ centred
    else:
        loadings = vectors.T
        scores = project(X, mean, vectors)
    return _signed(mean, loadings, scores, variances / product.trace())


def fit_pca_without_each(X: Array, n_components: float, rows: list[int]) -> Iterator[PCAFit | None]:
    """Give `fit_pca` of `X` without each of `rows` in turn, or None where that is not exact.

    On the principal axes of all rows the scatter matrix is diagonal, and taking a row out subtracts
    a matrix of rank one. Its eigenvalues are then the roots of the secular equation of Bunch,
    Nielsen and Sorensen (1978).
    """
    n_rows, mean = len(X), X.mean(axis=0, dtype=np.float64)
    coordinates, singular_values, axes = np.linalg.svd(X - mean, full_matrices=False)
    coordinates *= singular_values
    # These columns turn an eigenvector into its loading and the scores of all rows.
    expansion = np.hstack([axes, coordinates.T])
    batch_size = max(1, VECTORS_AT_ONCE // _count(singular_values**2, n_components))
    for start in range(0, len(rows), batch_size):
        batch = rows[start : start + batch_size]
        removed = coordinates[batch] * np.sqrt(n_rows / (n_rows - 1))
        found = [_downdated_eigenpairs(singular_values, one, n_components) for one in removed]
        bases = [np.empty((0, len(axes))) if pairs is None else pairs[1] for pairs in found]
        expanded = np.split(np.vstack(bases) @ expansion, np.cumsum([len(b) for b in bases[:-1]]))
        for row, pairs, both in zip(batch, found, expanded, strict=True):
            if pairs is None:
                yield None
                continue
            loadings, scores = both[:, : X.shape[1]], both[:, X.shape[1] :].T
            scores = np.delete(scores, row, axis=0) + scores[row] / (n_rows - 1)
            yield _signed(mean + (mean - X[row]) / (n_rows - 1), loadings, scores, pairs[0])


@np.errstate(all="ignore")  # tied eigenvalues and zeros give NaN, which fails the last check
def _downdated_eigenpairs(
    singular_values: Array, removed: Array, n_components: float
) -> tuple[Array, Array] | None:
    """The leading shares and eigenvectors, as rows, of diag(s^2) - r r' for these s and r."""
    variances, removed = (singular_values / singular_values[0]) ** 2, removed / singular_values[0]
    size = removed @ removed
    total = variances.sum() - size
    # LAPACK solves for an addition, which the identity less our matrix is.
    poles, direction = np.sqrt(1 - variances), removed / np.sqrt(size)
    if len(poles) < 3 or not size > 0:  # it treats the smallest sizes differently
        return None
    counted = isinstance(n_components, Integral)
    shares, vectors, explained = [], [], 0.0
    for k in range(int(n_components) if counted else len(poles)):
        below, _, above, failed = lapack.dlasd4(k, poles, direction, size)
        gaps = below * above  # the new eigenvalue less each old one, without cancellation
        if failed or not variances[k] + gaps[k] > TRUSTED_EIGENVALUE:
            return None
        shares.append((variances[k] + gaps[k]) / total)
        vectors.append(direction / gaps)
        explained += shares[-1]
        if not counted and explained > n_components:
            break
    basis = np.array(vectors) / np.linalg.norm(vectors, axis=1, keepdims=True)
    orthogonal = np.abs(basis @ basis.T - np.eye(len(basis))).max() < UPDATE_TOLERANCE
    return (np.array(shares), basis) if orthogonal else None
