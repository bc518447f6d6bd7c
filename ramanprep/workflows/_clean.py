"""Cleaning spectra, with a record of what was changed."""

from collections.abc import Iterable
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
from sklearn.pipeline import Pipeline, make_pipeline

from ramanprep._core.files import PathLike, atomic_write, refuse_overwriting
from ramanprep.axis import GapFiller
from ramanprep.chains import make_default_chain
from ramanprep.io import Spectra
from ramanprep.report.facts import describe
from ramanprep.report.methods import Methods, step_heading
from ramanprep.report.page import Page, Reportable
from ramanprep.report.wording import count_spectra, name_sources
from ramanprep.workflows import _clean_report, large
from ramanprep.workflows._faults import Fault, faults_of_spectra, faults_of_steps
from ramanprep.workflows._inputs import (
    has_positions,
    open_recipe,
    open_spectra,
    recipe_text,
    with_crop,
)
from ramanprep.workflows._notes import add_note, noting_warnings
from ramanprep.workflows._steps import Change, describe_gaps, run_steps


@dataclass(eq=False, repr=False)
class Cleaning(Reportable):
    """What `clean` did. Print it for a summary; in a notebook it shows its report.

    Attributes
    ----------
    spectra : Spectra
        The clean spectra, with the names, labels, groups and positions of the raw ones.
    raw : Spectra
        The spectra as they were given.
    pipeline : Pipeline
        The fitted steps, whose ``transform`` treats further spectra alike.
    notes : list of str
        What looks wrong, and where. Each note is also given as a warning.
    """

    spectra: Spectra
    raw: Spectra
    pipeline: Pipeline
    notes: list[str]
    _changes: list[Change]
    _faults: list[Fault]
    _recipe: str | None
    _large: large.LargeArray | None = None  # of which `raw` is then a sample
    _n_jobs: int | None = None

    def __repr__(self) -> str:
        return "\n".join(f"{heading}: {summary}" for heading, summary in self._summaries())

    def write(self, path: PathLike, layout: str | None = None) -> None:
        """Save the clean spectra as `Spectra.write` does, or as ``.npy`` or ``.zarr``.

        Those two hold the intensities alone, so the axis goes into a text file beside them.
        """
        if layout is None and Path(path).suffix.lower() in large.ENDINGS:
            self._write_array(Path(path).expanduser())
        elif self._large is None:
            self.spectra.write(path, layout=layout)
        else:
            raise ValueError(f"A large array is written as .npy or .zarr; got {path}.")

    def _write_array(self, path: Path) -> None:
        axis, axis_path = self.spectra.axis, large.axis_path(path)
        for target in (path, axis_path):
            refuse_overwriting(target, self.raw.sources)
        if self._large is None:
            large.stream([], self.spectra.X, path, self._n_jobs)
        else:
            gaps = large.stream(list(self.pipeline), self._large.X, path, self._n_jobs)
            if isinstance(first := self.pipeline[0], GapFiller) and first.saturation is None:
                self._changes[0].summary = describe_gaps(*gaps)
        if not np.array_equal(axis, np.arange(len(axis))):
            with atomic_write(axis_path) as temporary:
                np.savetxt(temporary, axis, fmt="%.10g", encoding="utf-8")
            add_note(self.notes, f"{path} holds intensities alone; the axis is in {axis_path}.")

    def _summaries(self) -> list[tuple[str, str]]:
        return [(step_heading(change.step), change.summary) for change in self._changes]

    def _inputs(self) -> Iterable[PathLike]:
        return self.raw.sources

    def _page(self) -> Page:
        n_spectra = len(self.raw) if self._large is None else self._large.X.shape[0]
        page = Page("Cleaning report", name_sources(self.raw))
        page.facts({f"{i}. {a}": b for i, (a, b) in enumerate(self._summaries(), 1)})
        page.notes(self.notes)
        if len(self.raw) < n_spectra:
            page.text(
                f"The steps were fitted on a random sample of {len(self.raw):,} of the "
                f"{count_spectra(n_spectra)}, and this report is of that sample."
            )
        _clean_report.add_spectra(page, self.raw, self.spectra, self._changes, self._faults)
        _clean_report.add_overview(page, self.spectra)
        _clean_report.add_spikes(page, self.raw, self._changes)
        page.methods(Methods().add_steps(self.pipeline))
        page.heading("Input")
        page.facts(describe(self.raw, n_spectra))
        _clean_report.add_recipe(page, self._recipe, "clean")
        return page


def run_cleaning(
    raw: Spectra,
    steps: list[Any],
    n_jobs: int | None,
    notes: list[str],
    *,
    for_display: bool = False,
) -> Cleaning:
    """Fit and apply `steps`, and add to `notes` what looks wrong in the result.

    Of steps that are only `for_display`, and feed no model, the result is not judged.
    """
    pipeline = make_pipeline(*steps)
    recipe = recipe_text(pipeline)  # before the steps are told their axis
    if raw.unit != "cm-1" and has_positions(recipe):
        add_note(
            notes, f"Positions such as a range are taken in {raw.unit}, the unit of this axis."
        )
    with noting_warnings(notes, raw):
        cleaned, changes = run_steps(steps, raw, n_jobs)
    faults = faults_of_spectra(raw, cleaned, changes)
    faults += [] if for_display else faults_of_steps(raw, changes)
    for note in filter(None, (fault.note for fault in faults)):
        add_note(notes, note)
    return Cleaning(cleaned, raw, pipeline, notes, changes, faults, recipe, None, n_jobs)


def clean(
    spectra: Any, *, recipe: Any = None, crop: Any = None, n_jobs: int | None = None, **reading: Any
) -> Cleaning:
    """Fill gaps, remove cosmic rays and subtract the baseline, as ``ramanprep clean`` does.

    Parameters
    ----------
    spectra : Spectra, paths to `read`, or DataFrame labelled with its axis
        The raw spectra, which are not changed.
    recipe : path, Pipeline or transformer, optional
        Steps to run in place of the default chain, `make_default_chain`.
    crop : (float, float) or "auto", optional
        The range to keep, in the unit of the axis; it is cut before the other steps. "auto" cuts
        off the laser line, a filter edge and dead ends. By default every channel is kept.
    n_jobs : int, optional
        Number of threads.
    **reading
        Options of `read`, such as ``resample=True``.

    Returns
    -------
    Cleaning
        With the clean ``spectra``, ``write(path)`` and ``write_report(path)``.

    Examples
    --------
    >>> from ramanprep import Spectra, make_raman_classification
    >>> data = make_raman_classification(20, 256, random_state=0)
    >>> clean(Spectra(data.X, data.wavenumbers), crop=(600, 1700)).spectra
    <Spectra: 20 x 200 channels, 603.137 to 1695.69 cm-1>
    """
    steps, model = open_recipe(make_default_chain() if recipe is None else recipe)
    if model is not None:
        raise ValueError(
            f"The recipe's {type(model).__name__} is a model, and gives no spectra. "
            "Remove that step, or run a study."
        )
    steps = with_crop(steps, crop)
    if isinstance(spectra, large.LargeArray):
        return _clean_sample(spectra, steps, n_jobs)
    notes: list[str] = []
    return run_cleaning(open_spectra(spectra, notes, reading), steps, n_jobs, notes)


def _clean_sample(array: large.LargeArray, steps: list[Any], n_jobs: int | None) -> Cleaning:
    result = run_cleaning(array.sample, steps, n_jobs, [])
    if len(array.sample) < array.X.shape[0]:
        result._large = array
        for change in result._changes:
            change.summary = f"in a sample, {change.summary}"
    return result
