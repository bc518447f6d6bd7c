"""The ASP file of Agilent: one column, of six numbers of header and then the intensities."""

import numpy as np

from ramanprep.io.format import Format
from ramanprep.io.spectra import Spectra
from ramanprep.io.tables.page import Page
from ramanprep.io.text import is_number

HEADER_NUMBERS = 6  # the count, the first and the last wavenumber, and three settings
MIN_SPAN = 100  # cm-1


def recognise(page: Page) -> bool:
    header = [line.strip() for line in page.lines[:HEADER_NUMBERS]]
    if not (header[0].isdigit() and all(map(is_number, header))) or len(page.table.filled) != 1:
        return False
    values = page.table.values[:, page.table.filled[0]]
    counted = len(values) > HEADER_NUMBERS and values[0] == len(values) - HEADER_NUMBERS
    # In a bare spectrum the first value may equal the count by chance, but the next stay near it.
    return bool(counted and abs(values[1] - values[2]) > max(MIN_SPAN, values[1:3].max() / 2))


def read(page: Page) -> list[Spectra]:
    values = page.table.numbers(page.table.filled)[:, 0]
    counts = values[HEADER_NUMBERS:]
    return page.describe(
        [Spectra(counts, np.linspace(values[1], values[2], len(counts)))], "Agilent"
    )


FORMAT = Format("Agilent", recognise, read, "asp")
