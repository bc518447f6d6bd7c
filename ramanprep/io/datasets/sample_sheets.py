"""Sample sheets: a row for each file, spectrum or sample, with its class, group and so on."""

import re
import warnings
from collections.abc import Callable
from pathlib import Path
from typing import NamedTuple

from ramanprep._core.types import Array
from ramanprep.io.catalogue import open_source
from ramanprep.io.columns.annotations import typed, unique_heading
from ramanprep.io.columns.roles import find_role, has_role, names_individual
from ramanprep.io.datasets.matching import (
    Identity,
    as_words,
    identify,
    match_files,
    match_samples,
    normal,
)
from ramanprep.io.errors import FormatError, listing
from ramanprep.io.format import Options
from ramanprep.io.spectra import Spectra
from ramanprep.io.tables import workbook
from ramanprep.io.text import NumberCell, is_number, split_cells, to_number

MAX_PADDING = 50  # times the cells that there are


class Row(NamedTuple):
    line: int
    cells: list[str]


class Sheet(NamedTuple):
    """A sample sheet, with a value for each spectrum in each of its columns."""

    name: str
    columns: dict[str, Array]
    lines: list[int]  # on which each spectrum is described
    sample_column: str | None  # the one that names the samples, if there is a row for each

    def place(self, spectrum: int) -> str:
        return f"{self.name}, line {self.lines[spectrum]}"


def _tabs(path: Path, options: Options) -> dict[str, list[str]]:
    """The lines of a text file, or of each tab of a workbook, by a name for messages."""
    own = Options(encoding=options.encoding, max_unpacked_bytes=options.max_unpacked_bytes)
    with open_source(path, own) as source:
        if not workbook.recognise(source):
            return {path.name: source.read_lines()}
        tabs = workbook.read_sheets(source)
    return {path.name + f" [{title}]" * (len(tabs) > 1): lines for title, lines in tabs.items()}


def _split(lines: list[str]) -> list[Row]:
    """The rows, split by the delimiter that gives most of them several cells."""
    best: list[Row] = []
    for delimiter in "\t;,| ":
        if delimiter == " " and best:
            break
        rows = [Row(i, split_cells(line, delimiter)) for i, line in enumerate(lines, 1)]
        rows = [row for row in rows if sum(map(bool, row.cells)) > 1]
        best = rows if len(rows) > len(best) else best
    width = max((len(row.cells) for row in best), default=0)
    if width * len(best) > MAX_PADDING * sum(len(row.cells) for row in best):
        line = max(best, key=lambda row: len(row.cells)).line
        raise FormatError(f"{width} cells, far more than in the other rows. Mend the line.", line)
    return [Row(line, cells + [""] * (width - len(cells))) for line, cells in best]


def _headings(above: list[Row], key: int, first: Row) -> list[str]:
    """Of the rows above the first match, which may be titles or other samples, the headings."""
    rows = [row.cells for row in above]
    titled = [row for row in rows if find_role("names", [row[key]]) or names_individual(row[key])]
    full = [row for row in rows if sum(map(bool, row)) >= sum(map(bool, first.cells))]
    roles = [row for row in full if any(map(has_role, row))]
    likeliest = [row for row in titled if row in full] or titled or roles or full or rows
    return likeliest[0] if likeliest else [""] * len(first.cells)


def _index(rows: list[Row], key: int, spell: Callable[[str], str]) -> dict[str, Row]:
    index: dict[str, Row] = {}
    for row in rows:
        name = spell(row.cells[key])
        if name and index.setdefault(name, row).cells != row.cells:
            raise FormatError(
                f"{row.cells[key]!r} is listed twice, differently. Keep one row.", row.line
            )
    return index


def _file_column(rows: list[Row], identities: list[Identity]) -> tuple[int, int]:
    """How many files or spectra the best column names, and which column that is."""
    known = {alias for one in identities for alias in one.aliases()}
    columns = zip(*(row.cells for row in rows), strict=True)
    hits = [len(known.intersection(map(normal, cells))) for cells in columns]
    return (max(hits), hits.index(max(hits))) if hits else (0, 0)


