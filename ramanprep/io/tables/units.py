"""The unit of a plain table: from its heading, or else its header, if the values allow it."""

from dataclasses import replace

from ramanprep.io.axes import (
    UNIT_SETTING,
    VAGUE_UNIT_SETTING,
    named_unit,
    plausible_unit,
    stated_unit,
)
from ramanprep.io.format import Options
from ramanprep.io.spectra import Spectra
from ramanprep.io.tables.layouts.choice import read_layout
from ramanprep.io.tables.layouts.long import column_headings, named_axis
from ramanprep.io.tables.table import Table


def read_with_units(table: Table, options: Options) -> list[Spectra]:
    parts = read_layout(table, options)
    if options.unit is not None:
        return parts
    headings = column_headings(table)
    column = named_axis(table, headings)
    heading = "" if column is None else " ".join(row[column] for row in table.headings[-2:])
    setting = table.setting(UNIT_SETTING) or ""
    if stated_unit(setting) and (column is None or not stated_unit(headings[column])):
        parts, heading = [replace(part, unit=stated_unit(setting) or "") for part in parts], setting
    elif column is None and (unit := named_unit(table.setting(VAGUE_UNIT_SETTING) or "")):
        parts = [replace(part, unit=unit) if part.unit == "cm-1" else part for part in parts]
    return [replace(part, unit=plausible_unit(part.unit, part.axis, heading)) for part in parts]
