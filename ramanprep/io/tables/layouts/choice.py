"""Deciding how the spectra lie in a table."""

import re
import warnings

import numpy as np

from ramanprep._core.types import Array
from ramanprep.io.axes import (
    FEW_CHANNELS,
    axis_rank,
    is_counter,
    is_ordered,
    is_spectral,
    restarts,
)
from ramanprep.io.errors import FormatError, NoNumbersError
from ramanprep.io.format import Options
from ramanprep.io.spectra import Spectra
from ramanprep.io.tables.layouts.by_column import find_axis_column, read_columns
from ramanprep.io.tables.layouts.by_row import AxisRow, find_axis_row, read_rows
from ramanprep.io.tables.layouts.frames import find_frames, has_several_tracks
from ramanprep.io.tables.layouts.long import column_headings, looks_long, read_long
from ramanprep.io.tables.signals import names_signal
from ramanprep.io.tables.table import Table
from ramanprep.io.text import is_number, plain_words, to_number

MIN_LONE_COLUMN = 100  # a shorter list of numbers is unlikely to be a spectrum
CHANNEL_WORDS = r"[xvf]|ch|var|col|column|band|feature|intensity"
COUNTER_WORDS = r"(data )?(points?|index|idx|bin|no|nr|n|i|number|element|column|x ?\w*)( \w+)?"
MAX_HEADER_NUMBERS = 20
NOT_AN_AXIS = (
    r"(.* )?(id|index|time|date|year|day|age|sample|name|label|class|conc\w*|temp\w*)( .*)?"
)


def _column_is_axis(table: Table, column: int) -> bool:
    heading, values = column_headings(table)[column], table.values[:, column]
    if table.is_text[:, column].mean() > 0.5:
        return False
    if axis_rank(heading) is not None:
        return True
    words = plain_words(heading)
    named = any(heading == row[column] and not any(map(is_number, row)) for row in table.headings)
    values = values[find_frames(table, column)[0]]
    if len(values) >= FEW_CHANNELS and is_counter(values) and re.fullmatch(COUNTER_WORDS, words):
        others = [column_headings(table)[other] for other in table.filled if other != column]
        if all(map(names_signal, others)):
            return True
    if re.fullmatch(NOT_AN_AXIS, words) and (named or len(table.filled) > 2):
        return False
    return is_ordered(values) and not (named and is_counter(values) and words not in ("", "x"))


def _names_channels(row: AxisRow) -> bool:
    """Whether the text around the numbers of a row marks channels, as in "X400" or "pixel 1"."""
    many = len(row.axis) >= FEW_CHANNELS and re.fullmatch(CHANNEL_WORDS, plain_words(row.affix))
    return bool(many) or axis_rank(row.affix) is not None


def _row_is_axis(row: AxisRow, table: Table) -> bool:
    """Whether a row in order is more than a chance, or a numbering of the spectra."""
    if row.affix and not is_spectral(row.axis) and not _names_channels(row):
        return False  # "sample 1", "sample 2"
    if len(row.axis) >= FEW_CHANNELS or not row.rows_used:
        return True
    steps = np.abs(np.diff(row.axis))
    even = len(steps) > 1 and steps.max() < 1.5 * steps.min()
    headed = not all(map(is_number, row.cells[: table.filled[-1] + 1])) and not table.headings
    return bool(headed or (even and (is_spectral(row.axis) or is_counter(row.axis))))


def _prefer_rows(row: AxisRow, table: Table, column: int) -> bool | None:
    """Which of an ordered row and an ordered column is the axis; None if nothing tells."""
    down, across = table.values[:, column], row.axis
    named = axis_rank(column_headings(table)[column]) is not None
    likely = [is_spectral(values) and len(values) >= FEW_CHANNELS for values in (across, down)]
    if row.affix and not _names_channels(row) and (likely[1] or (named and is_ordered(down))):
        return False  # "300 K", "310 K"
    if likely[0] != likely[1]:
        return likely[0]
    if named:
        return False
    if row.affix and _names_channels(row) and is_spectral(across):
        return True
    if not row.corner and row.rows_used:  # the row may just as well be a row of data
        return None if len(across) >= FEW_CHANNELS else len(down) < 3
    if is_spectral(across) != is_spectral(down):
        return is_spectral(across)
    return False if row.affix and is_counter(across) and not is_counter(down) else None


def _refuse_split_decimals(table: Table) -> None:
    """100,05,7,25 may be two numbers with decimal commas; a leading zero gives that away."""
    if table.syntax.delimiter != "," or table.width < 3 or any(column_headings(table)):
        return
    rows = table.rows[:500]
    if not any("." in row or '"' in row for row in rows):
        for line, row in zip(table.line_numbers, rows, strict=False):
            if re.search(r",0\d", row):
                raise FormatError(
                    "commas seem to mark both the cells and the decimals. Export the file with "
                    "another delimiter, or pass layout= if all these are whole numbers.",
                    line,
                )


def _refuse_mixed_decimals(table: Table) -> None:
    for cell in table.row(0):
        if is_number(cell) and to_number(cell, table.syntax.decimal) is None:
            raise FormatError(
                f"{cell!r} lacks the decimal mark {table.syntax.decimal!r} of the other numbers. "
                "Use one mark throughout, or set decimal=.",
                table.line_numbers[0],
            )


