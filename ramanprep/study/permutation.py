"""Could a study's score have come from labels that have nothing to do with the spectra?"""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd
from sklearn.base import clone
from sklearn.pipeline import Pipeline

from ramanprep._core.base import SpectrumTransformer
from ramanprep._core.folds import Fold, is_pairwise, make_folds, own_copy, split_rows, take
from ramanprep._core.pipelines import flatten, is_passthrough
from ramanprep._core.seeds import as_generator
from ramanprep._core.types import Array
from ramanprep._core.validation import check_choice, check_number
from ramanprep.study._parallel import run_tasks
from ramanprep.study._sharing import run_head
from ramanprep.study.design import Design, describe_groups, design_study
from ramanprep.study.display import Printable
from ramanprep.study.result import PRINTED
from ramanprep.study.run import (
    HeldOut,
    fit_and_predict,
    naming_fold,
    pool_folds,
    with_axis_if_needed,
)

# The first of each is the default.
CLASSIFICATION_METRICS = ("balanced_accuracy", "accuracy", "auc")
CALIBRATION_METRICS = ("r2", "rmsecv")
TIE = 1e-12


class PermutationResult(Printable):
    """What `permutation_test` found.

    Attributes
    ----------
    metric : str
    score : float
        The pooled metric with the true labels; with several targets, their mean.
    null_scores : ndarray of shape (n_permutations,)
        The same with shuffled labels.
    p_value : float
        The share of all labellings, the true one included, that score at least as well.
    """

    _groups = ""  # a result pickled by 0.1.0 lacks it

    def __init__(self, metric: str, score: float, null_scores: Array, groups: str = "") -> None:
        self._groups = groups
        self.metric, self.score, self.null_scores = metric, score, null_scores
        lead = (score - null_scores) * (-1 if metric == "rmsecv" else 1)
        n_beaten = np.count_nonzero(lead > TIE * abs(score))
        self.p_value = float(1 + len(null_scores) - n_beaten) / (1 + len(null_scores))

    def _sections(self) -> list[str | pd.DataFrame]:
        title, spec = PRINTED[self.metric]
        low, median, high = np.quantile(self.null_scores, [0.025, 0.5, 0.975])
        cells = {
            "true labels": f"{self.score:{spec}}",
            "shuffled, median": f"{median:{spec}}",
            "shuffled, central 95%": f"{low:{spec}} to {high:{spec}}",
        }
        shuffles = f"{len(self.null_scores)} shuffles{self._groups}"
        heading = f"Permutation test, {shuffles}: p = {self.p_value:.3g}"
        return [heading, pd.DataFrame({title: cells})]


def shuffled_rows(y: Array, groups: Array | None, rng: np.random.Generator) -> Array:
    """For each row, the row whose label it gets. The shuffle keeps the structure of the groups."""
    if groups is None:
        return rng.permutation(len(y))
    codes = pd.factorize(groups)[0]
    first = np.unique(codes, return_index=True)[1]
    if np.array_equal(y, y[first][codes]):  # a label per group
        return rng.permutation(first)[codes]
    # Groups of equal size trade their sets of labels, in a new order.
    sizes = np.bincount(codes)[codes]
    donors = np.lexsort((rng.random(len(y)), rng.permutation(len(first))[codes], sizes))
    rows = np.empty(len(y), dtype=int)
    rows[np.lexsort((codes, sizes))] = donors
    return rows


def _split_off_preprocessing(estimator: Any) -> tuple[list[Any], Any]:
    """Return the leading steps that never look at y, and an estimator for the rest."""
    steps = [step for _, step in flatten(estimator) if not is_passthrough(step)]
    count = 0
    while getattr(type(steps[count]), "fit", None) is SpectrumTransformer.fit:
        count += 1
    rest = [(f"step{position}", step) for position, step in enumerate(steps[count:])]
    return steps[:count], Pipeline(rest) if len(rest) > 1 else steps[-1]


def _run_fold(
    estimator: Any, X: Any, labellings: Sequence[Array], groups: Any, classes: Any, fold: Fold
) -> list[HeldOut]:
    preprocessing, rest = _split_off_preprocessing(estimator)
    train = fold.train
    groups = take(groups, train)
    with naming_fold(fold):
        X_train, X_test = split_rows(X, fold, is_pairwise(rest) and not preprocessing)
        for step in clone(preprocessing):
            X_train, X_test = step.fit_transform(X_train), step.transform(X_test)
        outcomes = (
            fit_and_predict(rest, own_copy(X_train), y[train], groups, own_copy(X_test), classes)
            for y in labellings
        )
        return [outcome._replace(estimator=None) for outcome in outcomes]


