"""The lines of a text file or a sheet, as a dialect gets them."""

import re
from dataclasses import dataclass, replace
from functools import cached_property

from ramanprep.io.columns.annotations import assign_roles_across, find_laser
from ramanprep.io.format import Options
from ramanprep.io.spectra import Spectra
from ramanprep.io.tables.signals import choose_signals
from ramanprep.io.tables.table import Table, read_table

HEADER_LINES = 200


@dataclass(frozen=True)
class Page:
    """Lines, and the table among them, which is parsed once for all dialects."""

    lines: list[str]
    options: Options

    @cached_property
    def start(self) -> str:
        """The beginnings of the first lines, in lower case."""
        return "\n".join(line[:100] for line in self.lines[:HEADER_LINES]).lower()

    @cached_property
    def table(self) -> Table:
        return read_table(self.lines, self.options)

    @cached_property
    def _surroundings(self) -> str:
        starts = (line[:400] for line in self.table.above + self.table.below)
        # Over many lines without a word, the dialects' patterns would take quadratic time.
        return "\n".join(start for start in starts if re.search(r"\w", start)).lower()

    def mentions(self, pattern: str) -> bool:
        """Whether a line above or below the table matches, in lower case."""
        return re.search(pattern, self._surroundings, re.MULTILINE) is not None

    def describe(self, parts: list[Spectra], kind: str) -> list[Spectra]:
        """Give the parts the settings around the table, and the roles that its columns name."""
        settings = {key: value for key, value in self.table.settings.items() if value}
        laser, metadata = find_laser(settings), {**settings, "format": kind}
        parts = [replace(part, laser_nm=laser, metadata=metadata | part.metadata) for part in parts]
        # Names are chosen among before the roles, as headings, or else after, as a column.
        if parts[0].names is not None:
            return assign_roles_across(choose_signals(parts, self.options.variable))
        parts = assign_roles_across(parts)
        labelled = parts[0].labels is not None
        return parts if labelled else choose_signals(parts, self.options.variable)
