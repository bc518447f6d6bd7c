"""One fold of a search: the candidates form a tree of steps, and each node is fitted once."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from time import perf_counter
from traceback import format_exc
from typing import Any, NamedTuple

from sklearn.base import clone

from ramanprep._core.folds import Fold, is_pairwise, own_copy, split_rows, take
from ramanprep._core.pipelines import (
    assemble,
    fingerprint,
    fit_passing_groups,
    flatten,
    is_passthrough,
)
from ramanprep._core.types import Array
from ramanprep._core.wavenumbers import UnknownAxisError
from ramanprep.study.search._scoring import Scores, Scoring

SIDES = ("test", "train")


class Step(NamedTuple):
    estimator: Any
    fit_params: dict[str, Any]
    kind: int  # equal for steps that are alike


class Candidate(NamedTuple):
    estimator: Any
    steps: list[Step]
    fit_params: dict[str, Any]
    pairwise: bool

    def whole(self) -> "Candidate":
        """The same candidate as a single step, which shares nothing."""
        return self._replace(steps=[Step(self.estimator, self.fit_params, kind=0)])

    def assembled(self, fitted: Sequence[Any]) -> Any:
        taken_apart = self.steps[0].estimator is not self.estimator
        return assemble(self.estimator, iter(fitted)) if taken_apart else fitted[0]


@dataclass
class Outcome:
    """How one candidate did in one fold. The times include those of its shared steps."""

    fit_time: float
    score_time: float = 0.0
    scores: dict[str, Scores] = field(default_factory=dict)  # by side
    fit_error: str | None = None


class Data(NamedTuple):
    """What a search is given, with an entry for each row."""

    X: Any
    y: Any
    groups: Array | None  # for the steps whose `fit` takes them


class _Branch(NamedTuple):
    """The steps fitted so far, and what they made of the rows."""

    fitted: tuple[Any, ...]
    X_fit: Any
    X_score: dict[str, Any] | None  # by side; None where scorers need the whole pipeline
    fit_time: float = 0.0
    score_time: float = 0.0


def plan_candidates(estimators: Sequence[Any], fit_params: dict[str, Any]) -> list[Candidate]:
    """Take each estimator apart, and number the steps so that like steps share a number."""
    kinds: dict[Any, int] = {}
    candidates = []
    for estimator in estimators:
        parts = flatten(estimator)
        prefixes = tuple(prefix for prefix, _ in parts)
        if not all(name.startswith(prefixes) for name in fit_params):
            parts = [("", estimator)]  # only the pipeline knows where these parameters go
        steps = []
        for position, (prefix, step) in enumerate(parts, 1):
            own = {name: value for name, value in fit_params.items() if name.startswith(prefix)}
            kind = fingerprint(step), tuple(own), position == len(parts)
            own = {name.removeprefix(prefix): value for name, value in own.items()}
            steps.append(Step(step, own, kinds.setdefault(kind, len(kinds))))
        candidates.append(Candidate(estimator, steps, fit_params, is_pairwise(estimator)))
    return candidates


class _FoldSearch:
    def __init__(
        self, data: Data, fold: Fold, scoring: Scoring, with_train: bool, pairwise: bool
    ) -> None:
        self.n_rows = fold.n_rows
        self.rows = {"test": fold.test, "train": fold.train}
        self.X = dict(zip(("train", "test"), split_rows(data.X, fold, pairwise), strict=True))
        self.y = {side: take(data.y, rows) for side, rows in self.rows.items()}
        self.groups = take(data.groups, self.rows["train"])
        self.scoring = scoring
        self.sides = SIDES if with_train else SIDES[:1]

    def root(self) -> _Branch:
        X_score = {side: self.X[side] for side in self.sides}
        return _Branch(
            (), self.X["train"], X_score if self.scoring.needs_only_predictions else None
        )

    def descend(
        self, candidates: dict[int, Candidate], branch: _Branch
    ) -> Iterator[tuple[int, Outcome]]:
        """Finish the candidates that begin with the steps of `branch`."""
        depth = len(branch.fitted)
        alike: dict[int, dict[int, Candidate]] = {}
        for index, candidate in candidates.items():
            alike.setdefault(candidate.steps[depth].kind, {})[index] = candidate
        for members in alike.values():
            steps = next(iter(members.values())).steps
            last = depth == len(steps) - 1
            start = perf_counter()
            try:
                grown = self._grow(branch, steps[depth], last)
            except Exception as error:
                if depth and isinstance(error, UnknownAxisError):
                    # Only the whole pipeline can bring the axis to this step.
                    for index, one in members.items():
                        yield from self.descend({index: one.whole()}, self.root())
                    continue
                if self.scoring.raises:
                    raise
                failure = Outcome(branch.fit_time + perf_counter() - start, fit_error=format_exc())
                yield from dict.fromkeys(members, failure).items()
                continue
            if last:
                yield from ((index, self._score(one, grown)) for index, one in members.items())
            else:
                yield from self.descend(members, grown)

    def _grow(self, branch: _Branch, step: Step, last: bool) -> _Branch:
        if is_passthrough(step.estimator):
            X_score = None if last else branch.X_score
            return branch._replace(fitted=(*branch.fitted, step.estimator), X_score=X_score)
        model, start = clone(step.estimator), perf_counter()
        data = own_copy(branch.X_fit), self.y["train"], self.groups
        params = self._cut(step.fit_params, self.rows["train"])
        if last:
            X_fit = None
            fit_passing_groups(model, *data, **params)
        elif hasattr(model, "fit_transform"):
            X_fit = fit_passing_groups(model, *data, "fit_transform", **params)
        else:
            X_fit = fit_passing_groups(model, *data, **params).transform(data[0])
        fitted_at = perf_counter()
        X_score = branch.X_score if last else self._transform(model, branch.X_score)
        return _Branch(
            (*branch.fitted, model),
            X_fit,
            X_score,
            branch.fit_time + fitted_at - start,
            branch.score_time + perf_counter() - fitted_at,
        )

    @staticmethod
    def _transform(model: Any, X_score: dict[str, Any] | None) -> dict[str, Any] | None:
        if X_score is None:
            return None
        try:
            return {side: model.transform(own_copy(X)) for side, X in X_score.items()}
        except Exception:  # no failed fit: the scorers will meet this error again, and report it
            return None

    def _score(self, candidate: Candidate, branch: _Branch) -> Outcome:
        if branch.X_score is None:
            model, X = candidate.assembled(branch.fitted), self.X
        else:
            model, X = branch.fitted[-1], branch.X_score
        outcome, start = Outcome(branch.fit_time), perf_counter()
        for side in self.sides:
            params = {
                metric: self._cut(own, self.rows[side])
                for metric, own in self.scoring.params.items()
            }
            outcome.scores[side] = self.scoring(
                side, model, own_copy(X[side]), self.y[side], params
            )
            if side == "test":
                outcome.score_time = branch.score_time + perf_counter() - start
        return outcome

    def _cut(self, params: dict[str, Any], rows: Array) -> dict[str, Any]:
        """Take these rows from each parameter that has an entry per row of X."""
        cut = dict(params)
        for name, value in params.items():
            if isinstance(value, list | tuple) and len(value) == self.n_rows:
                cut[name] = [value[row] for row in rows]
            elif getattr(value, "shape", ())[:1] == (self.n_rows,):
                cut[name] = take(value, rows)
        return cut


def search_fold(
    candidates: dict[int, Candidate], data: Data, fold: Fold, scoring: Scoring, with_train: bool
) -> dict[int, Outcome]:
    """Fit the candidates on the training rows of `fold`, and score them."""
    outcomes: dict[int, Outcome] = {}
    for pairwise in (False, True):
        alike = {index: one for index, one in candidates.items() if one.pairwise == pairwise}
        if alike:
            search = _FoldSearch(data, fold, scoring, with_train, pairwise)
            outcomes.update(search.descend(alike, search.root()))
    return outcomes
