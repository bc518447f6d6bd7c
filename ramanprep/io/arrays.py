"""Finding the spectra among named arrays, as npz and MATLAB files hold them."""

import re
from typing import Any

import numpy as np

from ramanprep._core.types import Array
from ramanprep.io.axes import (
    FEW_CHANNELS,
    assumed_unit,
    axis_rank,
    is_ordered,
    is_spectral,
    named_unit,
    plausible_unit,
)
from ramanprep.io.columns.annotations import assign_roles
from ramanprep.io.errors import FormatError, listing
from ramanprep.io.format import Options
from ramanprep.io.spectra import UNITS, Spectra

INTENSITY_NAMES = r"spectra|spectrum|spc|data|intensit(y|ies)|counts"


def _is_numeric(array: Any) -> bool:
    return isinstance(array, np.ndarray) and array.dtype.kind in "iuf" and array.size > 1


def split_axis(X: Array, options: Options) -> tuple[Array, Array | None]:
    """Take the axis off a matrix whose first row or column, and no other, looks like one."""
    views = {"rows": X, "columns": X.T}
    for layout, view in views.items():
        if options.has_axis and options.layout in (None, layout) and X.ndim == 2 and len(view) > 1:
            first, second = view[:2].astype(np.float64)
            if len(first) >= FEW_CHANNELS and is_spectral(first) and not is_ordered(second):
                return view[1:], first
    return X.T if options.layout == "columns" else X, None


def _find_intensities(arrays: dict[str, Any], options: Options) -> str:
    numeric = {key: array for key, array in arrays.items() if _is_numeric(array)}
    if options.variable in numeric:
        return str(options.variable)
    keys = [key for key in numeric if axis_rank(key) is None or numeric[key].ndim > 1]
    matrices = [key for key in keys if numeric[key].ndim > 1 and min(numeric[key].shape) > 3]
    for found in (
        [key for key in keys if key == "X" and numeric[key].ndim > 1],
        [key for key in keys if re.fullmatch(INTENSITY_NAMES, key.lower())],
        matrices or [key for key in keys if numeric[key].ndim > 1],
        [key for key in keys if len(keys) == 1 or not is_ordered(numeric[key].ravel() * 1.0)],
    ):
        if len(found) == 1 and options.variable is None:
            return found[0]
        if found:
            break
    raise FormatError(
        f"cannot tell which array holds the spectra. Pass variable= one of {listing(numeric, 20)}."
        if numeric
        else "there is no array of numbers, so no spectrum."
    )


def _find_axis(arrays: dict[str, Any], X: Array) -> str | None:
    vectors = [key for key, array in arrays.items() if _is_numeric(array) and array.ndim == 1]
    named = sorted((rank, key) for key in vectors if (rank := axis_rank(key)) is not None)
    fitting = [key for key in vectors if len(arrays[key]) in (X.shape[0], X.shape[-1])]
    for _, key in named:
        if key in fitting:
            return key
    if named:
        key = named[0][1]
        raise FormatError(f"{key!r} has {len(arrays[key])} values, but the spectra are {X.shape}.")
    ordered = [key for key in fitting if is_spectral(arrays[key].astype(np.float64))]
    if len(ordered) > 1:
        raise FormatError(f"any of {listing(ordered)} could be the axis. Name it 'wavenumbers'.")
    return next(iter(ordered), None)


def from_arrays(arrays: dict[str, Any], options: Options, kind: str) -> Spectra:
    """Find the spectra and their axis among the arrays of a file of the format `kind`."""
    arrays = dict(arrays)
    X = arrays.pop(_find_intensities(arrays, options))
    key = _find_axis(arrays, X) if options.has_axis else None
    if key is None:
        X, axis = split_axis(X, options)
    else:
        axis = arrays.pop(key)
        if X.shape[-1] != len(axis) or (options.layout == "columns" and len(X) == len(axis)):
            X = np.moveaxis(X, 0, -1)
    if X.ndim > 3:
        raise FormatError(f"an array of shape {X.shape} is neither spectra nor a map of them.")
    X = X[:, 0] if X.ndim == 2 and X.shape[1] == 1 else X
    map_shape = X.shape[:2] if X.ndim == 3 else arrays.pop("map_shape", None)
    X = X.reshape(-1, X.shape[-1])
    axis = np.arange(X.shape[1]) if axis is None else axis
    stated = str(arrays.pop("unit", ""))
    unit = stated if stated in UNITS else named_unit(stated, key or "") or assumed_unit(axis)
    if key and stated not in UNITS and options.unit is None and np.isfinite(axis).all():
        unit = plausible_unit(unit, axis, f"{stated} {key}")
    positions = arrays.pop("positions", None)
    notes = {
        name: values
        for name, values in arrays.items()
        if np.shape(values) == (len(X),) and np.asarray(values).dtype.kind in "biufUSO"
    }
    metadata = {"format": kind}
    return assign_roles(
        Spectra(
            X,
            axis,
            unit,
            positions=positions,
            map_shape=map_shape,
            annotations=notes,
            metadata=metadata,
        )
    )
