"""Listing what a mask marks."""

import numpy as np

from ramanprep._core.types import Array, Mask


def places_of(mask: Mask) -> tuple[Array, Array]:
    """The rows and the channels in which a 2-D mask is true; several times as fast as `nonzero`."""
    return np.divmod(np.flatnonzero(mask), mask.shape[1])


def runs_in(mask: Mask, min_width: int = 1) -> list[tuple[int, slice]]:
    """The row and the channels of each stretch in which a 2-D mask is true."""
    padded = np.zeros((len(mask), mask.shape[1] + 2), dtype=bool)
    padded[:, 1:-1] = mask
    rows, edges = (each.tolist() for each in places_of(padded[:, 1:] != padded[:, :-1]))
    runs = zip(rows[::2], edges[::2], edges[1::2], strict=True)
    return [(row, slice(start, stop)) for row, start, stop in runs if stop - start >= min_width]


def runs_of(mask: Mask) -> list[slice]:
    """The stretches in which a 1-D mask is true."""
    return [run for _, run in runs_in(mask[None])]
