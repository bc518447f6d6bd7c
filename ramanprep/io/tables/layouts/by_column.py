"""Tables with a spectrum in each column."""

import re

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
    names_intensity,
    unit_in_brackets,
)
from ramanprep.io.columns.annotations import typed
from ramanprep.io.columns.roles import has_role
from ramanprep.io.errors import FormatError
from ramanprep.io.spectra import Spectra
from ramanprep.io.tables.layouts.frames import (
    describe_frames,
    find_frames,
    frame_keys,
    numbering_columns,
    refuse_unequal_frames,
)
from ramanprep.io.tables.layouts.long import axis_values, column_headings, named_axis
from ramanprep.io.tables.table import Table
from ramanprep.io.text import is_number, unguard


def find_axis_column(table: Table) -> tuple[Table, int]:
    """The table without the rows of numbers that head it, and its likeliest axis column."""
    first = table.values[0, table.filled]
    numbered = np.array_equal(first, np.arange(len(first))) and len(table.rows) > 2
    lead = table.values[:, table.filled[0]]
    if numbered and abs(lead[1]) > 10 * abs(lead[2] - lead[1]):
        table = table.without_first(1)  # pandas' 0, 1, 2, or a zero in the corner
    while len(table.rows) > 1 and np.isnan(table.values[0, table.filled[0]]):
        figures = re.fullmatch(r"[\W\d]*\d[\W\d]*", table.row(0)[table.filled[0]])
        if figures or table.is_text[:, table.filled[0]].mean() > 0.5:
            break
        table = table.without_first(1)
    column = named_axis(table, column_headings(table))
    if column is not None:
        return table, column
    column, *rest = table.filled
    row_numbers = len(rest) > 1 and is_counter(table.values[:, column])
    long_enough = len(table.rows) >= FEW_CHANNELS or not column_headings(table)[column]
    if row_numbers and long_enough and is_spectral(table.values[:, rest[0]]):
        column, *rest = rest
    if len(rest) > 1 and _is_shift_of(table.values[:, rest[0]], table.values[:, column]):
        column = rest[0]
    return table, column


def _is_shift_of(shift: Array, wavelength: Array) -> bool:
    if len(shift) < FEW_CHANNELS or not (np.isfinite(shift).all() and wavelength.min() > 100):
        return False
    return bool(np.ptp(shift + 1e7 / wavelength) < 0.005 * np.ptp(shift))


def _own_axes(table: Table, headings: list[str], axis: int) -> list[int]:
    """The axis columns, of which there are several if each spectrum brings its own."""
    columns = [column for column in table.filled if column >= axis]
    rank = axis_rank(headings[axis])
    named = [c for c in columns if rank is not None and axis_rank(headings[c]) == rank]
    if len(named) > 1 and min(np.diff(named)) > 1:
        return named
    if len(columns) % 2 or len(table.rows) < 8 or is_ordered(table.values[:, columns[1]]):
        return [axis]
    ordered = all(is_ordered(_trimmed(table.values[:, column])) for column in columns[::2])
    return columns[::2] if ordered else [axis]


def _trimmed(values: Array) -> Array:
    return values[: np.flatnonzero(~np.isnan(values)).max(initial=0) + 1]


def _describe_columns(table: Table, headings: list[str], axis: int, columns: list[int]) -> dict:
    """The names of the spectra, and the further rows of headings as annotations."""
    notes: dict[str, Array] = {}
    rows = [[row[axis], *(row[column] for column in columns)] for row in table.headings]
    for key, *cells in rows:
        per_spectrum = len(table.filled) > 2 and all(cells) and axis_rank(key) is None
        if key and key != headings[axis] and (per_spectrum or has_role(key)):
            notes.setdefault(key, typed(cells, table.syntax.decimal))
    names = [unguard(headings[column]) for column in columns]
    if not any(name and not names_intensity(name) for name in names):
        # Origin and Excel users put the name above the pair of columns.
        above = [row for row in rows[-2:-1] if len(table.filled) > 2 and not all(row)]
        names = [cell or above[0][0] for cell in above[0][1:]] if above else []
    is_setting = len(table.filled) == 2 and axis_rank(headings[axis]) is None
    return {"names": names if any(names) and not is_setting else None, "annotations": notes}


