"""Listing what a mask marks."""

import numpy as np

from ramanprep._core.types import Array, Mask
from ramanprep._core.unusable import runs


def places_of(mask: Mask) -> tuple[Array, Array]:
    """The rows and the channels in which a 2-D mask is true; several times as fast as `nonzero`."""
    return np.divmod(np.flatnonzero(mask), mask.shape[1])


def runs_in(mask: Mask, min_width: int = 1) -> list[tuple[int, slice]]:
    """The row and the channels of each stretch in which a 2-D mask is true."""
    parted = np.zeros((len(mask), mask.shape[1] + 1), dtype=bool)  # so that no run spans two rows
    parted[:, :-1] = mask
    rows, ends = np.divmod(runs(parted.ravel()), parted.shape[1])
    found = zip(rows[:, 0].tolist(), ends.tolist(), strict=True)
    return [(row, slice(start, stop)) for row, (start, stop) in found if stop - start >= min_width]


def runs_of(mask: Mask) -> list[slice]:
    """The stretches in which a 1-D mask is true."""
    return [run for _, run in runs_in(mask[None])]
