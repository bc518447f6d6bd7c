"""Arrays on disk that are cleaned block by block, after a fit on a sample."""

import argparse
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
from sklearn.pipeline import make_pipeline
from sklearn.preprocessing import FunctionTransformer

from ramanprep._core.sources import open_source
from ramanprep._core.types import Array
from ramanprep.cli._reading import settle_axis
from ramanprep.io import Spectra
from ramanprep.io.arrays import split_axis
from ramanprep.io.axes import assumed_unit
from ramanprep.io.errors import decoding, naming
from ramanprep.io.format import Options
from ramanprep.large import transform_to_disk

ENDINGS = (".npy", ".zarr")
LARGE_BYTES = 2**25
MAX_LOADED_BYTES = 2**29
MAX_CHANNELS = 20_000


class Large(NamedTuple):
    """All the spectra, unread, and those `rows` of them that make up the `sample`."""

    X: Any
    sample: Spectra
    rows: Array


def is_large(paths: list[Path], limit: int = LARGE_BYTES) -> bool:
    """Whether the input is one Zarr array, or one npy file of more than `limit` bytes."""
    path, ending = paths[0], paths[0].suffix.lower()
    if len(paths) > 1 or not path.exists():
        return False
    return ending == ".zarr" or (ending == ".npy" and path.stat().st_size > limit)


def _map_npy(path: Path, arguments: argparse.Namespace) -> tuple[Array, Array | None]:
    with naming(path), decoding("npy"):
        X = np.load(path, mmap_mode="r", allow_pickle=False)
    if X.ndim == 3 and X.flags.c_contiguous:
        return X.reshape(-1, X.shape[-1]), None
    # Looking down a column reads the whole file, and so many rows cannot be channels.
    layout = arguments.layout or ("rows" if X.ndim == 2 and len(X) > MAX_CHANNELS else None)
    return split_axis(X, Options(layout, arguments.has_axis))


def open_large(path: Path, arguments: argparse.Namespace) -> Large:
    """Open an array as `read` would, but load only the sample that `fit_on_sample` takes."""
    X, axis = (open_source(path).array, None) if path.is_dir() else _map_npy(path, arguments)
    source = open_source(X)
    rows, values = source.sample()
    axis = np.arange(source.n_channels) if axis is None else axis
    sample = Spectra(
        values,
        axis,
        arguments.unit or assumed_unit(axis),
        names=np.array([f"row {row}" for row in rows]) if len(rows) < source.n_spectra else None,
        metadata={"format": "Zarr" if path.is_dir() else "npy"},
        sources=(path,),
    )
    return Large(X, settle_axis(sample, arguments), rows)


def stream(steps: list[Any], X: Any, output: Path, n_jobs: int | None) -> tuple[int, int]:
    """Write `X` through the fitted `steps`. Count its missing values, and the spectra with any."""
    tallies = []

    def tally(block: Array) -> Array:
        missing = np.count_nonzero(~np.isfinite(block), axis=1)
        tallies.append((missing.sum(), np.count_nonzero(missing)))
        return block

    transform_to_disk(make_pipeline(FunctionTransformer(tally), *steps), X, output, n_jobs=n_jobs)
    n_values, n_spectra = np.sum(tallies, axis=0).tolist()
    return n_values, n_spectra
