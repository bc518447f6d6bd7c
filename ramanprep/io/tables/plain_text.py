"""Any text file, which is taken for a table."""

from ramanprep.io.format import Format, Source
from ramanprep.io.spectra import Spectra
from ramanprep.io.tables.dialects import read_page
from ramanprep.io.tables.other_text import refuse_markup, refuse_settings
from ramanprep.io.tables.page import Page
from ramanprep.io.text import is_text


def recognise(source: Source) -> bool:
    return is_text(source.opening)


def read(source: Source) -> list[Spectra]:
    lines = source.read_lines()
    refuse_markup(source.opening, lines)
    refuse_settings(lines)
    return read_page(Page(lines, source.options))


FORMAT = Format("Text table", recognise, read, "csv, tsv, txt", "See [Tables](#tables).")
