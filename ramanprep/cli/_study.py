"""``ramanprep study``."""

import argparse
from collections.abc import Iterable
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
from joblib import parallel_config
from sklearn.base import clone, is_classifier
from sklearn.cross_decomposition import PLSRegression
from sklearn.model_selection import KFold
from sklearn.pipeline import make_pipeline

from ramanprep._core.base import SpectrumTransformer
from ramanprep._core.files import atomic_write
from ramanprep._core.types import Array
from ramanprep._core.validation import name_rows
from ramanprep.axis import GapFiller
from ramanprep.baseline import AirPLSBaseline, EMSCCorrector
from ramanprep.cli import _outcome
from ramanprep.cli._changes import report_change, run_steps
from ramanprep.cli._clean import report_recipe, report_spectra, warn_of_saturation
from ramanprep.cli._console import Console, count_spectra, ignoring_row_warnings
from ramanprep.cli._info import describe, describe_axis, listing, name_inputs
from ramanprep.cli._reading import expand, load
from ramanprep.cli._targets import check_targets, list_inputs
from ramanprep.despike import KPCARDDespiker
from ramanprep.io import Spectra
from ramanprep.io.text import text_cell
from ramanprep.models import PCALDA
from ramanprep.plot._data import is_quantity
from ramanprep.plot._report import Report
from ramanprep.recipes import format_recipe, read_recipe
from ramanprep.smooth import MLESGSmoother
from ramanprep.study import PipelineSearchCV, StudyResult, compare_pipelines
from ramanprep.study._inputs import design_study

MAX_LEAVE_ONE_OUT = 40
N_FOLDS = 10
N_INNER_FOLDS = 3
MAX_LATENT_VARIABLES = 12
RAW, PREPROCESSED = "raw", "preprocessed"


def default_chain() -> list[Any]:
    return [KPCARDDespiker(), AirPLSBaseline(), MLESGSmoother(), EMSCCorrector()]


def _choose_steps(recipe: Path | None) -> tuple[list[Any], Any]:
    """The preprocessing, and the model if the recipe ends in one."""
    if recipe is None:
        return [GapFiller(), *default_chain()], None
    steps = [step for _, step in read_recipe(recipe).steps]
    model = None if isinstance(steps[-1], SpectrumTransformer) else steps.pop()
    if not all(isinstance(step, SpectrumTransformer) for step in steps):
        raise ValueError(f"{recipe}: only the last step may be a model.")
    return steps, model


def _require_labels(spectra: Spectra) -> Array:
    labels = spectra.labels
    if labels is None:
        columns = [name for name in spectra.annotations if name != "file"]
        raise ValueError(
            "The spectra have no labels. Sort the files into a subfolder for each class, or give "
            f"--labels or --label-column{f' (one of {listing(columns)})' if columns else ''}."
        )
    for name, values in (("label", labels), ("group", spectra.groups)):
        if values is not None and len(blank := np.flatnonzero(pd.isna(values) | (values == ""))):
            raise ValueError(
                f"There is no {name} in {name_rows(blank)} (counted from 0). "
                "Fill it in, or remove those spectra."
            )
    return labels


def _choose_groups(spectra: Spectra, console: Console) -> Array | None:
    if spectra.groups is not None:
        return spectra.groups
    files = spectra.annotations.get("file")
    if files is not None and 1 < len(np.unique(files)) < len(files):
        console.note("The spectra of each file are held out together. --group-column changes that.")
        return files
    console.note(
        "No groups are given, so each spectrum counts as a sample of its own. If some are of the "
        "same sample or patient, these scores are too good: give --group-column."
    )
    return None


def _choose_task(task: str | None, model: Any, labels: Array) -> bool:
    """Whether to classify."""
    if model is not None and task is not None and is_classifier(model) != (task == "classify"):
        raise ValueError(f"The recipe ends in {type(model).__name__}, which cannot {task}.")
    if model is not None:
        return is_classifier(model)
    return not is_quantity(labels) if task is None else task == "classify"


def _choose_folds(folds: int | str | None, n_units: int, shuffle: bool) -> Any:
    if folds is None:
        folds = "all" if n_units <= MAX_LEAVE_ONE_OUT else N_FOLDS
    if isinstance(folds, str) or folds == n_units:
        return None
    if folds > n_units:
        raise ValueError(f"--folds is {folds}, but there are only {n_units} to hold out.")
    # Tables are often sorted by the measured value, and whole ranges would be held out.
    return KFold(folds, shuffle=True, random_state=0) if shuffle else folds


