"""The files of the RRUFF database of minerals."""

from dataclasses import replace

import numpy as np

from ramanprep.io.errors import FormatError
from ramanprep.io.format import Format, Options
from ramanprep.io.spectra import Spectra
from ramanprep.io.tables.layouts.choice import read_layout
from ramanprep.io.tables.page import Page
from ramanprep.io.tables.table import Table


def _read_table(table: Table, options: Options) -> list[Spectra]:
    if table.setting("x ray wavelength") or "diffraction" in str(table.setting("filetype")).lower():
        raise FormatError("this RRUFF file holds a diffraction pattern, not a spectrum.")
    name = table.setting("names")
    return [
        replace(part, names=np.full(len(part), name) if name else None)
        for part in read_layout(table, options)
    ]


def recognise(page: Page) -> bool:
    return page.mentions(r"^\W*##(rruffid|names) ?=")


def read(page: Page) -> list[Spectra]:
    return page.describe(_read_table(page.table, page.options), "RRUFF")


FORMAT = Format("RRUFF", recognise, read, "txt")
