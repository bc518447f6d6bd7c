"""MATLAB files, through SciPy, and the DataSet struct that WITec exports."""

import struct
import zlib
from typing import Any

import numpy as np

from ramanprep.io.archives import CHUNK_BYTES
from ramanprep.io.arrays import from_arrays
from ramanprep.io.axes import assumed_unit, named_unit
from ramanprep.io.errors import FormatError, decoding, listing, require_count
from ramanprep.io.format import Format, Source
from ramanprep.io.spectra import Spectra

MAT_COMPRESSED = 15


def _check_mat(source: Source) -> None:
    """Walk the variables of a level 5 file, since SciPy trusts their sizes."""
    data = memoryview(source.path.read_bytes())
    if data[:10] == b"MATLAB 7.3":
        raise FormatError("MATLAB 7.3 files are not read. Save it again with save(..., '-v7').")
    order = "<" if data[126:128] == b"IM" else ">"
    position = 128
    while position + 8 <= len(data):
        kind, length = struct.unpack_from(f"{order}II", data, position)
        start, position = position + 8, position + 8 + length
        require_count("bytes", position, len(data))
        inflater = zlib.decompressobj()
        for at in range(start, position, CHUNK_BYTES // 64) if kind == MAT_COMPRESSED else ():
            size = len(inflater.decompress(data[at : min(at + CHUNK_BYTES // 64, position)]))
            source.budget.charge_bytes(size)


def _from_dataset(dataset: dict[str, Any]) -> Spectra:
    """The DataSet struct that WITec exports, whose images run down the columns."""
    axis, unit = dataset["axisscale"][1][:2]
    X = np.atleast_2d(dataset["data"])
    axis = axis if len(axis) else np.arange(X.shape[1])
    positions = map_shape = None
    if np.size(dataset.get("imagesize", ())) == 2:
        height, width = map(int, dataset["imagesize"])
        require_count("spectra", height * width, len(X))
        scales = [np.atleast_1d(row[0]) for row in dataset.get("imageaxisscale", ())]
        fits = [len(scale) for scale in scales] == [height, width]
        y, x = scales if fits else (np.arange(height), np.arange(width))
        positions, map_shape = np.c_[np.repeat(x, height), np.tile(y, width)], (width, height)
    unit = named_unit(str(unit)) or assumed_unit(axis)
    metadata = {"format": "MATLAB", "name": str(dataset.get("name", ""))}
    return Spectra(X, axis, unit, positions=positions, map_shape=map_shape, metadata=metadata)


def recognise(source: Source) -> bool:
    return source.head.startswith((b"MATLAB 5.0", b"MATLAB 7.3"))


def read(source: Source) -> list[Spectra]:
    from scipy.io import loadmat

    with decoding("MATLAB"):
        _check_mat(source)
        with source.path.open("rb") as file:
            variables = loadmat(file, simplify_cells=True)
        structs = {key: value for key, value in variables.items() if isinstance(value, dict)}
        datasets = [key for key in structs if {"data", "axisscale"} <= structs[key].keys()]
        if source.options.variable in datasets or (
            len(datasets) == 1 and source.options.variable is None
        ):
            return [_from_dataset(structs[source.options.variable or datasets[0]])]
    if datasets:
        raise FormatError(f"pass variable= one of its data sets: {listing(datasets, 20)}.")
    for fields in structs.values():
        variables = fields | variables
    arrays = {
        key: np.char.rstrip(value) if np.asarray(value).dtype.kind == "U" else value  # padded rows
        for key, value in variables.items()
        if isinstance(value, np.ndarray | str) and not key.startswith("__")
    }
    return [from_arrays(arrays, source.options, "MATLAB")]


FORMAT = Format(
    "MATLAB", recognise, read, "mat", "Up to `-v7`, with arrays as in npz or a WITec DataSet."
)
