"""Tables with a spectrum in each row."""

import re
import warnings
from itertools import groupby
from typing import NamedTuple

import numpy as np

from ramanprep._core.types import Array
from ramanprep.io.axes import (
    FEW_CHANNELS,
    assumed_unit,
    axis_rank,
    is_broken_end,
    is_counter,
    is_ordered,
    is_spectral,
    named_unit,
)
from ramanprep.io.columns.annotations import typed, unique_heading
from ramanprep.io.columns.roles import has_role
from ramanprep.io.errors import FormatError
from ramanprep.io.spectra import Spectra
from ramanprep.io.tables.layouts.long import column_headings
from ramanprep.io.tables.table import Table
from ramanprep.io.text import is_number, to_number

SUMMARY_WORDS = r"(grand )?total|sum|mean|average|median|std|stdev"
NUMBER_IN_HEADING = re.compile(r"(\D*?)(-?\d+(?:[.,]\d+)?)(\D*(?:-1|1/cm)?\W*)")


class AxisRow(NamedTuple):
    """A row of headings that spells an axis."""

    cells: list[str]
    columns: list[int]
    axis: Array
    affix: str  # the text around each number, as in "X400" or "400 cm-1"
    rows_used: int  # of the table's block

    @property
    def corner(self) -> list[str]:
        return self.cells[: self.columns[0]]


def _spelled_axis(cells: list[str], decimal: str, rows_used: int) -> AxisRow | None:
    """The longest run of headings that are numbers within the same text."""
    parsed: list[tuple[str | None, float]] = []
    for cell in cells:
        if is_number(cell):
            number = to_number(cell, decimal)
            # Headings are text to a spreadsheet, so they may keep the other decimal mark.
            number = to_number(cell, ",."[decimal == ","]) if number is None else number
            parsed.append(("", number or 0.0))
        elif match := NUMBER_IN_HEADING.fullmatch(re.sub(r"^X\.(?=\d)", "X-", cell)):  # R's minus
            parsed.append((f"{match[1]} {match[3]}", float(match[2].replace(",", "."))))
        else:
            parsed.append((None, np.nan))
    runs = groupby(range(len(cells)), key=lambda column: parsed[column][0])
    columns = max((list(run) for affix, run in runs if affix is not None), key=len, default=[])
    if len(columns) < 2:
        return None
    axis = np.array([parsed[column][1] for column in columns])
    if all(re.fullmatch(r"-?\d+\.\d+", cells[column]) for column in columns):
        axis = np.array([float(cells[column]) for column in columns])
    if len(axis) > 3 and axis[0] == 0 and abs(axis[1]) > 10 * abs(axis[2] - axis[1]):
        columns, axis = columns[1:], axis[1:]  # a zero that fills the corner of a matrix
    return AxisRow(cells, columns, axis, parsed[columns[0]][0] or "", rows_used)


def find_axis_row(table: Table, required: bool = False) -> AxisRow | None:
    """The row that holds the axis, be it the last heading or the first row of numbers."""
    decimal = table.syntax.decimal
    first = _spelled_axis(table.row(0), decimal, 1)
    # Some instruments list pixel, wavelength and shift, each in a row that says so.
    stacked: list[tuple[int, AxisRow]] = []
    for row in range(min(4, len(table.rows))):
        rank = axis_rank(table.row(row)[0])
        if rank is None or not (found := _spelled_axis(table.row(row), decimal, 0)):
            break
        stacked.append((rank, found))
    if len(stacked) > 1:
        return min(stacked, key=lambda item: item[0])[1]._replace(rows_used=len(stacked))
    above = [_spelled_axis(cells, decimal, 0) for cells in reversed(table.headings[-2:])]
    candidates = [
        row
        for row in (*above, first)
        if row and (3 * len(row.columns) >= len(table.filled) or len(row.columns) >= FEW_CHANNELS)
    ]
    ordered = [row for row in candidates if is_ordered(row.axis)]
    if len(ordered) > 1 and is_counter(ordered[0].axis) and len(ordered[-1].axis) >= FEW_CHANNELS:
        return ordered[-1] if is_spectral(ordered[-1].axis) else ordered[0]
    return next(iter(ordered or (candidates if required else [])), None)


def _lost_end(table: Table, found: AxisRow, column: int) -> bool:
    """Whether a column of numbers next to the channels is one of them, with a damaged heading."""
    axis = {found.columns[0] - 1: found.axis, found.columns[-1] + 1: found.axis[::-1]}.get(column)
    if axis is None or table.is_text[:, column].any():
        return False
    heading = found.cells[column]
    return is_broken_end(heading, axis) or (not heading and any(found.cells[:column]))


def read_rows(table: Table, found: AxisRow | None) -> Spectra:
    """A spectrum in each row; without an axis, in the longest run of numeric columns."""
    if found is None:
        headings = column_headings(table)
        numeric = table.is_text.mean(axis=0) < 0.5
        columns = [c for c in table.filled if numeric[c] and not has_role(headings[c])]
        found = AxisRow(headings, columns, np.arange(len(columns)), "", 0)
    line = table.line_numbers[0] if found.rows_used else None
    table = table.without_first(found.rows_used)
    channels = set(found.columns)
    others = [column for column in table.filled if column not in channels]
    notes: dict[str, Array] = {}
    for column in others:
        heading = found.cells[column]
        inside = column > found.columns[0] and not heading and not table.is_text[:, column].any()
        if (
            inside
            or (is_number(heading) and to_number(heading) != 0)
            or _lost_end(table, found, column)
        ):
            raise FormatError(
                f"the axis in the headings breaks off near column {column + 1}. Give every "
                "channel a number, and every other column a name.",
                line,
            )
        values = typed(table.column(column), table.syntax.decimal)
        notes[unique_heading("" if is_number(heading) else heading, column, notes)] = values
    unnamed = [key for key in notes if key.startswith("column ") and notes[key].dtype.kind != "U"]
    if len(unnamed) == len(notes) == 2:
        notes = dict(zip("xy", notes.values(), strict=True))  # as LabSpec exports a map
    for cell in (table.row(-1)[column] for column in others):
        if re.fullmatch(SUMMARY_WORDS, cell, re.IGNORECASE) and len(table.rows) > 1:
            warnings.warn(f"The last row, {cell!r}, was read as one more spectrum.", stacklevel=2)
    corner = [
        cell
        for column, cell in enumerate(found.corner)
        if axis_rank(cell) is not None
        if len(others) < 2 or np.isnan(table.values[:, column]).all()  # not a column of lasers
    ]
    unit = named_unit(found.affix, *corner) or assumed_unit(found.axis)
    return Spectra(table.numbers(found.columns), found.axis, unit, annotations=notes)
