"""Andor SIF files, through sif-parser.

The calibration is a polynomial in pixels, counted from 1. Andor does not publish whether these are
the sensor's or the stored channels, which differ once a frame is cropped or binned. The file
itself can tell: the spectrograph's central wavelength must fall on the middle of the sensor.
"""

import io
import re
import warnings
from typing import Any

import numpy as np
from numpy.polynomial.polynomial import polyval

from ramanprep._core.extras import import_extra
from ramanprep._core.types import Array
from ramanprep.io.axes import is_counter
from ramanprep.io.errors import FormatError, decoding
from ramanprep.io.format import Format, Source
from ramanprep.io.instruments.support.measurement import charge_parts
from ramanprep.io.instruments.support.sensor import refuse_picture, sensor_pixels
from ramanprep.io.spectra import Spectra

UNCALIBRATED = (0, 1)
# Each record begins with its version. A track: left, top, right, bottom, and the binning in y, x.
TRACK = re.compile(rb"^655\d\d (\d+) \d+ (\d+) \d+ \d+ (\d+)[ \d]*\r?$", re.MULTILINE)
# The spectrograph: two flags, the central wavelength, the grating, a flag and its lines per mm.
SPECTROGRAPH = re.compile(rb"^655\d\d 1 \d+ ([\d.]+) \d+ \d+ [\d.]+ ", re.MULTILINE)
CENTRE_TOLERANCE = 0.02  # of the sensor's width: room for the offset of the detector


class _LimitedFile(io.BufferedReader):
    """Ends where the package would wait for ever for a delimiter, or trust a stated length."""

    def __init__(self, source: Source) -> None:
        super().__init__(io.FileIO(source.path))
        self._budget, self._size = source.budget, source.path.stat().st_size

    def read(self, size: int | None = -1) -> bytes:
        self._budget.charge_items(1, "header fields")
        data = super().read(size and min(size, self._size))
        if size and not data:
            raise EOFError("the header breaks off")
        return data

    def readline(self, size: int | None = -1) -> bytes:
        self._budget.charge_items(1, "header fields")
        return super().readline(size)


def recognise(source: Source) -> bool:
    return source.head.startswith(b"Andor Technology Multi-Channel")


def _calibrated_pixels(header: bytes, info: dict[str, Any], terms: Any, width: int) -> Array:
    """Where the polynomial is to be taken for each channel."""
    tracks = set(TRACK.findall(header)[-info["NumberOfSubImages"] :])
    if len(tracks) > 1:
        raise FormatError(
            "its tracks lie in different columns of the sensor and are not read. Export it as text."
        )
    first, _, binning = map(int, tracks.pop()) if tracks else (1, width, 1)
    channels, pixels = np.arange(1.0, width + 1), sensor_pixels(first, binning, width)
    if first == binning == 1 or is_counter(polyval(channels, terms)):
        return channels
    if stated := SPECTROGRAPH.search(header):
        n_pixels = info["DetectorDimensions"][0]
        middle = (n_pixels + 1) / 2 + np.array([-1, 0, 1]) * CENTRE_TOLERANCE * n_pixels
        readings = [(pixels, middle), (channels, 1 + (middle - pixels[0]) / binning)]
        for candidate, around_middle in readings:
            wavelengths = polyval(around_middle, terms)
            if wavelengths.min() <= float(stated[1]) <= wavelengths.max():
                return candidate
    warnings.warn(
        "A SIF file is cropped or binned, and its calibration was taken to count the pixels of the "
        "whole sensor. Check the axis against a known band, or against a text export.",
        stacklevel=2,
    )
    return pixels


def read(source: Source) -> list[Spectra]:
    sif_parser = import_extra("sif_parser", "formats")
    with decoding("SIF"), _LimitedFile(source) as file:
        frames, info = sif_parser.np_open(file)
        source.budget.charge_values(frames.size)
        _, height, width = frames.shape
        parts = [(frames.reshape(-1, width), info.get("Calibration_data") or UNCALIBRATED)]
        if "Calibration_data_for_frame_1" in info:
            parts = [(X, info[f"Calibration_data_for_frame_{i}"]) for i, X in enumerate(frames, 1)]
        charge_parts(len(parts), source.budget)
        source.budget.charge_items(sum(len(terms) for _, terms in parts), "coefficients")
        source.budget.charge_values(width * sum(len(terms) for _, terms in parts))
        file.seek(0)
        pixels = _calibrated_pixels(file.read(info["offset"]), info, parts[0][1], width)
        axes = [polyval(pixels, terms) for _, terms in parts]
        if is_counter(axes[0]):
            refuse_picture(height, width, source.options)
        metadata = {
            key: value.decode("cp1252", errors="replace") if isinstance(value, bytes) else value
            for key, value in info.items()
            if isinstance(value, str | bytes | int | float) and value == value
            if not key.startswith("timestamp_of")
        }
        # The calibration is in nm even then; otherwise the laser's field holds a leftover.
        laser = metadata.get("RamanExWavelength") if b"Raman" in info["FrameAxis"] else None
        return [
            Spectra(
                X,
                axis,
                "pixel" if is_counter(axis) else "nm",
                laser_nm=float(laser) if laser else None,
                metadata={**metadata, "format": "Andor SIF"},
            )
            for (X, _), axis in zip(parts, axes, strict=True)
        ]


FORMAT = Format("Andor SIF", recognise, read, "sif", needs_extra=True)
