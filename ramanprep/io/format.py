"""The shape that every format has, and what it is given to read."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import Generic, TypeVar

from ramanprep.io.budget import Budget
from ramanprep.io.spectra import Spectra
from ramanprep.io.text import decode, decode_start, split_lines

HEAD_BYTES = 1 << 16
QUOTES_PER_ITEM = 8  # cells in quotes are split one by one
Input = TypeVar("Input")


@dataclass(frozen=True)
class Options:
    """The options of `read` that apply to each file."""

    layout: str | None = None
    has_axis: bool = True
    delimiter: str | None = None
    decimal: str | None = None
    encoding: str | None = None
    skip_rows: int = 0
    sheet: str | int | None = None
    variable: str | None = None
    max_unpacked_bytes: int | None = None
    unit: str | None = None  # set by `read` afterwards; a reader need only not doubt it


@dataclass(frozen=True)
class Source:
    """One file. `path` holds its content, which is a temporary copy if `origin` was packed."""

    path: Path
    origin: Path
    options: Options
    budget: Budget

    @cached_property
    def head(self) -> bytes:
        """The first 64 KiB, by which a format is recognised."""
        with self.path.open("rb") as file:
            return file.read(HEAD_BYTES)

    @cached_property
    def opening(self) -> str:
        """The head as text, whatever the file is. This never fails."""
        return decode_start(self.head, self.options.encoding)

    def _split_within_budget(self) -> list[str]:
        text = decode(self.path.read_bytes(), self.options.encoding)
        self.budget.charge_items(max(text.count("\n"), text.count("\r")), "lines")
        gaps = text.count(" ") - text.count("  ")
        self.budget.charge_values(sum(map(text.count, "\t;,|")) + gaps, "cells")
        self.budget.charge_items(text.count('"') // QUOTES_PER_ITEM, "cells in quotes")
        lines = split_lines(text)
        # The widest line is split cell by cell, and a cell takes two characters at the least.
        self.budget.charge_items(max(map(len, lines)) // 2, "cells in a line")
        return lines

    def read_lines(self) -> list[str]:
        """The whole file as lines, of which those that `skip_rows` names are empty."""
        lines = self._split_within_budget()
        skipped = min(self.options.skip_rows, len(lines))
        lines[:skipped] = [""] * skipped
        return lines


@dataclass(frozen=True)
class Format(Generic[Input]):
    """A kind of file. Its input is a `Source`, or for a dialect of text tables a `Page`.

    `recognise` looks at the content and is quick. `read` returns one `Spectra` for each axis in
    the file. It raises `FormatError` for a fault, or `NoNumbersError` if the file holds something
    other than spectra, which a folder then passes over. The rest fills the manual's table: the
    usual `endings`, a sentence of `notes`, and whether it `needs_extra` packages.
    """

    name: str
    recognise: Callable[[Input], bool]
    read: Callable[[Input], list[Spectra]]
    endings: str
    notes: str = ""
    needs_extra: bool = False
