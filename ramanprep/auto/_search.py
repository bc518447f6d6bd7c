"""Trying each chain and model in the inner folds."""

import warnings
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd
from sklearn.utils.parallel import Parallel, delayed

from ramanprep._core.folds import inner_folds, take
from ramanprep._core.targets import Targets, encode_targets
from ramanprep._core.types import Array
from ramanprep.auto._blend import penalty_weights
from ramanprep.auto._chains import Chain, apply_step, fit_step
from ramanprep.auto._models import gaussian_kernel
from ramanprep.auto._ridge import PENALTIES, ridge_path, total_variance
from ramanprep.scale import ChannelWeighter

MAX_SEARCH_SPECTRA = 500  # the search takes time in the cube of this number
N_WEIGHTED_CHAINS = 8  # weights are learned anew in each fold, so only the best chains get them


@dataclass(frozen=True)
class Task:
    """What is to be predicted from some spectra, and the folds that test it."""

    y: Array
    groups: Array | None
    targets: Targets
    classify: bool

    @property
    def n_groups(self) -> int:
        return len(self.y if self.groups is None else pd.unique(self.groups))

    def subset(self, rows: Array) -> "Task":
        weights = encode_targets(self.y[rows], self.classify).weights
        targets = Targets(self.targets.columns[rows], weights)
        return Task(self.y[rows], take(self.groups, rows), targets, self.classify)

    @cached_property
    def folds(self) -> list[tuple[Array, Array]]:
        return inner_folds(self.y, self.groups, self.classify)

    @cached_property
    def tested(self) -> Array:
        """The rows that some fold holds out, fold after fold."""
        return np.concatenate([np.arange(0), *(test for _, test in self.folds)])

    def residuals(self, predictions: Array) -> Array:
        """The errors on the `tested` rows, scaled so that their squares sum to a weighted mean."""
        columns, weights = (part[self.tested] for part in self.targets)
        return (predictions - columns) * np.sqrt(weights / weights.sum())[:, None]

    def errors(self, predictions: Array) -> Array:
        """Each column's mean squared error. The columns of classes share their mean."""
        errors = np.sum(self.residuals(predictions) ** 2, axis=-2)
        if self.classify:
            errors[:] = errors.mean(axis=-1, keepdims=True)
        return errors


@dataclass(frozen=True)
class Candidate:
    """A chain and a model, with the weights of the `PENALTIES` and what the inner folds gave."""

    chain: Chain
    curved: bool
    penalty_weights: Array
    predictions: Array
    error: float

    @property
    def model_name(self) -> str:
        weighted = any(isinstance(step, ChannelWeighter) for step in self.chain.steps[-1:])
        return f"{'weighted ' * weighted}{'kernel ' * self.curved}ridge"


def search_rows(y: Array, groups: Array | None, classify: bool) -> Array:
    """Pick the spectra of the search, evenly from the classes and, within them, from the groups."""
    if len(y) <= MAX_SEARCH_SPECTRA:
        return np.arange(len(y))
    rows = pd.DataFrame(index=range(len(y)))
    rows["label"], rows["group"] = y if classify else 0, 0 if groups is None else groups
    rows = rows.sample(frac=1, random_state=0)
    for within in (["label", "group"], ["label"]):
        rows = rows.iloc[np.argsort(rows.groupby(within).cumcount().to_numpy(), kind="stable")]
    return np.sort(rows.index[:MAX_SEARCH_SPECTRA])


def _products(X: Array) -> Array:
    centred = X - X.mean(axis=0)
    return centred @ centred.T


def _kernels(X: Array, linear_only: bool) -> list[Array]:
    products = _products(X)
    return [products] if linear_only else [products, gaussian_kernel(products)[0]]


def _refitted_output(steps: tuple[Any, ...], X: Array, task: Task, train: Array) -> Array:
    """Run all rows through steps that have learned from the `train` rows only."""
    for step in steps:
        X = apply_step(fit_step(step, X[train], task.y[train], take(task.groups, train))[0], X)
    return X


def _cross_validate(
    steps: tuple[Any, ...], X: Array, task: Task, linear_only: bool
) -> list[tuple[Array, Array, float]]:
    """For each model after `steps`, give the weights of the penalties, predictions and error."""
    columns, weights = task.targets
    kernels = [] if steps else _kernels(X, linear_only)
    paths = [[np.empty((len(PENALTIES), 0, columns.shape[1]))] for _ in range(2 - linear_only)]
    for train, test in task.folds:
        if steps:
            with warnings.catch_warnings():
                warnings.simplefilter("ignore", UserWarning)  # they would name rows of a fold
                kernels = _kernels(_refitted_output(steps, X, task, train), linear_only)
        for kernel, path in zip(kernels, paths, strict=True):
            known = kernel[train][:, train]
            alphas = PENALTIES * total_variance(known, weights[train])
            duals, intercepts = ridge_path(known, columns[train], weights[train], alphas)
            path.append(kernel[test][:, train] @ duals + intercepts)
    results = []
    for predictions in (np.concatenate(path, axis=1) for path in paths):
        shares = penalty_weights(task.errors(predictions))
        averaged = np.einsum("pic,pc->ic", predictions, shares)
        results.append((shares, averaged, float(task.errors(averaged).mean())))
    return results


def _try_chains(
    chains: list[tuple[Chain, Array]], task: Task, linear_only: bool, n_jobs: int | None
) -> list[Candidate]:
    results = Parallel(n_jobs)(
        delayed(_cross_validate)(chain.steps[chain.n_blind :], X, task, linear_only)
        for chain, X in chains
    )
    return [
        Candidate(chain, bool(curved), *result)
        for (chain, _), models in zip(chains, results, strict=True)
        for curved, result in enumerate(models)
    ]


def _with_weighter(chain: Chain, X: Array, task: Task) -> Chain:
    weighter = ChannelWeighter("classes" if task.classify else "amounts")
    return Chain(chain.name, (*chain.steps, weighter.fit(chain.finish(X), task.y)))


def search(
    chains: list[tuple[Chain, Array]], task: Task, linear_only: bool, n_jobs: int | None
) -> list[Candidate]:
    """Try the models on every chain, and on the best with weighted channels; best first.

    Each chain comes with the output of its steps that are blind to the labels.
    """
    plain = _try_chains(chains, task, linear_only, n_jobs)
    ranked = dict.fromkeys(one.chain.name for one in sorted(plain, key=lambda one: one.error))
    best = list(ranked)[:N_WEIGHTED_CHAINS]
    weighted = [(_with_weighter(chain, X, task), X) for chain, X in chains if chain.name in best]
    return sorted(
        plain + _try_chains(weighted, task, linear_only, n_jobs), key=lambda one: one.error
    )