def _tuned_pls(n_units: int, n_channels: int, grouped: bool) -> PipelineSearchCV:
    if n_units < 2 * N_INNER_FOLDS:
        raise ValueError(
            f"{n_units} samples are too few to choose the size of a calibration. "
            "End a --recipe in PLSRegression, with n_components."
        )
    most = min(MAX_LATENT_VARIABLES, n_units // 3, n_channels)
    return PipelineSearchCV(
        PLSRegression(scale=False),
        {"n_components": list(range(1, most + 1))},
        cv=N_INNER_FOLDS if grouped else KFold(N_INNER_FOLDS, shuffle=True, random_state=0),
    )


def _write_predictions(
    study: StudyResult, spectra: Spectra, path: Path, inputs: Iterable[Path]
) -> None:
    table = study.predictions.copy()
    table.insert(0, "name", table.index if spectra.names is None else spectra.names[table.index])
    rows = [table.columns, *table.itertuples(index=False, name=None)]
    lines = (
        ",".join(text_cell(cell) if isinstance(cell, str) else str(cell) for cell in row) + "\r\n"
        for row in rows
    )
    with atomic_write(path, inputs) as temporary:
        temporary.write_text("".join(lines), encoding="utf-8-sig", newline="")


def run(arguments: argparse.Namespace, console: Console) -> None:
    paths = expand(arguments.inputs)
    inputs = list_inputs(paths, arguments)
    check_targets(arguments, [".csv"], inputs)
    steps, model = _choose_steps(arguments.recipe)
    raw = load(paths, arguments)
    check_targets(arguments, [".csv"], raw.sources)
    y = _require_labels(raw)
    console.say(f"Read {count_spectra(len(raw))} of {describe_axis(raw)}")
    classify = _choose_task(arguments.task, model, y)
    if classify and y.dtype.kind in "fiu":
        if arguments.task is None and model is None:
            console.note("The labels are taken for classes. For amounts, give --task calibrate.")
        y = y.astype(str) if is_quantity(y) else y
    groups = _choose_groups(raw, console)
    raw = replace(raw, labels=y, groups=groups)
    n_units = len(raw) if groups is None else len(np.unique(groups))
    cv = _choose_folds(arguments.folds, n_units, shuffle=groups is None and not classify)
    model = PCALDA() if model is None and classify else model
    recipe = format_recipe(make_pipeline(*steps, model))
    if model is None:
        model = _tuned_pls(n_units, len(raw.axis), groups is not None)
        recipe += "\n# With no model here, a calibration is PLS, whose size each fold chooses.\n"
    without = make_pipeline(GapFiller(), model)
    design_study(without, raw.X, y, groups, cv)  # refuses unusable labels before the work

    warn_of_saturation(raw, steps)
    cleaned, changes = run_steps(steps, raw, None)
    pipelines = {RAW: without, PREPROCESSED: make_pipeline(*steps, model)}
    # Worker processes would print their own warnings, and tracebacks on Ctrl-C.
    with ignoring_row_warnings(), parallel_config("threading"):
        comparison = compare_pipelines(pipelines, raw.X, y, groups, cv, arguments.jobs)
    console.say(f"\n{_outcome.describe_design(comparison)}\n")
    console.say(_outcome.tabulate(comparison).to_string())
    console.say(f"\n{_outcome.describe_gain(comparison)}")
    if arguments.output is not None:
        _write_predictions(comparison.studies[PREPROCESSED], raw, arguments.output, inputs)
        console.say(f"Wrote {arguments.output}")

    grouping = {"groups": groups} if isinstance(model, PipelineSearchCV) else {}
    fitted = clone(model).fit(cleaned.X, y, **grouping)
    report = Report("Study report", name_inputs(paths))
    _outcome.report_scores(report, comparison)
    report.notes(console.notes)
    report_spectra(report, raw, cleaned)
    _outcome.report_model(report, fitted, cleaned)
    for change in changes:
        report_change(report, change)
    report.heading("Input")
    report.table(describe(raw))
    report_recipe(report, recipe, "ramanprep study")
    report.write(arguments.report, inputs)
    console.say(f"Wrote {arguments.report}")
