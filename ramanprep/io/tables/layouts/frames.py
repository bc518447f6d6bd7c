"""Tables whose axis starts again for each frame of a series, with a column for each track."""

import re

import numpy as np

from ramanprep._core.types import Array
from ramanprep.io.axes import FEW_CHANNELS, counts_channels, is_ordered, restarts
from ramanprep.io.columns.annotations import typed, unique_heading
from ramanprep.io.errors import FormatError
from ramanprep.io.tables.layouts.long import column_headings
from ramanprep.io.tables.table import Table
from ramanprep.io.text import plain_words

MIN_FRAME_ROWS = 4  # fewer values can be in order by chance
READOUT_WORDS = r"(roi|region|frame|row|strip|track)( (no|nr|number|index))?"


def find_frames(table: Table, column: int) -> list[Array]:
    """The rows of each run through the axis in `column`; all rows as one, if it runs once."""
    axis, rows = table.values[:, column], np.arange(len(table.rows))
    if not np.isfinite(axis).all():
        return [rows]
    frames = np.split(rows, restarts(axis))
    whole = all(len(frame) >= MIN_FRAME_ROWS and is_ordered(axis[frame]) for frame in frames[:-1])
    return frames if whole else [rows]


def refuse_unequal_frames(table: Table, column: int, frames: list[Array]) -> None:
    axis = table.values[:, column]
    for frame in frames[1:]:
        if not np.array_equal(axis[frame], axis[frames[0]]):
            raise FormatError(
                f"the axis starts again, but its {len(frame)} values are not the {len(frames[0])} "
                "above. If the file is truncated, copy it again. Keep one table to a file.",
                table.line_numbers[frame[0]],
            )


def frame_keys(table: Table, frames: list[Array]) -> list[int]:
    """The columns that describe the frames: they hold one value in each, and are no dead track."""
    if len(frames) == 1:
        return []
    starts = np.repeat([frame[0] for frame in frames], [len(frame) for frame in frames])
    keys = []
    for column in table.filled:
        is_text = table.is_text[:, column].any()
        cells = np.array(table.column(column)) if is_text else table.values[:, column]
        if (cells == cells[starts]).all() and (is_text or cells.any()):
            keys.append(column)
    return keys


def numbering_columns(table: Table, frame: Array) -> list[int]:
    """The columns in which a camera's software numbers the pixels, or a lone frame or track."""
    found, values = [], table.values[frame]
    for column, heading in enumerate(column_headings(table)):
        cells = values[:, column]
        if heading:
            is_lone = re.fullmatch(READOUT_WORDS, plain_words(heading)) and np.ptp(cells) == 0
        else:
            is_lone = len(cells) >= FEW_CHANNELS and (cells == 1).all()
        if is_lone or counts_channels(cells):
            found.append(column)
    # Beside the axis, something must remain to be the spectrum.
    return found if len(found) < len(table.filled) - 1 else []


def describe_frames(table: Table, frames: list[Array], n_tracks: int) -> dict[str, Array]:
    """The keys as annotations, repeated for the tracks of each frame."""
    notes: dict[str, Array] = {}
    starts, headings = np.array([frame[0] for frame in frames]), column_headings(table)
    for column in frame_keys(table, frames):
        values = typed(table.column(column, starts), table.syntax.decimal)
        notes[unique_heading(headings[column], column, notes)] = np.repeat(values, n_tracks)
    return {"frame": np.repeat(np.arange(len(frames)), n_tracks)} | notes


def has_several_tracks(table: Table, column: int) -> bool:
    """Whether frames lie below each other with more than the one intensity of the long form."""
    frames = find_frames(table, column)
    if len(frames) == 1:
        return False
    first = table.values[frames[0]]
    varying = [c for c in table.filled if np.ptp(first[:, c]) > 0 and not is_ordered(first[:, c])]
    return len(varying) > 1
