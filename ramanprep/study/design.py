"""Checks of a study's inputs, made before any fit."""

import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, replace
from numbers import Integral
from typing import Any

import numpy as np
import pandas as pd
from scipy.sparse import issparse
from sklearn.base import is_classifier, is_regressor
from sklearn.model_selection import LeaveOneGroupOut, LeaveOneOut
from sklearn.utils import get_tags

from ramanprep._core.base import SpectrumTransformer
from ramanprep._core.folds import Fold, make_folds, reusable, warn_of_split_groups
from ramanprep._core.pipelines import flatten
from ramanprep._core.types import Array
from ramanprep._core.validation import (
    as_spectra,
    check_groups,
    check_per_row,
    own_groups,
    with_own_axis,
)
from ramanprep.models.linear import LINEAR_MODELS


@dataclass(frozen=True)
class Design:
    """The checked data of a study, and its folds."""

    X: Any
    y: Array
    groups: Array | None
    cv: Any
    folds: list[Fold]
    classes: Array | None  # None in a calibration
    targets: list[Any] | None  # the names of the columns of y, if it has several
    groups_carried: bool = False  # whether the groups came with a Spectra, not as an argument


def check_rows(X: Any, *estimators: Any) -> Any:
    """Return `X` as something to take rows from.

    What all first steps would refuse is refused here, where row numbers are still the user's.
    """
    X = with_own_axis(X)
    firsts = [flatten(estimator)[0][1] for estimator in estimators]
    if all(isinstance(first, (SpectrumTransformer, *LINEAR_MODELS)) for first in firsts):
        _warn_of_stray_columns(X)
        as_spectra(X, allow_nonfinite=any(get_tags(first).input_tags.allow_nan for first in firsts))
    if issparse(X):
        return X.tocsr()
    return X if hasattr(X, "columns") else np.asanyarray(X)


def _warn_of_stray_columns(X: Any) -> None:
    """A table often still holds its labels or row numbers, from which a model would learn."""
    if not hasattr(X, "columns"):
        return
    columns = pd.Index(X.columns)
    stray = columns[pd.isna(pd.to_numeric(columns.map(str), errors="coerce"))]
    if 0 < len(stray) < X.shape[1] / 2:
        warnings.warn(
            f"The columns of X are wavenumbers, except {stray[:5].tolist()}. If those are no "
            "channels, drop them: a label or a row number in X can inflate every score.",
            stacklevel=5,
        )


def check_study_groups(groups: Any, n_rows: int) -> Array | None:
    """Return the groups, of which there must be several, as a vector; or None."""
    array = check_groups(groups, n_rows)
    if array is not None and len(pd.unique(array)) < 2:
        raise ValueError(
            "groups holds a single group, so holding it out leaves nothing to train on. "
            "A study needs at least two groups (subjects, samples or batches)."
        )
    return array


@contextmanager
def using_own_groups(X: Any, groups: Any, cv: Any) -> Iterator[tuple[Any, Any, bool]]:
    """Give the groups and the `cv` to use, and whether the groups are those of a ``Spectra``.

    The caller did not ask for such groups, so errors say where they came from.
    """
    carried = own_groups(X, None) if groups is None else None
    if carried is None:
        yield groups, cv, False
        return
    n_groups = len(pd.unique(carried))
    if n_groups < 2:
        warnings.warn(
            "All these spectra belong to one group, so spectra are held out instead of groups. "
            "The scores say nothing about other samples.",
            stacklevel=5,
        )
        yield None, cv, False
        return
    if isinstance(cv, Integral) and int(cv) > n_groups:
        warnings.warn(
            f"The spectra carry {n_groups} groups, so there are {n_groups} folds instead of {cv}.",
            stacklevel=5,
        )
        cv = n_groups
    try:
        yield carried, cv, True
    except ValueError as error:
        error.add_note(
            "The groups are those that the spectra carry. To treat every spectrum as a sample of "
            "its own, pass groups=range(len(spectra))."
        )
        raise


def describe_groups(n_groups: int | None, carried: bool) -> str:
    """The words that follow "60 spectra" in a heading."""
    if n_groups is None:
        return ""
    return f" in {n_groups} groups" + (" (taken from spectra.groups)" if carried else "")


