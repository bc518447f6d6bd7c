"""``n_components="auto"``: the size of a model that predicts best in grouped inner folds."""

from collections.abc import Iterable
from typing import Any

import numpy as np

from ramanprep._core.types import Array

# Principal components ignore y, so it takes more of them to hold the same information.
MOST_LATENT_VARIABLES, MOST_PRINCIPAL_COMPONENTS = 30, 50
TIE = 1e-9


def is_auto(n_components: Any) -> bool:
    """Whether the number of components is left to `fit`."""
    return isinstance(n_components, str) and n_components == "auto"


def largest_size(most: int, n_rows: int, n_channels: int, n_means: int) -> int:
    """The most components that leave a degree of freedom, once that many means are estimated."""
    return max(1, min(most, n_channels, n_rows - n_means - 1))


def pool_errors(by_fold: Iterable[Array]) -> Array:
    """Add up the folds' errors, each of shape (n_sizes, ...). NaN if no fold has any.

    A small fold stops at fewer components than the others, and its last error stands for the rest.
    """
    usable = [errors for errors in by_fold if len(errors)]
    if not usable:
        return np.full(1, np.nan)
    sizes = np.arange(max(map(len, usable)))
    return np.sum([errors.take(sizes, axis=0, mode="clip") for errors in usable], axis=0)


def best_size(errors: Array) -> int:
    """The fewest components that reach the lowest error; 1 if nothing could be tested."""
    return int(np.argmax(errors <= errors.min() + TIE)) + 1
