"""Princeton Instruments SPE files: WinSpec 2.x and LightField 3.0.

The frames are a plain array. General image readers give no axis, and ignore the time stamps that
LightField puts between the frames. WinSpec's calibration is a polynomial in the pixels of the
whole sensor, counted from 1; its flags and units follow the vendor's PITYPES.H.
"""

import warnings
from typing import NamedTuple
from xml.etree.ElementTree import Element

import numpy as np

from ramanprep._core.types import Array
from ramanprep.io.axes import is_counter, named_unit
from ramanprep.io.budget import Budget
from ramanprep.io.errors import FormatError, decoding, require_count
from ramanprep.io.format import Format, Source
from ramanprep.io.instruments.support.binary import field_at, fields_at, text_of
from ramanprep.io.instruments.support.markup import parse_xml
from ramanprep.io.instruments.support.measurement import charge_parts, plausible_laser
from ramanprep.io.instruments.support.sensor import refuse_picture, sensor_pixels
from ramanprep.io.spectra import Spectra

HEADER_BYTES = 4100
WIDTH_AT, GLUED_AT, DTYPE_AT, HEIGHT_AT, FOOTER_AT, FRAMES_AT = 42, 76, 108, 656, 678, 1446
REGIONS_AT, VERSION_AT, UNIT_LABEL_AT, CALIBRATION_AT = 1510, 1992, 3018, 3098
POLYNOMIAL_AT, LASER_AT = 3263, 3311
MOST_REGIONS = 10
DTYPES = {0: "<f4", 1: "<i4", 2: "<i2", 3: "<u2", 5: "<f8", 6: "u1", 8: "<u4"}
UNSET, USER_UNIT, ABSOLUTE_WAVENUMBER, RAMAN_SHIFT, ELECTRON_VOLT = 0, 3, 5, 6, 7
NM_TIMES_UNIT = {ABSOLUTE_WAVENUMBER: 1e7, ELECTRON_VOLT: 1239.841984}


class Region(NamedTuple):
    frames: Array  # of shape (count, height, width)
    axis: Array
    unit: str


def recognise(source: Source) -> bool:
    head = source.head[:HEADER_BYTES]
    return head[2996:3000] == b"gE#\x01" or (head[4098:4100] == b"UU" and b"\0\0\0" in head)


def _frames(data: bytes, start: int, end: int, shape: tuple[int, int, int], stride: int) -> Array:
    """A view of the frames of one region."""
    dtype = np.dtype(DTYPES[field_at(data, "<h", DTYPE_AT)])
    count, height, width = shape
    if min(shape) < 1 or start < HEADER_BYTES:
        raise FormatError(f"it claims {count} frames of {width} x {height} pixels. It is damaged.")
    size = height * width * dtype.itemsize
    require_count("bytes", start + (count - 1) * max(stride, size) + size, min(end, len(data)))
    strides = (max(stride, size), width * dtype.itemsize, dtype.itemsize)
    return np.ndarray(shape, dtype, data, start, strides)


def _winspec_pixels(data: bytes, width: int) -> Array:
    count = min(max(field_at(data, "<h", REGIONS_AT), 1), MOST_REGIONS)
    spans = {fields_at(data, "<3H", REGIONS_AT + 2 + 12 * i) for i in range(count)}
    if len(spans) > 1:
        raise FormatError(
            "its regions span different columns of the sensor and are not read. Export it as text."
        )
    first, last, binning = spans.pop()
    # A glued or processed spectrum no longer fills the region, and is calibrated by channel.
    fills = min(first, binning) > 0 and (last - first + 1) // binning == width
    if field_at(data, "<h", GLUED_AT) or not fills:
        first = binning = 1
    return sensor_pixels(first, binning, width)


