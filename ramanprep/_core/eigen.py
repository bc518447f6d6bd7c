"""The largest eigenvalues of a cross-product, without the cost of the others."""

import numpy as np
from scipy.linalg import lapack

from ramanprep._core.types import Array

FEW = 0.15  # up to this share of them, it is quicker not to compute the others
BLOCK = 32  # columns that LAPACK may reduce at once


def _few_eigenpairs(product: Array, count: int) -> tuple[Array, Array] | None:
    """The steps of LAPACK's ``dsyevr``, which for a subset would fall back on slow bisection."""
    size = len(product)
    reflectors, diagonal, beside, factors, _ = lapack.dsytrd(product.T, lower=1, lwork=BLOCK * size)
    by_index = 2, 0, 0, size - count + 1, size
    found, values, vectors, failed = lapack.dstemr(diagonal, np.append(beside, 0), *by_index)
    if failed or found != count:
        return None
    vectors = vectors[:, :count]
    vectors[1:] = lapack.dormqr("L", "N", reflectors[1:, :-1], factors, vectors[1:], count)[0]
    return values[:count][::-1], vectors[:, ::-1]


def leading_eigenpairs(product: Array, count: int) -> tuple[Array, Array]:
    """Up to `count` eigenvalues, the largest first, and their vectors as columns."""
    found = _few_eigenpairs(product, count) if count <= FEW * len(product) else None
    if found is None:
        values, vectors = np.linalg.eigh(product)
        found = values[::-1][:count], vectors[:, ::-1][:, :count]
    return np.maximum(found[0], 0), found[1]
