"""Excel workbooks, through openpyxl. Numbers stay numbers on their way to the table reader."""

import warnings
import zipfile
from collections import Counter
from dataclasses import replace
from itertools import pairwise
from typing import Any

from ramanprep._core.extras import import_extra
from ramanprep.io.archives import CHUNK_BYTES, charge_zip, zip_members
from ramanprep.io.budget import Budget
from ramanprep.io.errors import FormatError, NoNumbersError, decoding, listing
from ramanprep.io.format import Format, Source
from ramanprep.io.spectra import Spectra
from ramanprep.io.tables.dialects import read_page
from ramanprep.io.tables.page import Page
from ramanprep.io.text import NumberCell, SheetRow

TAGS_PER_CELL = 4
WIDE_GAP = 20  # empty columns, more than lie within any table
Cells = dict[int, str]


def _cell(value: Any) -> str:
    if type(value) in (int, float):
        return NumberCell.of(value)
    return "" if value is None else str(value).strip()


def _charge_markup(source: Source) -> None:
    """Count the tags first, since openpyxl holds a whole row, and all texts, in memory."""
    with zipfile.ZipFile(source.path) as archive:
        for member in archive.infolist():
            with archive.open(member) as file:
                while chunk := file.read(CHUNK_BYTES):
                    source.budget.charge_items(chunk.count(b"<") // TAGS_PER_CELL, "cells")


def _filled_cells(sheet: Any, budget: Budget) -> list[Cells]:
    sheet.reset_dimensions()  # the stated size is often wrong, and may be vast
    rows = []
    for row in sheet.values:  # which invents the rows and the cells that the file leaves out
        budget.charge_items(1, "rows")
        budget.charge_values(len(row), "cells")
        cells = ((column, _cell(value)) for column, value in enumerate(row) if value is not None)
        rows.append({column: cell for column, cell in cells if cell})
    return rows


def _table_columns(rows: list[Cells]) -> list[int]:
    """The columns up to the last of the table, without the stray notes to the right of it."""
    counts = Counter(column for row in rows for column in row)
    numeric = {column for row in rows for column in row if isinstance(row[column], NumberCell)}
    columns, few = sorted(counts), max(1, max(counts.values(), default=0) // 10)
    while len(columns) > 1 and counts[columns[-1]] <= few:
        gap = columns[-1] - columns[-2] - 1
        if gap < (WIDE_GAP if columns[-1] in numeric else 1):
            break
        columns.pop()
    # Empty columns stay, so that messages count as Excel does, unless they are very many.
    return [
        column
        for before, filled in pairwise([-1, *columns])
        for column in range(max(before + 1, filled - WIDE_GAP), filled + 1)
    ]


def _lines(rows: list[Cells], budget: Budget) -> list[str]:
    """The rows, filled up to one width."""
    columns = _table_columns(rows)
    budget.charge_items(sum(map(bool, rows)) * len(columns) // TAGS_PER_CELL, "cells")
    lines = ([row.get(column, "") for column in columns] if row else [] for row in rows)
    return [SheetRow.of(cells) if any(cells) else "" for cells in lines]


def read_sheets(source: Source) -> dict[str, list[str]]:
    """The rows of the chosen sheet, or of every sheet that holds anything."""
    openpyxl = import_extra("openpyxl", "formats")
    charge_zip(source)
    sheets, chosen = {}, source.options.sheet
    with decoding("xlsx"), source.path.open("rb") as file, warnings.catch_warnings():
        warnings.filterwarnings("ignore", module="openpyxl")  # about styles and extensions
        _charge_markup(source)
        book = openpyxl.load_workbook(file, read_only=True, data_only=True)
        titles = [sheet.title for sheet in book.worksheets]
        if chosen is not None and chosen not in (*titles, *range(len(titles))):
            raise FormatError(f"there is no sheet {chosen!r}, only {listing(titles, 20)}.")
        for index, sheet in enumerate(book.worksheets):
            if chosen in (None, index, sheet.title):
                lines = _lines(_filled_cells(sheet, source.budget), source.budget)
                if any(lines):
                    sheets[sheet.title] = [*lines, ""]
    if not sheets:
        raise FormatError("the sheet is empty.")
    return sheets


def recognise(source: Source) -> bool:
    return "xl/workbook.xml" in zip_members(source)


def read(source: Source) -> list[Spectra]:
    """The one sheet that holds spectra; smaller ones may hold notes."""
    sheets, options = read_sheets(source), replace(source.options, delimiter="\t")
    largest = max(sheets, key=lambda title: sum(map(len, sheets[title])))
    found = {}
    for title, lines in sheets.items():
        lines[: options.skip_rows] = [""] * min(options.skip_rows, len(lines))
        try:
            found[title] = read_page(Page(lines, options))
        except FormatError as error:
            if title == largest and (len(sheets) == 1 or not isinstance(error, NoNumbersError)):
                raise type(error)(f"in sheet {title!r}, {error}", error.line) from error
    if len(found) != 1:
        raise FormatError(
            f"{len(found)} sheets hold spectra. Pass sheet= one of {listing(found or sheets, 20)}."
        )
    return next(iter(found.values()))


FORMAT = Format("Excel", recognise, read, "xlsx", "See [Tables](#tables).", needs_extra=True)
