"""Bringing arrays, frames and fitted pipelines into the one form that the figures take."""

from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from ramanprep._core.pipelines import flatten, is_passthrough
from ramanprep._core.types import Array
from ramanprep._core.validation import as_spectra, check_number
from ramanprep._core.wavenumbers import resolve_axis
from ramanprep.io import Spectra


def as_data(X: Any, wavenumbers: Any, fitted: Any = None) -> Spectra:
    """`X` with its axis: its own, the one given, the one that a step learned, or the channels."""
    if isinstance(X, Spectra):
        return X if wavenumbers is None else replace(X, axis=wavenumbers)
    if isinstance(X, pd.Series):
        X = X.to_frame().T
    values = as_spectra(np.atleast_2d(X) if np.ndim(X) == 1 else X, allow_nonfinite=True)
    axis = resolve_axis(wavenumbers, X, values.shape[1])
    learned = getattr(fitted, "wavenumbers_", None)
    if axis is None and learned is not None and len(learned) == values.shape[1]:
        axis = learned
    named = isinstance(X, pd.DataFrame) and X.index.dtype.kind not in "iu"
    names = X.index.astype(str).to_numpy() if named else None
    if axis is None:
        return Spectra(values, np.arange(values.shape[1]), "pixel", names=names)
    return Spectra(values, axis, names=names)


def take_rows(data: Spectra, rows: Any) -> Spectra:
    """Some of the spectra, which are named by their rows if they have no names."""
    rows = np.atleast_1d(rows)
    for row in rows.tolist():
        check_number("row", row, at_least=-len(data), below=len(data), integer=True)
    names = [f"row {row % len(data)}" for row in rows] if data.names is None else data.names[rows]
    return Spectra(data.X[rows], data.axis, data.unit, names=np.array(names))


def list_steps(estimator: Any) -> list[Any]:
    """The steps of a pipeline or of a search's best one, or else the estimator alone."""
    steps = []
    for _, step in flatten(estimator):
        if hasattr(step, "best_estimator_"):
            steps += list_steps(step.best_estimator_)
        elif not is_passthrough(step):
            steps.append(step)
    return steps


def as_input(step: Any, data: Spectra) -> Any:
    """The intensities in the form in which `step` was fitted."""
    if hasattr(step, "feature_names_in_") and len(step.feature_names_in_) == len(data.axis):
        return pd.DataFrame(data.X, columns=step.feature_names_in_)
    if data.unit != "pixel" and getattr(step, "wavenumbers_", None) is not None:
        # The labels let the step refuse another axis, but a frame cannot repeat them.
        return data.to_frame() if len(np.unique(data.axis)) == len(data.axis) else data.X
    return data.X


def apply_step(step: Any, data: Spectra) -> Spectra:
    """Transform `data`, and follow the axis through the step."""
    X = np.asarray(step.transform(as_input(step, data)))
    axis: Array | None = getattr(step, "wavenumbers_out_", None)
    if axis is not None:
        calibrated = getattr(step, "neon", None) is not None
        return replace(data, X=X, axis=axis, unit="cm-1" if calibrated else data.unit)
    if X.shape[1] == len(data.axis):
        return replace(data, X=X)
    return replace(data, X=X, axis=np.arange(X.shape[1]), unit="pixel")


def reach_step(steps: list[Any], index: int, data: Spectra) -> Spectra:
    """What the step at `index` gets to see of `data`."""
    for step in steps[:index]:
        data = apply_step(step, data)
    return data