def _is_remark(table: Table, column: int) -> bool:
    return bool(table.is_text[:, column].any()) and not any(map(is_number, table.column(column)))


def _refuse_lost_start(table: Table, column: int, axis: Array) -> None:
    """A row of intensities whose axis value is damaged must not pass as a heading."""
    line = max((i for i, line in enumerate(table.above) if re.search(r"\w", line)), default=-1)
    cells = table.syntax.cells(table.above[line]) if line >= 0 else []
    rest = [cell for i, cell in enumerate(cells) if i != column and i in table.filled]
    if len(rest) < len(table.filled) - 1 or len(cells) <= column or not all(map(is_number, rest)):
        return
    titled = any(axis_rank(row[column]) is not None for row in table.headings)
    if is_broken_end(cells[column], axis) or (not cells[column] and (titled or len(rest) == 1)):
        raise FormatError(
            f"the axis has {cells[column]!r} in place of a number. Correct it, or if this line is "
            f"no data, pass skip_rows={line + 1}.",
            line + 1,
        )


def _split_frames(tracks: Spectra, table: Table, frames: list[Array]) -> Spectra:
    """Cut each column into its frames: all tracks of the first frame, then of the second."""
    width, every = len(frames[0]), np.tile(np.arange(len(tracks)), len(frames))
    return Spectra(
        np.concatenate([tracks.X[:, frame] for frame in frames]),
        tracks.axis[:width],
        "pixel" if is_counter(tracks.axis[:width]) else tracks.unit,
        names=None if tracks.names is None else tracks.names[every],
        annotations={key: values[every] for key, values in tracks.annotations.items()}
        | describe_frames(table, frames, len(tracks)),
    )


def read_columns(table: Table, axis: int) -> list[Spectra]:
    """A spectrum in each column; a part for each axis column."""
    headings = column_headings(table)
    axes = _own_axes(table, headings, axis)
    index = table.filled[0] if is_counter(table.values[:, table.filled[0]]) else None
    frames = find_frames(table, axis) if len(axes) == 1 else [np.arange(len(table.rows))]
    refuse_unequal_frames(table, axis, frames)
    keys = frame_keys(table, frames) + numbering_columns(table, frames[0])
    parts = []
    for start, stop in zip([0, *axes[1:]], [*axes[1:], table.width], strict=True):
        column = max(start, axis)
        columns = [
            c
            for c in range(start, stop)
            if c not in (column, index, *keys)
            and (c in table.filled or (headings[c] and c > column))
            if axis_rank(headings[c]) is None or not is_ordered(table.values[:, c])
            if not _is_remark(table, c) and (c > column or not is_ordered(table.values[:, c]))
        ]
        if not columns:
            raise FormatError("there is an axis, but no intensities.", table.line_numbers[0])
        X = table.numbers(columns).T
        if len(axes) == 1:
            values = axis_values(table, column)
        else:
            values = _trimmed(table.numbers([column])[:, 0])
            if np.isnan(values).any() or not np.isnan(X[:, len(values) :]).all():
                axis_values(table, column)
        _refuse_lost_start(table, column, values)
        stated = [row[column] for row in table.headings[-3:] if axis_rank(row[column]) is not None]
        # Headings that do not line up with the columns can still name the unit.
        loose = [line for line in table.above[-1:] if not re.search(r"[:=]|\d\d", line)]
        unit = named_unit(*(stated or ([] if table.headings else loose)))
        unit = unit or unit_in_brackets(headings[column]) or assumed_unit(values)
        described = _describe_columns(table, headings, column, columns)
        part = Spectra(X[:, : len(values)], values, unit, **described)
        parts.append(part if len(frames) == 1 else _split_frames(part, table, frames))
    return parts
