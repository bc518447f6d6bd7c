"""Checks of spectra and parameters, with errors that name the cause and the cure."""

import math
from collections.abc import Collection, Iterator, Sequence
from contextlib import contextmanager
from contextvars import ContextVar
from numbers import Integral, Real
from typing import Any

import numpy as np
import pandas as pd
from sklearn.utils import check_array

from ramanprep._core.blocks import for_each_block
from ramanprep._core.labels import axis_from_labels, labels_of_axis
from ramanprep._core.types import Array

_row_numbers: ContextVar[Array | None] = ContextVar("row_numbers", default=None)


@contextmanager
def numbering_rows(numbers: Array) -> Iterator[None]:
    """Make messages about a block or a sample name its rows by their place in the whole input."""
    token = _row_numbers.set(numbers)
    try:
        yield
    finally:
        _row_numbers.reset(token)


def with_own_axis(X: Any) -> Any:
    """Turn a ``Spectra`` into a DataFrame labelled with its wavenumbers.

    A DataFrame that repeats a label gets distinct ones. All else is left alone.
    """
    if hasattr(type(X), "to_raman_shift") and X.unit == "cm-1":
        return pd.DataFrame(X.X, index=X.names, columns=labels_of_axis(X.axis), copy=False)
    if isinstance(X, pd.DataFrame) and not X.columns.is_unique:
        axis = axis_from_labels(X)
        return X.set_axis(range(X.shape[1]) if axis is None else labels_of_axis(axis), axis=1)
    return X


def own_groups(X: Any, groups: Any) -> Any:
    """Return `groups` or, if there are none, those that `X` carries if it is a ``Spectra``."""
    return X.groups if groups is None and hasattr(type(X), "to_raman_shift") else groups


def as_spectra(X: Any, *, allow_nonfinite: bool = False, n_jobs: int | None = None) -> Array:
    """Return `X` as a 2-D array of real numbers, in its own dtype and uncopied where possible."""
    if isinstance(X, np.ma.MaskedArray):
        X = np.ma.filled(X.astype(float), np.nan)
    array = X.to_numpy() if isinstance(X, pd.DataFrame) else X
    ready = type(array) in (np.ndarray, np.memmap) and array.dtype.kind in "fiu"
    if not (ready and array.ndim == 2 and array.size):
        array = check_array(
            with_own_axis(X) if isinstance(X, pd.DataFrame) else X,
            dtype=(np.float64, np.float32),
            ensure_all_finite=False,
            ensure_2d=False,
            allow_nd=True,
        )
    require_two_dimensions(array.shape)
    if not allow_nonfinite:
        _refuse_nonfinite(array, n_jobs)
    return np.asarray(array)


def require_two_dimensions(shape: tuple[int, ...]) -> None:
    """Refuse a single spectrum or a cube, and say how to reshape it."""
    if len(shape) != 2:
        cure = (
            "X.reshape(1, -1) for one spectrum" if len(shape) < 2 else "X.reshape(-1, X.shape[-1])"
        )
        raise ValueError(
            f"X must have the shape (n_spectra, n_channels), but has {shape}. "
            f"Reshape your data with {cure}."
        )


def _refuse_nonfinite(X: Array, n_jobs: int | None) -> None:
    faults = []

    def look(rows: slice) -> None:
        finite = np.isfinite(X[rows])
        if not finite.all():
            row, channel = np.unravel_index(finite.argmin(), finite.shape)
            faults.append((rows.start + row, channel))

    if X.dtype.kind == "f":
        for_each_block(look, X, n_jobs)
    if faults:
        row, channel = min(faults)
        what = "NaN" if np.isnan(X[row, channel]) else "infinity"
        raise ValueError(
            f"X contains {what} at {name_rows(np.array([row]))}, channel {channel}. "
            "Put GapFiller() first in the pipeline, or drop that spectrum."
        )


