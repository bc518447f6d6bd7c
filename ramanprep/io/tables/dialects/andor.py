"""The text export of Andor Solis."""

from dataclasses import replace

import numpy as np

from ramanprep.io.axes import is_counter
from ramanprep.io.format import Format, Options
from ramanprep.io.spectra import Spectra
from ramanprep.io.tables.layouts.choice import read_layout
from ramanprep.io.tables.page import Page
from ramanprep.io.tables.table import Table
from ramanprep.io.text import to_number


def _read_table(table: Table, options: Options) -> list[Spectra]:
    """Solis states no unit, but in nm the axis is centred on the spectrograph's wavelength."""
    parts = read_layout(table, options)
    axis, centre = (
        parts[0].axis,
        to_number((table.setting("wavelength nm") or "").replace(",", ".")),
    )
    if centre and not is_counter(axis) and axis.min() < centre < axis.max():
        narrow = np.ptp(axis) < 0.15 * centre
        if narrow or abs(np.median(axis) - centre) < 0.02 * np.ptp(axis):
            return [replace(part, unit="nm") for part in parts]
    return parts


def recognise(page: Page) -> bool:
    return page.mentions(r"^\W*(exposure time \(secs\)|acquisition mode:|readout mode:)")


def read(page: Page) -> list[Spectra]:
    return page.describe(_read_table(page.table, page.options), "Andor Solis")


FORMAT = Format(
    "Andor Solis",
    recognise,
    read,
    "asc",
    "The axis is in nm if centred on the spectrograph's wavelength.",
)
