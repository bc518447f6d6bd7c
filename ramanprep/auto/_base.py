"""What the automatic classifier and regressor share: the search, the final fit and the blend."""

import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

import numpy as np
import pandas as pd
from sklearn.base import BaseEstimator
from sklearn.pipeline import Pipeline, make_pipeline
from sklearn.utils import Tags

from ramanprep._core.base import check_new_spectra, check_training_spectra
from ramanprep._core.folds import take
from ramanprep._core.targets import Targets, encode_targets
from ramanprep._core.types import Array
from ramanprep._core.validation import check_choice, check_groups, check_n_jobs, own_groups
from ramanprep.auto._blend import blend, blend_weights
from ramanprep.auto._builtin_chains import builtin_chains, channel_spacing
from ramanprep.auto._chains import apply_step, fit_chains, name_chains, run_chains
from ramanprep.auto._importance import channel_shares, importance_curve
from ramanprep.auto._models import fit_ridge, refit_ridge
from ramanprep.auto._search import Candidate, Task, search, search_rows
from ramanprep.axis import GapFiller

PREDICTION_ROWS = 2048


@contextmanager
def _quiet(wanted: bool) -> Iterator[None]:
    """Hold back the warnings of steps that the user did not ask for."""
    with warnings.catch_warnings():
        if wanted:
            warnings.simplefilter("ignore", UserWarning)
        yield


def _rows_per_group(groups: Array | None) -> float:
    return 1.0 if groups is None else len(groups) / len(pd.unique(groups))


class AutoModel(BaseEstimator):
    """Base of the automatic models. A subclass checks `y`, and interprets the blended columns."""

    chains: Any
    linear_only: bool
    wavenumbers: Any
    n_jobs: int | None
    wavenumbers_: Array | None
    n_features_in_: int

    def _inner_score(self, task: Task, predictions: Array) -> float:
        raise NotImplementedError

    def _check_training(self, X: Any, y: Any, groups: Any) -> tuple[Array, Array | None]:
        name = type(self).__name__
        if y is None:
            raise ValueError(f"{name} requires y to be passed, but the target y is None.")
        check_choice("linear_only", self.linear_only, (False, True))
        check_n_jobs(self.n_jobs)
        spectra = check_training_spectra(self, X, allow_nonfinite=True)
        if len(spectra) < 2:
            raise ValueError(f"{name} needs several spectra to learn from, but X holds 1 sample.")
        return spectra, check_groups(own_groups(X, groups), len(spectra))

    def _ordered_axis(self) -> Array | None:
        """The axis, unless it repeats or turns, which most steps would refuse."""
        axis = self.wavenumbers_
        return axis if axis is None or abs(np.sign(np.diff(axis)).sum()) == len(axis) - 1 else None

    def _fit(self, X: Array, y: Array, groups: Array | None, classify: bool) -> tuple[Task, Array]:
        """Search and fit; give the task of the search and the blend's predictions in its folds."""
        axis = self._ordered_axis()
        builtin = self.chains is None
        chains = builtin_chains(axis, X.shape[1]) if builtin else name_chains(self.chains)
        self.gap_filler_ = GapFiller(wavenumbers=axis, n_jobs=self.n_jobs).fit(X)
        X = apply_step(self.gap_filler_, X).astype(float, copy=False)

        rows = search_rows(y, groups, classify)
        targets = encode_targets(y, classify)
        searched = Targets(targets.columns[rows], encode_targets(y[rows], classify).weights)
        task = Task(y[rows], take(groups, rows), searched, classify)
        with _quiet(builtin):
            fitted = list(fit_chains(chains, X[rows], task.y, task.groups, axis, self.n_jobs))
            candidates = search(fitted, task, bool(self.linear_only), self.n_jobs)
            candidates.sort(key=lambda one: one.errors.mean())
            residuals = np.array([task.residuals(one.predictions) for one in candidates])
            weights = blend_weights(residuals, jointly=classify)
            members = [one for one, own in zip(candidates, weights, strict=True) if own.any()]
            self.weights_ = weights[weights.any(axis=1)]
            self._fit_members(members, task)
            # More replicates of the same samples are no reason to regularise less.
            growth = _rows_per_group(groups) / _rows_per_group(task.groups)
            if len(rows) < len(X):
                self._refit_members(X, targets, growth)
            self.best_pipeline_ = self._as_pipeline(candidates[0], task, X, y, growth)
        self.candidates_ = self._table(candidates, weights, task)
        inner = blend(np.array([one.predictions for one in members]), self.weights_)
        return task, inner

    def _fit_members(self, members: list[Candidate], task: Task) -> None:
        n_channels = self.n_features_in_
        self.chains_, self.models_, shares = [one.chain for one in members], [], []
        for one in members:
            output = one.output()
            self.models_.append(fit_ridge(output, task.targets, one.penalties, one.curved))
            shares.append(channel_shares(one.chain, self.models_[-1], output, n_channels))
        spacing = channel_spacing(self._ordered_axis(), n_channels)
        self.importance_ = importance_curve(self.weights_.mean(axis=1) @ shares, spacing)
        self.used_channels_ = np.any([one.used_channels(n_channels) for one in self.chains_], 0)

    def _refit_members(self, X: Array, targets: Targets, growth: float) -> None:
        for number, output in run_chains(self.chains_, X):
            self.models_[number] = refit_ridge(self.models_[number], output, targets, growth)

    def _as_pipeline(
        self, best: Candidate, task: Task, X: Array, y: Array, growth: float
    ) -> Pipeline:
        output = best.output()
        ridge = fit_ridge(output, task.targets, best.penalties, best.curved)
        if len(output) < len(X):
            output = next(run_chains([best.chain], X))[1]
        model = make_pipeline(*ridge.as_steps(task.classify, growth))
        model.set_output(transform="default").fit(output, y)
        return make_pipeline(self.gap_filler_, *best.chain.steps, *model.named_steps.values())

    def _table(self, candidates: list[Candidate], weights: Array, task: Task) -> pd.DataFrame:
        tested = len(task.tested) > 0
        return pd.DataFrame(
            {
                "chain": one.chain.name,
                "model": one.model_name,
                "inner_score": self._inner_score(task, one.predictions) if tested else np.nan,
                "inner_error": np.sqrt(one.errors.mean()) if tested else np.nan,
                "weight": own.mean(),
            }
            for one, own in zip(candidates, weights, strict=True)
        )

    def _predict_columns(self, X: Any) -> Array:
        spectra = check_new_spectra(self, X, allow_nonfinite=True)
        spectra = apply_step(self.gap_filler_, spectra)
        blocks = np.split(spectra, range(PREDICTION_ROWS, len(spectra), PREDICTION_ROWS))
        with _quiet(self.chains is None):
            return np.vstack([self._blend(block.astype(float, copy=False)) for block in blocks])

    def _blend(self, X: Array) -> Array:
        predictions = np.empty((len(self.models_), len(X), self.weights_.shape[1]))
        for number, output in run_chains(self.chains_, X):
            predictions[number] = self.models_[number].predict(output)
        return blend(predictions, self.weights_)

    def __sklearn_tags__(self) -> Tags:
        tags = super().__sklearn_tags__()
        tags.input_tags.allow_nan = True
        return tags
