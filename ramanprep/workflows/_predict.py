"""Applying a saved model to new spectra."""

import os
from collections.abc import Iterable
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pandas as pd
from sklearn.base import is_classifier

from ramanprep._core.files import PathLike
from ramanprep.io import Spectra, write_table
from ramanprep.io.column_use import SUBFOLDERS
from ramanprep.prediction import TrainedModel, load_model
from ramanprep.prediction.new_spectra import as_new_spectra, prepare
from ramanprep.prediction.tables import predict_samples, predict_spectra
from ramanprep.prediction.training import train_model
from ramanprep.report.page import Page, Reportable
from ramanprep.report.wording import count, name_spectra, spectrum_name
from ramanprep.workflows import _predict_report
from ramanprep.workflows._inputs import open_spectra
from ramanprep.workflows._notes import add_note, noting_warnings

MAX_PRINTED_ROWS = 20
FEWEST_GROUPS = 9  # with fewer, not even the largest error seen is exceeded by only one in ten


@dataclass(eq=False, repr=False)
class Prediction(Reportable):
    """What `predict` found. Print it for a summary; in a notebook it shows its report.

    Attributes
    ----------
    table : DataFrame
        A row for each spectrum: ``name``, ``predicted``, then ``proba_<class>`` for each class or
        ``lower_90`` and ``upper_90``, then ``outlier`` and its ``reason``. Known labels follow as
        ``label``, and groups as ``group`` with their call in ``group_predicted``.
    samples : DataFrame or None
        One call for each group, made from those of its spectra that are no outliers.
    model : TrainedModel
    spectra : Spectra
        The spectra that were judged: despiked, and on the model's axis.
    notes : list of str
        What the reader should know. Each note is also given as a warning.
    """

    table: pd.DataFrame
    samples: pd.DataFrame | None
    model: TrainedModel
    spectra: Spectra
    notes: list[str]
    _interpolated: bool

    def write(self, path: PathLike) -> None:
        """Save the `table` as ``.csv``, ``.txt`` or ``.xlsx``."""
        write_table(self.table, path, inputs=self._inputs())

    def __repr__(self) -> str:
        table = self.table.drop(columns="reason") if self.samples is None else self.samples
        rows = table.to_string(index=False, max_rows=MAX_PRINTED_ROWS, float_format="{:.4g}".format)
        return f"{rows}\n\n{_predict_report.answer(self.model, self.table)}"

    def _inputs(self) -> Iterable[PathLike]:
        return self.spectra.sources

    def _page(self) -> Page:
        return _predict_report.build_page(
            self.model, self.spectra, self.table, self.samples, self.notes, self._interpolated
        )


def _open_model(model: Any, notes: list[str]) -> TrainedModel:
    if not isinstance(model, str | os.PathLike):
        return model if isinstance(model, TrainedModel) else train_model(model)
    with noting_warnings(notes):
        return load_model(model)


def _with_folders_as_samples(spectra: Spectra, model: TrainedModel, notes: list[str]) -> Spectra:
    """Unknown spectra are sorted into a folder for each sample, which `read` takes for labels."""
    by_folder = spectra.column_use is not None and spectra.column_use.labels == SUBFOLDERS
    if not by_folder or spectra.labels is None or spectra.groups is not None:
        return spectra
    if is_classifier(model.estimator) and set(map(str, spectra.labels)) & set(
        map(str, model.classes_)
    ):
        return spectra
    add_note(notes, "The subfolders are not classes of this model, so each is taken for a sample.")
    return replace(spectra, labels=None, groups=spectra.labels)


def _note_limits(model: TrainedModel, notes: list[str]) -> None:
    if model.outlier_detector is None:
        add_note(
            notes,
            "The model came without its training spectra, so only empty and saturated spectra "
            "are flagged. Give them to save_model to have foreign spectra flagged too.",
        )
    n_units = model.n_groups or model.n_spectra
    if model.half_widths is not None and n_units is not None and n_units < FEWEST_GROUPS:
        add_note(
            notes,
            f"The intervals rest on only {count(n_units, 'sample')}, and may be too narrow.",
        )


def predict(model: Any, spectra: Any, **reading: Any) -> Prediction:
    """Apply a model to new raw spectra, as ``ramanprep predict`` does.

    The spectra are despiked and interpolated onto the model's axis. They may lack 1% of the
    channels that the model uses, or five channels; a greater lack, or another unit, is refused.

    Parameters
    ----------
    model : path, TrainedModel or fitted estimator
        Usually a file of `save_model` or ``ramanprep study --save``.
    spectra : Spectra, DataFrame, array, or paths to `read`
    **reading
        Options of `read`, such as ``group_column="patient"``.

    Returns
    -------
    Prediction
        With the ``table``, the calls for the ``samples``, and ``write_report(path)``.
    """
    notes: list[str] = []
    model = _open_model(model, notes)
    if not isinstance(spectra, np.ndarray | pd.DataFrame | Spectra):
        spectra = open_spectra(spectra, notes, {"resample": True} | reading)
    elif reading:
        open_spectra(spectra, notes, reading)  # refuses them
    raw = _with_folders_as_samples(as_new_spectra(spectra, model.expected), model, notes)
    raw = replace(raw, names=np.array([spectrum_name(raw, row) for row in range(len(raw))]))
    prepared = prepare(raw, model.expected)
    with noting_warnings(notes, raw):
        table = predict_spectra(model, raw, prepared)

    samples = None if raw.groups is None else predict_samples(model, table, raw.groups)
    if raw.labels is not None:
        table["label"] = raw.labels
    if samples is not None:
        calls = samples.set_index("group").filter(regex="^predicted").add_prefix("group_")
        table = table.assign(group=raw.groups).join(calls, on="group")
    _note_limits(model, notes)
    if len(outliers := np.flatnonzero(table["outlier"])):
        add_note(notes, f"Do not trust the prediction for {name_spectra(raw, outliers)}.")
    axis = raw.axis if model.axis is None else model.axis
    judged = replace(raw, X=prepared.despiked, axis=axis)
    return Prediction(table, samples, model, judged, notes, not model.expected.matches(raw))
