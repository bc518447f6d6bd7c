"""Fitting and running many chains, so that the steps with which they begin alike run only once."""

from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np
from sklearn import config_context
from sklearn.base import clone, is_classifier

from ramanprep._core.base import SpectrumTransformer
from ramanprep._core.pipelines import fingerprint, fit_with_groups, flatten, is_passthrough
from ramanprep._core.types import Array, Mask
from ramanprep.axis import Cropper, GapFiller


@dataclass(frozen=True)
class Chain:
    """Fitted steps. Chains that begin alike hold the very same objects for those steps."""

    name: str
    steps: tuple[Any, ...]

    @property
    def n_blind(self) -> int:
        """How many steps at the start are known never to see the labels."""
        blind = [type(step).fit is SpectrumTransformer.fit for step in self.steps]
        return [*blind, False].index(False)

    def finish(self, X: Array) -> Array:
        """Apply the remaining steps to the output of the blind ones."""
        for step in self.steps[self.n_blind :]:
            X = apply_step(step, X)
        return X

    def used_channels(self, n_channels: int) -> Mask:
        """The input channels that reach the model, as far as a leading crop tells."""
        first = next((step for step in self.steps if not isinstance(step, GapFiller)), None)
        if isinstance(first, Cropper):
            return np.isin(np.arange(n_channels), first.channels_)
        return np.ones(n_channels, dtype=bool)


def name_chains(chains: Any) -> dict[str, list[Any]]:
    """Check the `chains` parameter, and give the unfitted steps of each chain under a name."""
    if hasattr(chains, "fit"):
        chains = [chains]
    if not (isinstance(chains, Mapping | list | tuple) and chains):
        raise ValueError(
            "chains must be a list of pipelines or transformers, or a dict of them by name; "
            f"got {chains!r:.60}."
        )
    named: dict[str, list[Any]] = {}
    pairs = chains.items() if isinstance(chains, Mapping) else [(None, one) for one in chains]
    for name, chain in pairs:
        parts = chain if isinstance(chain, list | tuple) else [chain]
        steps = [step for part in parts for _, step in flatten(part) if not is_passthrough(step)]
        for step in steps:
            if not hasattr(step, "transform") or is_classifier(step):
                raise ValueError(
                    f"chains may hold only preprocessing steps, but {step!r:.60} is none. "
                    "Leave the model out, and write None for raw spectra."
                )
        if name is None:
            name = ", ".join(" ".join(repr(step).split()) for step in steps) or "raw"
        named[f"{name} ({len(named) + 1})" if name in named else str(name)] = steps
    return named


def apply_step(step: Any, X: Array) -> Array:
    """Transform a copy where the step is not ours, since it might work in place."""
    with config_context(transform_output="default"):
        return np.asarray(step.transform(X if isinstance(step, SpectrumTransformer) else X.copy()))


def fit_step(step: Any, X: Array, y: Array, groups: Array | None) -> tuple[Any, Array]:
    """Give a fitted clone of `step`, and what it makes of `X`."""
    step = clone(step)
    if hasattr(step, "set_output") and hasattr(step, "get_feature_names_out"):
        step.set_output(transform="default")
    given = X if isinstance(step, SpectrumTransformer) else X.copy()
    fit_with_groups(step, given, y, groups)
    return step, apply_step(step, X)


def axis_after(step: Any, axis: Array | None, n_channels_out: int) -> Array | None:
    """Follow the axis through a fitted step."""
    if hasattr(step, "wavenumbers_out_"):
        return step.wavenumbers_out_
    return axis if axis is not None and len(axis) == n_channels_out else None


def _with_settings(step: Any, axis: Array | None, n_jobs: int | None) -> Any:
    """Hand the axis and the number of threads to a step that takes them and has none."""
    own = step.get_params(deep=False)
    settings = {"wavenumbers": axis, "n_jobs": n_jobs}
    unset = {name: value for name, value in settings.items() if name in own and own[name] is None}
    return clone(step).set_params(**unset)


def fit_chains(
    chains: dict[str, list[Any]],
    X: Array,
    y: Array,
    groups: Array | None,
    axis: Array | None,
    n_jobs: int | None,
) -> Iterator[tuple[Chain, Array]]:
    """Fit each chain, and give it with the output of its steps that are blind to the labels."""
    fitted: dict[tuple[Any, ...], tuple[Any, Array, Array | None]] = {(): (None, X, axis)}
    keys = {name: tuple(map(fingerprint, steps)) for name, steps in chains.items()}
    for name, steps in chains.items():
        key = keys.pop(name)
        for depth, step in enumerate(steps):
            if key[: depth + 1] in fitted:
                continue
            _, spectra, their_axis = fitted[key[:depth]]
            try:
                step, out = fit_step(_with_settings(step, their_axis, n_jobs), spectra, y, groups)
            except Exception as error:
                error.add_note(f"This happened in {type(step).__name__}, in the chain {name!r}.")
                raise
            fitted[key[: depth + 1]] = step, out, axis_after(step, their_axis, out.shape[1])
        chain = Chain(name, tuple(fitted[key[: depth + 1]][0] for depth in range(len(steps))))
        yield chain, fitted[key[: chain.n_blind]][1]
        needed = {other[:depth] for other in keys.values() for depth in range(len(other) + 1)}
        fitted = {start: state for start, state in fitted.items() if start in needed}


def run_chains(chains: Iterable[Chain], X: Array) -> Iterator[tuple[int, Array]]:
    """Give the number and the output of each chain, in an order that repeats no step."""
    yield from _run_from(list(enumerate(chains)), X, 0)


def _run_from(chains: list[tuple[int, Chain]], X: Array, depth: int) -> Iterator[tuple[int, Array]]:
    branches: dict[int, list[tuple[int, Chain]]] = {}
    for number, chain in chains:
        if len(chain.steps) == depth:
            yield number, X
        else:
            branches.setdefault(id(chain.steps[depth]), []).append((number, chain))
    for branch in branches.values():
        yield from _run_from(branch, apply_step(branch[0][1].steps[depth], X), depth + 1)
