"""Galactic SPC files, through spc-io."""

import io
import struct

import numpy as np

from ramanprep._core.extras import import_extra
from ramanprep.io.annotations import find_laser
from ramanprep.io.archives import ZIP
from ramanprep.io.axes import is_counter
from ramanprep.io.errors import FormatError, decoding, require_count
from ramanprep.io.format import Format, Source
from ramanprep.io.spectra import Spectra
from ramanprep.io.tables.table import parse_settings
from ramanprep.io.text import split_lines

UNITS = {"XRAMANS": "cm-1", "XWAVEN": "cm-1", "XNMETR": "nm", "XDIODE": "pixel", "XCHANL": "pixel"}
SHORT_VALUES, SEVERAL, UNORDERED, OWN_AXES, STORED_AXIS = 0x01, 0x04, 0x08, 0x40, 0x80
HEADER_BYTES, SUBHEADER_BYTES, LOG_OFFSET_AT = 512, 32, 248
FLOAT_EXPONENT = -128


def recognise(source: Source) -> bool:
    """The format has no signature but a version byte, which text could hold too."""
    head = source.head
    return (
        head[1:2] in (b"K", b"L", b"M")
        and not head.startswith(ZIP)
        and head[2:3] < b"\x20"
        and head[2:64:2].count(0) > 3 < head[3:64:2].count(0)
    )


def _log(data: bytes, offset: int) -> dict[str, str]:
    if not 0 < offset <= len(data) - 12:
        return {}
    (start,) = struct.unpack_from("<I", data, offset + 8)
    text = data[offset + start :].partition(b"\0")[0].decode("cp1252", errors="replace")
    return {key: value for key, value in parse_settings(split_lines(text)).items() if value}


def _spectra_only(data: bytes) -> bytes:
    """The file without its log and its order of subfiles, on which the package can fail."""
    flags, _, _, exponent, n_points, _, _, count = struct.unpack_from("<BBBbIddI", data)
    count = count if flags & SEVERAL else max(count, 1)
    header = bytearray(data[:HEADER_BYTES])
    header[0] &= ~UNORDERED
    struct.pack_into("<I", header, 24, count)
    struct.pack_into("<I", header, LOG_OFFSET_AT, 0)
    end = HEADER_BYTES + 4 * n_points * (flags & (STORED_AXIS | OWN_AXES) == STORED_AXIS)
    for _ in range(count):
        require_count("bytes", end + SUBHEADER_BYTES, len(data))
        own_exponent, own_points = struct.unpack_from("<xb14xI", data, end)
        size = 2 if flags & SHORT_VALUES and FLOAT_EXPONENT not in (exponent, own_exponent) else 4
        end += SUBHEADER_BYTES + (own_points * (size + 4) if flags & OWN_AXES else n_points * size)
    require_count("bytes", end, len(data))
    if flags & OWN_AXES:
        struct.pack_into("<I", header, 4, 0)  # here the offset of a directory
    return bytes(header) + data[HEADER_BYTES:end]


def read(source: Source) -> list[Spectra]:
    data = source.path.read_bytes()
    if data[1:2] != b"K":
        raise FormatError(
            "old and big-endian SPC files are not read. Save it as new SPC or as text."
        )
    spc_io = import_extra("spc_io", "formats")
    with decoding("SPC"):
        file = spc_io.SpcRaw.from_bytes_io(io.BytesIO(_spectra_only(data)))
        header = file.main_header
        log = _log(data, *struct.unpack_from("<I", data, LOG_OFFSET_AT))
        rows = [sub.yarray for sub in file.subs]
        if rows[0].dtype != np.float32 and not data[0] & SEVERAL:  # the main exponent holds
            rows = [rows[0] * 2.0 ** (header.fexp - file.subs[0].header.subexp)]
        if data[0] & OWN_AXES:
            parts = [(row, sub.xarray) for row, sub in zip(rows, file.subs, strict=True)]
        elif data[0] & STORED_AXIS:
            parts = [(np.array(rows), file.xarray)]
        else:
            parts = [(np.array(rows), np.linspace(header.ffirst, header.flast, header.fnpts))]
        unit = UNITS.get(str(header.fxtype), "pixel" if is_counter(parts[0][1]) else "arbitrary")
        metadata = {**log, "format": "SPC"}
        return [
            Spectra(X, axis, unit, laser_nm=find_laser(log), metadata=metadata) for X, axis in parts
        ]


FORMAT = Format(
    "Galactic SPC", recognise, read, "spc", "Not the old or the big-endian kind.", needs_extra=True
)
