"""JCAMP-DX, decoded by the jcamp package and checked against the file's own header."""

import contextlib
import io
import re
from typing import Any

import numpy as np

from ramanprep._core.extras import import_extra
from ramanprep.io.annotations import find_laser
from ramanprep.io.axes import assumed_unit, named_unit
from ramanprep.io.errors import FormatError, decoding, require_count
from ramanprep.io.format import Format, Source
from ramanprep.io.spectra import Spectra
from ramanprep.io.text import plain_words, split_lines

REPEAT = re.compile(r"([@%A-Ra-r][\d.]*)([S-Zs])(\d*)")
ABSOLUTE_AFTER_DIFFERENCE = re.compile(r"[%J-Rj-r][\d.]*[-+ @A-Ia-i]")
OTHER_TECHNIQUES = r"nmr|mass|chromatog|absorbance|transmittance"
MAX_POINTS = 1 << 22


def recognise(source: Source) -> bool:
    lines = split_lines(source.opening)[source.options.skip_rows :]
    return any(re.match(r"\s*## *(jcamp|xydata|xypoints)", line, re.I) for line in lines[:200])


def _blocks(lines: list[str]) -> list[tuple[int, dict[str, str], list[str]]]:
    """The line, the labels and the data lines of each block that holds a spectrum."""
    blocks, labels, start = [], {}, 0
    data: list[str] = []
    in_data = False
    for number, line in enumerate(lines, 1):
        line = line.partition("$$")[0].strip()
        if line.startswith("##"):
            key, _, value = line[2:].partition("=")
            key = plain_words(key)
            key = key.replace(" ", "") if "laser" not in key else key
            in_data = key in ("xydata", "xypoints")
            start = number if in_data else start
            labels[key] = value.strip()
            if key == "end":
                blocks += [(start, labels, data)] if data else []
                labels, data = {}, []
        elif in_data and line:
            data.append(line)
    if data:
        raise FormatError("the data lack their ##END=. The file is truncated.", len(lines))
    return blocks


def _spell_out_repeats(data: list[str], n_points: float) -> list[str]:
    """The package misreads a repeat count that follows a plain value, or has several digits."""
    budget = min(n_points, MAX_POINTS)

    def spell(match: re.Match[str]) -> str:
        nonlocal budget
        count = int(f"{'STUVWXYZs'.index(match[2]) + 1}{match[3]}")
        budget -= count - 1
        if budget < 0:
            raise FormatError("the data repeat a value beyond NPOINTS. The file is damaged.")
        return match[1] * count

    return [REPEAT.sub(spell, line) for line in data]


def _read_block(line: int, labels: dict[str, str], data: list[str]) -> Spectra:
    jcamp = import_extra("jcamp", "formats")
    kind = f"{labels.get('datatype', '')} in {labels.get('yunits', 'any unit')}"
    if re.search(OTHER_TECHNIQUES, kind.lower()) and "raman" not in str(labels).lower():
        raise FormatError(f"it holds {kind!r}, not a Raman spectrum.", line)
    claimed = float(labels.get("npoints", "nan"))
    pairs = "++" not in labels.get("xydata", "")
    if not pairs:
        data = _spell_out_repeats(data, claimed)
        require_count(
            "points", claimed, sum(map(len, data)) if claimed > MAX_POINTS else int(claimed)
        )
        if any(map(ABSOLUTE_AFTER_DIFFERENCE.search, data)):
            raise FormatError("its mix of DIF and SQZ is not read. Export it uncompressed.", line)
    keys = ("firstx", "lastx", "npoints", "xfactor", "yfactor")
    header = [f"##{key}={labels[key]}" for key in keys if key in labels]
    form = "##xydata=(XY..XY)" if pairs else "##xydata=(X++(Y..Y))"
    with contextlib.redirect_stdout(io.StringIO()) as complaints:
        decoded: dict[str, Any] = jcamp.read([*header, form, *data])
    require_count("points", claimed, len(decoded["y"]))
    if "Y-Check" in complaints.getvalue() or len(decoded["x"]) != len(decoded["y"]):
        raise FormatError("the data fail the checks that they carry. The file is damaged.", line)
    axis = decoded["x"]
    return Spectra(
        decoded["y"],
        axis,
        named_unit(labels.get("xunits", "")) or assumed_unit(axis),
        names=np.array([labels["title"]]) if labels.get("title") else None,
        laser_nm=find_laser(labels),
        metadata={**{key: value for key, value in labels.items() if value}, "format": "JCAMP-DX"},
    )


def read(source: Source) -> list[Spectra]:
    blocks = _blocks(source.read_lines())
    if not blocks:
        raise FormatError(
            "there is no ##XYDATA or ##XYPOINTS; peak tables and NTUPLES are not read."
        )
    with decoding("JCAMP-DX"):
        return [_read_block(*block) for block in blocks]


FORMAT = Format(
    "JCAMP-DX", recognise, read, "jdx, dx", "XYDATA and XYPOINTS, not NTUPLES.", needs_extra=True
)
