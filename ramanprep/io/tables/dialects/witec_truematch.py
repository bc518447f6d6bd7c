"""The text export of WITec TrueMatch."""

from dataclasses import replace

import numpy as np

from ramanprep.io.axes import named_unit
from ramanprep.io.columns.annotations import assign_roles_across, find_laser
from ramanprep.io.errors import FormatError, require_count
from ramanprep.io.format import Format
from ramanprep.io.spectra import Spectra
from ramanprep.io.tables.layouts.choice import read_layout
from ramanprep.io.tables.page import Page
from ramanprep.io.tables.table import read_table


def recognise(page: Page) -> bool:
    return "[spectrumheader]" in page.start


def read(page: Page) -> list[Spectra]:
    """A block for each spectrum, with a header and an axis of its own."""
    lines, options = page.lines, page.options
    starts = [i for i, line in enumerate(lines) if "[spectrumheader]" in line.lower()]
    parts = []
    for start, stop in zip(starts, [*starts[1:], len(lines)], strict=True):
        block = lines[start:stop] + [""] * (stop < len(lines))
        try:
            table = read_table(block, options)
            spectra = read_layout(table, replace(options, layout="columns"))[0]
            require_count("channels", table.count("spectrum size"), len(spectra.axis))
        except FormatError as error:
            raise FormatError(str(error), start + (error.line or 1)) from error
        parts.append(
            replace(
                spectra,
                unit=named_unit(table.setting("x ?data kind") or "") or spectra.unit,
                names=np.array([table.setting("title") or ""]),
                laser_nm=find_laser(table.settings),
                metadata={**table.settings, "format": "WITec TrueMatch"},
            )
        )
    return assign_roles_across(parts)


FORMAT = Format("WITec TrueMatch", recognise, read, "txt")