def _refuse_stray_start(table: Table, column: int) -> None:
    """First values far from the rest of the axis are lines of the header, such as "1024,1"."""
    steps = np.diff(table.values[:14, column])
    usual = np.median(steps[1:]) if len(steps) >= 8 and np.isfinite(steps).all() else 0
    if not usual:
        return
    ratios = steps / usual
    is_even = (np.abs(ratios[4:] - 1) < 0.25).all()
    early = ratios[: 4 if is_even else 1]
    for last in np.flatnonzero((early < 0) | (early > (4 if is_even else 20)))[-1:]:
        line = table.line_numbers[last]
        raise FormatError(
            "this line does not continue the axis below it. If it is a heading, pass "
            f"skip_rows={line}; if it is data, layout='columns'.",
            line,
        )


def _refuse_header_numbers(table: Table, values: Array) -> None:
    """A lone column may start with settings, such as its length and the ends of its axis."""
    start, below = values[:MAX_HEADER_NUMBERS], values[MAX_HEADER_NUMBERS:][:MAX_HEADER_NUMBERS]
    if not (np.isfinite(start).all() and np.isfinite(below).all()):
        return
    # A spectrum moves from channel to channel about as much at its start as further on.
    jumps = np.abs(np.diff(start)) > 10 * np.abs(np.diff(below)).max()
    for row in np.flatnonzero(
        jumps[:3].any() & np.isin(len(values) - start[:3], range(1, MAX_HEADER_NUMBERS + 1))
    ):
        line = table.line_numbers[len(values) - int(start[row]) - 1]
        raise FormatError(
            f"{start[row]:g} is the number of values below line {line}, so the first numbers are a "
            f"header. Pass skip_rows={line}, or has_axis=False if they are intensities.",
            table.line_numbers[row],
        )
    if jumps[:3].any():
        line = table.line_numbers[np.flatnonzero(jumps)[-1]]
        warnings.warn(
            f"The numbers up to line {line} are far from those below, but were read as "
            f"intensities. If they are a header, pass skip_rows={line}.",
            stacklevel=2,
        )


def _without_axis(table: Table, layout: str | None) -> Spectra:
    if layout == "columns" or (layout is None and len(table.filled) == 1):
        X = table.numbers(table.filled).T
        names = [column_headings(table)[column] for column in table.filled]
        return Spectra(
            X, np.arange(X.shape[1]), "pixel", names=np.array(names) if all(names) else None
        )
    return read_rows(table, None)


def _read_as(table: Table, layout: str) -> list[Spectra]:
    if layout == "long":
        return read_long(table)
    if layout == "columns":
        return read_columns(*find_axis_column(table))
    row = find_axis_row(table, required=True)
    if row is None:
        raise FormatError(
            "no row holds the axis. Pass has_axis=False if there is none.", table.line_numbers[0]
        )
    return [read_rows(table, row)]


def read_layout(table: Table, options: Options) -> list[Spectra]:
    """The spectra of a table, in one part for each axis that it holds."""
    if np.count_nonzero(~np.isnan(table.values)) < 3:
        raise NoNumbersError("there is no table of numbers, so no spectrum.")
    if not options.has_axis:
        return [_without_axis(table, options.layout)]
    if options.layout:
        return _read_as(table, options.layout)
    _refuse_split_decimals(table)
    if len(table.filled) == 1:
        values = table.values[:, table.filled[0]]
        if len(values) >= MIN_LONE_COLUMN and not is_ordered(values):
            _refuse_header_numbers(table, values)
            return [_without_axis(table, None)]
    else:
        row = find_axis_row(table)
        row = row if row and _row_is_axis(row, table) else None
        body, column = find_axis_column(table)
        if row is None or len(row.axis) < FEW_CHANNELS:
            if has_several_tracks(body, column) and _column_is_axis(body, column):
                return read_columns(body, column)
            if looks_long(table):
                return read_long(table)
        by_column = _column_is_axis(body, column)
        by_row = row is not None and (_prefer_rows(row, body, column) if by_column else True)
        if by_row:
            return [read_rows(table, row)]
        if by_row is None:
            raise FormatError(
                "both the first row and the first column could be the axis. Say where the spectra "
                "lie: layout='rows' or layout='columns'.",
                table.line_numbers[0],
            )
        if by_column:
            _refuse_stray_start(body, column)
            if len(find_frames(body, column)) == 1:
                for index in restarts(body.values[:, column])[:1]:
                    raise FormatError(
                        "the axis starts again. Keep one table to a file.", body.line_numbers[index]
                    )
            return read_columns(body, column)
        if len(body.rows) >= FEW_CHANNELS and is_counter(body.values[:, column]):
            raise FormatError(
                f"found no spectra with an axis: column {column + 1} only counts the rows. If it "
                "counts pixels, pass layout='columns'; if the rows are spectra, delete it and pass "
                "has_axis=False.",
                body.line_numbers[0],
            )
    _refuse_mixed_decimals(table)
    raise FormatError(
        "found no spectra with an axis: no first row or column that rises or falls like one, "
        "with intensities beside it. If the axis is out of order, pass layout='rows', 'columns' "
        "or 'long'; if there is none, has_axis=False.",
        table.line_numbers[0],
    )
