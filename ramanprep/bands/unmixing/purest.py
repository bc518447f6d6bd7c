"""The purest spectra of a data set, by successive projections (Araújo et al.)."""

import numpy as np
from sklearn.utils.extmath import randomized_svd

from ramanprep._core.types import Array

SPARE_DIRECTIONS = 8  # a compound in a few pixels has less variance than the drift of all others
DIM_OFFSET = 0.1  # of the mean brightness: keeps the noise of dark pixels from looking pure


def purest_spectra(X: Array, known: Array, count: int) -> tuple[Array, Array]:
    """Pick `count` rows, each the least like the `known` spectra and the earlier picks.

    Return their numbers and their spectra. Both are taken from the leading principal components,
    which leave out most of the noise.
    """
    rank = min(len(known) + count + SPARE_DIRECTIONS, *X.shape)
    directions = randomized_svd(X, rank, random_state=0)[2]
    scores = X @ directions.T
    # Scaled to the same total, mixtures lie between their components, which are the corners.
    brightness = np.abs(scores @ directions.sum(axis=1))
    rest = scores / (brightness + (DIM_OFFSET * brightness.mean() or 1.0))[:, None]
    if len(known):
        inside = known @ directions.T
        rest -= rest @ np.linalg.pinv(inside) @ inside
    rows = np.empty(count, np.intp)
    for pick in range(count):
        lengths = np.einsum("ij,ij->i", rest, rest)
        rows[pick] = row = lengths.argmax()
        rest -= np.outer(rest @ rest[row], rest[row] / (lengths[row] or 1.0))
    return rows, np.maximum(scores[rows] @ directions, 0)
