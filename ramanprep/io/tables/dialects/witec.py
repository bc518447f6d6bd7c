"""The table that WITec Project exports."""

import re
from dataclasses import replace

import numpy as np

from ramanprep.io.axes import stated_unit
from ramanprep.io.errors import require_count
from ramanprep.io.format import Format, Options
from ramanprep.io.spectra import Spectra
from ramanprep.io.tables.layouts.choice import read_layout
from ramanprep.io.tables.page import Page
from ramanprep.io.tables.table import Table
from ramanprep.io.text import is_number


def apply_header(spectra: Spectra, table: Table) -> Spectra:
    """Check the sizes that the header states, and take the unit and the grid from it."""
    require_count("channels", table.count("size graph"), len(spectra.axis))
    width, height = table.count("size ?x") or 1, table.count("size ?y") or 1
    require_count("spectra", width * height, len(spectra))
    names = [""] if spectra.names is None else spectra.names
    pixels = [re.search(r"\((\d+)/(\d+)\)$", name) for name in names]
    positions = None
    if all(pixels):
        positions = np.array([match.groups() for match in pixels if match], dtype=float)
    elif width * height == len(spectra) and min(width, height) > 1:
        positions = np.indices((height, width))[::-1].reshape(2, -1).T
    size = [(table.setting(f"scan {side}") or "").replace(",", ".") for side in ("width", "height")]
    if positions is not None and all(map(is_number, size)) and min(map(float, size)) > 0:
        positions = positions * np.array(size, float) / (width, height)
    unit = stated_unit(table.setting("x ?axis unit") or "") or spectra.unit
    return replace(spectra, unit=unit, positions=positions)


def _read_table(table: Table, options: Options) -> list[Spectra]:
    """A column for each spectrum, perhaps below a header, a row of names and a row of units."""
    parts = read_layout(table, options)
    return [apply_header(parts[0], table)] if len(parts) == 1 else parts


def recognise(page: Page) -> bool:
    return page.mentions(r"^\W*(\[header\]|x-axis\W|rel\. 1/cm)|\bccd cts\b|\(0/0\)")


def read(page: Page) -> list[Spectra]:
    return page.describe(_read_table(page.table, page.options), "WITec")


FORMAT = Format("WITec table", recognise, read, "txt")