def _relabel(design: Design, y: Array, known: dict[Any, Fold]) -> Design:
    """Cut the folds anew, since a stratified splitter follows y, but keep one copy of each."""
    folds = make_folds(design.cv, design.X, y, design.groups, design.classes is not None)
    return replace(design, y=y, folds=[known.setdefault(fold.key, fold) for fold in folds])


def permutation_test(
    estimator: Any,
    X: Any,
    y: Any,
    groups: Any = None,
    cv: Any = None,
    n_jobs: int | None = None,
    *,
    n_permutations: int = 199,
    metric: str | None = None,
    random_state: Any = 0,
    progress: bool | None = None,
) -> PermutationResult:
    """Repeat a study with shuffled labels, to tell its score from luck.

    Parameters
    ----------
    estimator, X, y, groups, cv, n_jobs, progress
        As in `run_study`.
    n_permutations : int, default=199
        The smallest possible p-value is ``1 / (n_permutations + 1)``.
    metric : {"balanced_accuracy", "accuracy", "auc", "r2", "rmsecv"}, optional
        By default balanced accuracy for a classifier, and R2 for a regressor.
    random_state : int, Generator or None, default=0

    Returns
    -------
    PermutationResult
        With ``score``, ``null_scores`` and ``p_value``.

    Notes
    -----
    Where each group has one label, whole groups trade labels. Otherwise labels are shuffled within
    each group, and groups of equal size trade their sets of labels. If b of the m shuffles score
    at least as well as the true labels, p is ``(b + 1) / (m + 1)``.

    Leading steps that never see the labels are fitted once per distinct fold. Leave-one-out folds
    are the same for every shuffle; stratified folds are not, and cost a fit of all steps each.

    Examples
    --------
    >>> from ramanprep import PCALDA
    >>> y = np.arange(16) % 2
    >>> X = np.random.default_rng(0).normal(size=(16, 30)) + 2 * y[:, None]
    >>> permutation_test(PCALDA(2), X, y, cv=4, n_permutations=19).p_value
    0.05
    """
    check_number("n_permutations", n_permutations, at_least=1, integer=True)
    design = design_study(estimator, X, y, groups, cv)
    choices = CALIBRATION_METRICS if design.classes is None else CLASSIFICATION_METRICS
    metric = choices[0] if metric is None else metric
    check_choice("metric", metric, choices)
    if metric == "auc" and not any(
        hasattr(estimator, method) for method in ("predict_proba", "decision_function")
    ):
        raise ValueError("metric='auc' needs a classifier with probabilities or decision scores.")

    rng = as_generator(random_state)
    folds = {fold.key: fold for fold in design.folds}
    designs = [design] + [
        _relabel(design, design.y[shuffled_rows(design.y, design.groups, rng)], folds)
        for _ in range(n_permutations)
    ]
    # A fold that recurs, as in leave-one-out, is preprocessed once for all its labellings.
    labellings: dict[Any, list[Array]] = {key: [] for key in folds}
    for one in designs:
        for fold in one.folds:
            labellings[fold.key].append(one.y)

    def run(estimator: Any) -> list[list[HeldOut]]:
        head = run_head(estimator, design)
        tasks = [
            (head.rest, head.design.X, labellings[key], design.groups, design.classes, fold)
            for key, fold in folds.items()
        ]
        return run_tasks(_run_fold, tasks, n_jobs, "Permutations", progress)

    done = with_axis_if_needed(run, estimator, design.X)
    outcomes = dict(zip(folds, map(iter, done), strict=True))

    scores = []
    for one in designs:
        value = pool_folds(one, [next(outcomes[fold.key]) for fold in one.folds]).metrics[metric]
        scores.append(float(np.mean(list(value.values()))) if isinstance(value, dict) else value)
    n_groups = None if design.groups is None else len(pd.unique(design.groups))
    grouping = describe_groups(n_groups, design.groups_carried)
    return PermutationResult(metric, scores[0], np.array(scores[1:]), grouping)
