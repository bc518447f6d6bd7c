"""Wavenumbers as the column labels of a data frame.

Some instruments export the same wavenumber twice, but scikit-learn and polars refuse a repeated
label. So a repeat is labelled with the next larger float, and read back as the value it stands for.
"""

from typing import Any

import numpy as np
from sklearn import get_config

from ramanprep._core.types import Array


def labels_of_axis(axis: Array) -> Array:
    """Return the wavenumbers, with each repeat raised in its last binary digit."""
    labels = np.array(axis, dtype=np.float64)
    order = np.argsort(labels, kind="stable")
    for position in np.flatnonzero(np.diff(labels[order]) == 0):
        labels[order[position + 1]] = np.nextafter(labels[order[position]], np.inf)
    return labels


def axis_from_labels(X: Any) -> Array | None:
    """Return a DataFrame's column labels if they are numbers, or text that spells numbers."""
    columns = getattr(X, "columns", None)
    if columns is None:
        return None
    labels = np.asarray(columns)
    try:
        axis = labels.astype(np.float64)
    except (TypeError, ValueError):
        return None
    # 0, 1, 2, ... is pandas' own numbering, which says nothing about the spectrometer.
    numbered = labels.dtype.kind != "f" and np.array_equal(axis, np.arange(len(axis)))
    if numbered or axis.ndim != 1 or not np.isfinite(axis).all():
        return None
    order = np.argsort(axis, kind="stable")
    for position in np.flatnonzero(axis[order[1:]] == np.nextafter(axis[order[:-1]], np.inf)):
        axis[order[position + 1]] = axis[order[position]]
    return axis


def output_labels(transformer: Any, names: Array) -> Array:
    """Make wavenumbers fit to label the output of `transformer`. Polars takes only text."""
    if names.dtype.kind != "f":
        return names
    labels = labels_of_axis(names)
    # scikit-learn has no public way to ask what `set_output` chose.
    chosen = getattr(transformer, "_sklearn_output_config", {})
    if chosen.get("transform", get_config()["transform_output"]) != "polars":
        return labels
    return np.array(list(map(str, labels.tolist())), dtype=object)
