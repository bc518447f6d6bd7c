"""The row-ordered CSV file of Wasatch Photonics' Dash and ENLIGHTEN."""

import re

import numpy as np

from ramanprep.io.columns.annotations import find_laser
from ramanprep.io.errors import FormatError
from ramanprep.io.format import Format
from ramanprep.io.spectra import Spectra
from ramanprep.io.tables.page import Page
from ramanprep.io.tables.syntax import find_syntax
from ramanprep.io.text import to_number

COMPONENTS = ("raw", "dark", "reference")
DASH_AXES = {"wavenumbers": "cm-1", "wavelengths": "nm", "pixels": "pixel"}


def recognise(page: Page) -> bool:
    return re.match(r"\W*dash output", page.start) is not None


def read(page: Page) -> list[Spectra]:
    """The row-ordered file: settings, then pixels, on each line. The first of a number counts."""
    lines, syntax = page.lines, find_syntax(page.lines, page.options)
    rows = [(number, syntax.cells(line)) for number, line in enumerate(lines, 1) if line.strip()]
    fields = [cell for cell in rows[1][1] if cell] if len(rows) > 2 else []
    if "Pixel Count" not in fields:
        raise FormatError("the headings lack Pixel Count, or there are no spectra.", 2)
    fields = fields[: fields.index("Pixel Count") + 1]
    parts, previous = [], None
    for number, cells in rows[2:]:
        settings = dict(zip(fields, cells, strict=False))
        note = settings.get("Note", "")
        if note in DASH_AXES or (note in COMPONENTS and cells[0] in ("", previous)):
            continue
        previous = cells[0]
        numbers = [to_number(cell, syntax.decimal) for cell in cells[len(fields) :] if cell]
        if None in numbers or len(numbers) != to_number(settings.get("Pixel Count", "")):
            raise FormatError("the line does not hold Pixel Count numbers: it is damaged.", number)
        terms = [
            to_number(settings.get(f"CCD C{power}", "0"), syntax.decimal) for power in range(5)
        ]
        axis = np.polynomial.polynomial.polyval(np.arange(len(numbers)), np.array(terms, float))
        parts.append(
            Spectra(
                np.array(numbers),
                axis,
                "nm",
                names=np.array([note or cells[0]]),
                laser_nm=find_laser(settings),
                metadata={**settings, "format": "Wasatch"},
            )
        )
    return parts


FORMAT = Format("Wasatch, in rows", recognise, read, "csv")
