"""The scorers of a search, and a sound R2 for folds that hold out a single value."""

import warnings
from dataclasses import dataclass
from functools import partial
from inspect import signature
from traceback import format_exc
from typing import Any

import numpy as np
from sklearn import get_config
from sklearn.base import is_regressor
from sklearn.metrics import check_scoring, get_scorer
from sklearn.utils.metadata_routing import MetadataRouter, MethodMapping, get_routing_for_object

from ramanprep._core.folds import Fold
from ramanprep._core.pipelines import flatten
from ramanprep._core.types import Array
from ramanprep.models import PCALDA

# By metric: a number, or the traceback of a scorer that failed.
Scores = dict[str, Any]
ByMetric = dict[str, dict[str, Any]]  # the parameters of each scorer

SINGLE = "score"  # the name of the metric when there is only one
NEED_SPREAD = ("explained_variance", "d2_absolute_error_score")


# The types of scorer behind scoring=None and behind make_scorer have no public names.
OwnScore: Any = type(check_scoring(PCALDA()))
MadeScorer: Any = type(get_scorer("r2"))


@dataclass(frozen=True)
class Scoring:
    """Everything that a fold needs to score a fitted candidate."""

    scorers: dict[str, dict[str, Any]]  # by side, "test" or "train", and by metric
    params: ByMetric
    needs_only_predictions: bool  # so the last step can stand in for the pipeline
    raises: bool

    def __call__(self, side: str, model: Any, X: Any, y: Any, params: ByMetric) -> Scores:
        data = (X,) if y is None else (X, y)
        scores: Scores = {}
        for metric, scorer in self.scorers[side].items():
            try:
                scores[metric] = scorer(model, *data, **params[metric])
            except Exception:
                if self.raises:
                    raise
                scores[metric] = format_exc()
        return scores


def resolve_scorers(estimator: Any, scoring: Any) -> Any:
    """Return a scorer, or a dict of them for several metrics."""
    if not isinstance(scoring, list | tuple | set | dict):
        return check_scoring(estimator, scoring)
    check_scoring(estimator, scoring)  # refuses empty, repeated and unknown names
    named = scoring if isinstance(scoring, dict) else {name: name for name in scoring}
    return {name: check_scoring(estimator, scorer) for name, scorer in named.items()}


def plan_scoring(
    estimator: Any, scorer: Any, y: Any, folds: list[Fold], given: dict[str, Any], raises: bool
) -> Scoring:
    """Prepare the outcome of `resolve_scorers` for these folds and these parameters of `fit`."""
    named = scorer if isinstance(scorer, dict) else {SINGLE: scorer}
    params = {name: _parameters_of(one, estimator, given) for name, one in named.items()}
    # A pipeline's own `score` knows which of its steps the parameters are for.
    standard = all(
        isinstance(one, MadeScorer) or (isinstance(one, OwnScore) and not params[name])
        for name, one in named.items()
    )

    for_test = dict(named)
    for name, one in named.items():
        is_r2 = is_regressor(estimator) if isinstance(one, OwnScore) else _is_named(one, "r2")
        undefined = any(_is_named(one, metric) for metric in NEED_SPREAD)
        if not ((is_r2 or undefined) and y is not None and _holds_out_single_values(y, folds)):
            continue
        if undefined:
            raise ValueError(
                f"scoring={one!r} is undefined in a fold that holds out a single value of y. "
                "Use 'r2', which is then pooled over the folds, or 'neg_mean_squared_error'."
            )
        weights_name = _name_of_weights(one, estimator)
        for_test[name] = _pooled_r2(y, folds, params[name].get(weights_name), weights_name)
    return Scoring({"test": for_test, "train": named}, params, standard, raises)


def _routed(consumer: Any, given: dict[str, Any]) -> dict[str, Any]:
    """What scikit-learn's metadata routing hands to the scoring method of `consumer`."""
    mapping = MethodMapping().add(caller="fit", callee="score")
    router = MetadataRouter(owner="PipelineSearchCV").add(scorer=consumer, method_mapping=mapping)
    return dict(router.route_params(caller="fit", params=given)["scorer"]["score"])


def _parameters_of(scorer: Any, estimator: Any, given: dict[str, Any]) -> dict[str, Any]:
    """The parameters of `fit` that go to this scorer."""
    if get_config()["enable_metadata_routing"]:
        return _routed(scorer, given)
    if given.get("sample_weight") is None:
        return {}
    function = estimator.score if isinstance(scorer, OwnScore) else scorer
    if "sample_weight" in signature(getattr(scorer, "_score_func", function)).parameters:
        return {"sample_weight": given["sample_weight"]}
    warnings.warn(
        f"The scoring {scorer} does not support sample_weight, so the fits are weighted but "
        "its scores are not.",
        stacklevel=5,
    )
    return {}


def _name_of_weights(scorer: Any, estimator: Any) -> str:
    """With metadata routing, a pipeline's `score` takes weights by the name its model asks for."""
    last = flatten(estimator)[-1][1]
    if get_config()["enable_metadata_routing"] and isinstance(scorer, OwnScore):
        request = getattr(get_routing_for_object(last), "score", None)
        alias = None if request is None else request.requests.get("sample_weight")
        if isinstance(alias, str) and last is not estimator:
            return alias
    return "sample_weight"


def _is_named(scorer: Any, name: str) -> bool:
    return repr(scorer) == repr(get_scorer(name))


def _columns(y: Any) -> Array:
    return np.asarray(y, dtype=float).reshape(len(y), -1)


def _holds_out_single_values(y: Any, folds: list[Fold]) -> bool:
    """As leave-one-out does, and leaving out the replicates of one sample."""
    values = _columns(y)
    return any(not np.ptp(values[fold.test], axis=0).any() for fold in folds)


def _pooled_r2(y: Any, folds: list[Fold], weights: Any, weights_name: str) -> Any:
    """A scorer whose mean over the folds is the R2 of all their predictions together."""
    rows = np.concatenate([fold.test for fold in folds])
    tested = _columns(y)[rows]
    weights = np.ones(len(rows)) if weights is None else np.asarray(weights)[rows]
    if not np.ptp(tested, axis=0).all():
        raise ValueError("y is constant over all test rows, so R2 cannot rank the candidates.")
    total = weights @ (tested - np.average(tested, axis=0, weights=weights)) ** 2
    return partial(_r2_share, total / len(folds), weights_name)


def _r2_share(
    total_per_fold: Array, weights_name: str, model: Any, X: Any, y: Any, **params: Any
) -> float:
    weights = params.get(weights_name)
    weights = np.ones(len(y)) if weights is None else np.asarray(weights)
    squares = weights @ (_columns(model.predict(X)) - _columns(y)) ** 2
    return float(np.mean(1 - squares / total_per_fold))
