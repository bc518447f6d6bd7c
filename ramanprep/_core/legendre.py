"""The polynomial basis of EMSC and of polynomial backgrounds."""

from functools import lru_cache

import numpy as np

from ramanprep._core.types import Array


@lru_cache(maxsize=8)  # every fold of a study asks for the same
def _basis(packed_axis: bytes, n_channels: int, order: int) -> Array:
    axis = np.frombuffer(packed_axis)
    if not len(axis) or np.ptp(axis) == 0:
        position = np.linspace(-1, 1, n_channels)
    else:
        position = 2 * (axis - axis.min()) / np.ptp(axis) - 1
    return np.polynomial.legendre.legvander(position, order).T


def legendre_basis(axis: Array | None, n_channels: int, order: int) -> Array:
    """Return shape (order + 1, n_channels): polynomials in the axis, or else in the channel."""
    packed_axis = b"" if axis is None else np.asarray(axis, np.float64).tobytes()
    return _basis(packed_axis, n_channels, order).copy(order="C")
