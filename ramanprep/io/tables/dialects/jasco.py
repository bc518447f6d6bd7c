"""The text export of JASCO Spectra Manager."""

from ramanprep.io.errors import require_count
from ramanprep.io.format import Format
from ramanprep.io.spectra import Spectra
from ramanprep.io.tables.page import Page
from ramanprep.io.tables.units import read_with_units


def recognise(page: Page) -> bool:
    return page.mentions(r"^\W*origin\W+jasco")


def read(page: Page) -> list[Spectra]:
    parts = read_with_units(page.table, page.options)
    require_count("points", page.table.count("npoints"), len(parts[0].axis))
    return page.describe(parts, "JASCO")


FORMAT = Format("JASCO text", recognise, read, "txt, csv")