def classifies(estimator: Any) -> bool:
    """Tell a classifier from a regressor, and refuse all else."""
    is_instance = hasattr(estimator, "fit") and not isinstance(estimator, type)
    if not (is_instance and (is_classifier(estimator) or is_regressor(estimator))):
        raise TypeError(
            "A study needs a classifier or a regressor, or a pipeline that ends in one, such as "
            f"PCALDA() or PLSRegressor(); got {estimator!r:.80}."
        )
    return is_classifier(estimator)


def design_study(estimator: Any, X: Any, y: Any, groups: Any, cv: Any) -> Design:
    """Check the inputs of a study and cut them into folds."""
    with using_own_groups(X, groups, cv) as (groups, cv, carried):
        return replace(_design(estimator, X, y, groups, cv), groups_carried=carried)


def _design(estimator: Any, X: Any, y: Any, groups: Any, cv: Any) -> Design:
    classify = classifies(estimator)
    X = check_rows(X, estimator)
    values = check_per_row("y", y, X.shape[0])
    if values.size == len(values):
        values = values.ravel()
    groups = check_study_groups(groups, len(values))
    classes, targets = None, None
    if classify:
        values, classes = check_labels(values)
    else:
        values = _check_quantities(values)
        if values.ndim == 2:
            targets = list(getattr(y, "columns", range(values.shape[1])))

    if cv is None:
        cv = LeaveOneOut() if groups is None else LeaveOneGroupOut()
    cv = reusable(cv)
    folds = make_folds(cv, X, values, groups, classify)
    if classes is not None:
        _check_classes_are_trained(folds, values, classes, groups)
    warn_of_split_groups(folds, groups)
    return Design(X, values, groups, cv, folds, classes, targets)


def check_labels(y: Array) -> tuple[Array, Array]:
    """Return the labels and the sorted classes, each of which can be trained on and tested."""
    if y.ndim != 1:
        raise ValueError(f"y must hold one class label per spectrum; got the shape {y.shape}.")
    if y.dtype == object:
        y = np.array(y.tolist())  # scikit-learn takes no numbers that are stored as objects
    if y.dtype.kind == "f" and (y != np.round(y)).any():
        raise ValueError(
            "y is continuous, but the estimator is a classifier. End the pipeline in a regressor "
            "such as PLSRegressor(), or pass the labels as text."
        )
    classes, counts = np.unique(y, return_counts=True)
    if len(classes) < 2:
        raise ValueError(f"y holds only one class, {classes.item()!r}; a study needs at least two.")
    if counts.min() < 2:
        raise ValueError(
            f"Class {classes[counts.argmin()].item()!r} has only one member, so it cannot be both "
            "trained on and tested. Add spectra of that class, merge it with another, or drop it."
        )
    return y, classes


def _check_quantities(y: Array) -> Array:
    try:
        y = y if y.dtype.kind in "fiu" else y.astype(float)
    except (TypeError, ValueError):
        raise ValueError(
            "y holds text, but the estimator is a regressor. For class labels, end the pipeline "
            "in a classifier such as PCALDA() or PLSDA()."
        ) from None
    if y.ndim > 2 or not np.ptp(y, axis=0).all():
        raise ValueError("y must hold one or several columns of quantities, none of them constant.")
    return y


def _check_classes_are_trained(
    folds: list[Fold], y: Array, classes: Array, groups: Array | None
) -> None:
    codes = np.searchsorted(classes, y)
    trained = np.all([np.bincount(codes[f.train], minlength=len(classes)) for f in folds], axis=0)
    for label in classes[~trained].tolist():
        if groups is not None and len(pd.unique(groups[y == label])) == 1:
            raise ValueError(
                f"Class {label!r} lies in a single group, so it cannot be both trained on and "
                "tested. Add groups of that class, merge it with another, or drop it."
            )
        warnings.warn(
            f"A fold trains without class {label!r}, so it cannot predict it. "
            "Give cv a number of folds, or a stratified splitter.",
            stacklevel=5,
        )
