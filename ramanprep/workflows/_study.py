"""Cross-validating a model of the labels, beside a tuned model of the raw spectra."""

from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd
from joblib import parallel_config
from sklearn.base import clone
from sklearn.pipeline import Pipeline, make_pipeline

from ramanprep._core.files import PathLike
from ramanprep._core.labels import labels_of_axis
from ramanprep._core.pipelines import fit_with_groups
from ramanprep.auto import AutoClassifier, AutoRegressor
from ramanprep.axis import GapFiller
from ramanprep.chains import make_default_chain
from ramanprep.io import Spectra, write_table
from ramanprep.io.column_use import SUBFOLDERS
from ramanprep.models.reference import reference_model
from ramanprep.prediction import save_model
from ramanprep.report.facts import describe
from ramanprep.report.methods import model_name
from ramanprep.report.page import Page, Reportable
from ramanprep.report.wording import name_sources
from ramanprep.study import ComparisonResult, compare_pipelines
from ramanprep.study.design import design_study
from ramanprep.workflows import _clean_report, _design, _scores, _study_report
from ramanprep.workflows._clean import Cleaning, run_cleaning
from ramanprep.workflows._doubtful import find_doubtful
from ramanprep.workflows._faults import Fault
from ramanprep.workflows._inputs import (
    has_positions,
    open_recipe,
    open_spectra,
    recipe_text,
    with_crop,
)
from ramanprep.workflows._notes import noting_warnings
from ramanprep.workflows._scores import PREPROCESSED, RAW
from ramanprep.workflows._steps import is_misled_by

EXPLORER_BYTES = 3_000_000  # single spectra are a side issue in a study's report


@dataclass(eq=False, repr=False)
class Study(Reportable):
    """What `study` found. Print it for a summary; in a notebook it shows its report.

    Attributes
    ----------
    comparison : ComparisonResult
        The studies ``"raw"`` and ``"preprocessed"``, with all their metrics and intervals.
    model : Pipeline
        The model, fitted on all the spectra. The scores do not rest on this fit.
    spectra : Spectra
        The raw spectra, with the labels and groups that were used.
    target : str
        The name of what is predicted, if it is known.
    doubtful : DataFrame
        The spectra that look wrong or unlike the others, by ``name`` and with the ``reason``. They
        take part in the study like all others.
    notes : list of str
        What the reader should know. Each note is also given as a warning.
    """

    comparison: ComparisonResult
    model: Pipeline
    spectra: Spectra
    target: str
    doubtful: pd.DataFrame
    notes: list[str]
    _cleaning: Cleaning
    _recipe: str | None

    @property
    def answer(self) -> str:
        """The score beside chance and the raw spectra's, and whether the difference is real."""
        return _scores.answer(self.comparison, model_name(self.model[-1]), self.target)

    @property
    def predictions(self) -> pd.DataFrame:
        """The ``name`` of each spectrum, and the columns of `StudyResult.predictions`."""
        table, names = self.comparison.studies[PREPROCESSED].predictions.copy(), self.spectra.names
        table.insert(0, "name", table.index if names is None else names[table.index])
        return table

    def write(self, path: PathLike) -> None:
        """Save the held-out `predictions` as ``.csv``, ``.txt`` or ``.xlsx``."""
        write_table(self.predictions, path, inputs=self._inputs())

    def save(self, path: PathLike) -> None:
        """Store the `model` with its axis and scores, for `predict` and `load_model`."""
        held_out = self.comparison.studies[PREPROCESSED]
        save_model(self.model, path, self.spectra, study=held_out, target=self.target or None)

    def __repr__(self) -> str:
        heading = self.comparison.studies[PREPROCESSED].heading
        return f"{heading}.\n\n{_scores.tabulate(self.comparison).to_string()}\n\n{self.answer}"

    def _inputs(self) -> Iterable[PathLike]:
        return self.spectra.sources

    def _page(self) -> Page:
        cleaning, result = self._cleaning, self.comparison.studies[PREPROCESSED]
        page = Page("Study report", name_sources(self.spectra))
        page.answer(self.answer)
        _study_report.add_cards(page, self.comparison)
        page.notes(self.notes)
        _study_report.add_scores(page, self.comparison, self.spectra, self.target)
        _study_report.add_groups(page, result)
        _study_report.add_means(page, cleaning.spectra, cleaning.pipeline, result, self.target)
        _study_report.add_importance(page, self.model[-1], self.spectra, cleaning.spectra)
        _study_report.add_candidates(page, self.model[-1])
        _study_report.add_doubtful(page, self.doubtful)
        faults = [Fault(reason, np.array([row])) for row, reason in self.doubtful["reason"].items()]
        _clean_report.add_spectra(
            page,
            self.spectra,
            cleaning.spectra,
            cleaning._changes,
            faults,
            EXPLORER_BYTES,
        )
        _study_report.add_predictions(page, self.spectra, self.predictions)
        page.methods(_study_report.write_methods(self.model, result))
        page.heading("Input")
        page.facts(describe(self.spectra))
        _clean_report.add_recipe(page, self._recipe, "study")
        return page