def check_per_row(name: str, values: Any, n_rows: int) -> Array:
    """Return `y` or `groups` as an array with an entry for each row."""
    array = np.asarray(values)
    if array.ndim == 0 or len(array) != n_rows:
        found = f"has {len(array)} entries" if array.ndim else f"is {values!r}"
        raise ValueError(
            f"{name} {found}, but X has {n_rows} spectra: its length must match, one per row."
        )
    missing = np.isinf(array) | np.isnan(array) if array.dtype.kind == "f" else pd.isna(array)
    if missing.any():
        rows = np.unique(np.nonzero(missing)[0])
        raise ValueError(
            f"{name} is missing (NaN, None or infinite) in {name_rows(rows)}. "
            "Fill it in, or drop those spectra."
        )
    return array


def check_groups(groups: Any, n_rows: int) -> Array | None:
    """Return the groups as a vector, or None."""
    if groups is None:
        return None
    array = check_per_row("groups", groups, n_rows)
    if array.size != n_rows:
        raise ValueError(f"groups must hold one label per spectrum; got the shape {array.shape}.")
    return array.ravel()


def check_number(
    name: str,
    value: Any,
    *,
    at_least: float | None = None,
    above: float | None = None,
    at_most: float | None = None,
    below: float | None = None,
    integer: bool = False,
    also: Collection[str | None] = (),
) -> None:
    """Refuse a parameter that is neither a finite number in range nor one of `also`."""
    if (value is None or isinstance(value, str)) and value in also:
        return
    if (
        isinstance(value, Integral if integer else Real)
        and not isinstance(value, bool)
        and math.isfinite(number := float(value))
        and (at_least is None or number >= at_least)
        and (above is None or number > above)
        and (at_most is None or number <= at_most)
        and (below is None or number < below)
    ):
        return
    bounds = {">=": at_least, ">": above, "<=": at_most, "<": below}
    limits = " and ".join(f"{sign} {end:g}" for sign, end in bounds.items() if end is not None)
    wanted = f"{'an integer' if integer else 'a number'} {limits}".strip()
    raise ValueError(f"{name} must be {' or '.join([wanted, *map(repr, also)])}; got {value!r}.")


def check_choice(name: str, value: Any, choices: Sequence[str | bool | None]) -> None:
    """Refuse a parameter that is not one of `choices`."""
    if not (value is None or isinstance(value, str | bool | np.bool_)) or value not in choices:
        raise ValueError(f"{name} must be one of {', '.join(map(repr, choices))}; got {value!r}.")


def check_n_jobs(n_jobs: Any) -> None:
    """Refuse what joblib would not take as a number of workers."""
    if n_jobs is not None and (not isinstance(n_jobs, Integral) or n_jobs == 0):
        raise ValueError(
            f"n_jobs must be None, a positive integer, or -1 for all cores; got {n_jobs!r}."
        )


def check_channel_values(
    name: str, values: Any, n_channels: int, *, several: bool = False
) -> Array:
    """Return a parameter that holds a finite value per channel, as a float64 copy.

    With `several`, it may hold several such rows, and the result is 2-D.
    """
    try:
        array = np.array(values, dtype=np.float64, ndmin=2)
    except (TypeError, ValueError):
        raise ValueError(f"{name} must hold a number per channel; got {values!r:.60}.") from None
    if array.ndim != 2 or array.shape[1] != n_channels or not (several or len(array) == 1):
        raise ValueError(
            f"{name} must hold one value for each of the {n_channels} channels of X, but has the "
            f"shape {np.shape(values)}. If an earlier step crops or resamples, treat {name} alike."
        )
    if not np.isfinite(array).all():
        channel = np.argwhere(~np.isfinite(array))[0, 1]
        raise ValueError(f"{name} contains NaN or infinity at channel {channel}; fill it first.")
    return array if several else array[0]


def name_rows(rows: Array, limit: int = 10, total: int | None = None) -> str:
    """List row numbers for a message. `rows` may be only the first of `total`."""
    total = len(rows) if total is None else total
    numbers = _row_numbers.get()
    listed = ", ".join(map(str, rows[:limit] if numbers is None else numbers[rows[:limit]]))
    more = f" and {total - limit} more" if total > limit else ""
    return f"{'row' if total == 1 else 'rows'} {listed}{more}"
