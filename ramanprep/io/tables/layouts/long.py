"""Tables in long form: a row for each channel of each spectrum."""

import re

import numpy as np
import pandas as pd

from ramanprep._core.types import Array
from ramanprep.io.axes import (
    FEW_CHANNELS,
    UNIT_SETTING,
    assumed_unit,
    axis_rank,
    counts_channels,
    is_counter,
    is_ordered,
    is_spectral,
    named_unit,
    names_intensity,
    restarts,
)
from ramanprep.io.columns.annotations import typed, unique_heading
from ramanprep.io.errors import FormatError
from ramanprep.io.spectra import Spectra
from ramanprep.io.tables.table import Table
from ramanprep.io.text import plain_words

MAX_COLUMNS = 50


def column_headings(table: Table) -> list[str]:
    """The row of headings that names an axis, or else the last, or else empty ones."""
    # Above two columns, "XUNITS, NANOMETERS" lines up like headings.
    rows = [
        row for row in table.headings[-3:] if not re.fullmatch(UNIT_SETTING, plain_words(row[0]))
    ]
    named = [row for row in rows if any(axis_rank(cell) is not None for cell in row)]
    return named[0] if named else rows[-1] if rows else [""] * table.width


def named_axis(table: Table, headings: list[str]) -> int | None:
    """The column whose heading names the best axis."""
    ranks = {column: axis_rank(headings[column]) for column in table.filled}
    varying = [
        (rank, column)
        for column, rank in ranks.items()
        if rank is not None and table.is_text[:, column].mean() < 0.5
        if len(pd.unique(table.values[:, column])) > 1
    ]
    return min(varying)[1] if varying else None


def axis_values(table: Table, column: int) -> Array:
    """The values of the axis column, none of which may be missing."""
    axis = table.numbers([column])[:, 0]
    for row in np.flatnonzero(~np.isfinite(axis))[:1]:
        raise FormatError(
            f"the axis (column {column + 1}) has no value. Fill it in or delete the line.",
            table.line_numbers[row],
        )
    return axis


def _axis_and_intensity(table: Table) -> tuple[int, int] | None:
    headings = column_headings(table)
    numeric = [column for column in table.filled if table.is_text[:, column].mean() < 0.5]
    axis = named_axis(table, headings)
    if len(numeric) < 2:
        return None
    axis = numeric[-2] if axis is None else axis
    others = [column for column in numeric if column != axis]
    others = [column for column in others if not is_counter(table.values[:, column])] or others
    named = [column for column in others if names_intensity(headings[column])]
    # Of "y" and "intensity", the one that is no stage position or class varies the most.
    return axis, max(named or others, key=lambda c: (len(pd.unique(table.values[:2000, c])), c))


def looks_long(table: Table) -> bool:
    """Whether an axis column runs through its values more than once, or beside a constant key."""
    columns = (
        _axis_and_intensity(table) if len(table.rows) >= 4 and table.width <= MAX_COLUMNS else None
    )
    if columns is None:
        return False
    axis = table.values[:, columns[0]]
    if np.isnan(axis).mean() > 0.1:
        return False
    axis = axis[np.isfinite(axis)]
    distinct = pd.unique(axis)
    repeats = len(distinct) <= 0.6 * len(axis) or len(restarts(axis)) > 0
    if axis_rank(column_headings(table)[columns[0]]) is not None:
        if repeats:
            return len(table.filled) == 2 or not _rounded(axis) or bool(table.is_text.any())
        keys = [column for column in table.filled if column not in columns]
        return 0 < len(keys) < 8 and all(_is_key(table, column, columns[0]) for column in keys)
    first = np.split(axis, restarts(axis))[0]
    keyed = len(table.filled) > 2 and not is_ordered(table.values[:, table.filled[0]])
    plausible = len(table.filled) <= 8 and len(first) >= 4 and is_spectral(first)
    if len(table.filled) == 2:
        return plausible and repeats and len(first) >= FEW_CHANNELS
    return plausible and keyed and len(pd.unique(table.values[: len(first), table.filled[0]])) == 1


