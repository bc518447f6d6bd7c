"""Running steps one at a time, and recording what each of them changed."""

import warnings
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from ramanprep._core.progress import track
from ramanprep._core.types import Array
from ramanprep.auto import AutoClassifier, AutoRegressor
from ramanprep.axis import GapFiller, IntensityCalibrator
from ramanprep.baseline import AutoBaseline, EMSCCorrector, baseline_leaves_data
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
    strays: Array | None = None  # the rows in which a baseline leaves the data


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


def _subtracted(step: Any, before: Spectra, after: Spectra) -> Change:
    axis = before.axis if before.unit == "cm-1" else None
    leaves = baseline_leaves_data(
        before.X, before.X - after.X, wavenumbers=axis, n_jobs=step.n_jobs
    )
    summary = f"subtracted the baseline of {count_spectra(len(before))}"
    return Change(step, summary, strays=np.flatnonzero(leaves))


def _record(step: Any, before: Spectra, after: Spectra) -> Change:
    if isinstance(step, GapFiller):
        return _filled(step, before)
    if isinstance(step, Despiker):
        return _despiked(step, before, after)
    if not np.array_equal(before.axis, after.axis):
        return Change(step, f"the axis now has {describe_axis(after)}")
    if is_baseline(step):
        return _subtracted(step, before, after)
    changed = _rows_with(before.X != after.X)
    return Change(step, f"changed {changed:,} of {count_spectra(len(before))}")


def is_baseline(step: Any) -> bool:
    return hasattr(step, "baseline")


def is_misled_by(step: Any, unit: str) -> bool:
    """Whether a step would take an axis in `unit` for cm-1, and so does better without it."""
    if unit == "cm-1":
        return False
    if isinstance(step, AutoBaseline):  # unless it is given positions, which need the axis
        usual_width = step.max_band_width == AutoBaseline().max_band_width
        return usual_width and step.ignore is None and step.anchor is None
    return isinstance(step, AutoClassifier | AutoRegressor)


def run_steps(steps: list[Any], data: Spectra, n_jobs: int | None) -> tuple[Spectra, list[Change]]:
    """Fit and apply each step. It is also told its axis, so that it then works on bare arrays."""
    changes = []
    for number, step in enumerate(track(steps, len(steps), "Cleaning"), 1):
        try:
            if step.wavenumbers is not None:
                data = replace(data, axis=step.wavenumbers)
            elif not is_misled_by(step, data.unit):
                step.set_params(wavenumbers=data.axis)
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


def reapply(step: Any, data: Spectra) -> Spectra:
    """Apply a step of `run_steps` once more, without the warnings that it gave then."""
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", UserWarning)
        axis = data.axis if step.wavenumbers is None else step.wavenumbers
        return apply_step(step, replace(data, axis=axis))


def baselines_under(steps: list[Any], raw: Spectra, rows: Array) -> Spectra | None:
    """The first baseline that fitted steps take from some rows, if it is on the scale of `raw`."""
    index = next((i for i, step in enumerate(steps) if is_baseline(step)), None)
    if index is None or any(isinstance(step, RESCALING) for step in steps[:index]):
        return None
    data = take_rows(raw, rows)
    for step in steps[:index]:
        data = reapply(step, data)
    return replace(data, X=data.X - reapply(steps[index], data).X)