def _chain(*steps: Any) -> Pipeline:
    """Unfitted steps through which the axis travels, since a fold may crop it in its own way."""
    pipeline = make_pipeline(*map(clone, steps))
    for _, step in pipeline.steps[:-1]:
        step.set_output(transform="pandas")
    return pipeline


def _intensities(raw: Spectra, pipeline: Pipeline, recipe: str | None) -> Any:
    """The spectra labelled with their axis; or bare, if it would mislead a step and serve none."""
    if any(is_misled_by(step, raw.unit) for step in pipeline) and not has_positions(recipe):
        return raw.X
    return pd.DataFrame(raw.X, columns=labels_of_axis(raw.axis))


def _target_name(spectra: Spectra) -> str:
    heading = spectra.column_use and spectra.column_use.labels
    return heading if heading and heading not in (SUBFOLDERS, "label") else ""


def study(
    spectra: Any,
    *,
    recipe: Any = None,
    crop: Any = None,
    task: str | None = None,
    folds: int | str | None = None,
    n_jobs: int | None = None,
    **reading: Any,
) -> Study:
    """Find out how well spectra predict their labels, as ``ramanprep study`` does.

    Every step is refitted in each fold, and the spectra of a group are held out together. The same
    folds score a tuned linear model of the raw spectra, to show what preprocessing gains.

    Parameters
    ----------
    spectra : Spectra, or paths to `read`
        Raw spectra with their labels, and with their groups if any belong to one sample.
    recipe : path, Pipeline or estimator, optional
        Steps to use in place of `AutoClassifier` or `AutoRegressor`. If they end in no model, they
        are followed by the tuned model that the raw spectra get.
    crop : (float, float) or "auto", optional
        The range to keep, for the raw spectra too.
    task : {"classify", "calibrate"}, optional
        By default text, and up to ten different whole numbers, are classes.
    folds : int or "all", optional
        "all" leaves out one group at a time. That is the default for up to ten groups, or with a
        recipe up to 40; beyond that there are ten folds.
    n_jobs : int, optional
        Number of folds to run at once.
    **reading
        Options of `read`, such as ``labels="samples.xlsx"`` or ``group_column="patient"``.

    Returns
    -------
    Study
        With the ``answer``, ``predictions``, ``write_report(path)`` and ``save(path)``.
    """
    notes: list[str] = []
    steps, model = ([], None) if recipe is None else open_recipe(recipe)
    raw = open_spectra(spectra, notes, reading)
    _design.require_labels(raw)
    classify = _design.choose_task(raw, task, model, notes)
    raw = _design.with_groups(_design.with_classes(raw) if classify else raw, notes)
    if recipe is None:
        model = AutoClassifier() if classify else AutoRegressor()
    cv = _design.choose_folds(
        raw, folds, classify, isinstance(model, AutoClassifier | AutoRegressor)
    )

    reference = reference_model(classify)
    steps = with_crop(steps or ([] if crop is None else [GapFiller()]), crop)
    recipe_used = recipe_text(make_pipeline(*steps, model))
    pipelines = {
        RAW: _chain(*with_crop([GapFiller()], crop), reference),
        PREPROCESSED: _chain(*steps, reference if model is None else model),
    }
    X, y = _intensities(raw, pipelines[PREPROCESSED], recipe_used), np.asarray(raw.labels)
    with noting_warnings(notes, in_folds=True):
        design_study(pipelines[RAW], X, y, raw.groups, cv)  # refuses unusable labels at once

    if recipe is None:  # a blend has no one clean spectrum to show
        shown = with_crop(list(make_default_chain()), "auto" if crop is None else crop)
        cleaning = run_cleaning(raw, shown, n_jobs, notes, for_display=True)
    else:
        cleaning = run_cleaning(raw, steps or [GapFiller()], n_jobs, notes)
    doubtful = find_doubtful(cleaning, classify, notes)
    # Worker processes would print their own warnings, and tracebacks on Ctrl-C.
    with noting_warnings(notes, in_folds=True), parallel_config("threading"):
        comparison = compare_pipelines(pipelines, X, y, raw.groups, cv, n_jobs)
    with noting_warnings(notes, raw):
        fitted = fit_with_groups(pipelines[PREPROCESSED], X, y, raw.groups)
    return Study(comparison, fitted, raw, _target_name(raw), doubtful, notes, cleaning, recipe_used)
