"""Small symmetric systems of equations, solved inside the kernels."""

import math

from ramanprep._core.jit import kernel
from ramanprep._core.types import Array

DEPENDENT = 1e-14  # of a diagonal element: less than this is left of a column that repeats others


@kernel
def factorise(matrix: Array, size: int) -> None:
    """Overwrite the lower triangle of ``matrix[:size, :size]`` with its Cholesky factor.

    The diagonal is stored as its reciprocal. An unknown whose column is zero comes out as 0.
    """
    for j in range(size):
        pivot = matrix[j, j]
        for k in range(j):
            pivot -= matrix[j, k] ** 2
        pivot = max(pivot, DEPENDENT * matrix[j, j])
        matrix[j, j] = 1 / math.sqrt(pivot) if pivot > 0 else 0.0
        for i in range(j + 1, size):
            total = matrix[i, j]
            for k in range(j):
                total -= matrix[i, k] * matrix[j, k]
            matrix[i, j] = total * matrix[j, j]


@kernel
def substitute(factor: Array, size: int, vector: Array) -> None:
    """Overwrite the right-hand side `vector` with the solution."""
    for i in range(size):
        total = vector[i]
        for k in range(i):
            total -= factor[i, k] * vector[k]
        vector[i] = total * factor[i, i]
    for i in range(size - 1, -1, -1):
        total = vector[i]
        for k in range(i + 1, size):
            total -= factor[k, i] * vector[k]
        vector[i] = total * factor[i, i]
