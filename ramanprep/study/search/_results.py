"""Laying out the outcomes of a search as scikit-learn's ``cv_results_``."""

import warnings
from collections import Counter
from numbers import Real
from typing import Any

import numpy as np
from sklearn.exceptions import FitFailedWarning

from ramanprep._core.types import Array
from ramanprep.study.search._fold import Outcome
from ramanprep.study.search._scoring import SINGLE, Scores

# A row of outcomes per candidate, one for each fold.
Outcomes = list[list[Outcome]]


def _summarise(errors: list[str]) -> str:
    return "\n".join(f"{count} times:\n{error}" for error, count in Counter(errors).items())


def report_failures(outcomes: Outcomes, error_score: Any) -> None:
    """Warn of the fits and the scorers that failed; raise if no fit is left."""
    every = [outcome for row in outcomes for outcome in row]
    errors = [outcome.fit_error for outcome in every if outcome.fit_error]
    if len(errors) == len(every):
        raise ValueError(f"All the {len(every)} fits failed. {_summarise(errors)}")
    if errors:
        warnings.warn(
            f"{len(errors)} fits failed out of a total of {len(every)}, and score {error_score}. "
            f"Set error_score='raise' to stop at the first. {_summarise(errors)}",
            FitFailedWarning,
            stacklevel=3,
        )
    scores = (score for one in every for side in one.scores.values() for score in side.values())
    if errors := [score for score in scores if isinstance(score, str)]:
        warnings.warn(
            f"Scoring failed, and those scores are set to {error_score}. {_summarise(errors)}",
            stacklevel=3,
        )


def scorer_gave_dicts(outcomes: Outcomes) -> bool:
    """Whether a single callable turned out to return several metrics."""
    tested = (outcome.scores.get("test", {}) for row in outcomes for outcome in row)
    return any(isinstance(scores.get(SINGLE), dict) for scores in tested)


def _by_metric(outcome: Outcome, side: str, nested: bool) -> Scores:
    scores = outcome.scores.get(side, {})
    if nested:
        scores = scores[SINGLE] if isinstance(scores.get(SINGLE), dict) else {}
    return scores


def _number(score: Any, error_score: Any) -> float:
    if isinstance(score, str):  # the fit or the scorer failed
        return float(error_score)
    if np.size(score) != 1 or not isinstance(np.asarray(score).item(), Real):
        raise ValueError(f"scoring must return a number; got {score!r:.60}.")
    return float(np.asarray(score).item())


def _rank(means: Array) -> Array:
    """1 for the best; ties share the better rank, and NaN comes last."""
    losses = np.where(np.isnan(means), np.inf, -means)
    return (np.searchsorted(np.sort(losses), losses) + 1).astype(np.int32)


def _parameter_column(name: str, candidates: list[dict[str, Any]]) -> Array:
    given = {index: params[name] for index, params in enumerate(candidates) if name in params}
    numeric = all(isinstance(value, Real | np.bool_) for value in given.values())
    dtype = np.array(list(given.values())).dtype if numeric else object
    column = np.ma.masked_all(len(candidates), dtype)
    for index, value in given.items():
        column[index] = value
    return column


def tabulate(
    candidates: list[dict[str, Any]], outcomes: Outcomes, sides: tuple[str, ...], error_score: Any
) -> dict[str, Any]:
    """Build ``cv_results_``."""
    results: dict[str, Any] = {}

    def store(name: str, values: Array) -> None:
        with np.errstate(invalid="ignore"):  # an infinite error_score has no spread
            results[f"mean_{name}"], results[f"std_{name}"] = values.mean(1), values.std(1)

    for name in ("fit_time", "score_time"):
        store(name, np.array([[getattr(outcome, name) for outcome in row] for row in outcomes]))
    for name in dict.fromkeys(name for params in candidates for name in params):
        results[f"param_{name}"] = _parameter_column(name, candidates)
    results["params"] = candidates

    nested = scorer_gave_dicts(outcomes)
    scores = {
        side: [[_by_metric(outcome, side, nested) for outcome in row] for row in outcomes]
        for side in sides
    }
    for metric in dict.fromkeys(name for row in scores["test"] for one in row for name in one):
        for side, table in scores.items():
            name = f"{side}_{metric}"
            values = np.array(
                [[_number(s.get(metric, ""), error_score) for s in row] for row in table]
            )
            results |= {f"split{fold}_{name}": column for fold, column in enumerate(values.T)}
            store(name, values)
            if side == "test":
                results[f"rank_{name}"] = _rank(results[f"mean_{name}"])
    return results
