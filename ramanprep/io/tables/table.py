"""The tolerant table reader beneath every text format."""

import re
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from ramanprep._core.types import Array, Mask
from ramanprep.io.errors import FormatError
from ramanprep.io.format import Options
from ramanprep.io.tables.block import Shape, find_block
from ramanprep.io.tables.parsing import parse_rows, refuse_cut_number
from ramanprep.io.tables.syntax import find_syntax
from ramanprep.io.text import Syntax, is_comment, plain_words, to_number

SETTING = re.compile(r"[\s#/\"]*([^\W\d][^=:;,\t]*?)\"?\s*[=:;,\t]\s*(.*)", re.DOTALL)


def parse_settings(lines: list[str]) -> dict[str, str]:
    """The "key: value" lines of a header or a footer; of a repeated key, the first."""
    settings: dict[str, str] = {}
    for line in lines:
        if len(line) < 1000 and (
            match := re.match(r"#+([^=\t]+)=(.*)", line) or SETTING.match(line)
        ):
            settings.setdefault(match[1].strip(), match[2].strip(' \t,;"'))
    return settings


@dataclass(frozen=True)
class Table:
    """A block of rows that are mostly numbers, with the lines around it."""

    syntax: Syntax
    above: list[str]  # every line from the top of the file
    rows: list[str]
    below: list[str]
    line_numbers: Array
    values: Array  # NaN for text and for missing cells
    is_text: Mask

    @property
    def width(self) -> int:
        return int(self.values.shape[1])

    @cached_property
    def settings(self) -> dict[str, str]:
        return parse_settings(self.above + self.below)

    def setting(self, pattern: str) -> str | None:
        """The value of the first setting whose key, in plain words, matches."""
        matches = (key for key in self.settings if re.fullmatch(pattern, plain_words(key)))
        return self.settings.get(next(matches, ""))

    def count(self, pattern: str) -> int | None:
        """A setting that is a whole number."""
        match = re.match(r"-?\d{1,18}", self.setting(pattern) or "")
        return int(match[0]) if match else None

    @cached_property
    def filled(self) -> list[int]:
        """The columns that hold anything."""
        return np.flatnonzero((self.is_text | ~np.isnan(self.values)).any(axis=0)).tolist()

    @cached_property
    def headings(self) -> list[list[str]]:
        """The lines just above the block that have a cell for each column, top down."""
        rows: list[list[str]] = []
        for line in reversed(self.above):
            if cells := self._align(line):
                rows.insert(0, cells)
            elif rows and re.search(r"\w", line):
                break
        return rows

    def _align(self, line: str) -> list[str] | None:
        if comment := re.match(r" *[#%]+ *(?=.)", line):
            line = line[comment.end() :]
        cells = self.syntax.cells(line)
        if self.syntax.delimiter == " " and len(cells) != self.width:
            cells = re.split(r"\s{2,}|\t|(?<=[)\]]) ", line.strip())
        words = [cell for cell in cells if cell]
        if not re.search(r"\w", line) or len(words) < min(2, len(self.filled) - 1):
            return None
        if len(words) == len(self.filled):
            placed = dict(zip(self.filled, words, strict=True))
            return [placed.get(column, "") for column in range(self.width)]
        first = self.values[:, 0]
        row_names = self.is_text[:, 0].any() or np.array_equal(first, np.arange(len(first)) + 1)
        if row_names and len(cells) == self.width - 1 > 1 and cells[0]:
            return ["", *cells]  # R leaves out the heading of its row names
        if any(cells[self.width :]) or len(cells) <= self.filled[-1]:
            return None
        return (cells + [""] * self.width)[: self.width]

    def row(self, row: int) -> list[str]:
        return (self.syntax.cells(self.rows[row]) + [""] * self.width)[: self.width]

    def column(self, column: int, rows: Array | None = None) -> list[str]:
        lines = self.rows if rows is None else [self.rows[row] for row in rows]
        cells = (self.syntax.cells(line, column + 1) for line in lines)
        return [row[column] if column < len(row) else "" for row in cells]

    def numbers(self, columns: list[int]) -> Array:
        """The values of columns in which text is a fault."""
        for row in np.flatnonzero(self.is_text[:, columns].any(axis=1)).tolist():
            cells = self.row(row)
            for column in columns:
                if to_number(cells[column], self.syntax.decimal) is None:
                    raise FormatError(
                        f"{cells[column][:40]!r} in column {column + 1} is not a number. Correct "
                        "or empty the cell, or set decimal=, delimiter= or skip_rows=.",
                        self.line_numbers[row],
                    )
        if self.is_text[:, columns].any():
            raise FormatError("text stands where numbers belong. Set layout= or skip_rows=.")
        return self.values[:, columns]

    def without_first(self, count: int) -> "Table":
        """The table whose first `count` rows turned out to be headings."""
        if count >= len(self.rows):
            raise FormatError("there are headings, but no data below.", self.line_numbers[-1])
        above = self.above + [""] * (self.line_numbers[count] - 1 - len(self.above))
        for number, row in zip(self.line_numbers[:count], self.rows, strict=False):
            above[number - 1] = row
        return replace(
            self,
            above=above,
            rows=self.rows[count:],
            line_numbers=self.line_numbers[count:],
            values=self.values[count:],
            is_text=self.is_text[count:],
        )


def read_table(lines: list[str], options: Options) -> Table:
    """Find and parse the table among `lines`. Free text may lie above and below it only."""
    syntax = find_syntax(lines, options)
    shape = Shape(lines, syntax)
    start, stop = find_block(lines, shape)
    blank = f' \t\xa0"{syntax.delimiter}'
    kept = [
        i
        for i, line in enumerate(lines[start:stop], start)
        if line.strip(blank) and (line[0] != "#" or not is_comment(line) or shape.may_be_row(line))
    ]
    rows, line_numbers = [lines[i] for i in kept], np.array(kept) + 1
    values, is_text = parse_rows(rows, line_numbers, syntax, np.flatnonzero(shape.textual))
    if stop == len(lines):
        refuse_cut_number(rows, syntax, stop)
    return Table(syntax, lines[:start], rows, lines[stop:], line_numbers, values, is_text)
