"""A cross-validated study with all preprocessing inside the folds."""

from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from copy import deepcopy
from functools import partial
from typing import Any, NamedTuple

import numpy as np
from sklearn.base import clone

from ramanprep._core.base import SpectrumTransformer
from ramanprep._core.folds import Fold, is_pairwise, own_copy, split_rows, take
from ramanprep._core.pipelines import (
    assemble,
    can_pass_axis_on,
    fit_with_groups,
    flatten,
    is_passthrough,
    pass_axis_on,
)
from ramanprep._core.types import Array
from ramanprep._core.validation import as_spectra, check_n_jobs
from ramanprep._core.wavenumbers import UnknownAxisError
from ramanprep.models.linear import LINEAR_MODELS
from ramanprep.study._parallel import Outcome, run_tasks, under_bar
from ramanprep.study._sharing import run_head, updated_models
from ramanprep.study.design import Design, design_study
from ramanprep.study.result import StudyResult


class HeldOut(NamedTuple):
    """What a fitted estimator says of the test rows of its fold."""

    predicted: Array
    scores: Array | None = None  # a column per class of the whole study
    score_name: str = ""
    estimator: Any = None


def fit_and_predict(
    estimator: Any, X: Any, y: Array, groups: Array | None, X_test: Any, classes: Array | None
) -> HeldOut:
    """Fit a copy of `estimator` on the training rows `X` and apply it to `X_test`."""
    # Step by step, since Pipeline's own checks take as long as a quick fold, and it would transform
    # the test rows once for the labels and again for the scores.
    steps = [_fresh_copy(step) for _, step in flatten(estimator)]
    for step in steps[:-1]:
        if not is_passthrough(step):
            X = _fit_transform(step, X, y, groups)
            X_test = step.transform(X_test)
    fit_with_groups(steps[-1], X, y, groups)
    outcome = _predict(steps[-1], X_test, y, classes)
    return outcome._replace(estimator=assemble(estimator, iter(steps)))


def _fresh_copy(step: Any) -> Any:
    """`clone`, without its slow reading of signatures for an unfitted step of ours."""
    ours = isinstance(step, (SpectrumTransformer, *LINEAR_MODELS))
    if ours and not hasattr(step, "n_features_in_"):
        return deepcopy(step)
    return step if is_passthrough(step) else clone(step)


def _fit_transform(step: Any, X: Any, y: Array, groups: Array | None) -> Any:
    if hasattr(step, "fit_transform"):
        return fit_with_groups(step, X, y, groups, "fit_transform")
    return fit_with_groups(step, X, y, groups).transform(X)


def _predict(model: Any, X_test: Any, y: Array, classes: Array | None) -> HeldOut:
    """Apply a `model` that was fitted to the targets `y`."""
    predicted = np.asarray(model.predict(own_copy(X_test))).reshape(-1, *y.shape[1:])
    if classes is None:
        return HeldOut(predicted)
    if hasattr(model, "predict_proba"):
        known, name, absent = np.asarray(model.predict_proba(X_test)), "proba", 0.0
    elif hasattr(model, "decision_function"):
        known, name, absent = np.asarray(model.decision_function(X_test)), "score", -np.inf
        known = known if known.ndim == 2 else np.c_[-known, known]
    else:
        return HeldOut(predicted)
    trained = (y[:, None] == classes).any(axis=0)
    if known.shape[1] != trained.sum():  # one score per pair of classes
        return HeldOut(predicted)
    scores = np.full((len(predicted), len(classes)), absent)
    scores[:, trained] = known
    return HeldOut(predicted, scores, name)


@contextmanager
def naming_fold(fold: Fold) -> Iterator[None]:
    """Add to any error in which fold it happened."""
    try:
        yield
    except Exception as error:
        error.add_note(
            f"This happened in the fold that holds out row {fold.test[0]} of X. "
            "Row numbers in the message count within that fold."
        )
        raise


def _run_fold(
    estimator: Any,
    X: Any,
    y: Array,
    groups: Array | None,
    classes: Array | None,
    pairwise: bool,
    fold: Fold,
    keep_estimator: bool,
) -> HeldOut:
    train = fold.train
    with naming_fold(fold):
        X_train, X_test = split_rows(X, fold, pairwise)
        held_out = fit_and_predict(
            estimator, X_train, y[train], take(groups, train), X_test, classes
        )
    return held_out if keep_estimator else held_out._replace(estimator=None)


def pool_folds(design: Design, folds: Sequence[HeldOut]) -> StudyResult:
    """Join the outcomes of the folds, given in the order of ``design.folds``."""
    scores = [fold.scores for fold in folds if fold.scores is not None]
    # A nested search may pick a kind of classifier in one fold that scores unlike the others.
    comparable = len(scores) == len(folds) and len({fold.score_name for fold in folds}) == 1
    return StudyResult(
        design,
        np.concatenate([fold.predicted for fold in folds]),
        np.concatenate(scores) if comparable else None,
        folds[0].score_name,
        None if folds[0].estimator is None else [fold.estimator for fold in folds],
    )


