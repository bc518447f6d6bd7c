"""How many singular values stand above the noise: ScreeNOT, by Donoho, Gavish and Romanov (2023).

The noise is read from the smaller singular values, so it need be neither white nor of one size.
"""

import numpy as np

from ramanprep._core.types import Array

SPARE_COMPONENTS = 10  # the least room left between the rank and its upper bound
BISECTIONS = 40
OPTIMAL_SLOPE = -4  # of the logarithm of the noise's D-transform, at the best threshold


def optimal_threshold(singular_values: Array, aspect: float, bound: int) -> float:
    """The hard threshold of least squared error, if at most `bound` values hold signal.

    The values descend, and `aspect` is the ratio of the matrix's shorter side to its longer one.
    """
    noise = singular_values.copy()
    rise = (1 - (np.arange(bound) / bound) ** (2 / 3)) / (2 ** (2 / 3) - 1)
    noise[:bound] = noise[bound] + rise * (noise[bound] - noise[2 * bound])
    edge = noise[0]
    if edge == 0:
        return 0.0
    squares = (noise / edge) ** 2
    low, high = 1.0, 3.0  # in units of the edge; equal noise values, the worst case, give sqrt(3)
    for _ in range(BISECTIONS):
        y = (low + high) / 2
        phi = np.mean(y / (y**2 - squares))
        phi_slope = -np.mean((y**2 + squares) / (y**2 - squares) ** 2)
        psi = aspect * phi + (1 - aspect) / y
        psi_slope = aspect * phi_slope - (1 - aspect) / y**2
        slope = y * (phi_slope / phi + psi_slope / psi)
        low, high = (y, high) if slope < OPTIMAL_SLOPE else (low, y)
    return float(high * edge)


def choose_rank(singular_values: Array, aspect: float) -> int:
    """Count the values above the threshold, tightening the bound on the rank until it settles."""
    bound = (len(singular_values) - 1) // 2
    if bound < 1:
        return len(singular_values)
    while True:
        rank = int(np.sum(singular_values > optimal_threshold(singular_values, aspect, bound)))
        # A loose bound extrapolates the noise from far down, which errs towards too high a rank.
        tighter = rank + max(SPARE_COMPONENTS, rank // 2)
        if tighter >= bound:
            return rank
        bound = tighter
