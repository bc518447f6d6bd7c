"""Label tables: a row for each file or spectrum, with its class, group and so on."""

from collections import defaultdict
from dataclasses import replace
from pathlib import Path, PurePosixPath
from unicodedata import normalize

import numpy as np

from ramanprep._core.types import Array
from ramanprep.io.annotations import find_role, typed, unique_heading
from ramanprep.io.catalogue import open_source
from ramanprep.io.errors import FormatError, listing
from ramanprep.io.format import Options
from ramanprep.io.spectra import Spectra
from ramanprep.io.tables import workbook
from ramanprep.io.text import split_cells, to_number

Rows = list[tuple[int, list[str]]]


def _normal(name: str) -> str:
    return normalize("NFC", name).strip().replace("\\", "/").removeprefix("./").casefold()


def _aliases(name: str, file: str) -> list[str]:
    """What a table may call a spectrum, the most exact first."""
    path = PurePosixPath(_normal(file))
    bare = path.with_suffix("") if path.name else path
    return [alias for alias in (_normal(name), str(path), str(bare), path.name, bare.name) if alias]


def _lines(path: Path, options: Options) -> list[str]:
    """The lines of a text file, or of the first sheet of a workbook."""
    own = Options(encoding=options.encoding, max_unpacked_bytes=options.max_unpacked_bytes)
    with open_source(path, own) as source:
        if workbook.recognise(source):
            return next(iter(workbook.read_sheets(source).values()))
        return source.read_lines()


def _split(lines: list[str]) -> Rows:
    """The rows, split by the delimiter that gives most of them the same several cells."""
    best: Rows = []
    for delimiter in "\t;,|":
        rows = [(i, split_cells(line, delimiter)) for i, line in enumerate(lines, 1)]
        rows = [(i, cells) for i, cells in rows if sum(map(bool, cells)) > 1]
        best = rows if len(rows) > len(best) else best
    if not best:
        raise FormatError("a label table needs a column of file names and a column of labels.")
    width = max(len(cells) for _, cells in best)
    return [(i, cells + [""] * (width - len(cells))) for i, cells in best]


def _match(rows: Rows, key: int, aliases: list[list[str]], files: list[str]) -> list[list[str]]:
    """The row of each spectrum."""
    by_name: dict[str, list[str]] = {}
    for line, cells in rows:
        if by_name.setdefault(_normal(cells[key]), cells) != cells:
            raise FormatError(f"{cells[key]!r} is listed twice, differently. Keep one row.", line)
    used = [next((alias for alias in names if alias in by_name), None) for names in aliases]
    lacking = dict.fromkeys(file for file, alias in zip(files, used, strict=True) if alias is None)
    if lacking:
        raise FormatError(
            f"there is no label for {listing(lacking)}. Add them, or leave them out with pattern=."
        )
    meant = defaultdict(set)
    for alias, file in zip(used, files, strict=True):
        meant[alias].add(file)
    for alias, candidates in meant.items():
        if len(candidates) > 1:
            raise FormatError(
                f"{alias!r} could be any of {listing(sorted(candidates))}. Give its whole path."
            )
    return [by_name[str(alias)] for alias in used]


def apply_label_table(spectra: Spectra, path: Path, options: Options, choose: bool) -> Spectra:
    """Add the columns of the table; if `choose`, one of them must turn out to be the label."""
    rows = _split(_lines(path, options))
    names = [""] * len(spectra) if spectra.names is None else spectra.names.tolist()
    files = spectra.annotations["file"].tolist() if "file" in spectra.annotations else names
    aliases = [_aliases(name, str(file)) for name, file in zip(names, files, strict=True)]
    known = {alias for names in aliases for alias in names}
    hits = np.array([[_normal(cell) in known for cell in cells] for _, cells in rows])
    if not hits.any():
        raise FormatError(f"no column names the files or spectra, such as {listing(files, 2)}.")
    key = int(hits.sum(axis=0).argmax())
    above = [cells for _, cells in rows[: hits[:, key].argmax()]]
    titled = [cells for cells in above if find_role("names", [cells[key]])]
    headings = (titled or above or [[""] * hits.shape[1]])[0]
    matched = _match(rows, key, aliases, files)
    columns: dict[str, Array] = {}
    for column, heading in enumerate(headings):
        cells = [row[column] for row in matched]
        if column != key and any(cells):
            decimal = "," if any(to_number(cell, ".") is None for cell in cells) else "."
            columns[unique_heading(heading, column, columns)] = typed(cells, decimal)
    group, label = find_role("groups", columns), find_role("labels", columns)
    rest = [heading for heading in columns if heading != group]
    label = label or (rest[0] if len(rest) == 1 else None)
    if label is None and choose and spectra.labels is None:
        raise FormatError(
            f"which column is the label? Pass label_column= one of {listing(columns, 20)}."
        )
    return replace(
        spectra,
        labels=columns[label] if label else spectra.labels,
        groups=columns[group] if group else spectra.groups,
        annotations=spectra.annotations | columns,
        sources=(*spectra.sources, path.resolve()),
    )
