"""TriVista files (S&I, Princeton Instruments), which are XML.

Each "document" has an axis, frames, and its settings as XML within an attribute. A glued spectrum
is the document itself; the windows that it was glued from are its children, and are not read.
"""

from typing import Any
from xml.etree.ElementTree import Element

import numpy as np

from ramanprep._core.types import Array
from ramanprep.io.axes import is_counter, named_unit
from ramanprep.io.budget import Budget
from ramanprep.io.errors import FormatError, NoNumbersError, decoding, require_count
from ramanprep.io.format import Format, Source
from ramanprep.io.instruments.support.markup import numbers_in, parse_xml
from ramanprep.io.instruments.support.measurement import (
    charge_parts,
    describe_scan,
    plausible_laser,
)
from ramanprep.io.spectra import Spectra
from ramanprep.io.text import decode

UNKNOWN = "this kind of TriVista file is not read. Export it as text."


def recognise(source: Source) -> bool:
    return source.opening.lstrip().startswith("<") and "<XmlMain" in source.opening


def _read_settings(document: Element, budget: Budget) -> dict[str, str]:
    """By group and name, such as "X-Axis Points"."""
    info = parse_xml(document.get("InfoSerialized") or "<Info/>", budget)
    return {
        f"{group.findtext('Name')} {item.findtext('Name')}": value
        for group in info.iterfind("Groups/Group")
        for item in group.iterfind("Items/Item")
        if (value := item.findtext("Value"))
    }


def _read_axis(calibration: Element, width: int) -> tuple[Array, str]:
    if calibration.get("Type") != "ValueArray":
        raise FormatError(UNKNOWN)
    axis = numbers_in(calibration.attrib["ValueArray"], "|")[1:]  # after their count
    axis = axis if len(axis) else np.arange(1.0, width + 1)
    unit = named_unit(calibration.get("Unit", "")) or "arbitrary"
    return axis, "pixel" if is_counter(axis) else unit


def _describe_stage(settings: dict[str, str], n_spectra: int) -> dict[str, Any]:
    """The positions of a line or a map, along which x runs fastest, if it was completed."""
    scans = {
        name: [numbers_in(settings[f"{name}-Axis {key}"])[0] for key in ("From", "Step", "Points")]
        for name in "ZYX"
        if all(f"{name}-Axis {key}" in settings for key in ("From", "Step", "Points"))
    }
    counts = [points for _, _, points in scans.values()]
    if not scans or min(counts) < 1 or np.prod(counts) != n_spectra:
        return {}
    axes = [(name, start + step * np.arange(count)) for name, (start, step, count) in scans.items()]
    return describe_scan(axes, n_spectra)


def _read_document(document: Element, budget: Budget) -> Spectra:
    frames, calibration = document.findall("Data/Frame"), document.find("xDim/Calibration")
    if calibration is None or not frames or document.get("Encoding", "Ascii") != "Ascii":
        raise FormatError(UNKNOWN)
    rows = [numbers_in(frame.text, ";") for frame in frames]
    axis, unit = _read_axis(calibration, len(rows[0]))
    for frame, row in zip(frames, rows, strict=True):
        require_count("points", len(axis), len(row))
        if frame.get("yDim", "1") != "1" or len(row) != len(axis):
            raise FormatError(UNKNOWN)
    settings = _read_settings(document, budget)
    lasers = calibration.get("LaserWave"), settings.get("Calibration Laser_Wavelength")
    return Spectra(
        np.array(rows),
        axis,
        unit,
        laser_nm=next(filter(plausible_laser, numbers_in(" ".join(filter(None, lasers)))), None),
        metadata=settings | {"format": "TriVista"},
        **_describe_stage(settings, len(rows)),
    )


def read(source: Source) -> list[Spectra]:
    with decoding("TriVista"):
        text = decode(source.path.read_bytes(), source.options.encoding)
        documents = parse_xml(text, source.budget).findall("Documents/Document")
        spectral = [one for one in documents if one.get("DocType", "Spectra") == "Spectra"]
        if not spectral:
            raise NoNumbersError("this TriVista file holds no spectra, perhaps only a picture.")
        charge_parts(len(spectral), source.budget)
        return [_read_document(document, source.budget) for document in spectral]


FORMAT = Format("TriVista", recognise, read, "tvf", "Points, series and maps.")
