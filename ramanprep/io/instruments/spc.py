"""Galactic (Thermo) SPC files, after the vendor's description, SPC.H.

A header is followed by one "subfile" for each spectrum. Intensities are floats, or integers with
a power of two. A map is a series of "w-planes", each of which is a line of subfiles along z.
"""

from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from ramanprep._core.types import Array
from ramanprep.io.archives import ZIP
from ramanprep.io.axes import is_counter
from ramanprep.io.budget import Budget
from ramanprep.io.columns.annotations import find_laser
from ramanprep.io.errors import FormatError, decoding
from ramanprep.io.format import Format, Source
from ramanprep.io.instruments.support.binary import array_at, field_at, fields_at, text_of
from ramanprep.io.instruments.support.measurement import charge_parts
from ramanprep.io.spectra import Spectra
from ramanprep.io.tables.table import parse_settings
from ramanprep.io.text import split_lines

NEW, NEW_BIG_ENDIAN, OLD = b"K", b"L", b"M"
UNITS = {13: "cm-1", 1: "cm-1", 3: "nm", 16: "pixel", 17: "pixel"}
SHORT_VALUES, SEVERAL, OWN_AXES, STORED_AXIS = 0x01, 0x04, 0x40, 0x80
HEADER_BYTES, OLD_HEADER_BYTES, SUBHEADER_BYTES = 512, 224, 32
LOG_OFFSET_AT, PLANES_AT = 248, 312
FLOAT_EXPONENT = -128


@dataclass(frozen=True)
class Header:
    """What the old and the new header both tell. The subfiles begin at byte `start`."""

    order: str
    flags: int
    exponent: int
    n_points: int
    first: float
    last: float
    n_subfiles: int
    unit: int
    start: int
    is_old: bool = False


class Subfile(NamedTuple):
    intensities: Array
    own_axis: Array | None
    z: float
    next_z: float
    w: float


def recognise(source: Source) -> bool:
    """The format has no signature but a version byte, which text could hold too."""
    head = source.head
    if head[1:2] == OLD and len(head) >= 8:  # a small exponent, then a count stored as a float
        n_points = field_at(head, "<f", 4)
        return head[3] in (0, 255) and n_points >= 1 and n_points.is_integer()
    return (
        head[1:2] in (NEW, NEW_BIG_ENDIAN)
        and head[2:3] < b"\x20"
        and not head.startswith(ZIP)
        and head[2:64:2].count(0) > 3 < head[3:64:2].count(0)
    )


def _new_header(data: bytes) -> Header:
    order = "<" if data[1:2] == NEW else ">"
    flags, exponent, n_points, first, last, count, unit = fields_at(data, f"{order}BxxbIddIB", 0)
    count = count if flags & SEVERAL else max(count, 1)
    start = HEADER_BYTES + 4 * n_points * (flags & (STORED_AXIS | OWN_AXES) == STORED_AXIS)
    return Header(order, flags, exponent, n_points, first, last, count, unit, start)


