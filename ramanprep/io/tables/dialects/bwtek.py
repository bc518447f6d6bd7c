"""The text export of B&W Tek."""

import numpy as np

from ramanprep.io.axes import axis_rank, named_unit
from ramanprep.io.errors import require_count
from ramanprep.io.format import Format, Options
from ramanprep.io.spectra import Spectra
from ramanprep.io.tables.layouts.choice import read_layout
from ramanprep.io.tables.layouts.long import column_headings, named_axis
from ramanprep.io.tables.page import Page
from ramanprep.io.tables.signals import select_columns
from ramanprep.io.tables.table import Table
from ramanprep.io.text import plain_words


def _read_table(table: Table, options: Options) -> list[Spectra]:
    """BWSpec and BWRam: a row for each pixel, whose axis is blank outside the calibrated range."""
    headings = column_headings(table)
    words = [plain_words(heading) for heading in headings]
    axis = named_axis(table, headings)
    columns = [i for i, word in enumerate(words) if word.startswith("dark subtracted")]
    columns = columns or [i for i, word in enumerate(words) if word.startswith("raw data")]
    if axis is None or not columns:
        return read_layout(table, options)
    if table.setting("all data save") == "1":
        require_count("pixels", table.count("pixel num"), len(table.rows))
    signals = [column for column in table.filled if axis_rank(headings[column]) is None]
    columns, noted = select_columns(headings, columns, signals, options.variable)
    values = table.numbers([axis, *columns])
    values = values[~np.isnan(values[:, 0])]
    X, positions = values[:, 1:].T, values[:, 0]
    if words[axis] == "wavenumber":  # absolute, not a shift
        return [Spectra(X, 1e7 / positions, "nm", metadata=noted)]
    return [Spectra(X, positions, named_unit(headings[axis]) or "cm-1", metadata=noted)]


def recognise(page: Page) -> bool:
    return page.mentions(r"^\W*file version\W+bw|(dark subtracted|raw data) #1")


def read(page: Page) -> list[Spectra]:
    return page.describe(_read_table(page.table, page.options), "B&W Tek")


FORMAT = Format(
    "B&W Tek", recognise, read, "txt, csv", "Pixels without a Raman shift are left out."
)
