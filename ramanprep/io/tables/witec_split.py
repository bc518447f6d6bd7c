"""The export of WITec Project that puts axis, intensities and header in a file each."""

import re
from dataclasses import replace
from pathlib import Path

from ramanprep.io.axes import assumed_unit
from ramanprep.io.errors import FormatError
from ramanprep.io.format import Format, Source
from ramanprep.io.spectra import Spectra
from ramanprep.io.tables.dialects.witec import apply_header
from ramanprep.io.tables.table import parse_settings, read_table
from ramanprep.io.text import decode, is_number, split_lines

PART_IN_NAME = re.compile(
    r"(.*?)(?:(x-axis|y-axis|header)(\)?\.\w+)|(?<=[-_ ])([xy])(\.(?:dat|txt)))", re.I
)


def _is_one_column(path: Path) -> bool:
    with path.open("rb") as file:
        lines = file.read(400).replace(b"\0", b"").decode("latin-1").splitlines()[1:-1]
    return bool(lines) and all(is_number(line.strip()) for line in lines if line.strip())


def split_export(path: Path) -> dict[str, Path]:
    """The "x", "y" and perhaps "h"eader files of the export to which `path` belongs, if any."""

    def identify(file: Path) -> tuple[tuple[str, str], str] | None:
        match = PART_IN_NAME.fullmatch(file.name.lower())
        return match and ((match[1], match[3] or match[5]), (match[2] or match[4])[0])

    own = identify(path)
    if own is None or (own[1] != "h" and not _is_one_column(path)):
        return {}
    siblings = (file for file in path.parent.iterdir() if file.name.lower().startswith(own[0][0]))
    found = ((identify(file), file) for file in siblings)
    files = {name[1]: file for name, file in found if name and name[0] == own[0]}
    if {"x", "y"} <= files.keys():
        return files
    if own[1] == "h":
        return {}
    raise FormatError(
        "this is half of a WITec export, with the axis in an X file and the intensities in a Y "
        "file. Put the other beside it, or rename this one to read it alone."
    )


def recognise(source: Source) -> bool:
    return bool(split_export(source.origin))


def read(source: Source) -> list[Spectra]:
    """The Y file holds one spectrum after the other."""
    files, options = split_export(source.origin), source.options
    lines = {
        key: split_lines(decode(file.read_bytes(), options.encoding)) for key, file in files.items()
    }
    columns = {}
    for key in "xy":
        try:
            table = read_table(lines[key], replace(options, delimiter="\t"))
            columns[key] = table.numbers(table.filled).T.ravel()
        except FormatError as error:
            raise FormatError(f"in {files[key].name}, {error}", error.line) from error
    axis, intensities = columns.values()
    if len(intensities) % len(axis):
        raise FormatError(
            f"the {len(intensities)} intensities do not make whole spectra of the {len(axis)} "
            f"channels in {files['x'].name}. One of the files is truncated: copy it again."
        )
    settings = parse_settings(lines.get("h", []))
    metadata = {**settings, "format": "WITec"}
    spectra = Spectra(
        intensities.reshape(-1, len(axis)),
        axis,
        assumed_unit(axis),
        metadata=metadata,
        sources=tuple(file.resolve() for file in files.values()),
    )
    return [apply_header(spectra, replace(table, above=lines.get("h", [])))]


FORMAT = Format("WITec X and Y files", recognise, read, "txt", "Give any one of the files.")
