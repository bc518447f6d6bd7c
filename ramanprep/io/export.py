"""Plain tables for other programs: tab-separated text, CSV and Excel workbooks."""

import datetime
import math
import re
from collections.abc import Iterable, Sequence
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from ramanprep._core.extras import import_extra
from ramanprep._core.files import PathLike, atomic_write
from ramanprep._core.types import Array
from ramanprep.io.text import NEEDS_GUARD, text_cell

DELIMITERS = {".csv": ",", ".txt": "\t", ".tsv": "\t", ".dat": "\t"}
TABLE_ENDINGS = (*DELIMITERS, ".xlsx")
EXCEL_ROWS, EXCEL_COLUMNS, EXCEL_CHARACTERS = 1_048_576, 16_384, 32_767
NOT_IN_XML = re.compile(r"[\x00-\x08\x0b\x0c\x0e-\x1f\ufffe\uffff]")

Rows = Iterable[Sequence[Any]]


def plain_numbers(values: Array) -> list[Any]:
    """Python numbers, among which the float32 0.1 is 0.1 and not 0.10000000149."""
    return (values.astype(str).astype(float) if values.dtype == np.float32 else values).tolist()


def _plain_cell(value: Any) -> Any:
    """None for a missing value, a number or a date as such, and anything else as text."""
    if isinstance(value, np.number | np.bool_):
        value = plain_numbers(np.array([value]))[0]
    if pd.api.types.is_scalar(value) and pd.isna(value):
        return None
    is_local_time = isinstance(value, datetime.date) and not getattr(value, "tzinfo", None)
    return value if isinstance(value, int | float) or is_local_time else str(value)


def _as_text(value: Any) -> str:
    if isinstance(value, str):
        # Spaces between words need no quotes, which some programs would show.
        return value if re.fullmatch(r"\w[\w ()./:-]*(?<! )", value) else text_cell(value)
    return "" if value is None or value != value else str(value)


def _write_text(path: Path, headings: Sequence[Any], rows: Rows, delimiter: str) -> None:
    # Without the byte-order mark, Excel garbles every letter beyond ASCII.
    with path.open("w", encoding="utf-8-sig", newline="") as file:
        file.write(delimiter.join(map(_as_text, headings)) + "\r\n")
        file.writelines(delimiter.join(map(_as_text, row)) + "\r\n" for row in rows)


def _write_workbook(path: Path, headings: Sequence[Any], rows: Rows) -> None:
    openpyxl = import_extra("openpyxl", "formats")
    book = openpyxl.Workbook(write_only=True)
    sheet = book.create_sheet("ramanprep")
    sheet.freeze_panes = "A2"

    def cell(value: Any) -> Any:
        if isinstance(value, float) and not math.isfinite(value):
            value = None if math.isnan(value) else str(value)  # Excel has no infinity
        if not isinstance(value, str):
            return value
        text = NOT_IN_XML.sub("\ufffd", value)
        if len(text) > EXCEL_CHARACTERS:
            raise ValueError(f"{text[:20]!r}... is too long for an Excel cell. Write a .csv file.")
        typed = openpyxl.cell.WriteOnlyCell(sheet, text)
        typed.data_type = "s"  # openpyxl takes "=1+1" for a formula, and "#N/A" for an error
        if NEEDS_GUARD.match(text):
            typed.quotePrefix = True  # so that it stays text when it is edited
        return typed

    try:
        sheet.append([cell(heading) for heading in headings])
        for row in rows:
            sheet.append([cell(value) for value in row])
    finally:
        book.save(path)  # which also removes openpyxl's temporary file


def write_rows(
    path: Path, headings: Sequence[Any], rows: Rows, n_rows: int, inputs: Iterable[PathLike]
) -> None:
    """Write one row of headings and `n_rows` rows of Python values, as the ending says."""
    ending = path.suffix.lower()
    if ending not in TABLE_ENDINGS:
        raise ValueError(f"{path}: a table is written as {', '.join(TABLE_ENDINGS)}. Use one.")
    if ending == ".xlsx" and (n_rows >= EXCEL_ROWS or len(headings) > EXCEL_COLUMNS):
        raise ValueError(
            f"{path}: {n_rows + 1:,} rows of {len(headings):,} columns do not fit an Excel sheet "
            f"({EXCEL_ROWS:,} of {EXCEL_COLUMNS:,}). Write a .csv or .txt file, or fewer spectra."
        )
    with atomic_write(path, inputs) as temporary:
        if ending == ".xlsx":
            _write_workbook(temporary, headings, rows)
        else:
            _write_text(temporary, headings, rows, DELIMITERS[ending])


def write_table(
    table: pd.DataFrame,
    path: PathLike,
    *,
    index: bool | None = None,
    inputs: Iterable[PathLike] = (),
) -> None:
    """Save a table for a spreadsheet, which then runs none of its text as a formula.

    In a workbook, text is stored as text and numbers as numbers. In a text file, which has no
    types, text such as ``=1+1`` gets a leading apostrophe. Missing values are empty cells. The
    file appears whole or not at all.

    Parameters
    ----------
    table : DataFrame
    path : path
        It ends in ``.xlsx``, in ``.csv``, or for tabs in ``.txt``, ``.tsv`` or ``.dat``.
    index : bool, optional
        Whether the index is written, as the first columns. By default it is, unless it holds
        whole numbers and has no name.
    inputs : list of paths
        Files that must not be overwritten, such as ``spectra.sources``.

    Examples
    --------
    >>> import pathlib, tempfile
    >>> with tempfile.TemporaryDirectory() as folder:
    ...     path = pathlib.Path(folder, "bands.csv")
    ...     write_table(pd.DataFrame({"name": ["=A1", "b"], "area": [-1.5, None]}), path)
    ...     path.read_text("utf-8-sig").split()
    ['name,area', "'=A1,-1.5", 'b,']
    """
    if index is None:
        index = table.index.name is not None or table.index.dtype.kind not in "iu"
    if index:
        names = [name or "name" for name in table.index.names]
        table = table.reset_index(names=names, allow_duplicates=True)
    headings = [
        " ".join(map(str, heading)).strip() if isinstance(heading, tuple) else _plain_cell(heading)
        for heading in table.columns
    ]
    columns = [map(_plain_cell, column.array) for _, column in table.items()]
    write_rows(Path(path), headings, zip(*columns, strict=True), len(table), inputs)
