"""Renishaw WiRE files.

A file is a chain of named blocks. The first is the header, DATA holds the intensities, XLST the
axis, and ORGN the "origin lists": a position, a time or the like for each spectrum. The fields
follow Renishaw's own description, wdf.h.
"""

import struct
from typing import BinaryIO, NamedTuple

import numpy as np

from ramanprep._core.types import Array
from ramanprep.io.budget import Budget
from ramanprep.io.errors import FormatError, NoNumbersError, decoding, require_count
from ramanprep.io.format import Format, Source
from ramanprep.io.instruments.support.binary import array_at, field_at, fields_at, text_of
from ramanprep.io.instruments.support.measurement import laser_of_wavenumber, take_positions
from ramanprep.io.spectra import Spectra

BLOCK_HEADER = struct.Struct("<4sIQ")
HEADER_BYTES, ORIGIN_HEADER_BYTES = 512, 24
FLAGS_AT, COUNTS_AT, KINDS_AT, LASER_AT, TITLE_AT = 16, 60, 128, 156, 240
OWN_AXES = 0x1
SCAN_MASK = 0xFF  # the bits above it mark multi-track and line-focus scans
PRIMARY_ORIGIN = 1 << 31
NEEDED_BLOCKS = (b"DATA", b"XLST", b"ORGN")
# Some writers overstate the last block by a few bytes. A file that lacks more has broken off.
MOST_MISSING_BYTES = 4096
TICKS_PER_SECOND = 1e7

UNITS = {1: "cm-1", 2: "nm", 3: "nm", 16: "pixel"}
MEASUREMENTS = dict(enumerate(("Unspecified", "Single", "Series", "Mapping")))
SCANS = {0: "Unspecified", 1: "Static", 2: "Continuous", 3: "StepRepeat", 4: "FilterScan"}
SCANS |= {5: "FilterImage", 6: "StreamLine", 7: "StreamLineHR", 8: "PointDetector"}
# A list of any other type goes by the label that it carries.
ORIGINS = {0: "arbitrary", 1: "frequency", 2: "intensity", 3: "x", 4: "y", 5: "z", 6: "spatial_r"}
ORIGINS |= {7: "spatial_theta", 8: "spatial_phi", 9: "temperature", 10: "pressure", 11: "time"}
ORIGINS |= {12: "derived", 13: "polarization", 14: "focustrack", 15: "ramprate", 16: "checksum"}
ORIGINS |= {17: "flags", 18: "elapsedtime", 19: "spectral", 27: "exposuretime"}


class Counts(NamedTuple):
    values_per_spectrum: int
    planned: int
    measured: int
    accumulations: int
    rows: int
    channels: int
    origin_lists: int


def recognise(source: Source) -> bool:
    return source.head.startswith(b"WDF1")


def _find_blocks(file: BinaryIO, size: int, budget: Budget) -> dict[bytes, tuple[int, int]]:
    """Where the content of each block begins, and its length."""
    blocks: dict[bytes, tuple[int, int]] = {}
    position = 0
    while position + BLOCK_HEADER.size <= size:
        budget.charge_items(1, "blocks")
        file.seek(position)
        name, _, length = BLOCK_HEADER.unpack(file.read(BLOCK_HEADER.size))
        if not (name.isascii() and name.strip(b"\0")):  # padding
            break
        if length < BLOCK_HEADER.size:
            raise FormatError(f"the block at byte {position} is damaged. Copy the file again.")
        blocks[name] = position + BLOCK_HEADER.size, length - BLOCK_HEADER.size
        position += length
        if name in NEEDED_BLOCKS or position > size + MOST_MISSING_BYTES:
            require_count("bytes", position, size)
    return blocks


def _content(file: BinaryIO, blocks: dict[bytes, tuple[int, int]], name: bytes) -> bytes:
    start, length = blocks.get(name, (0, 0))
    file.seek(start)
    return file.read(length)


