"""Walking over spectra in cache-sized blocks of rows, on one thread or several."""

import os
from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor
from functools import lru_cache

import numpy as np
from joblib import cpu_count
from numpy.typing import DTypeLike

from ramanprep._core.types import Array

BLOCK_VALUES = 2**17
ROW_MULTIPLE = 16  # kernels that work on spectra side by side get whole groups
CACHE_WAYS = 8  # values that the fastest cache can hold from addresses a whole page apart
MIN_BLOCKS_PER_THREAD = 4  # below this, starting threads costs more than it saves
JOINED_SHARE = 1 / 3  # of the rows that are left: the most that one stretch of blocks takes
FEWEST_JOINED = 8  # blocks, however few rows are left

# glibc hands freed memory back to the system beyond twice the largest array freed so far, and
# fetching it anew for each block's temporaries can take a third of the time. See mallopt(3).
np.empty(16 * BLOCK_VALUES)


def as_block(rows: Array) -> Array:
    """Return a read-only, C-ordered float64 view or copy, so that a kernel compiles only once."""
    block = np.ascontiguousarray(rows, dtype=np.float64).view(np.ndarray)
    block.flags.writeable = False
    return block


def transposed(rows: Array) -> Array:
    """Return ``rows.T`` in C order. With 1,024 channels, more rows at once overfill the cache."""
    columns = np.empty(rows.shape[::-1], rows.dtype)
    for start in range(0, len(rows), CACHE_WAYS):
        columns[:, start : start + CACHE_WAYS] = rows[start : start + CACHE_WAYS].T
    return columns


def result_dtype(X: Array) -> type[np.floating]:
    """float32 stays float32; all else becomes float64."""
    return np.float32 if X.dtype.kind == "f" and X.dtype.itemsize == 4 else np.float64


def block_rows(n_channels: int) -> int:
    """The number of rows in a full block."""
    return max(1, BLOCK_VALUES // (n_channels * ROW_MULTIPLE)) * ROW_MULTIPLE


def row_slices(X: Array, joined: int = 1) -> list[slice]:
    """Cut the rows of `X` into blocks, or into stretches of up to `joined` blocks.

    The stretches get shorter towards the end, so that threads finish together.
    """
    size, start, slices = block_rows(X.shape[1]), 0, []
    while start < len(X):
        n_blocks = min(joined, max(FEWEST_JOINED, int(JOINED_SHARE * (len(X) - start) / size)))
        slices.append(slice(start, min(start + n_blocks * size, len(X))))
        start = slices[-1].stop
    return slices


def iter_blocks(X: Array) -> Iterator[Array]:
    """Stream `X` as float64 blocks, for a `fit` that needs every row but no copy of them all."""
    return (as_block(X[rows]) for rows in row_slices(X))


def sample_indices(n_rows: int, limit: int) -> Array:
    """Pick at most `limit` rows, in order and always the same ones.

    They are drawn at random, because a fixed stride can fall in step with the lines of a map.
    """
    return np.arange(n_rows) if n_rows <= limit else _drawn_rows(n_rows, limit).copy()


@lru_cache(maxsize=16)  # every fold of a study asks for the same
def _drawn_rows(n_rows: int, count: int) -> Array:
    return np.sort(np.random.default_rng(0).choice(n_rows, count, replace=False))


def sample_rows(X: Array, limit: int) -> Array:
    """Return the rows of `sample_indices` as one read-only float64 block."""
    return as_block(X if len(X) <= limit else X[sample_indices(len(X), limit)])


def count_threads(n_jobs: int | None) -> int:
    """Resolve `n_jobs`, within the share of the cores that joblib gave this process."""
    if n_jobs is None or n_jobs == 1:
        return 1
    # joblib sets this variable in the workers of a parallel search.
    available = int(os.environ.get("NUMBA_NUM_THREADS") or cpu_count())
    return max(1, min(available, n_jobs if n_jobs > 0 else available + 1 + n_jobs))


def for_each_block(
    work: Callable[[slice], None], X: Array, n_jobs: int | None, joined: int = 1
) -> None:
    """Call ``work(rows)`` for every block of rows of `X`. It must release the GIL to gain."""
    slices = row_slices(X, joined)
    worthwhile = -(-len(X) // block_rows(X.shape[1])) // MIN_BLOCKS_PER_THREAD
    n_threads = min(count_threads(n_jobs), len(slices), worthwhile)
    pending = iter(slices)

    def drain() -> None:
        try:
            for rows in pending:
                work(rows)
        finally:  # after an error or Ctrl+C, leave nothing for the other threads
            slices.clear()

    if n_threads <= 1:
        drain()
        return
    # joblib polls for results every 10 ms, which is as long as a quick method takes in all.
    with ThreadPoolExecutor(n_threads - 1) as pool:
        helpers = [pool.submit(drain) for _ in range(n_threads - 1)]
        drain()
        for helper in helpers:
            helper.result()


def map_rows(
    function: Callable[[Array, Array], object],
    X: Array,
    n_jobs: int | None,
    n_columns: int | None = None,
    dtype: DTypeLike | None = None,
    joined: int = 1,
) -> Array:
    """Build a result block by block: ``function(block, out)`` fills `out` from `block`.

    `block` comes from `as_block`. `out` is float64 whenever the result is floating, and is then
    stored in the `result_dtype` of `X` unless `dtype` says otherwise.
    A `block` may be several that are `joined`.
    """
    shape = (len(X), X.shape[1] if n_columns is None else n_columns)
    result = np.empty(shape, result_dtype(X) if dtype is None else dtype)

    def work(rows: slice) -> None:
        out = result[rows]
        if result.dtype == np.float32:
            precise = np.empty(out.shape)
            function(as_block(X[rows]), precise)
            out[:] = precise
        else:
            function(as_block(X[rows]), out)

    for_each_block(work, X, n_jobs, joined)
    return result
