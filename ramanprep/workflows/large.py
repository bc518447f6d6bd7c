"""Arrays on disk that are cleaned block by block, after a fit on a sample."""

from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
from sklearn.pipeline import make_pipeline
from sklearn.preprocessing import FunctionTransformer

from ramanprep._core.sources import open_source
from ramanprep._core.types import Array
from ramanprep.io import Spectra
from ramanprep.io.arrays import split_axis
from ramanprep.io.axes import assumed_unit
from ramanprep.io.errors import decoding, naming
from ramanprep.io.format import Options
from ramanprep.large import transform_to_disk

ENDINGS = (".npy", ".zarr")
MAX_CHANNELS = 20_000


class LargeArray(NamedTuple):
    """All the spectra, unread, and a sample of them that is named by its rows."""

    X: Any
    sample: Spectra


def _map_npy(path: Path, layout: str | None, has_axis: bool) -> tuple[Array, Array | None]:
    with naming(path), decoding("npy"):
        X = np.load(path, mmap_mode="r", allow_pickle=False)
    if X.ndim == 3 and X.flags.c_contiguous:
        return X.reshape(-1, X.shape[-1]), None
    # Looking down a column reads the whole file, and so many rows cannot be channels.
    layout = layout or ("rows" if X.ndim == 2 and len(X) > MAX_CHANNELS else None)
    return split_axis(X, Options(layout, has_axis))


def open_large(
    path: Path, *, layout: str | None = None, has_axis: bool = True, unit: str | None = None
) -> LargeArray:
    """Open an array as `read` would, but load only the sample that `fit_on_sample` takes."""
    X, axis = (open_source(path).array, None) if path.is_dir() else _map_npy(path, layout, has_axis)
    source = open_source(X)
    rows, values = source.sample()
    axis = np.arange(source.n_channels) if axis is None else axis
    sample = Spectra(
        values,
        axis,
        unit or assumed_unit(axis),
        names=np.array([f"row {row}" for row in rows]),
        metadata={"format": "Zarr" if path.is_dir() else "npy"},
        sources=(path,),
    )
    return LargeArray(X, sample)


def axis_path(output: Path) -> Path:
    """Where the axis goes when `output` holds intensities alone."""
    return output.with_name(f"{output.stem}-axis.txt")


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