def _winspec_axis(data: bytes, width: int) -> tuple[Array, str]:
    is_valid, _, unit, order = fields_at(data, "<4B", CALIBRATION_AT)
    terms = fields_at(data, "<6d", POLYNOMIAL_AT)[: order + 1]
    channels = np.arange(1.0, width + 1)
    if not any(terms[1:]) or (terms[:2] == (0, 1) and not any(terms[2:])):
        return channels, "pixel"
    if not is_valid and unit != UNSET:  # other programs write the polynomial without either flag
        warnings.warn(
            "An SPE file marks its calibration as not valid, so its axis is in pixels.",
            stacklevel=2,
        )
        return channels, "pixel"
    axis = np.polynomial.polynomial.polyval(_winspec_pixels(data, width), terms)
    if unit in NM_TIMES_UNIT:
        return NM_TIMES_UNIT[unit] / axis, "nm"
    if unit == USER_UNIT:
        return axis, named_unit(text_of(field_at(data, "40s", UNIT_LABEL_AT))) or "arbitrary"
    return axis, "cm-1" if unit == RAMAN_SHIFT else "pixel" if is_counter(axis) else "nm"


def _read_winspec(data: bytes) -> tuple[list[Region], float]:
    width = field_at(data, "<H", WIDTH_AT)
    shape = field_at(data, "<i", FRAMES_AT), field_at(data, "<H", HEIGHT_AT), width
    frames = _frames(data, HEADER_BYTES, len(data), shape, 0)
    return [Region(frames, *_winspec_axis(data, width))], field_at(data, "<d", LASER_AT)


def _listed_wavelengths(footer: Element) -> Array:
    listed = footer.findtext(".//{*}WavelengthMapping/{*}Wavelength")
    errors = footer.findtext(".//{*}WavelengthMapping/{*}WavelengthError")
    cells = listed.split(",") if listed else [pair.split(",")[0] for pair in (errors or "").split()]
    return np.array(cells, dtype=np.float64)


def _region_axis(wavelengths: Array, mapping: Element | None, width: int) -> tuple[Array, str]:
    """The wavelengths are listed for the whole sensor, of which a region may bin a part."""
    if not len(wavelengths):
        return np.arange(1.0, width + 1), "pixel"
    if len(wavelengths) != width and mapping is not None:
        first, binning = int(mapping.attrib["x"]), int(mapping.attrib["xBinning"])
        wavelengths = wavelengths[first : first + width * binning].reshape(width, binning).mean(1)
    return wavelengths, "pixel" if is_counter(wavelengths) else "nm"


def _read_lightfield(data: bytes, budget: Budget) -> tuple[list[Region], float]:
    end = field_at(data, "<Q", FOOTER_AT)
    require_count("bytes", end + 1, len(data))
    footer = parse_xml(data[end:].decode(errors="replace"), budget)
    wavelengths = _listed_wavelengths(footer)
    mappings = {one.get("id"): one for one in footer.iterfind(".//{*}SensorMapping")}
    frame = footer.findall("{*}DataFormat/{*}DataBlock")[0]
    count, stride = int(frame.attrib["count"]), int(frame.attrib["stride"])
    charge_parts(len(frame), budget)
    regions, start = [], HEADER_BYTES
    for block in frame:
        height, width = int(block.attrib["height"]), int(block.attrib["width"])
        frames = _frames(data, start, end, (count, height, width), stride)
        budget.charge_values(width + len(wavelengths))
        ids = block.get("calibrations", "").split(",")
        mapping = next((mappings[key] for key in ids if key in mappings), None)
        regions.append(Region(frames, *_region_axis(wavelengths, mapping, width)))
        start += int(block.attrib["stride"])
    calibration = footer.find(".//{*}WavelengthMapping")
    return regions, 0.0 if calibration is None else float(calibration.get("laserLine", 0))


def read(source: Source) -> list[Spectra]:
    data = source.path.read_bytes()
    with decoding("SPE"):
        version = round(field_at(data, "<f", VERSION_AT), 2)
        regions, laser = (
            _read_lightfield(data, source.budget) if version >= 3 else _read_winspec(data)
        )
        for frames, _, unit in regions:
            source.budget.charge_values(frames.size)
            if unit == "pixel":
                refuse_picture(frames.shape[1], frames.shape[2], source.options)
        return [
            Spectra(
                frames.reshape(-1, frames.shape[2]).copy(),
                axis,
                unit,
                laser_nm=plausible_laser(laser),
                metadata={"format": "Princeton SPE", "version": version},
            )
            for frames, axis, unit in regions
        ]


FORMAT = Format(
    "Princeton SPE",
    recognise,
    read,
    "spe",
    "Versions 2 and 3; each row of each frame is a spectrum.",
)
