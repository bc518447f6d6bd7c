"""The tables of Orange and Quasar: below the headings, a line of types and a line of roles."""

import re
from dataclasses import replace

from ramanprep.io.format import Format
from ramanprep.io.spectra import Spectra
from ramanprep.io.tables.page import Page
from ramanprep.io.tables.units import read_with_units
from ramanprep.io.text import split_cells, text_cell

NUMERIC_TYPES = re.compile(r"(?:^|[,\t])(?:(?:continuous|c)[,\t]){3}")
ROLES = {"", "class", "c", "meta", "m", "weight", "w", "ignore", "i"}
POSITIONS = {"map_x": "x", "map_y": "y"}


def _delimiter(page: Page) -> str:
    return "\t" if "\t" in page.lines[1] else ","


def recognise(page: Page) -> bool:
    if len(page.lines) < 4 or not NUMERIC_TYPES.search(page.lines[1]):
        return False
    return all(
        cell in ROLES or "=" in cell for cell in split_cells(page.lines[2], _delimiter(page))
    )


def read(page: Page) -> list[Spectra]:
    mark = _delimiter(page)
    headings, _, roles = (split_cells(line, mark) for line in page.lines[:3])
    headings = [POSITIONS.get(heading, heading) for heading in headings]
    targets = [i for i, role in enumerate(roles[: len(headings)]) if role in ("class", "c")]
    if len(targets) == 1:
        headings[targets[0]] = "label"
    first = mark.join(cell if cell.startswith("-") else text_cell(cell) for cell in headings)
    options = replace(page.options, layout="rows", delimiter=mark)
    plain = Page([first, "", "", *page.lines[3:]], options)
    return plain.describe(read_with_units(plain.table, options), "Orange")


FORMAT = Format("Orange, Quasar", recognise, read, "tab, csv")
