"""Classes and amounts as the columns that a least-squares model is fitted to."""

from typing import NamedTuple

import numpy as np

from ramanprep._core.types import Array


class Targets(NamedTuple):
    """`columns` has the shape (n_spectra, n_columns), and the row `weights` have the mean 1."""

    columns: Array
    weights: Array


def encode_targets(y: Array, classify: bool) -> Targets:
    """Give a 0/1 column per class, all classes weighing alike, or the standardised amounts."""
    if classify:
        _, codes, counts = np.unique(y, return_inverse=True, return_counts=True)
        return Targets(np.eye(len(counts))[codes], len(y) / (len(counts) * counts[codes]))
    amounts = np.asarray(y, dtype=float).reshape(len(y), -1)
    return Targets((amounts - amounts.mean(axis=0)) / target_spread(amounts), np.ones(len(y)))


def target_spread(amounts: Array) -> Array:
    """The standard deviation of each column, or 1 where it is constant."""
    return np.where(np.ptp(amounts, axis=0) > 0, amounts.std(axis=0), 1.0)
