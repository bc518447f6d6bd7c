"""The text exports of instruments: what the header of each adds to the plain table."""

from ramanprep.io.spectra import Spectra
from ramanprep.io.tables.dialects import (
    agilent,
    andor,
    bwtek,
    jasco,
    labspec,
    ocean,
    orange,
    ramanprep_csv,
    renishaw,
    rruff,
    wasatch,
    wasatch_rows,
    witec,
    witec_truematch,
)
from ramanprep.io.tables.page import Page
from ramanprep.io.tables.units import read_with_units

# The first that recognises a page reads it. Those that hold no single table come first.
DIALECTS = (
    ramanprep_csv.FORMAT,
    witec_truematch.FORMAT,
    wasatch_rows.FORMAT,
    orange.FORMAT,
    agilent.FORMAT,
    jasco.FORMAT,
    bwtek.FORMAT,
    wasatch.FORMAT,
    ocean.FORMAT,
    rruff.FORMAT,
    labspec.FORMAT,
    witec.FORMAT,
    andor.FORMAT,
    renishaw.FORMAT,
)


def read_page(page: Page) -> list[Spectra]:
    """The spectra of a text file or a sheet, in its dialect or as a plain table."""
    for dialect in DIALECTS:
        if dialect.recognise(page):
            return dialect.read(page)
    return page.describe(read_with_units(page.table, page.options), "table")
