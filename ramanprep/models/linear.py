"""What studies need to know of the linear models: above all, how to fit many folds at once."""

from collections.abc import Iterator, Sequence
from typing import Any

from sklearn.base import clone

from ramanprep._core.types import Array
from ramanprep.models._size import is_auto
from ramanprep.models.pcalda import PCALDA
from ramanprep.models.pls_regressor import PLSRegressor
from ramanprep.models.plsda import PLSDA

LINEAR_MODELS = (PCALDA, PLSDA, PLSRegressor)


def shares_work(model: Any, held_out: Sequence[Array]) -> bool:
    """Whether `fit_without` serves this model and these folds. A subclass may fit otherwise."""
    if type(model) not in LINEAR_MODELS or is_auto(model.n_components):
        return False
    return type(model) is not PCALDA or all(len(rows) == 1 for rows in held_out)


def fit_without(model: Any, X: Any, y: Array, held_out: Sequence[Array]) -> Iterator[Any]:
    """For each set of rows, give `model` as if fitted to all the other rows, to within rounding.

    A degenerate fold, such as one that lacks a class or has tied eigenvalues, gives None instead,
    and needs a `fit` of its own.
    """
    return clone(model)._fit_without(X, y, held_out)
