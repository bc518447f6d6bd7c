"""Parsing the rows of a table: in bulk where they are clean, cell by cell where they are not."""

import re

import numpy as np

from ramanprep._core.types import Array, Mask
from ramanprep.io.errors import FormatError
from ramanprep.io.text import SheetRow, Syntax, is_number, to_number

CHUNK_CELLS = 20_000
MAX_LABEL_COLUMNS = 3  # by which a row that holds the axis may fall short of the others
# A point among decimal commas must fail, so that it gets a closer look.
COMMA_TO_POINT = str.maketrans(",.", ".?")


def _parse_clean(rows: list[str], syntax: Syntax, columns: list[int]) -> Array:
    mark = syntax.delimiter
    if isinstance(rows[0], SheetRow):
        raise ValueError("typed cells")
    if syntax.decimal == ",":
        if mark == ",":
            raise ValueError("quoted decimal commas")
        rows = [row.translate(COMMA_TO_POINT) for row in rows]
    if mark != " ":
        rows = [row + "nan" if row[-1] == mark else row for row in rows]
    return np.loadtxt(
        rows,
        delimiter=mark.strip(" ") or None,
        comments=None,
        quotechar='"',
        usecols=columns,
        ndmin=2,
    )


def _ragged(found: int, usual: int, line: int, is_last: bool) -> FormatError:
    cure = (
        "The file is truncated: copy it again, or delete this line."
        if is_last and found < usual
        else "Mend or delete the line, or set delimiter=, decimal= or skip_rows=."
    )
    return FormatError(f"{found} cell(s), where the other rows have {usual}. {cure}", line)


def _labels_come_last(rows: list[str], count: int, syntax: Syntax) -> bool:
    """Whether the last `count` cells of the rows stand apart far more than the first `count`."""
    votes = 0
    for row in rows:
        values = np.array(syntax.numbers(row.rstrip(f" {syntax.delimiter}")), dtype=np.float64)
        if len(values) > count and np.isfinite(values).all():
            jumps = np.abs(np.diff(values))
            votes += jumps[-count] > 1.5 * jumps[count - 1]
    return votes > 0.7 * len(rows)


def _pad_axis_row(rows: list[str], widths: Array, syntax: Syntax) -> None:
    """Give a first row of numbers the empty cells that it lacks above the label columns."""
    lacking = widths[1] - widths[0] if len(rows) > 1 and np.ptp(widths[1:]) == 0 else 0
    if not 0 < lacking <= MAX_LABEL_COLUMNS or widths[0] < 3:
        return
    if not syntax.cells(rows[1])[-1] and syntax.cells(rows[0])[-1]:
        lacking -= 1  # a trailing delimiter
    steps = np.diff(np.array([value for value in syntax.numbers(rows[0]) if value is not None]))
    steps = steps[~np.isnan(steps)]
    even = (
        len(steps) > 1 and (steps * steps[0] > 0).all() and abs(steps).max() < 5 * abs(steps).min()
    )
    cornered = not syntax.cells(rows[0], 1)[0]
    if even and lacking and (cornered or not _labels_come_last(rows[1:21], lacking, syntax)):
        rows[0] = f'""{syntax.delimiter}' * lacking + rows[0]
        widths[0] += lacking


def parse_rows(
    rows: list[str], line_numbers: Array, syntax: Syntax, text_columns: Array
) -> tuple[Array, Mask]:
    """The values of all cells, NaN if there is none, and which of the cells are text."""
    widths = np.fromiter(map(syntax.width, rows), int, len(rows))
    _pad_axis_row(rows, widths, syntax)
    counts = np.bincount(widths)
    width = int(widths[0] if counts[widths[0]] == counts.max() else counts.argmax())
    for row in np.flatnonzero(widths > width).tolist():
        if any(syntax.cells(rows[row])[width:]):
            raise _ragged(widths[row], width, line_numbers[row], is_last=False)
    if width * len(rows) > 2 * widths.sum():
        row = int(widths.argmin())
        raise _ragged(widths[row], width, line_numbers[row], is_last=False)

    values = np.full((len(rows), width), np.nan)
    is_text = np.zeros(values.shape, dtype=bool)
    text_columns = text_columns[text_columns < width]
    columns = np.setdiff1d(np.arange(width), text_columns).tolist()
    step = max(1, CHUNK_CELLS // width)
    for start in range(0, len(rows), step):
        chunk = rows[start : start + step]
        try:
            values[start : start + step, columns] = _parse_clean(chunk, syntax, columns)
        except ValueError:
            for row, line in enumerate(chunk, start):
                numbers = syntax.numbers(line)[:width]
                values[row, : len(numbers)] = numbers
                if None in numbers:
                    is_text[row, : len(numbers)] = [number is None for number in numbers]
    values[:, text_columns], is_text[:, text_columns] = np.nan, True

    filled = np.flatnonzero((is_text | ~np.isnan(values)).any(axis=0))
    for row in np.flatnonzero(widths <= filled.max(initial=0))[:1]:
        raise _ragged(widths[row], filled[-1] + 1, line_numbers[row], row == len(rows) - 1)
    return values, is_text


def _style(cell: str) -> str:
    """The decimals and the exponent of a number, without their values."""
    return re.sub(r"\d", "0", cell.lstrip("+-0123456789")).replace("-", "+")


def refuse_cut_number(rows: list[str], syntax: Syntax, line: int) -> None:
    """Raise if the last cell of a file that lacks its final line end looks cut short."""
    *before, last = syntax.cells(rows[-1])
    if not last and not syntax.cells(rows[max(-2, -len(rows))])[-1]:
        return  # every row ends with a delimiter
    if len(before) < 20:
        before = [syntax.cells(row)[-1] for row in rows[-101:-1]]
    earlier, before = list(filter(is_number, before[-100:])), before[-20:]
    if len(before) < 5 or not all(map(is_number, before)):
        return
    # A program that drops final zeros writes fewer decimals now and then. One that pads never does.
    is_padded = any(cell.endswith("0") or "e" in cell.lower() for cell in earlier)
    is_padded = is_padded and len(set(map(_style, earlier))) == 1
    fewer_decimals = is_padded and len(_style(last)) < len(_style(before[-1])) > 2
    sizes = np.abs(np.array([to_number(cell, syntax.decimal) for cell in [*before, last]], float))
    fewer_digits = last.isdigit() and 0 < 4 * sizes[-1] < sizes[:-1].min() > sizes[:-1].max() / 2
    if not last or fewer_decimals or fewer_digits:
        raise FormatError(
            f"the file stops at {last!r}, after values like {before[-1]!r}, so it looks truncated. "
            "Copy it again; if the line is whole, end it with a line break.",
            line,
        )
