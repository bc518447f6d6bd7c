"""The polynomial basis of EMSC and of polynomial backgrounds."""

from functools import lru_cache

import numpy as np

from ramanprep._core.types import Array


@lru_cache(maxsize=8)  # every fold of a study asks for the same
def _basis(packed_positions: bytes, order: int) -> Array:
    return np.polynomial.legendre.legvander(np.frombuffer(packed_positions), order).T


def legendre_basis(axis: Array | None, n_channels: int, order: int) -> Array:
    """Return shape (order + 1, n_channels): polynomials in the axis, or else in the channel."""
    if axis is None or np.ptp(axis) == 0:
        position = np.linspace(-1, 1, n_channels)
    else:
        position = 2 * (axis - axis.min()) / np.ptp(axis) - 1
    return _basis(np.asarray(position, np.float64).tobytes(), order).copy(order="C")
