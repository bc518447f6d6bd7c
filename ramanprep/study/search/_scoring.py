"""The scorers of a search, and a sound R2 for folds that hold out a single value."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from sklearn.base import is_regressor
from sklearn.metrics import check_scoring, get_scorer, make_scorer

from ramanprep._core.folds import Fold
from ramanprep._core.types import Array
from ramanprep.models import PCALDA

# By metric: a number, or the traceback of a scorer that failed.
Scores = dict[str, Any]

SINGLE = "score"  # the name of the metric when there is only one
NEED_SPREAD = ("explained_variance", "d2_absolute_error_score")


@dataclass(frozen=True)
class Scoring:
    """Everything that a fold needs to score a fitted candidate."""

    scorers: dict[str, Any]  # by side, "test" or "train"
    params: dict[str, Any]
    needs_only_predictions: bool  # so the last step can stand in for the pipeline
    raises: bool

    def __call__(self, side: str, model: Any, X: Any, y: Any, params: dict[str, Any]) -> Scores:
        data = (X,) if y is None else (X, y)
        scores: Scores = self.scorers[side](model, *data, **params)
        return scores


def resolve_scorers(estimator: Any, scoring: Any) -> Any:
    """Return a scorer, or a dict of them for several metrics."""
    if not isinstance(scoring, list | tuple | set | dict):
        return check_scoring(estimator, scoring)
    check_scoring(estimator, scoring)  # refuses empty, repeated and unknown names
    named = scoring if isinstance(scoring, dict) else {name: name for name in scoring}
    return {name: check_scoring(estimator, scorer) for name, scorer in named.items()}


def plan_scoring(
    estimator: Any, scorer: Any, y: Any, folds: list[Fold], params: dict[str, Any], raises: bool
) -> Scoring:
    """Prepare the outcome of `resolve_scorers` for these folds."""
    named = scorer if isinstance(scorer, dict) else {SINGLE: scorer}
    # The types of scorer behind scoring=None and behind make_scorer have no public names.
    own_score, made = type(check_scoring(PCALDA())), type(get_scorer("r2"))
    standard = all(isinstance(one, (own_score, made)) for one in named.values())

    for_test = dict(named)
    for name, one in named.items():
        is_r2 = is_regressor(estimator) if isinstance(one, own_score) else _is_named(one, "r2")
        undefined = any(_is_named(one, metric) for metric in NEED_SPREAD)
        if not ((is_r2 or undefined) and y is not None and _holds_out_single_values(y, folds)):
            continue
        if undefined:
            raise ValueError(
                f"scoring={one!r} is undefined in a fold that holds out a single value of y. "
                "Use 'r2', which is then pooled over the folds, or 'neg_mean_squared_error'."
            )
        for_test[name] = _pooled_r2(y, folds, params.get("sample_weight"))
    scorers = {
        side: check_scoring(estimator, chosen, raise_exc=raises)
        for side, chosen in (("test", for_test), ("train", named))
    }
    return Scoring(scorers, params, standard, raises)


def _is_named(scorer: Any, name: str) -> bool:
    return repr(scorer) == repr(get_scorer(name))


def _columns(y: Any) -> Array:
    return np.asarray(y, dtype=float).reshape(len(y), -1)


def _holds_out_single_values(y: Any, folds: list[Fold]) -> bool:
    """As leave-one-out does, and leaving out the replicates of one sample."""
    values = _columns(y)
    return any(not np.ptp(values[fold.test], axis=0).any() for fold in folds)


def _pooled_r2(y: Any, folds: list[Fold], weights: Any) -> Any:
    """A scorer whose mean over the folds is the R2 of all their predictions together."""
    rows = np.concatenate([fold.test for fold in folds])
    tested = _columns(y)[rows]
    weights = np.ones(len(rows)) if weights is None else np.asarray(weights)[rows]
    if not np.ptp(tested, axis=0).all():
        raise ValueError("y is constant over all test rows, so R2 cannot rank the candidates.")
    total = weights @ (tested - np.average(tested, axis=0, weights=weights)) ** 2
    return make_scorer(_r2_share, total_per_fold=total / len(folds))


def _r2_share(true: Any, predicted: Any, total_per_fold: Array, sample_weight: Any = None) -> float:
    weights = np.ones(len(true)) if sample_weight is None else np.asarray(sample_weight)
    return float(
        np.mean(1 - weights @ (_columns(predicted) - _columns(true)) ** 2 / total_per_fold)
    )
