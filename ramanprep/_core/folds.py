"""Cutting the rows into folds that keep the spectra of a subject together."""

import warnings
from collections.abc import Iterable
from dataclasses import dataclass
from numbers import Integral
from typing import Any

import numpy as np
import pandas as pd
from sklearn.model_selection import GroupKFold, StratifiedGroupKFold, check_cv
from sklearn.utils import get_tags
from sklearn.utils.multiclass import type_of_target

from ramanprep._core.types import Array
from ramanprep._core.validation import check_number

DEFAULT_N_FOLDS = 5


@dataclass(frozen=True)
class Fold:
    """The rows of one split. Training rows are stored only if they are not simply all the others.

    Leave-one-out would otherwise take memory in the square of the number of rows.
    """

    test: Array
    n_rows: int
    listed_train: Array | None = None

    @property
    def train(self) -> Array:
        if self.listed_train is not None:
            return self.listed_train
        kept = np.ones(self.n_rows, dtype=bool)
        kept[self.test] = False
        return kept.nonzero()[0]

    @property
    def key(self) -> tuple[bytes, bytes]:
        """Equal for equal folds."""
        return self.test.tobytes(), b"" if self.listed_train is None else self.train.tobytes()


def take(data: Any, rows: Array) -> Any:
    """Copy some rows of an array or a DataFrame, which keeps its labels; None stays None."""
    if data is None:
        return None
    return data.iloc[rows] if isinstance(data, pd.DataFrame | pd.Series) else data[rows]


def is_pairwise(estimator: Any) -> bool:
    """Whether `estimator` takes a precomputed kernel, with a column for each training row."""
    return hasattr(estimator, "__sklearn_tags__") and get_tags(estimator).input_tags.pairwise


def split_rows(X: Any, fold: Fold, pairwise: bool = False) -> tuple[Any, Any]:
    """Copy the training rows and the test rows. A kernel keeps only its training columns."""
    train = fold.train
    if pairwise:
        if X.shape != (fold.n_rows, fold.n_rows):
            raise ValueError(f"A precomputed kernel must be square, but X has the shape {X.shape}.")
        X = (np.asarray(X) if hasattr(X, "columns") else X)[:, train]
    return take(X, train), take(X, fold.test)


def own_copy(X: Any) -> Any:
    """Copy rows that are needed again, which a step with copy=False would alter."""
    if isinstance(X, np.ndarray):
        return X.copy(order="K")  # another memory layout would change the last digits of sums
    return X.copy() if hasattr(X, "copy") else X


def reusable(cv: Any) -> Any:
    """Turn a generator of splits, which can be read only once, into a list."""
    return list(cv) if isinstance(cv, Iterable) and not isinstance(cv, str) else cv


def make_folds(cv: Any, X: Any, y: Any, groups: Array | None, classify: bool) -> list[Fold]:
    """Split by `cv`. A number of folds, or None for five, keeps each group in one fold."""
    n_rows = X.shape[0]
    with warnings.catch_warnings():
        # `warn_of_split_groups` says the same, and what comes of it.
        warnings.filterwarnings("ignore", "The groups parameter is ignored")
        splits = _splitter(cv, y, groups, classify).split(X, y, groups)
        folds = [_checked_fold(train, test, n_rows) for train, test in splits]
    if not folds:
        raise ValueError("cv gave no folds. If it is a generator, it may have been used up.")
    return folds


def _splitter(cv: Any, y: Any, groups: Array | None, classify: bool) -> Any:
    if groups is None or not (cv is None or isinstance(cv, Integral)):
        return check_cv(cv, y, classifier=classify)
    n_groups = len(pd.unique(groups))
    n_folds = min(DEFAULT_N_FOLDS, n_groups) if cv is None else int(cv)
    check_number("cv, a number of folds of whole groups,", n_folds, at_least=2, at_most=n_groups)
    one_label_each = classify and y is not None and type_of_target(y) in ("binary", "multiclass")
    return StratifiedGroupKFold(n_folds) if one_label_each else GroupKFold(n_folds)


def _checked_fold(train: Any, test: Any, n_rows: int) -> Fold:
    rows = np.arange(n_rows)
    if not (len(train) and len(test)):
        raise ValueError("cv gave a fold without training or without test rows; use fewer folds.")
    train, test = rows[np.asarray(train)], rows[np.asarray(test)]
    fold = Fold(test, n_rows)
    if np.array_equal(fold.train, train):
        return fold
    if np.isin(test, train).any():
        raise ValueError("cv gave a fold that tests on its own training rows; keep them apart.")
    return Fold(test, n_rows, train)


def warn_of_split_groups(folds: list[Fold], groups: Array | None) -> None:
    """Warn if a fold trains on spectra of a group that it also tests."""
    if groups is None:
        return
    codes = pd.factorize(groups)[0]
    if any(np.isin(codes[fold.test], codes[fold.train]).any() for fold in folds):
        warnings.warn(
            "cv puts spectra of one group on both sides of a split, which inflates every score. "
            "Give cv a number of folds, or a splitter such as LeaveOneGroupOut().",
            stacklevel=4,
        )


def inner_folds(
    y: Array, groups: Array | None, classify: bool, n_folds: int = DEFAULT_N_FOLDS
) -> list[tuple[Array, Array]]:
    """The (train, test) rows by which a `fit` chooses its own settings. They are never random.

    The groups are sorted by class or by mean target and dealt out in turn, so that every fold spans
    the classes or the range. Rows are dealt out singly where there is nothing else to hold out:
    without groups, with a single group, and for a class that would be missing from a training set.
    So all classes are always trained on, and the only spectrum of a class is never tested.
    There may be fewer folds than `n_folds`, and there are none if no row can be spared.
    """
    rows = np.arange(len(y))
    units = rows if groups is None else pd.factorize(np.ravel(groups), sort=True)[0]
    units = units if units.any() else rows
    if classify:
        codes = np.unique(y, return_inverse=True)[1]
        keys = _rarest_class(codes, units)
    else:
        first_target = np.asarray(y, dtype=float).reshape(len(y), -1)[:, 0]
        keys = np.bincount(units, first_target) / np.bincount(units)
    n_folds = min(n_folds, len(keys))
    fold_of_row = np.argsort(np.argsort(keys, kind="stable"))[units] % n_folds
    if classify:
        for members in (rows[codes == code] for code in range(codes.max() + 1)):
            if len(members) == 1:
                fold_of_row[members] = -1
            elif not np.ptp(fold_of_row[members]):
                fold_of_row[members] = np.arange(len(members)) % n_folds
    tested = (fold_of_row == fold for fold in range(n_folds))
    return [(rows[~test], rows[test]) for test in tested if test.any() and not test.all()]


def _rarest_class(codes: Array, units: Array) -> Array:
    """For each group, the rank of its rarest class, counting the groups in which a class occurs."""
    present = np.zeros((units.max() + 1, codes.max() + 1), dtype=bool)
    present[units, codes] = True
    return present[:, np.argsort(present.sum(axis=0), kind="stable")].argmax(axis=1)
