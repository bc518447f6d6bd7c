"""Taking pipelines apart into steps, and handing groups to the steps that take them."""

from collections.abc import Hashable, Iterator
from contextlib import nullcontext
from copy import copy
from functools import cache, partial
from inspect import signature
from typing import Any

import joblib
from sklearn import config_context
from sklearn.base import is_classifier
from sklearn.pipeline import Pipeline

from ramanprep._core.folds import make_folds, own_copy, warn_of_split_groups
from ramanprep._core.labels import axis_from_labels
from ramanprep._core.types import Array
from ramanprep._core.wavenumbers import UnknownAxisError


def _comes_apart(estimator: Any) -> bool:
    # A subclass may run its steps in its own way, as those that resample rows do.
    return type(estimator) is Pipeline and bool(estimator.steps)


def is_passthrough(step: Any) -> bool:
    """Whether a step is only a placeholder."""
    return step is None or (isinstance(step, str) and step == "passthrough")


def flatten(estimator: Any, prefix: str = "") -> list[tuple[str, Any]]:
    """List the steps of nested pipelines in order, each with the prefix of its parameters."""
    if not _comes_apart(estimator):
        return [(prefix, estimator)]
    return [part for name, step in estimator.steps for part in flatten(step, f"{prefix}{name}__")]


def assemble(estimator: Any, steps: Iterator[Any]) -> Any:
    """Undo `flatten`: a copy of `estimator` that is made of `steps`."""
    if not _comes_apart(estimator):
        return next(steps)
    assembled = copy(estimator)
    assembled.steps = [(name, assemble(step, steps)) for name, step in estimator.steps]
    return assembled


def fingerprint(value: Any) -> Hashable:
    """A key that two living objects share only if they are alike, arrays and all."""
    try:
        return joblib.hash(value)
    except Exception:  # it holds something that does not pickle, such as a lambda
        if isinstance(value, type) or not hasattr(value, "get_params"):
            return id(value)
        return type(value), *((name, fingerprint(part)) for name, part in vars(value).items())


def fit_with_groups(
    estimator: Any, X: Any, y: Any, groups: Array | None, method: str = "fit", **params: Any
) -> Any:
    """Call `fit` or `fit_transform`, so that every part of `estimator` keeps the groups whole.

    A part whose `fit` takes ``groups`` gets them, and any other with a ``cv`` parameter is given
    grouped folds in its place, so `estimator` must be a clone. `params` take precedence.
    """
    if groups is not None:
        _group_inner_folds(estimator, X, y, groups)
    return fit_passing_groups(estimator, X, y, groups, method, **params)


def fit_passing_groups(
    estimator: Any, X: Any, y: Any, groups: Array | None, method: str = "fit", /, **params: Any
) -> Any:
    """Like `fit_with_groups`, but without touching the ``cv`` of any part.

    If a later step of a pipeline cannot do without the axis that labels `X`, the steps before it
    are set to pass their labels on.
    """
    if groups is None and not isinstance(estimator, Pipeline):
        return getattr(estimator, method)(X, y, **params)
    by_name = {} if groups is None else dict.fromkeys(_group_parameters(estimator), groups)
    fit = partial(getattr(estimator, method), **(by_name | params))
    # scikit-learn's metadata routing, if it is on, refuses names such as "step__groups".
    with config_context(enable_metadata_routing=False) if by_name else nullcontext():
        if can_pass_axis_on(estimator, X):
            try:
                return fit(own_copy(X), y)
            except UnknownAxisError:
                pass_axis_on(estimator)
        return fit(X, y)


def can_pass_axis_on(estimator: Any, X: Any) -> bool:
    """Whether `estimator` is a pipeline, and `X` is labelled with an axis."""
    return isinstance(estimator, Pipeline) and axis_from_labels(X) is not None


def pass_axis_on(pipeline: Pipeline) -> Pipeline:
    """Make every step of `pipeline` label its output, so that the axis reaches the next."""
    for _, step in flatten(pipeline)[:-1]:
        if hasattr(step, "set_output"):
            step.set_output(transform="pandas")
    return pipeline


def _takes_groups(estimator: Any) -> bool:
    kind: Any = type(estimator)
    return _class_takes_groups(kind)


@cache
def _class_takes_groups(kind: Any) -> bool:
    return hasattr(kind, "fit") and "groups" in signature(kind.fit).parameters


def _wrapped_regressor(estimator: Any) -> Any:
    """The model in a ``TransformedTargetRegressor``, whose module is slow to import."""
    return getattr(estimator, "regressor", None) if hasattr(estimator, "inverse_func") else None


def _group_parameters(estimator: Any) -> list[str]:
    """The names under which the `fit` of `estimator` passes groups to the parts that take them."""
    if _takes_groups(estimator):
        return ["groups"]
    if isinstance(estimator, Pipeline):
        return [f"{name}__{to}" for name, step in estimator.steps for to in _group_parameters(step)]
    if (regressor := _wrapped_regressor(estimator)) is not None:
        return _group_parameters(regressor)
    grid = getattr(estimator, "param_grid", getattr(estimator, "param_distributions", None))
    if grid is None:
        return []
    # One of scikit-learn's searches. A step that it swaps for another may not take groups.
    grids = grid if isinstance(grid, list) else [grid]
    swapped = tuple(f"{name}__" for one in grids for name in one)
    return [to for to in _group_parameters(estimator.estimator) if not to.startswith(swapped)]


def _group_inner_folds(estimator: Any, X: Any, y: Any, groups: Array) -> None:
    if _takes_groups(estimator):
        return
    if isinstance(estimator, Pipeline):
        for _, step in estimator.steps:
            _group_inner_folds(step, X, y, groups)
    elif (regressor := _wrapped_regressor(estimator)) is not None:
        _group_inner_folds(regressor, X, y, groups)
    elif hasattr(estimator, "cv") and not isinstance(estimator.cv, str):
        folds = make_folds(estimator.cv, X, y, groups, is_classifier(estimator))
        warn_of_split_groups(folds, groups)
        estimator.set_params(cv=[(fold.train, fold.test) for fold in folds])
