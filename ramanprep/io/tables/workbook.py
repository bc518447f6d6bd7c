"""Excel workbooks, through openpyxl. Numbers stay numbers on their way to the table reader."""

import warnings
from dataclasses import replace
from typing import Any

from ramanprep._core.extras import import_extra
from ramanprep.io.archives import charge_zip, zip_members
from ramanprep.io.errors import FormatError, NoNumbersError, decoding, listing
from ramanprep.io.format import Format, Source
from ramanprep.io.spectra import Spectra
from ramanprep.io.tables.dialects import read_page
from ramanprep.io.tables.page import Page
from ramanprep.io.text import NumberCell, SheetRow


def _cell(value: Any) -> str:
    if type(value) in (int, float):
        return NumberCell.of(value)
    return "" if value is None else str(value).strip()


def _lines(rows: list[list[str]]) -> list[str]:
    """The rows, filled up to one width."""
    for row in rows:
        while row and not row[-1]:
            row.pop()
    width = max(map(len, rows), default=0)
    return [SheetRow.of(row + [""] * (width - len(row))) if row else "" for row in rows]


def read_sheets(source: Source) -> dict[str, list[str]]:
    """The rows of the chosen sheet, or of every sheet that holds anything."""
    openpyxl = import_extra("openpyxl", "formats")
    charge_zip(source)
    sheets, chosen = {}, source.options.sheet
    with decoding("xlsx"), source.path.open("rb") as file, warnings.catch_warnings():
        warnings.filterwarnings("ignore", module="openpyxl")  # about styles and extensions
        book = openpyxl.load_workbook(file, read_only=True, data_only=True)
        titles = [sheet.title for sheet in book.worksheets]
        if chosen is not None and chosen not in (*titles, *range(len(titles))):
            raise FormatError(f"there is no sheet {chosen!r}, only {listing(titles, 20)}.")
        for index, sheet in enumerate(book.worksheets):
            if chosen in (None, index, sheet.title):
                sheet.reset_dimensions()  # the stated size is often wrong, and may be vast
                lines = _lines([list(map(_cell, row)) for row in sheet.values])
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
