"""MATLAB files: named arrays, a matrix with labelled columns, or the DataSet that WITec exports."""

from typing import Any

import numpy as np

from ramanprep.io.arrays import from_arrays
from ramanprep.io.axes import FEW_CHANNELS, assumed_unit, axis_rank, is_spectral, named_unit
from ramanprep.io.errors import FormatError, decoding, listing, require_count
from ramanprep.io.format import Format, Source
from ramanprep.io.instruments.support.mat_variables import level_of, load_variables
from ramanprep.io.spectra import Spectra
from ramanprep.io.text import to_number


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


def _split_labelled_columns(arrays: dict[str, Any], wanted: str | None) -> dict[str, Any]:
    """Chemometrics programs save one matrix, and the headings of its columns as text.

    The headings that are numbers are the axis. The other columns, such as a concentration, are
    no intensities, and become arrays of their own.
    """
    matrices = [key for key, array in arrays.items() if np.ndim(array) == 2]
    matrices = [key for key in matrices if wanted in (None, key)]
    if len(matrices) != 1 or any(axis_rank(key) is not None for key in arrays):
        return arrays
    matrix = arrays[matrices[0]]
    for key, headings in arrays.items():
        if np.shape(headings) != matrix.shape[1:] or not all(isinstance(h, str) for h in headings):
            continue
        numbers = np.array([to_number(heading.strip(), ".") for heading in headings], dtype=float)
        is_channel = np.isfinite(numbers)
        if is_channel.sum() >= max(FEW_CHANNELS, len(numbers) / 2) and is_spectral(numbers):
            others = {str(headings[i]).strip(): matrix[:, i] for i in np.flatnonzero(~is_channel)}
            rest = {name: array for name, array in arrays.items() if name != key}
            return others | rest | {matrices[0]: matrix[:, is_channel], "axis": numbers[is_channel]}
    return arrays


def recognise(source: Source) -> bool:
    return level_of(source.head) is not None


def read(source: Source) -> list[Spectra]:
    wanted = source.options.variable
    with decoding("MATLAB"):
        variables = load_variables(source)
        structs = {key: value for key, value in variables.items() if isinstance(value, dict)}
        datasets = [key for key in structs if {"data", "axisscale"} <= structs[key].keys()]
        if wanted in datasets or (len(datasets) == 1 and wanted is None):
            return [_from_dataset(structs[wanted or datasets[0]])]
        if datasets:
            raise FormatError(f"pass variable= one of its data sets: {listing(datasets, 20)}.")
        fields = {key: value for one in reversed(structs.values()) for key, value in one.items()}
        arrays = {
            key: np.char.rstrip(value) if np.asarray(value).dtype.kind == "U" else value  # padded
            for key, value in (fields | variables).items()
            if isinstance(value, np.ndarray | str) and not key.startswith("__")
        }
        return [from_arrays(_split_labelled_columns(arrays, wanted), source.options, "MATLAB")]


FORMAT = Format(
    "MATLAB", recognise, read, "mat", "Arrays as in npz, or a WITec DataSet. `-v7.3` needs †."
)
