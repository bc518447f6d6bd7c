"""What the automatic classifier and regressor share: the search, the final fit and the blend."""

import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from itertools import compress
from typing import Any

import numpy as np
import pandas as pd
from sklearn.base import BaseEstimator
from sklearn.pipeline import make_pipeline
from sklearn.utils import Tags

from ramanprep._core.base import check_new_spectra, check_training_spectra
from ramanprep._core.targets import encode_targets
from ramanprep._core.types import Array
from ramanprep._core.validation import check_choice, check_groups, check_n_jobs, own_groups
from ramanprep.auto._blend import TRIMMED, blend, blend_weights
from ramanprep.auto._builtin_chains import builtin_chains, channel_spacing
from ramanprep.auto._chains import apply_step, fit_chains, name_chains, run_chains
from ramanprep.auto._importance import channel_shares, importance_curve
from ramanprep.auto._models import fit_ridge
from ramanprep.auto._ridge import PENALTIES
from ramanprep.auto._search import Candidate, Task, search, search_rows
from ramanprep.axis import GapFiller

# The final models see more spectra than those of the folds, and the blend averages their noise.
PENALTY_RELIEF = 0.5
PREDICTION_ROWS = 2048


@contextmanager
def _quiet(wanted: bool) -> Iterator[None]:
    """Hold back the warnings of steps that the user did not ask for."""
    with warnings.catch_warnings():
        if wanted:
            warnings.simplefilter("ignore", UserWarning)
        yield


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
        """Search and fit; give the task of the search and the candidates' inner predictions."""
        axis = self._ordered_axis()
        builtin = self.chains is None
        chains = builtin_chains(axis, X.shape[1]) if builtin else name_chains(self.chains)
        self.gap_filler_ = GapFiller(wavenumbers=axis, n_jobs=self.n_jobs).fit(X)
        X = apply_step(self.gap_filler_, X).astype(float, copy=False)

        whole = Task(y, groups, encode_targets(y, classify), classify)
        rows = search_rows(y, groups, classify)
        task = whole.subset(rows)
        with _quiet(builtin):
            fitted = list(fit_chains(chains, X[rows], task.y, task.groups, axis, self.n_jobs))
            candidates = search(fitted, task, bool(self.linear_only), self.n_jobs)
            inner = np.array([one.predictions for one in candidates])
            weights = blend_weights(task.residuals(inner), jointly=classify)
            self.candidates_ = self._table(candidates, weights, task)
            kept = weights.max(axis=1) > 0
            kept[0] = True  # for best_pipeline_
            self.weights_ = weights[kept]
            # More samples call for a smaller penalty, but more replicates of the same ones do not.
            relief = PENALTY_RELIEF * task.n_groups / whole.n_groups
            members = list(compress(candidates, kept))
            self.chains_ = [one.chain for one in members]
            if len(rows) < len(X):
                outputs = run_chains(self.chains_, X)
            else:  # the search has already run the slow steps on all spectra
                known = {chain.name: output for chain, output in fitted}
                outputs = enumerate(chain.finish(known[chain.name]) for chain in self.chains_)
            self._fit_members(members, outputs, whole, relief * PENALTIES)
        return task, inner

    def _fit_members(
        self,
        members: list[Candidate],
        outputs: Iterator[tuple[int, Array]],
        task: Task,
        penalties: Array,
    ) -> None:
        """Fit each model to the numbered output of its chain, and find out what it looks at."""
        n_channels = self.n_features_in_
        models, shares = {}, np.zeros((len(members), n_channels))
        for number, output in outputs:
            one = members[number]
            model = fit_ridge(output, task.targets, penalties, one.penalty_weights, one.curved)
            models[number] = model
            shares[number] = channel_shares(one.chain, model, output, n_channels)
            if number == 0:
                ending = make_pipeline(*model.as_steps(task.classify))
                ending.set_output(transform="default").fit(output, task.y)
                steps = self.gap_filler_, *one.chain.steps, *ending.named_steps.values()
                self.best_pipeline_ = make_pipeline(*steps)
        self.models_ = [models[number] for number in range(len(members))]
        spacing = channel_spacing(self._ordered_axis(), n_channels)
        self.importance_ = importance_curve(self.weights_.mean(axis=1) @ shares, spacing)
        # Members too light to survive the trimming cannot pass on a fault in their channels.
        masks = np.array([one.used_channels(n_channels) for one in self.chains_])
        self.used_channels_ = np.any(self.weights_.T @ masks > TRIMMED, axis=0)

    def _table(self, candidates: list[Candidate], weights: Array, task: Task) -> pd.DataFrame:
        tested = len(task.tested) > 0
        return pd.DataFrame(
            {
                "chain": one.chain.name,
                "model": one.model_name,
                "inner_score": self._inner_score(task, one.predictions) if tested else np.nan,
                "inner_error": np.sqrt(one.error) if tested else np.nan,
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
