"""The polynomial basis of EMSC and of polynomial backgrounds."""

import numpy as np

from ramanprep._core.types import Array


def legendre_basis(axis: Array | None, n_channels: int, order: int) -> Array:
    """Return shape (order + 1, n_channels): polynomials in the axis, or else in the channel."""
    if axis is None or np.ptp(axis) == 0:
        position = np.linspace(-1, 1, n_channels)
    else:
        position = 2 * (axis - axis.min()) / np.ptp(axis) - 1
    return np.ascontiguousarray(np.polynomial.legendre.legvander(position, order).T)
