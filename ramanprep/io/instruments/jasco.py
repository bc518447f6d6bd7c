"""JASCO Spectra Manager files.

One kind is a compound document of named streams, which olefile opens; the other is a flat header
followed by the intensities. Both describe the axis by its ends, its step and a code for its unit.
A Raman spectrometer's axis is uneven, and stands in a stream of its own.
"""

from typing import NamedTuple

import numpy as np

from ramanprep._core.extras import import_extra
from ramanprep._core.types import Array
from ramanprep.io.errors import FormatError, decoding, require_count
from ramanprep.io.format import Format, Source
from ramanprep.io.instruments.support.binary import array_at, field_at, fields_at
from ramanprep.io.instruments.support.measurement import warn_of_technique
from ramanprep.io.spectra import Spectra

COMPOUND, FLAT = b"\xd0\xcf\x11\xe0", b"L~S "
SECTOR_SHIFT_AT, N_TABLE_SECTORS_AT, N_MINI_SECTORS_AT, N_INDEX_SECTORS_AT = 30, 44, 64, 72
SMALLEST_SECTOR_BYTES, DIRECTORY_ENTRY_BYTES = 512, 128
GRID = "<IdddII"
GRID_IN_INFO_AT, GRID_IN_FLAT_AT, FLAT_SIZE_AT, FLAT_HEADER_BYTES = 20, 0x84, 0xC8, 0x740
UNITS = {0x10000100: "cm-1", 0x10000101: "cm-1", 0x10000103: "nm"}
OTHER_QUANTITIES = {0: "transmittance", 2: "reflectance", 3: "absorbance"}
INVALID_POINT = -np.finfo(np.float32).tiny
UNKNOWN = "this kind of JASCO file is not read. Export it as text or CSV from Spectra Manager."


class Grid(NamedTuple):
    n_points: int
    first: float
    last: float
    step: float
    unit: int
    quantity: int


def recognise(source: Source) -> bool:
    if source.head.startswith(COMPOUND):  # as old Office files are
        return "Y-Data\0".encode("utf-16-le") in source.path.read_bytes()
    return source.head.startswith(FLAT) and b"\0" in source.head


def _even_axis(grid: Grid) -> Array:
    axis = grid.first + grid.step * np.arange(grid.n_points)
    if not abs(axis[-1] - grid.last) < abs(grid.step):
        raise FormatError(UNKNOWN)
    return axis


def _read_streams(source: Source) -> dict[str, bytes]:
    size = source.path.stat().st_size
    # olefile trusts the size and the counts of the sectors.
    if field_at(source.head, "<H", SECTOR_SHIFT_AT) not in (9, 12):
        raise FormatError("its header is damaged. Copy the file again.")
    for offset in (N_TABLE_SECTORS_AT, N_MINI_SECTORS_AT, N_INDEX_SECTORS_AT):
        require_count("bytes", SMALLEST_SECTOR_BYTES * field_at(source.head, "<I", offset), size)
    source.budget.charge_items(size // DIRECTORY_ENTRY_BYTES, "sectors")
    olefile = import_extra("olefile", "formats")
    with source.path.open("rb") as file, olefile.OleFileIO(file) as document:
        names = [name for name in ("DataInfo", "X-Data", "Y-Data") if document.exists(name)]
        require_count("bytes", max([document.root.size, *map(document.get_size, names)]), size)
        return {name: document.openstream(name).read() for name in names}


def _read_compound(source: Source) -> tuple[Array, Array, Grid]:
    streams = _read_streams(source)
    info, values = streams["DataInfo"], streams["Y-Data"]
    _, n_spectra, _, n_detectors = fields_at(info, "<4I", 0)
    grid = Grid(*fields_at(info, GRID, GRID_IN_INFO_AT))
    require_count("values", n_spectra * grid.n_points, len(values) // 4)
    if n_detectors != 1 or len(values) != 4 * n_spectra * grid.n_points or not values:
        raise FormatError(UNKNOWN)
    X = array_at(values, "<f4", n_spectra * grid.n_points, 0).reshape(n_spectra, -1)
    if "X-Data" not in streams:
        return X, _even_axis(grid), grid
    axis = array_at(streams["X-Data"], "<f4", grid.n_points, 0)
    if not np.allclose(axis[[0, -1]], [grid.first, grid.last], rtol=1e-4):
        raise FormatError(UNKNOWN)
    return X, axis, grid


def _read_flat(source: Source) -> tuple[Array, Array, Grid]:
    data = source.path.read_bytes()
    grid = Grid(*fields_at(data, GRID, GRID_IN_FLAT_AT))
    X = array_at(data, "<f4", grid.n_points, FLAT_HEADER_BYTES)
    if not X.nbytes == field_at(data, "<Q", FLAT_SIZE_AT) == len(data) - FLAT_HEADER_BYTES:
        raise FormatError(UNKNOWN)
    return X, _even_axis(grid), grid


def read(source: Source) -> list[Spectra]:
    with decoding("JASCO"):
        X, axis, grid = (_read_flat if source.head.startswith(FLAT) else _read_compound)(source)
        source.budget.charge_values(X.size)
        X[X == INVALID_POINT] = np.nan
        spectra = Spectra(X, axis, UNITS.get(grid.unit, "arbitrary"), metadata={"format": "JASCO"})
    warn_of_technique(OTHER_QUANTITIES.get(grid.quantity))
    return [spectra]


FORMAT = Format("JASCO", recognise, read, "jws", needs_extra=True)
