"""Running steps one at a time, and recording what each of them changed."""

import warnings
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from ramanprep._core.progress import track
from ramanprep._core.types import Array
from ramanprep.axis import GapFiller, IntensityCalibrator
from ramanprep.baseline import EMSCCorrector
from ramanprep.despike.base import Despiker
from ramanprep.io import Spectra
from ramanprep.plot.inputs import apply_step, take_rows
from ramanprep.report.wording import count, count_spectra, describe_axis
from ramanprep.scale import SpectrumNormalizer
from ramanprep.workflows._notes import with_names

RESCALING = (EMSCCorrector, IntensityCalibrator, SpectrumNormalizer)


@dataclass
class Spikes:
    """The channels that a despiker replaced, an entry for each."""

    rows: Array
    places: Array  # on the axis
    heights: Array  # what was removed, over the range of the despiked spectrum
    starts: Array  # whether the channel is the first of its spike


@dataclass
class Change:
    """What a fitted `step` did."""

    step: Any
    summary: str
    spikes: Spikes | None = None


def describe_gaps(n_values: int, n_spectra: int) -> str:
    if not n_values:
        return "no missing values"
    return f"filled {count(n_values, 'missing value')} in {count_spectra(n_spectra)}"


def _rows_with(mask: Array) -> int:
    return int(mask.any(axis=1).sum())


def _filled(step: GapFiller, before: Spectra) -> Change:
    missing = ~np.isfinite(before.X)
    summary = describe_gaps(int(missing.sum()), _rows_with(missing))
    if step.saturation is not None and (rebuilt := _rows_with(step.detect(before.X) & ~missing)):
        summary += f"; rebuilt saturated channels in {count_spectra(rebuilt)}"
    return Change(step, summary)


def _despiked(step: Despiker, before: Spectra, after: Spectra) -> Change:
    mask = step.detect(before.X)
    rows, channels = np.nonzero(mask)
    if not len(rows):
        return Change(step, "no spikes found")
    starts = (channels == 0) | ~mask[rows, channels - 1]
    spans = np.ptp(after.X, axis=1)[rows]
    heights = np.abs(before.X[mask] - after.X[mask]) / np.where(spans > 0, spans, np.inf)
    summary = (
        f"removed {count(starts.sum(), 'spike')} ({count(len(rows), 'channel')}) "
        f"from {_rows_with(mask):,} of {count_spectra(len(mask))}"
    )
    return Change(step, summary, Spikes(rows, before.axis[channels], heights, starts))


def _record(step: Any, before: Spectra, after: Spectra) -> Change:
    if isinstance(step, GapFiller):
        return _filled(step, before)
    if isinstance(step, Despiker):
        return _despiked(step, before, after)
    if not np.array_equal(before.axis, after.axis):
        return Change(step, f"the axis now has {describe_axis(after)}")
    changed = f"{_rows_with(before.X != after.X):,} of {count_spectra(len(before))}"
    return Change(step, f"subtracted from {changed}" if is_baseline(step) else f"changed {changed}")


def is_baseline(step: Any) -> bool:
    return hasattr(step, "baseline")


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
            hint = with_names(str(error), data).replace(
                "Put GapFiller() first in the pipeline", 'Begin the recipe with name = "GapFiller"'
            )
            raise ValueError(f"Step {number}, {type(step).__name__}: {hint}") from error
        changes.append(_record(step, data, after))
        data = after
    return data, changes


def baselines_under(steps: list[Any], raw: Spectra, rows: Array) -> Spectra | None:
    """The first baseline that fitted steps take from some rows, if it is on the scale of `raw`."""
    index = next((i for i, step in enumerate(steps) if is_baseline(step)), None)
    if index is None or any(isinstance(step, RESCALING) for step in steps[:index]):
        return None
    data = take_rows(raw, rows)
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", UserWarning)  # the run on all the rows gave them
        for step in steps[:index]:
            data = apply_step(step, replace(data, axis=step.wavenumbers))
        return replace(data, X=steps[index].baseline(data.X))
