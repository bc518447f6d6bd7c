"""Running steps one at a time, and recording what each of them changed."""

import warnings
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from ramanprep import plot
from ramanprep._core.blocks import sample_indices
from ramanprep._core.progress import track
from ramanprep._core.types import Array, Mask
from ramanprep.axis import GapFiller
from ramanprep.cli._console import count, count_spectra
from ramanprep.cli._info import describe_axis, listing
from ramanprep.despike.base import Despiker
from ramanprep.io import Spectra
from ramanprep.plot import _style
from ramanprep.plot._inputs import apply_step, take_rows
from ramanprep.plot._preprocessing import most_changed
from ramanprep.plot._report import Report

MAX_MARKED_SPIKES = 20_000
MANY_SPIKES = 5
N_CANDIDATES = 200
EXAMPLE_RANK = 0.85


@dataclass
class Change:
    """What a fitted `step` did, with a few `examples` of its input, if it changed anything."""

    step: Any
    summary: str
    examples: Spectra | None = None
    spikes: Array | None = None  # the row of each, and its place on the axis

    @property
    def name(self) -> str:
        return type(self.step).__name__


def describe_gaps(n_values: int, n_spectra: int) -> str:
    if not n_values:
        return "no missing values"
    return f"filled {count(n_values, 'missing value')} in {count_spectra(n_spectra)}"


def _example_row(before: Array, after: Array) -> int:
    """A spectrum with strong bands but not the strongest, since much of a map may be empty."""
    varied = np.flatnonzero((before != before[:, :1]).any(axis=1))
    if not len(varied):
        return 0
    rows = varied[sample_indices(len(varied), N_CANDIDATES)]
    return int(rows[np.argsort(after[rows].std(axis=1))[int(EXAMPLE_RANK * len(rows))]])


def _rows_with(mask: Mask) -> int:
    return int(mask.any(axis=1).sum())


def _filled(step: GapFiller, before: Spectra) -> Change:
    missing, marked = ~np.isfinite(before.X), step.detect(before.X)
    summary = describe_gaps(int(missing.sum()), _rows_with(missing))
    if saturated := _rows_with(marked & ~missing):
        summary += f"; saturated channels in {count_spectra(saturated)}"
    worst = np.where(missing.all(axis=1), 0.5, marked.sum(axis=1)).argmax()
    return Change(step, summary, take_rows(before, worst) if marked.any() else None)


def _despiked(step: Despiker, before: Spectra, after: Spectra) -> Change:
    mask = step.detect(before.X)
    rows, channels = np.nonzero(np.diff(mask, axis=1, prepend=False) & mask)
    if not len(rows):
        return Change(step, "no spikes found")
    summary = (
        f"removed {count(len(rows), 'spike')} ({count(np.count_nonzero(mask), 'channel')}) "
        f"from {_rows_with(mask):,} of {count_spectra(len(mask))}"
    )
    if step.fallback_:
        places = listing([f"{place:.5g}" for place in np.unique(before.axis[channels])])
        warnings.warn(
            "With so few spectra, a very sharp band can be taken for a spike. Check those removed "
            f"near {places} {before.unit}; in a recipe, protect = [low, high] keeps a range.",
            stacklevel=2,
        )
    examples = take_rows(before, most_changed(before.X, after.X))
    return Change(step, summary, examples, np.c_[rows, before.axis[channels]])


def _record(step: Any, before: Spectra, after: Spectra) -> Change:
    if isinstance(step, GapFiller):
        return _filled(step, before)
    if isinstance(step, Despiker):
        return _despiked(step, before, after)
    if not np.array_equal(before.axis, after.axis):
        summary = f"the axis now has {describe_axis(after)}"
    elif hasattr(step, "baseline"):
        summary = f"subtracted the baseline of {count_spectra(len(before))}"
    else:
        summary = f"changed {_rows_with(before.X != after.X):,} of {count_spectra(len(before))}"
    return Change(step, summary, take_rows(before, _example_row(before.X, after.X)))


def run_steps(steps: list[Any], data: Spectra, n_jobs: int | None) -> tuple[Spectra, list[Change]]:
    """Fit and apply each step. It is also told its axis, so that it then works on bare arrays."""
    changes = []
    for number, step in enumerate(track(steps, len(steps), "Cleaning"), 1):
        try:
            if step.wavenumbers is None:
                step.set_params(wavenumbers=data.axis)
            else:
                data = replace(data, axis=step.wavenumbers)
            step.set_params(n_jobs=n_jobs or step.n_jobs)
            after = apply_step(step.fit(data.X), data)
        except (ValueError, TypeError) as error:
            hint = str(error).replace(
                "Put GapFiller() first in the pipeline", 'Begin the recipe with name = "GapFiller"'
            )
            raise ValueError(f"Step {number}, {type(step).__name__}: {hint}") from error
        changes.append(_record(step, data, after))
        data = after
    return data, changes


def _draw_places(ax: Any, spikes: Array, examples: Spectra) -> None:
    rows, places = spikes[sample_indices(len(spikes), MAX_MARKED_SPIKES)].T
    _style.resolve_axes(ax).plot(places, rows, ".", color=_style.RED, markersize=4, alpha=0.7)
    _style.label_spectrum(ax, examples.unit, "Row")
    ax.update_datalim([(examples.axis.min(), rows[0]), (examples.axis.max(), rows[0])])
    ax.locator_params(axis="y", integer=True)


def report_change(report: Report, change: Change) -> None:
    """Add the section of one step."""
    step, examples, spikes = change.step, change.examples, change.spikes
    if examples is None:
        return
    report.heading(change.name)
    report.text(f"{change.summary[0].upper()}{change.summary[1:]}.")
    if spikes is not None:
        report.figure(
            "The highest spikes, each spectrum on its own scale. Very high ones are cut off."
            if len(examples) > 1
            else "The spectrum that was hit.",
            lambda ax: plot.spikes(step, examples, rows=np.arange(len(examples)), ax=ax),
            height=2.4 + 0.55 * len(examples),
        )
        if len(spikes) >= MANY_SPIKES and np.ptp(spikes[:, 0]):
            report.figure(
                "Where spikes were found. Cosmic rays fall at random; a vertical line of dots "
                "would be a bad pixel or a real band, which the step's protect parameter keeps.",
                lambda ax: _draw_places(ax, spikes, examples),
                height=2.5,
            )
    elif hasattr(step, "baseline"):
        caption = "The baseline should pass under the bands, not into them."
        report.figure(caption, lambda ax: plot.baseline(step, examples, ax=ax))
    else:
        which = "The worst case" if isinstance(step, GapFiller) else "An example"
        caption = f"{which}: {np.asarray(examples.names)[0]}."
        report.figure(caption, lambda ax: plot.steps(step, examples, ax=ax), height=2.8)
