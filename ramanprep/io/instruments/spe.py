"""Princeton Instruments SPE files: WinSpec 2.x and LightField 3.0.

The frames are a plain array. General image readers give no axis, and ignore the time stamps that
LightField puts between the frames.
"""

import struct
from typing import Any
from xml.etree import ElementTree

import numpy as np

from ramanprep._core.types import Array
from ramanprep.io.axes import is_counter
from ramanprep.io.errors import FormatError, decoding, require_count
from ramanprep.io.format import Format, Source
from ramanprep.io.spectra import LASER_RANGE_NM, Spectra

HEADER_BYTES = 4100
DTYPES = {0: "<f4", 1: "<i4", 2: "<i2", 3: "<u2", 5: "<f8", 6: "u1", 8: "<u4"}


def recognise(source: Source) -> bool:
    head = source.head[:HEADER_BYTES]
    return head[2996:3000] == b"gE#\x01" or (head[4098:4100] == b"UU" and b"\0\0\0" in head)


def _field(data: bytes, kind: str, offset: int) -> Any:
    return struct.unpack_from(f"<{kind}", data, offset)[0]


def _frames(data: bytes, start: int, end: int, shape: tuple[int, int, int], stride: int) -> Array:
    """The rows of all frames, each of which is a spectrum."""
    dtype = np.dtype(DTYPES[_field(data, "h", 108)])
    count, height, width = shape
    size = height * width * dtype.itemsize
    require_count("bytes", start + (count - 1) * max(stride, size) + size, min(end, len(data)))
    strides = (max(stride, size), width * dtype.itemsize, dtype.itemsize)
    return np.ndarray(shape, dtype, data, start, strides).reshape(-1, width).copy()


def _read_winspec(data: bytes) -> tuple[list[tuple[Array, Array]], float]:
    shape = _field(data, "i", 1446), _field(data, "H", 656), _field(data, "H", 42)
    X = _frames(data, HEADER_BYTES, len(data), shape, 0)
    axis = np.arange(1.0, shape[2] + 1)
    terms = struct.unpack_from("<6d", data, 3263)[: _field(data, "B", 3101) + 1]
    if any(terms[1:]):
        axis = np.polynomial.polynomial.polyval(axis, terms)
    return [(X, axis)], _field(data, "d", 3311)


def _region_axis(footer: ElementTree.Element, region: ElementTree.Element, width: int) -> Array:
    """The wavelengths are listed for the whole sensor, of which a region may bin a part."""
    listed = footer.findtext(".//{*}WavelengthMapping/{*}Wavelength")
    errors = footer.findtext(".//{*}WavelengthMapping/{*}WavelengthError")
    cells = listed.split(",") if listed else [pair.split(",")[0] for pair in (errors or "").split()]
    if not cells:
        return np.arange(1.0, width + 1)
    axis = np.array(cells, dtype=np.float64)
    for mapping in footer.iterfind(".//{*}SensorMapping"):
        if len(axis) != width and mapping.get("id") in region.get("calibrations", "").split(","):
            first, binning = int(mapping.attrib["x"]), int(mapping.attrib["xBinning"])
            axis = axis[first : first + width * binning].reshape(width, binning).mean(axis=1)
    return axis


def _read_lightfield(data: bytes) -> tuple[list[tuple[Array, Array]], float]:
    end = _field(data, "Q", 678)
    require_count("bytes", end + 1, len(data))
    if b"<!DOCTYPE" in data[end:]:
        raise FormatError("its footer declares XML entities, which LightField never does.")
    footer = ElementTree.fromstring(data[end:])
    frame = footer.findall("{*}DataFormat/{*}DataBlock")[0]
    parts, start = [], HEADER_BYTES
    for region in frame:
        shape = (
            int(frame.attrib["count"]),
            int(region.attrib["height"]),
            int(region.attrib["width"]),
        )
        X = _frames(data, start, end, shape, int(frame.attrib["stride"]))
        parts.append((X, _region_axis(footer, region, shape[2])))
        start += int(region.attrib["stride"])
    mapping = footer.find(".//{*}WavelengthMapping")
    return parts, 0.0 if mapping is None else float(mapping.get("laserLine", 0))


def read(source: Source) -> list[Spectra]:
    data = source.path.read_bytes()
    with decoding("SPE"):
        version = round(_field(data, "f", 1992), 2)
        parts, laser = (_read_lightfield if version >= 3 else _read_winspec)(data)
        return [
            Spectra(
                X,
                axis,
                "pixel" if is_counter(axis) else "nm",
                laser_nm=laser if LASER_RANGE_NM[0] <= laser <= LASER_RANGE_NM[1] else None,
                metadata={"format": "Princeton SPE", "version": version},
            )
            for X, axis in parts
        ]


FORMAT = Format(
    "Princeton SPE",
    recognise,
    read,
    "spe",
    "Versions 2 and 3; each row of each frame is a spectrum.",
)