def _by_sample(
    rows: list[Row], identities: list[Identity], only: int | None
) -> tuple[int, list[Row]]:
    """The column that names the samples, and the row of each spectrum."""
    headed = [
        column
        for row in rows[:10]
        for column, cell in enumerate(row.cells)
        if names_individual(cell) or find_role("names", [cell])
    ]
    first = next(column for column, cell in enumerate(rows[-1].cells) if cell)
    faults = []
    for key in dict.fromkeys([*headed, first] if only is None else [only]):
        known = {as_words(row.cells[key]) for row in rows}
        if any(one.find_samples(known) for one in identities):
            try:
                index = _index(rows, key, as_words)
                return key, [index[name] for name in match_samples(identities, index)]
            except FormatError as fault:
                faults.append(fault)
    examples = listing(dict.fromkeys(one.file for one in identities), 2)
    raise (
        faults[0]
        if faults
        else FormatError(
            f"no column names the files, the spectra or their samples, such as {examples}."
        )
    )


def _match(rows: list[Row], identities: list[Identity]) -> tuple[int, list[Row], bool]:
    """The column of the names, the row of each spectrum, and whether the rows are of samples."""
    if not rows:
        raise FormatError("a sample sheet needs a column of file names and a column of labels.")
    hits, key = _file_column(rows, identities)
    if not hits:
        return *_by_sample(rows, identities, None), True
    try:
        index = _index(rows, key, normal)
        return key, [index[name] for name in match_files(identities, index)], False
    except FormatError:
        # "m1.txt" and "m1_b.txt" are both of the sample m1, if the heading says that it is one.
        if not any(names_individual(row.cells[key]) for row in rows[:10]):
            raise
    return *_by_sample(rows, identities, key), True


def _typed_column(matched: list[Row], column: int, heading: str, options: Options) -> Array:
    cells = [row.cells[column] for row in matched]
    texts = [cell for cell in cells if is_number(cell) and not isinstance(cell, NumberCell)]
    decimal = "," if any(to_number(cell, ".") is None for cell in texts) else "."
    doubtful = [cell for cell in texts if re.fullmatch(r"-?\d{1,3},\d{3}", cell)]
    if doubtful and decimal == "." and not any("." in cell for cell in texts):
        decimal = options.decimal or decimal
        if options.decimal is None:
            warnings.warn(
                f"In the column {heading!r}, {doubtful[0]!r} (line "
                f"{matched[cells.index(doubtful[0])].line}) was read as thousands. If the comma "
                "marks decimals, pass decimal=','.",
                stacklevel=2,
            )
    return typed(cells, decimal)


def _read_tab(name: str, rows: list[Row], identities: list[Identity], options: Options) -> Sheet:
    key, matched, by_sample = _match(rows, identities)
    first = min(matched)
    columns: dict[str, Array] = {}
    sample_column = None
    for column, heading in enumerate(_headings(rows[: rows.index(first)], key, first)):
        if (column != key or by_sample) and any(row.cells[column] for row in matched):
            heading = unique_heading(heading, column, columns | {"file": None})
            columns[heading] = _typed_column(matched, column, heading, options)
            sample_column = heading if column == key else sample_column
    return Sheet(name, columns, [row.line for row in matched], sample_column)


def read_sheet(path: Path, spectra: Spectra, options: Options) -> Sheet:
    """The sheet, or of a workbook the first tab that describes all the spectra."""
    identities = identify(spectra)
    tabs = {name: _split(lines) for name, lines in _tabs(path, options).items()}
    faults = []
    for name in sorted(tabs, key=lambda name: -_file_column(tabs[name], identities)[0]):
        try:
            return _read_tab(name, tabs[name], identities, options)
        except FormatError as fault:
            if _file_column(tabs[name], identities)[0] > len(identities) / 2:
                raise  # the right tab, whose fault another must not hide
            faults.append((len(tabs[name]), fault))
    raise max(faults, key=lambda item: item[0])[1]
