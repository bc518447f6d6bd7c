"""A bounded library of training spectra, and the search for similar ones in it."""

import numpy as np

from ramanprep._core.blocks import as_block, sample_rows
from ramanprep._core.jit import kernel
from ramanprep._core.types import Array, Mask

FLOAT32_ROUNDING = 1e-7
SAME_SPECTRUM = 1e-6  # of its range: also the float32 copy of a spectrum is that spectrum


def build_library(X: Array, limit: int) -> Array:
    """Copy at most `limit` rows, leaving out the constant ones of incomplete maps."""
    sample = sample_rows(X, limit)
    return as_block(sample[np.ptp(sample, axis=1) > 0])


def has_variety(library: Array) -> bool:
    """Whether every spectrum finds another one in the library."""
    return len(library) > 1 and not (library == library[0]).all()


@kernel
def _is_same(first: Array, second: Array) -> bool:
    low = high = first[0]
    gap = 0.0
    for i in range(len(first)):
        low, high = min(low, first[i]), max(high, first[i])
        gap = max(gap, abs(first[i] - second[i]) - FLOAT32_ROUNDING * abs(first[i]))
    return gap <= SAME_SPECTRUM * (high - low)


@kernel
def rank_neighbours(distances: Array, block: Array, library: Array, count: int) -> Array:
    """For each row of `block`, list its `count` nearest rows of `library`, without itself.

    `distances`, of shape (len(block), len(library)), is used up. Where the library runs out, the
    last neighbour repeats.
    """
    neighbours = np.zeros((len(block), count), np.int64)
    for row in range(len(block)):
        distance, found = distances[row], 0
        while found < count:
            nearest = 0
            for j in range(len(distance)):
                if distance[j] < distance[nearest]:
                    nearest = j
            if distance[nearest] == np.inf:
                break
            distance[nearest] = np.inf
            if not _is_same(block[row], library[nearest]):
                for k in range(found, count):
                    neighbours[row, k] = nearest
                found += 1
    return neighbours


def other_rows(spectrum: Array, library: Array) -> Mask:
    """Mark the rows of `library` that are not `spectrum` itself."""
    gaps = np.abs(library - spectrum) - FLOAT32_ROUNDING * np.abs(spectrum)
    return np.asarray(gaps.max(axis=1) > SAME_SPECTRUM * np.ptp(spectrum))


def unit_rows(rows: Array) -> Array:
    """Scale each row to length 1; zero rows stay."""
    length = np.linalg.norm(rows, axis=1, keepdims=True)
    return rows / np.where(length > 0, length, 1)


def fit_lines(targets: Array, references: Array) -> tuple[Array, Array]:
    """Row by row, the least-squares slope and offset of `targets` on `references`, as columns."""
    centre = references.mean(axis=1, keepdims=True)
    centred = references - centre
    spread = np.einsum("ij,ij->i", centred, centred)
    slope = (np.einsum("ij,ij->i", centred, targets) / np.where(spread > 0, spread, 1))[:, None]
    return slope, targets.mean(axis=1, keepdims=True) - slope * centre
