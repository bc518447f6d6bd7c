"""The text export of Horiba LabSpec."""

import re
from dataclasses import replace

from ramanprep.io.axes import named_unit, stated_unit
from ramanprep.io.errors import NoNumbersError
from ramanprep.io.format import Format, Options
from ramanprep.io.spectra import Spectra
from ramanprep.io.tables.layouts.choice import read_layout
from ramanprep.io.tables.page import Page
from ramanprep.io.tables.table import Table


def _read_table(table: Table, options: Options) -> list[Spectra]:
    """LabSpec: two columns, or a row for each spectrum that starts with its coordinates."""
    kind = table.setting("axis type 1") or ""
    if re.fullmatch(r"[xyz]|time|points", kind.lower()):
        raise NoNumbersError(
            f"this is a camera picture or a profile, not spectra: its first axis is {kind}. In "
            "LabSpec, select the spectra and export those."
        )
    if len(table.filled) > 2 and not table.row(0)[table.filled[0]]:
        options = replace(options, layout=options.layout or "rows")
    spectra, *rest = read_layout(table, options)
    axes = [table.setting(f"axis type {index}") for index in range(2, 2 + len(spectra.annotations))]
    if axes and all(axes):
        notes = dict(zip(map(str, axes), spectra.annotations.values(), strict=True))
        spectra = replace(spectra, annotations=notes)
    ranges = [key for key in table.settings if re.match(r"(spectro|range) ?\(", key.lower())]
    unit = stated_unit(table.setting("axis unit 1") or "") or named_unit(*ranges)
    return [replace(part, unit=unit or part.unit) for part in (spectra, *rest)]


def recognise(page: Page) -> bool:
    return page.mentions(r"^\W*#(acq\. time|axistype\[|instrument=|accumulations=)")


def read(page: Page) -> list[Spectra]:
    return page.describe(_read_table(page.table, page.options), "Horiba LabSpec")


FORMAT = Format("Horiba LabSpec text", recognise, read, "txt")
