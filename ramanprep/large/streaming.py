"""Applying a fitted pipeline block by block, from disk to disk."""

from collections import deque
from collections.abc import Generator
from concurrent.futures import Future, ThreadPoolExecutor
from contextlib import closing
from contextvars import copy_context
from pathlib import Path
from typing import Any

import numpy as np
from sklearn import config_context, get_config
from threadpoolctl import threadpool_limits

from ramanprep._core.blocks import MIN_BLOCKS_PER_THREAD, block_rows, count_threads
from ramanprep._core.files import PathLike
from ramanprep._core.progress import track
from ramanprep._core.sources import Source, label_block, open_source
from ramanprep._core.types import Array
from ramanprep._core.validation import check_n_jobs, numbering_rows
from ramanprep.large._outputs import check_output, write_npy, write_zarr
from ramanprep.large._warnings import merged_warnings

BLOCKS_AHEAD_PER_THREAD = 2


def _column_labels(fitted: Any, source: Source) -> Any:
    """The labels of the input, or else the text labels that `fit` saw and scikit-learn expects."""
    names = getattr(fitted, "feature_names_in_", None)
    if source.columns is None and names is not None and len(names) == source.n_channels:
        return names
    return source.columns


def _transform_block(fitted: Any, block: Any, start: int, config: dict[str, Any]) -> Array:
    where = f"rows {start} to {start + len(block) - 1} of X"
    try:
        with config_context(**config), numbering_rows(start + np.arange(len(block))):
            result = np.ascontiguousarray(fitted.transform(block))
    except Exception as error:
        error.add_note(f"This happened in the block that holds {where}.")
        raise
    if result.ndim != 2 or len(result) != len(block) or result.dtype.kind not in "biuf":
        raise ValueError(
            f"transform must give a row of numbers for each spectrum, but gave {result.dtype} of "
            f"shape {result.shape} for {where}."
        )
    return result


def _transform_blocks(
    fitted: Any, source: Source, size: int, n_threads: int
) -> Generator[Array, None, None]:
    """Yield the results in order, never reading far ahead of the one that is due."""
    columns, config = _column_labels(fitted, source), get_config()
    pending: deque[Future[Array]] = deque()
    # The limit on BLAS holds for the whole process, but that on OpenMP only in its own thread.
    pool = ThreadPoolExecutor(n_threads, initializer=threadpool_limits, initargs=(1, "openmp"))
    start = 0
    try:
        for block in source.blocks(size):
            task = (fitted, label_block(block, columns), start, config)
            pending.append(pool.submit(copy_context().run, _transform_block, *task))
            # The first block runs alone: it meets most errors, and compiles the kernels.
            if start == 0 or len(pending) > BLOCKS_AHEAD_PER_THREAD * n_threads:
                yield pending.popleft().result()
            start += len(block)
        while pending:
            yield pending.popleft().result()
    finally:
        pool.shutdown(cancel_futures=True)


def _like(first: Array, block: Array) -> Array:
    if (block.shape[1], block.dtype) != (first.shape[1], first.dtype):
        raise ValueError(
            f"transform gave {first.shape[1]} columns of {first.dtype} for one block and "
            f"{block.shape[1]} of {block.dtype} for another. Each step must treat rows alone."
        )
    return block


def transform_to_disk(
    fitted: Any,
    X: Any,
    output: PathLike,
    *,
    n_jobs: int | None = None,
    progress: bool | None = None,
) -> Path:
    """Write ``fitted.transform(X)`` to disk block by block, in bounded memory.

    Parameters
    ----------
    fitted : transformer or Pipeline
        Already fitted, for instance by `fit_on_sample`. Its steps must treat each row alone, as
        all those of this package do.
    X : array, DataFrame, Spectra, memory map, Zarr or Dask array, or path
        Of shape (n_spectra, n_channels). A path names a ``.npy`` file or a Zarr array.
    output : path
        Ends in ``.npy`` or ``.zarr``. It appears only once it is complete, and then replaces an
        earlier result. The input is never replaced, nor a folder that holds anything else.
    n_jobs : int, optional
        Number of threads, each working on its own block. The ``n_jobs`` of the steps has no effect.
    progress : bool, optional
        Whether to draw a progress bar; by default only in a terminal or notebook.

    Returns
    -------
    Path
        The output.

    Examples
    --------
    >>> import tempfile
    >>> from ramanprep import SpectrumNormalizer
    >>> X = [[3, 0, 4], [0, 2, 0]]
    >>> with tempfile.TemporaryDirectory() as folder:
    ...     np.load(transform_to_disk(SpectrumNormalizer().fit(X), X, f"{folder}/clean.npy"))
    array([[0.6, 0. , 0.8],
           [0. , 1. , 0. ]])
    """
    check_n_jobs(n_jobs)
    if not hasattr(fitted, "transform"):
        raise TypeError(
            f"fitted must be a transformer, but this {type(fitted).__name__} has no transform. "
            "If a Pipeline ends in a model, leave that out with pipeline[:-1]."
        )
    source, target = open_source(X), Path(output).expanduser()
    check_output(target, source.paths)
    write = write_npy if target.suffix.lower() == ".npy" else write_zarr
    # Too few rows for a step to start threads of its own.
    size = block_rows(source.n_channels) * MIN_BLOCKS_PER_THREAD
    results = _transform_blocks(fitted, source, size, count_threads(n_jobs))
    with merged_warnings(), threadpool_limits(1), closing(results):
        blocks = track(results, source.count_blocks(size), "Transforming", progress)
        first = next(blocks)
        write(target, first, (_like(first, block) for block in blocks), source.n_spectra)
    return target
