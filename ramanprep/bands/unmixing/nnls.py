"""Non-negative least squares for many right-hand sides (Lawson and Hanson; Bro and de Jong)."""

import numpy as np

from ramanprep._core.jit import kernel
from ramanprep._core.types import Array
from ramanprep.bands._cholesky import factorise, substitute

NO_GAIN = 1e-13  # of the largest product: a smaller gradient is rounding
CLOSURE_WEIGHT = 1e6  # holds the sum to about a millionth, and leaves ten digits for the rest


@kernel
def _solve_rows(gram: Array, products: Array, solutions: Array) -> None:
    n = len(gram)
    factor, trial, chosen = np.empty((n, n)), np.empty(n), np.empty(n, np.int64)
    for row in range(len(products)):
        product, solution, size = products[row], solutions[row], 0
        for _ in range(3 * n):
            # Admit the unknown that promises the most.
            best, steepest = -1, 0.0
            for i in range(n):
                gradient = product[i] - NO_GAIN * abs(product[i])
                for k in range(n):
                    gradient -= gram[i, k] * solution[k]
                if solution[i] == 0 and gradient > steepest:
                    best, steepest = i, gradient
            if best < 0:
                break
            chosen[size] = best
            size += 1
            # Move towards the unconstrained solution, and drop whatever reaches zero on the way.
            while size:
                for i in range(size):
                    trial[i] = product[chosen[i]]
                    for k in range(i + 1):
                        factor[i, k] = gram[chosen[i], chosen[k]]
                factorise(factor, size)
                substitute(factor, size, trial)
                step, blocking = 1.0, -1
                for i in range(size):
                    now = solution[chosen[i]]
                    if trial[i] < 0 and now / (now - trial[i]) < step:
                        step, blocking = now / (now - trial[i]), i
                kept = 0
                for i in range(size):
                    k = chosen[i]
                    moved = solution[k] + step * (trial[i] - solution[k])
                    solution[k] = 0.0 if i == blocking else max(moved, 0.0)
                    if solution[k] > 0:
                        chosen[kept] = k
                        kept += 1
                size = kept
                if blocking < 0:
                    break


def solve_nonnegative(gram: Array, products: Array, sum_to_one: bool = False) -> Array:
    """For each row y of Y, find the c >= 0 that brings ``c @ A`` nearest to y.

    `gram` is ``A @ A.T`` and `products` is ``Y @ A.T``.
    """
    if sum_to_one:  # one more equation, sum(c) = 1, which outweighs the others
        weight = CLOSURE_WEIGHT * (gram.diagonal().max() or 1.0)
        # With the sum fixed, a constant can be taken from each row; this keeps the sum positive.
        gram, products = gram + weight, products - products.max(axis=1, keepdims=True) + weight
    solutions = np.zeros(products.shape)
    _solve_rows(np.ascontiguousarray(gram), np.ascontiguousarray(products), solutions)
    return solutions / solutions.sum(axis=1, keepdims=True) if sum_to_one else solutions
