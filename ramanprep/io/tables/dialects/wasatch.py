"""The CSV files of Wasatch Photonics' ENLIGHTEN."""

import numpy as np

from ramanprep._core.types import Array
from ramanprep.io.axes import axis_rank, named_unit
from ramanprep.io.errors import FormatError, require_count
from ramanprep.io.format import Format, Options
from ramanprep.io.spectra import Spectra
from ramanprep.io.tables.layouts.frames import find_frames
from ramanprep.io.tables.layouts.long import axis_values, named_axis
from ramanprep.io.tables.page import Page
from ramanprep.io.tables.signals import select_columns
from ramanprep.io.tables.table import Table
from ramanprep.io.text import plain_words

COMPONENTS = ("raw", "dark", "reference")
HEADINGS = "|".join(["pixel", "wavelength", "wavenumber", "processed", *COMPONENTS])


def _check_length(table: Table, axis: Array) -> None:
    """The pixel count says nothing about a spectrum that was interpolated onto even steps."""
    count, start, end = (
        table.count(key) for key in ("pixel count", "roi pixel start", "roi pixel end")
    )
    interpolated = np.ptp(np.diff(axis)) < 0.011 or table.setting("interpolated") == "True"
    if count and not interpolated:
        region = end - start if start is not None and end is not None and end > start else count
        require_count("pixels", min(count, region), len(axis))


def _read_table(table: Table, options: Options) -> list[Spectra]:
    """A measurement or an exported session: the axes, then the columns of each measurement."""
    headings = table.headings[-1] if table.headings else [""] * table.width
    words = [plain_words(heading) for heading in headings]
    axis = named_axis(table, headings)
    if axis is None:
        raise FormatError(
            "no column is headed Wavenumber, Wavelength or Pixel.", table.line_numbers[0]
        )
    if words.count(words[axis]) > 1:
        raise FormatError(
            "the session mixes several spectrometers. Export each one's spectra apart.",
            table.line_numbers[0],
        )
    columns = [i for i, word in enumerate(words) if word == "processed"] or [
        i for i in table.filled if axis_rank(words[i]) is None and words[i] not in COMPONENTS
    ]
    columns = columns or [i for i, word in enumerate(words) if word == "raw"]
    if not columns:
        raise FormatError("no column is headed Processed or Raw.", table.line_numbers[0])
    signals = [column for column in table.filled if axis_rank(words[column]) is None]
    columns, noted = select_columns(headings, columns, signals, options.variable)
    values = axis_values(table, axis)
    _check_length(table, values)
    rows = (table.syntax.cells(line) for line in table.above)
    labels = next(([cell for cell in row[1:] if cell] for row in rows if row[:1] == ["Label"]), [])
    names = np.array(labels) if len(labels) == len(columns) else None
    unit = named_unit(words[axis]) or "cm-1"
    return [Spectra(table.numbers(columns).T, values, unit, names=names, metadata=noted)]


def recognise(page: Page) -> bool:
    return page.mentions(r"^\W*(enlighten version|ccd c0)") or (
        page.mentions(rf"^\W*(pixel|wave\w+)(\W+({HEADINGS}))+\W*$")
        and page.mentions(r"^\W*(pixel|wave\w+)\W.*\bprocessed\b")
        and len(find_frames(page.table, page.table.filled[0])) == 1
    )


def read(page: Page) -> list[Spectra]:
    return page.describe(_read_table(page.table, page.options), "Wasatch")


FORMAT = Format(
    "Wasatch ENLIGHTEN", recognise, read, "csv", "A measurement, or a session of one spectrometer."
)
