"""Moving each spectrum along the axis by its own amount."""

import numpy as np

from ramanprep._core.types import Array


def shift_rows(X: Array, axis: Array, shifts: Array) -> Array:
    """Move the bands of each row up the monotonic `axis` by its shift. The ends repeat their value.

    The interpolation is cubic, since a linear one would blur each row by a different amount.
    """
    order, last = np.argsort(axis), len(axis) - 1
    place = np.interp(axis - shifts[:, None], axis[order], order)
    channel = np.floor(place).astype(int)
    t = place - channel
    lagrange_weights = (
        -t * (t - 1) * (t - 2) / 6,
        (t + 1) * (t - 1) * (t - 2) / 2,
        -(t + 1) * t * (t - 2) / 2,
        (t + 1) * t * (t - 1) / 6,
    )
    result = np.zeros(X.shape)
    for offset, weight in enumerate(lagrange_weights, -1):
        result += weight * np.take_along_axis(X, np.clip(channel + offset, 0, last), axis=1)
    return result
