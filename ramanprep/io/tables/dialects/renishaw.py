"""The text export of Renishaw WiRE, a table in long form."""

from ramanprep.io.format import Format
from ramanprep.io.spectra import Spectra
from ramanprep.io.tables.layouts.choice import read_layout
from ramanprep.io.tables.page import Page


def recognise(page: Page) -> bool:
    return page.mentions(r"#wave\W+#intensity")


def read(page: Page) -> list[Spectra]:
    return page.describe(read_layout(page.table, page.options), "Renishaw WiRE")


FORMAT = Format("Renishaw WiRE text", recognise, read, "txt")
