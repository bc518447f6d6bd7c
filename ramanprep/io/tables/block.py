"""Finding the block of numbers between the header and the footer of a text file."""

import re
from collections import Counter

import numpy as np

from ramanprep.io.errors import FormatError, NoNumbersError
from ramanprep.io.tables.syntax import sample
from ramanprep.io.text import Syntax, is_comment, is_number, to_number

NARROW_COLUMNS = 8


class Shape:
    """What a typical row of the table looks like, judging by a sample."""

    def __init__(self, lines: list[str], syntax: Syntax) -> None:
        self.syntax = syntax
        rows = [syntax.numbers(line) for line in sample(lines)]
        weights: Counter[int] = Counter()
        for row in rows:
            weights[len(row)] += sum(value is not None and value == value for value in row)
        if not weights.total():
            raise NoNumbersError(
                "there is no table of numbers, so no spectrum. If there is, set delimiter=, "
                "decimal= or encoding=."
            )
        self.width = max(weights, key=lambda width: (weights[width], width))
        rows = [row for row in rows if len(row) == self.width]
        # A long header may outnumber the rows, so go by the lines that hold the least text.
        least = min(row.count(None) for row in rows if any(value == value for value in row))
        rows = [row for row in rows if row.count(None) <= least + self.width // 3]
        cells = np.array(rows[1:] or rows, dtype=object)
        self.textual = np.equal(cells, np.array(None)).mean(axis=0) > 0.5
        self.numeric = np.flatnonzero(~self.textual & ~np.isnan(cells.astype(float)).all(axis=0))
        if not len(self.numeric):
            raise NoNumbersError("there is no column of numbers, so no spectrum.")
        self.labelled = self.textual[: self.numeric[0]].any()

    def count(self, line: str) -> tuple[int, int]:
        """How many numbers and how many texts stand where numbers belong."""
        cells = self.syntax.cells(line)
        found = [cells[column] for column in self.numeric if column < len(cells) and cells[column]]
        texts = sum(to_number(cell, self.syntax.decimal) is None for cell in found)
        return len(found) - texts, texts

    def has_number(self, line: str) -> bool:
        return any(map(is_number, self.syntax.cells(line)))

    def is_clean_row(self, line: str) -> bool:
        numbers, texts = self.count(line)
        return not texts and 2 * numbers > len(self.numeric) and self.has_number(line)

    def may_be_row(self, line: str) -> bool:
        """Whether a line at the edge of the block belongs to it, even if damaged or short."""
        if is_comment(line) and not self.textual[0]:
            return False
        cells = self.syntax.cells(line)
        figures = sum(bool(re.search(r"\d", cell)) for cell in cells)
        return (
            any(map(is_number, cells[self.numeric[0] :][:1]))
            or 2 * self.count(line)[0] > len(self.numeric)
            or (figures > 1 and not re.search(r"[^\W\deE]|[:/]", line))  # in an unknown notation
        )


def _first_row(lines: list[str], shape: Shape) -> int:
    """The first clean row, or a damaged or sparse one above it, which must not pass as a title."""
    start = next((i for i, line in enumerate(lines) if shape.is_clean_row(line)), None)
    if start is None:
        raise NoNumbersError("there is no row of numbers, so no spectrum.")
    wide = len(shape.numeric) > NARROW_COLUMNS
    below = start
    for i in (i for i in range(start - 1, -1, -1) if re.search(r"\w", lines[i])):
        numbers, texts = shape.count(lines[i])
        width = shape.syntax.width(lines[i])
        whole = width >= shape.width
        likely = 2 * numbers > len(shape.numeric) or (not wide and width >= max(2, shape.width - 1))
        if likely and shape.has_number(lines[i]) and shape.may_be_row(lines[i]):
            start = i
        elif wide and whole and 2 * texts > len(shape.numeric):
            return below  # the headings, so all below is data
        elif not (wide and whole and not texts):
            break
        below = i
    return start


def find_block(lines: list[str], shape: Shape) -> tuple[int, int]:
    """The range of the lines that make up the table."""
    start = _first_row(lines, shape)
    stop = next(
        (i for i in range(len(lines), start, -1) if shape.may_be_row(lines[i - 1])), start + 1
    )
    while shape.labelled and stop < len(lines) and lines[stop].strip():
        short = shape.syntax.width(lines[stop]) < shape.width
        if shape.count(lines[stop])[1] or (short and stop < len(lines) - 1):
            break
        stop += 1  # a label without values: an empty spectrum, or a file that was cut there
    cells = ([cell for cell in shape.syntax.cells(line) if cell] for line in lines[:start])
    strays = [i for i, row in enumerate(cells) if len(row) > 1 and all(map(is_number, row))]
    if len(strays) > 1:
        raise FormatError(
            f"these numbers do not fit the table that starts at line {start + 1}. Keep one table "
            f"to a file, or pass skip_rows={start}.",
            strays[0] + 1,
        )
    return start, stop
