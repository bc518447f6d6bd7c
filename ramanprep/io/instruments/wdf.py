"""Renishaw WiRE files, through renishawWiRE."""

import struct
from pathlib import Path
from typing import Any

import numpy as np

from ramanprep._core.extras import import_extra
from ramanprep.io.errors import FormatError, decoding, require_count
from ramanprep.io.format import Format, Source
from ramanprep.io.spectra import LASER_RANGE_NM, Spectra

UNITS = {1: "cm-1", 2: "nm", 3: "nm", 16: "pixel"}
BLOCK_HEADER = struct.Struct("<4sIQ")


def _check_blocks(path: Path) -> None:
    """The reader trusts the sizes in the file, and never returns from a block of size zero."""
    size, position, sizes = path.stat().st_size, 0, {}
    with path.open("rb") as file:
        n_channels, _, n_spectra = struct.unpack_from("<IQQ", file.read(80), 60)
        while position < size:
            file.seek(position)
            name, _, length = BLOCK_HEADER.unpack(file.read(BLOCK_HEADER.size))
            if not name.isascii():
                break
            if length < BLOCK_HEADER.size:
                raise FormatError(f"the block at byte {position} is damaged. Copy the file again.")
            position += length
            sizes[name] = length - BLOCK_HEADER.size
    require_count("bytes", position, size)
    if n_spectra == 0:
        raise FormatError("the measurement was stopped before its first spectrum.")
    require_count("values", n_channels * n_spectra, sizes.get(b"DATA", 0) // 4)
    require_count("axis values", n_channels, sizes.get(b"XLST", 0) // 4)


def _open(path: Path) -> Any:
    base: Any = import_extra("renishawWiRE", "formats").WDFReader

    class Reader(base):
        """Skips the photograph and the stated grid, on which the package can fail."""

        def __init__(self) -> None:
            try:
                super().__init__(path)
            finally:
                self.close()

        def _parse_img(self) -> None:
            pass

        _parse_wmap = _parse_img

    return Reader()


def recognise(source: Source) -> bool:
    return source.head.startswith(b"WDF1")


def read(source: Source) -> list[Spectra]:
    with decoding("wdf"):
        _check_blocks(source.path)
        with np.errstate(all="ignore"):  # it divides by the laser's wavenumber, which may be zero
            file = _open(source.path)
        origins = {entry[1].name: entry[4] for entry in getattr(file, "origin_list_header", [])}
        stage = {axis: origins.pop(f"Spatial_{axis}", None) for axis in "XYZ"}
        columns = [np.zeros(file.count) if values is None else values for values in stage.values()]
        staged = any(values is not None for values in stage.values())
        notes = {
            name.lower(): values
            for name, values in origins.items()
            if name not in ("Flags", "Checksum") and file.count > 1
        }
        laser = float(file.laser_length)
        return [
            Spectra(
                file.spectra.reshape(file.count, file.point_per_spectrum),
                file.xdata,
                UNITS.get(int(file.xlist_unit), "arbitrary"),
                annotations=notes,
                positions=np.column_stack(columns[: 2 + (stage["Z"] is not None)])
                if staged
                else None,
                laser_nm=laser if LASER_RANGE_NM[0] <= laser <= LASER_RANGE_NM[1] else None,
                metadata={
                    "format": "Renishaw wdf",
                    "title": file.title,
                    "measurement": file.measurement_type.name,
                    "scan": file.scan_type.name,
                    "accumulations": file.accumulation_count,
                    "planned spectra": file.capacity,
                },
            )
        ]


FORMAT = Format(
    "Renishaw WiRE",
    recognise,
    read,
    "wdf",
    "Points, series and maps, also interrupted ones.",
    needs_extra=True,
)
