"""The CSV file that ramanprep writes, which every later release must open."""

import re
import warnings
from dataclasses import replace
from typing import Any

import numpy as np

from ramanprep._core.types import Array
from ramanprep.io.axes import is_broken_end
from ramanprep.io.columns.annotations import typed
from ramanprep.io.errors import FormatError, decoding
from ramanprep.io.format import Format, Options
from ramanprep.io.native import ROLES, parse_description, stated_facts
from ramanprep.io.spectra import Spectra
from ramanprep.io.tables.page import Page
from ramanprep.io.tables.parsing import parse_rows
from ramanprep.io.tables.syntax import find_syntax
from ramanprep.io.tables.table import Table
from ramanprep.io.text import QUOTED, Syntax, is_number, unguard


def _has_description(lines: list[str]) -> bool:
    return any(re.match(r'"?name\W\{"+ramanprep"+:', line) for line in lines[:20])


def _restore(cells: list[str], dtype: str, decimal: str) -> Array:
    if dtype == "str":
        return np.array([unguard(cell) for cell in cells], dtype=str)
    if dtype == "bool":
        return np.array([{"true": True, "false": False}[cell.lower()] for cell in cells])
    if dtype.startswith("float"):
        return np.array([cell.replace(decimal, ".") or "nan" for cell in cells]).astype(dtype)
    return np.array(cells).astype(dtype)


def _csv_table(lines: list[str], options: Options) -> Table:
    """The table, with its headings as the first row."""
    top = next(i for i, line in enumerate(lines) if _has_description([line]))
    kept = [i for i in range(top, len(lines)) if lines[i].strip(" ,;\t")]
    first_cell = re.match(rf"{QUOTED}(.)|[^\t]*(\t)", lines[top])
    if first_cell is None or len(kept) < 2:
        raise FormatError("the file ends within or after its headings: it is truncated.", top + 1)
    syntax = Syntax(first_cell[2] or first_cell[3], options.decimal or ".")
    rows, line_numbers = [lines[i] for i in kept], np.array(kept) + 1
    if syntax.delimiter != ",":  # saved again by a spreadsheet
        syntax = find_syntax(lines, replace(options, delimiter=syntax.delimiter))
    text_columns = np.flatnonzero([not is_number(cell) for cell in syntax.cells(rows[0])])
    return Table(
        syntax, [], rows, [], line_numbers, *parse_rows(rows, line_numbers, syntax, text_columns)
    )


def _restore_side_columns(
    table: Table, headings: list[str], described: dict[str, Any]
) -> dict[str, Any]:
    fields: dict[str, Any] = {"annotations": {}}
    positions = []
    for column, heading in enumerate(map(unguard, headings)):
        if column == 0 or not heading or is_number(heading):
            continue
        cells = table.column(column)
        role, dtype = described.get(heading, (heading, "unknown"))
        try:
            values = _restore(cells, dtype, table.syntax.decimal)
        except (ValueError, KeyError, TypeError):  # added or edited by hand
            values = typed(cells, table.syntax.decimal)
        if role == "positions":
            positions.append(values)
        elif ROLES.get(role, role) in ROLES.values():
            fields[ROLES.get(role, role)] = values
        else:
            fields["annotations"][role.removeprefix("annotation:")] = values
    return fields | {"positions": np.column_stack(positions) if len(positions) > 1 else None}


def _read_lines(lines: list[str], options: Options) -> Spectra:
    """Read by the description in the first heading; rows and columns may have been edited."""
    table = _csv_table(lines, options)
    headings, table = table.row(0), table.without_first(1)
    description = parse_description(headings[0].removeprefix("name "))
    facts = stated_facts(description)
    if len(table.rows) != description["n_spectra"]:
        counts = f"{description['n_spectra']} spectra were written, but there are {len(table.rows)}"
        if lines[-1] and len(table.rows) < description["n_spectra"]:
            raise FormatError(f"{counts}. The file is truncated: copy it again.", len(lines))
        warnings.warn(f"{counts}: the file was edited or cut short.", stacklevel=2)
        facts["map_shape"] = None
    channels = [column for column, heading in enumerate(headings) if is_number(heading)]
    axis = np.array([headings[column].replace(",", ".") for column in channels], dtype=np.float64)
    for column, heading in enumerate(map(unguard, headings)):
        if column and not is_number(heading) and heading not in description["columns"]:
            ends = is_broken_end(heading, axis) or is_broken_end(heading, axis[::-1])
            if (ends or not heading) and any(map(is_number, table.column(column))):
                raise FormatError(
                    f"the heading of column {column + 1} is damaged. Correct it.", len(table.above)
                )
    return Spectra(
        table.numbers(channels).astype(description["dtype"], copy=False),
        axis,
        names=_restore(table.column(0), "str", ".") if description["named"] else None,
        **_restore_side_columns(table, headings, description["columns"]),
        **facts,
    )


def read(page: Page) -> list[Spectra]:
    with decoding("ramanprep CSV"):
        return [_read_lines(page.lines, page.options)]


def recognise(page: Page) -> bool:
    return _has_description(page.lines)


FORMAT = Format("ramanprep", recognise, read, "csv", "See [Writing](#writing).")