def run_design(
    estimator: Any,
    design: Design,
    n_jobs: int | None,
    label: str,
    progress: bool | None,
    keep_estimators: bool = False,
) -> StudyResult:
    """Run the folds of a checked design."""
    check_n_jobs(n_jobs)
    run = partial(
        _run_folds,
        design=design,
        n_jobs=n_jobs,
        label=label,
        progress=progress,
        keep_estimators=keep_estimators,
    )
    return pool_folds(design, with_axis_if_needed(run, estimator, design.X))


def with_axis_if_needed(run: Callable[[Any], Outcome], estimator: Any, X: Any) -> Outcome:
    """Call ``run(estimator)``; if a later step lacks the axis of `X`, pass it on and start anew."""
    try:
        return run(estimator)
    except UnknownAxisError:
        if not can_pass_axis_on(estimator, X):
            raise
    return run(pass_axis_on(clone(estimator)))


def _run_folds(
    estimator: Any,
    design: Design,
    n_jobs: int | None,
    label: str,
    progress: bool | None,
    keep_estimators: bool,
) -> list[HeldOut]:
    head = run_head(estimator, design)
    X, y, folds = head.design.X, design.y, design.folds
    data = X, y, design.groups, design.classes, is_pairwise(estimator)
    # An estimator that the user keeps has seen no held-out row, not even in its rounding errors.
    models = None if keep_estimators else updated_models(head.rest, head.design)
    if models is not None:
        spectra = as_spectra(X)
        outcomes = (
            _run_fold(head.rest, *data, fold, False)
            if model is None
            else _predict(model, spectra[fold.test], y[fold.train], design.classes)
            for model, fold in zip(models, folds, strict=True)
        )
        return list(under_bar(outcomes, len(folds), label, progress))
    tasks = [(head.rest, *data, fold, keep_estimators) for fold in folds]
    done = run_tasks(_run_fold, tasks, n_jobs, label, progress)
    if keep_estimators:
        return [one._replace(estimator=head.restored(one.estimator)) for one in done]
    return done


def run_study(
    estimator: Any,
    X: Any,
    y: Any,
    groups: Any = None,
    cv: Any = None,
    n_jobs: int | None = None,
    *,
    return_estimator: bool = False,
    progress: bool | None = None,
) -> StudyResult:
    """Cross-validate a classifier or a regressor, learning everything anew in every fold.

    Parameters
    ----------
    estimator : estimator
        A classifier or a regressor: usually a pipeline, perhaps a search. It is not changed.
    X : array-like of shape (n_spectra, n_channels)
        The spectra, as raw as the first step takes them.
    y : array-like of shape (n_spectra,) or (n_spectra, n_targets)
        Class labels, or the quantities to predict.
    groups : array-like of shape (n_spectra,), optional
        The patient, sample or batch of each spectrum. Give it whenever there are replicates.
        By default a `Spectra`'s own groups are used, and the result says so. Each fold hands its
        groups to every step whose `fit` takes them, and to any search within `estimator`.
    cv : int, splitter or iterable of (train, test), optional
        By default leave-one-out, or leave-one-group-out with `groups`. An integer asks for that
        many folds, stratified by class and made of whole groups.
    n_jobs : int, optional
        Number of folds to run at once, through the active joblib backend.
    return_estimator : bool, default=False
        Keep the fitted estimator of each fold in ``result.estimators``.
    progress : bool, optional
        Force the progress bar on or off. By default it shows in terminals and notebooks.

    Returns
    -------
    StudyResult
        With ``predictions``, ``metrics``, ``intervals`` and ``verdicts``.

    Notes
    -----
    On the same folds, the predictions are those of `sklearn.model_selection.cross_val_predict`.
    A splitter may also test a row several times or never; all its predictions are pooled.

    Leading steps that learn nothing, such as a baseline with a fixed `lam`, are run once for all
    folds. If only a `PLSDA`, a `PLSRegressor` or, in leave-one-out, a `PCALDA` of a given size
    follows them, the folds' models come from exact updates instead of separate fits.

    If a later step needs the axis that `X` carries, the steps before it pass it on, as they do
    after ``set_output(transform="pandas")``.

    Examples
    --------
    >>> from ramanprep import PCALDA
    >>> X = [[1, 9, 2], [2, 8, 2], [1, 8, 1], [8, 1, 2], [9, 2, 1], [8, 2, 2]]
    >>> result = run_study(PCALDA(1), X, ["healthy"] * 3 + ["tumour"] * 3)
    >>> result.metrics["sensitivity"]
    {'healthy': 1.0, 'tumour': 1.0}
    """
    design = design_study(estimator, X, y, groups, cv)
    return run_design(estimator, design, n_jobs, "Study", progress, return_estimator)