def _old_header(data: bytes) -> Header:
    flags, exponent, points, first, last, unit = fields_at(data, "<BxhfffB", 0)
    if flags & (OWN_AXES | STORED_AXIS) or not FLOAT_EXPONENT < exponent < -FLOAT_EXPONENT:
        raise FormatError("this kind of old SPC file is not read. Save it as new SPC or as text.")
    size = SUBHEADER_BYTES + int(points) * (2 if flags & SHORT_VALUES else 4)
    # The count is not stated. Rounding up has a last subfile that breaks off refused.
    count = max(-((OLD_HEADER_BYTES - len(data)) // size), 1) if flags & SEVERAL else 1
    return Header(
        "<", flags, exponent, int(points), first, last, count, unit, OLD_HEADER_BYTES, True
    )


def _read_intensities(
    data: bytes, header: Header, own_exponent: int, count: int, offset: int
) -> tuple[Array, int]:
    """The values of a subfile, and the bytes that they take up."""
    if FLOAT_EXPONENT in (header.exponent, own_exponent):
        return array_at(data, f"{header.order}f4", count, offset), 4 * count
    size = 2 if header.flags & SHORT_VALUES else 4
    whole = array_at(data, f"{header.order}i{size}", count, offset)
    if header.is_old and size == 4:  # the more significant half comes first
        whole = (whole << 16) | ((whole >> 16) & 0xFFFF)
    exponent = own_exponent if header.flags & SEVERAL else header.exponent
    return whole * 2.0 ** (exponent - 8 * size), size * count


def _read_subfiles(data: bytes, header: Header, budget: Budget) -> list[Subfile]:
    subfiles, position = [], header.start
    for _ in range(header.n_subfiles):
        exponent, z, next_z, count, w = fields_at(data, f"{header.order}xb2xff4xI4xf4x", position)
        position += SUBHEADER_BYTES
        axis = None
        if header.flags & OWN_AXES:
            axis = array_at(data, f"{header.order}f4", count, position)
            position += 4 * count
        else:
            count = header.n_points
        intensities, size = _read_intensities(data, header, exponent, count, position)
        budget.charge_items(1, "spectra")
        budget.charge_values(count)
        position += size
        subfiles.append(Subfile(intensities, axis, z, next_z, w))
    return subfiles


def _levels(stated: list[float], step: float, first_step: float = 0.0) -> Array:
    """Writers give a step in the header, or every level, or the first step, or none of these."""
    counted = np.arange(len(stated), dtype=np.float64)
    with np.errstate(all="ignore"):
        start = stated[0]
        for levels in (start + step * counted, np.array(stated), start + first_step * counted):
            if np.isfinite(levels).all() and len(np.unique(levels)) == len(levels):
                return levels
    return counted


def _describe_map(data: bytes, header: Header, subfiles: list[Subfile]) -> dict[str, Any]:
    z_step, n_planes, w_step = fields_at(data, f"{header.order}fIf", PLANES_AT)
    if n_planes < 2 or len(subfiles) % n_planes:
        return {}
    width, first = len(subfiles) // n_planes, subfiles[0]
    x = _levels([one.z for one in subfiles[:width]], z_step, first.next_z - first.z)
    y = _levels([one.w for one in subfiles[::width]], w_step)
    return {
        "positions": np.c_[np.tile(x, n_planes), np.repeat(y, width)],
        "map_shape": (n_planes, width) if width > 1 else None,
    }


def _read_log(data: bytes, header: Header, budget: Budget) -> dict[str, str]:
    offset = field_at(data, f"{header.order}I", LOG_OFFSET_AT)
    if not 0 < offset <= len(data) - 12:
        return {}
    text = text_of(data[offset + field_at(data, f"{header.order}I", offset + 8) :])
    budget.charge_items(text.count("\n") + text.count("\r"), "lines")
    return {key: value for key, value in parse_settings(split_lines(text)).items() if value}


def read(source: Source) -> list[Spectra]:
    data = source.path.read_bytes()
    with decoding("SPC"):
        header = _old_header(data) if data[1:2] == OLD else _new_header(data)
        subfiles = _read_subfiles(data, header, source.budget)
        if not subfiles:
            return []
        log = {} if header.is_old else _read_log(data, header, source.budget)
        known: dict[str, Any] = {"laser_nm": find_laser(log), "metadata": log | {"format": "SPC"}}
        parts = [(one.intensities, one.own_axis) for one in subfiles if one.own_axis is not None]
        if not parts:
            if header.flags & STORED_AXIS:
                axis = array_at(data, f"{header.order}f4", header.n_points, HEADER_BYTES)
            else:
                axis = np.linspace(header.first, header.last, header.n_points)
            parts = [(np.array([one.intensities for one in subfiles]), axis)]
            known |= {} if header.is_old else _describe_map(data, header, subfiles)
        charge_parts(len(parts), source.budget)
        source.budget.charge_items(len(parts) * len(log), "settings")
        unit = UNITS.get(header.unit, "pixel" if is_counter(parts[0][1]) else "arbitrary")
        return [Spectra(X, axis, unit, **known) for X, axis in parts]


FORMAT = Format("Galactic SPC", recognise, read, "spc", "Old and new; w-planes are a map.")
