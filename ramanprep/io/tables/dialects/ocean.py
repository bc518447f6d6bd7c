"""The text export of Ocean Optics."""

from dataclasses import replace

from ramanprep.io.axes import named_unit
from ramanprep.io.errors import require_count
from ramanprep.io.format import Format, Options
from ramanprep.io.spectra import Spectra
from ramanprep.io.tables.layouts.choice import read_layout
from ramanprep.io.tables.page import Page
from ramanprep.io.tables.table import Table


def _read_table(table: Table, options: Options) -> list[Spectra]:
    """OceanView and SpectraSuite: two columns, or a time series in rows."""
    parts = read_layout(table, options)
    axis = parts[0].axis
    require_count("pixels", table.count("number of pixels in .*"), len(axis))
    wavelengths = axis.min() > 100 and axis.max() < 2600
    unit = named_unit(table.setting("x ?axis mode") or "") or ("nm" if wavelengths else None)
    if len(table.filled) > 2 and (times := parts[0].annotations.get("x")) is not None:
        parts = [replace(parts[0], annotations={"time": times, "clock": parts[0].annotations["y"]})]
    return [replace(part, unit=unit or part.unit, names=None) for part in parts]


def recognise(page: Page) -> bool:
    return page.mentions(r"^\W*>>>>>|^\W*(spectrasuite|ooibase32)")


def read(page: Page) -> list[Spectra]:
    return page.describe(_read_table(page.table, page.options), "Ocean")


FORMAT = Format("OceanView, SpectraSuite", recognise, read, "txt")