def _read_axis(block: bytes, counts: Counts, flags: int) -> tuple[Array, str]:
    n_channels = counts.values_per_spectrum
    if counts.rows > 1 and counts.rows * counts.channels == n_channels:
        raise NoNumbersError(
            f"this is a camera picture of {counts.channels} x {counts.rows} pixels, not spectra."
        )
    stored = max(len(block) - 8, 0) // 4
    require_count("axis values", n_channels, stored)
    if flags & OWN_AXES and stored > n_channels:
        raise FormatError("its tracks have an axis each, which is not read. Export it as text.")
    return array_at(block, "<f4", n_channels, 8), UNITS.get(field_at(block, "<I", 4), "arbitrary")


def _read_origins(block: bytes, counts: Counts, budget: Budget) -> dict[str, Array]:
    stride = ORIGIN_HEADER_BYTES + 8 * counts.planned
    require_count("origin lists", counts.origin_lists, max(len(block) - 4, 0) // stride)
    budget.charge_items(counts.origin_lists, "origin lists")
    origins: dict[str, Array] = {}
    for start in range(4, 4 + stride * counts.origin_lists, stride):
        kind, _, label = fields_at(block, "<II16s", start)
        kind &= ~PRIMARY_ORIGIN
        name = ORIGINS.get(kind) or text_of(label, "utf-8").lower()
        if kind not in ORIGINS and name in ("", *ORIGINS.values(), *origins):
            name = f"{name or 'origin'} {kind}"
        whole = array_at(block, "<i8", counts.measured, start + ORIGIN_HEADER_BYTES)
        if name == "time":
            origins[name] = (whole - whole[0]) / TICKS_PER_SECOND
        else:  # an index is stored as an integer, which as a float would be below 1e-307
            is_index = whole.any() and (whole >> 52 == 0).all()
            origins[name] = whole if is_index else whole.view(np.float64)
    return {name: values for name, values in origins.items() if name not in ("checksum", "flags")}


def read(source: Source) -> list[Spectra]:
    header = source.head[:HEADER_BYTES]
    require_count("bytes", HEADER_BYTES, len(header))
    counts = Counts(*fields_at(header, "<IQQIIII", COUNTS_AT))
    scan, measurement = fields_at(header, "<II", KINDS_AT)
    with decoding("wdf"), source.path.open("rb") as file:
        blocks = _find_blocks(file, source.path.stat().st_size, source.budget)
        if counts.measured == 0:
            raise FormatError("the measurement was stopped before its first spectrum.")
        start, length = blocks.get(b"DATA", (0, 0))
        n_values = counts.measured * counts.values_per_spectrum
        require_count("values", n_values, length // 4)
        source.budget.charge_values(n_values)
        flags = field_at(header, "<Q", FLAGS_AT)
        axis, unit = _read_axis(_content(file, blocks, b"XLST"), counts, flags)
        origins = _read_origins(_content(file, blocks, b"ORGN"), counts, source.budget)
        positions = take_positions(origins, counts.measured)
        file.seek(start)
        return [
            Spectra(
                np.fromfile(file, "<f4", n_values).reshape(counts.measured, len(axis)),
                axis,
                unit,
                annotations=origins if counts.measured > 1 else {},
                positions=positions,
                laser_nm=laser_of_wavenumber(field_at(header, "<f", LASER_AT)),
                metadata={
                    "format": "Renishaw wdf",
                    "title": text_of(header[TITLE_AT:], "utf-8"),
                    "measurement": MEASUREMENTS.get(measurement, str(measurement)),
                    "scan": SCANS.get(scan & SCAN_MASK, str(scan)),
                    "accumulations": counts.accumulations,
                    "planned spectra": counts.planned,
                },
            )
        ]


FORMAT = Format(
    "Renishaw WiRE", recognise, read, "wdf", "Points, series and maps, also interrupted ones."
)