def _is_key(table: Table, column: int, axis: int) -> bool:
    """Whether a column describes a lone spectrum: one text, or one number before the axis."""
    return (column < axis or table.is_text[0, column]) and len(set(table.column(column))) == 1


def _rounded(axis: Array) -> bool:
    """Whether the axis repeats itself only here and there, as a coarsely rounded one does."""
    runs = np.diff(np.flatnonzero(np.diff(axis, prepend=np.nan, append=np.nan) != 0))
    return len(runs) == len(pd.unique(axis)) and runs.min() == 1


def _blocks(table: Table, axis: Array, keys: list[int]) -> list[Array]:
    """The rows of each spectrum."""
    code = np.zeros(len(axis), dtype=np.int64)
    for column in keys:
        cells = typed(table.column(column)) if table.is_text[:, column].any() else None
        values = table.values[:, column] if cells is None else cells
        code = pd.factorize(code * len(axis) + pd.factorize(values, use_na_sentinel=False)[0])[0]
    order = np.arange(len(axis))
    interleaved = np.count_nonzero(np.diff(code)) > len(axis) / 3
    if interleaved:
        order = np.argsort(code, kind="stable")
    blocks = []
    for rows in np.split(order, np.flatnonzero(np.diff(code[order])) + 1):
        if is_ordered(np.split(axis[rows], restarts(axis[rows]))[0]) and not interleaved:
            blocks += np.split(rows, restarts(axis[rows]))
        elif len(rows) > 1 and len(np.unique(axis[rows])) == len(rows):
            blocks.append(rows if is_ordered(axis[rows]) else rows[np.argsort(axis[rows])])
        else:
            raise FormatError(
                "read in long form, the other columns do not tell which spectrum this row belongs "
                "to. Keep the axis, one intensity and what names the spectrum, or set layout=.",
                table.line_numbers[rows[0]],
            )
    return blocks


def read_long(table: Table) -> list[Spectra]:
    """One part if all spectra share their axis, otherwise a part for each."""
    columns = _axis_and_intensity(table)
    if columns is None:
        raise FormatError("the long form needs an axis and an intensity column. Set layout=.")
    headings = column_headings(table)
    axis, intensity = axis_values(table, columns[0]), table.numbers([columns[1]])[:, 0]
    first_run = np.split(table.values, restarts(axis)[:1])[0]
    keys = [
        column
        for column in table.filled
        if column not in columns and not is_counter(table.values[:, column])
        if not counts_channels(first_run[:, column])
        if axis_rank(headings[column]) is None or table.is_text[:, column].any()
    ]
    blocks = _blocks(table, axis, keys)
    first, last = axis[blocks[0]], axis[blocks[-1]]
    if len(last) < len(first) and np.array_equal(last, first[: len(last)]):
        raise FormatError(
            f"the last spectrum has {len(last)} of {len(first)} channels. The file is truncated: "
            "copy it again, or delete the lines from here on.",
            table.line_numbers[blocks[-1][0]],
        )
    notes: dict[str, Array] = {}
    for column in keys:
        cells = table.column(column, np.array([rows[0] for rows in blocks]))
        notes[unique_heading(headings[column], column, notes)] = typed(cells, table.syntax.decimal)
    if not any(headings) and len(notes) == 2:
        notes = dict(zip("xy", notes.values(), strict=True))  # as WiRE exports a map
    unit = named_unit(headings[columns[0]]) or assumed_unit(first)
    if all(np.array_equal(axis[rows], first) for rows in blocks):
        return [Spectra(intensity[np.array(blocks)], first, unit, annotations=notes)]
    return [
        Spectra(
            intensity[rows], axis[rows], unit, annotations={k: v[[i]] for k, v in notes.items()}
        )
        for i, rows in enumerate(blocks)
    ]
