"""Ridge regression on a matrix of inner products, for many penalties from one decomposition."""

import numpy as np
from scipy.linalg import lapack

from ramanprep._core.types import Array

# As shares of the total variance. Below the first, rounding shows; the last leaves only the mean.
PENALTIES = np.logspace(-7, 1, 17)


def solve_for_penalties(matrix: Array, right: Array, penalties: Array) -> Array:
    """Solve ``(matrix + penalty * I) x = right``, giving (n_penalties, *right.shape).

    A symmetric matrix is Q T Q' with a tridiagonal T, to which a penalty is added just as it would
    be to the eigenvalues. That is the first quarter of the work of finding them.
    """
    n = len(matrix)
    if n == 1:
        return right / (matrix + penalties[:, None, None])
    workspace = 64 * max(n, len(penalties) * right.shape[1]) + 8192  # lets LAPACK work in blocks
    packed, diagonal, beside, scales, _ = lapack.dsytrd(matrix, lower=1, lwork=workspace)
    reflectors = np.asfortranarray(packed[1:, :-1])

    def times_q(columns: Array, transpose: str) -> Array:
        rest = lapack.dormqr("L", transpose, reflectors, scales, columns[1:], workspace)[0]
        return np.vstack([columns[:1], rest])

    rotated = times_q(right, "T")
    solved = [lapack.dgtsv(beside, diagonal + one, beside, rotated)[3] for one in penalties]
    return times_q(np.hstack(solved), "N").reshape(n, len(penalties), -1).transpose(1, 0, 2)


def total_variance(kernel: Array, weights: Array) -> float:
    """The weighted sum of squared distances from the mean, or 1 if all rows are alike."""
    total = weights @ np.diag(kernel) - weights @ kernel @ weights / weights.sum()
    rounding = 1e-12 * weights @ np.diag(kernel)
    return float(total) if total > rounding else 1.0


def ridge_path(kernel: Array, Y: Array, weights: Array, penalties: Array) -> tuple[Array, Array]:
    """Fit weighted ridge regression with a free intercept, for each of the `penalties`.

    Returns the dual coefficients, of shape (n_penalties, n_rows, n_columns), and the intercepts.
    New rows are predicted as ``their_kernel @ coefficients + intercepts``.
    """
    shares, roots = weights / weights.sum(), np.sqrt(weights)[:, None]
    means = kernel @ shares
    centred = kernel - means
    centred -= (means - means @ shares)[:, None]
    centred *= roots
    centred *= roots.T
    dual = roots * solve_for_penalties(centred, roots * (Y - shares @ Y), penalties)
    # They sum to zero but for rounding, which the smallest penalties magnify.
    dual -= shares[:, None] * dual.sum(axis=1, keepdims=True)
    return dual, (shares @ Y - means @ dual)[:, None, :]
