"""Exact medians and other ranks of many rows, found by counting.

Counting the values below a guess vectorises on any processor, and a few guesses close in on the
median. NumPy's partition has to move the values, and takes up to ten times as long.
"""

import numpy as np

from ramanprep._core.blocks import as_block
from ramanprep._core.jit import kernel
from ramanprep._core.lanes import LANES, largest, least, load, spread, total, where
from ramanprep._core.types import Array

MAX_GUESSES = 30


@kernel
def _split(values: Array, guess: float) -> tuple[int, float, float]:
    """Count the values up to `guess`; return that, the largest of them, and the next value."""
    counts, belows, aboves = spread(0), spread(-np.inf), spread(np.inf)
    for i in range(len(values) // LANES):
        x = load(values, i)
        counts = where(x > guess, counts, counts + 1)
        lower, upper = where(x > guess, -np.inf, x), where(x > guess, x, np.inf)
        belows, aboves = where(lower > belows, lower, belows), where(upper < aboves, upper, aboves)
    count, below, above = int(total(counts)), largest(belows), least(aboves)
    for i in range(len(values) - len(values) % LANES, len(values)):
        x = values[np.uintp(i)]
        count += not x > guess
        lower, upper = -np.inf if x > guess else x, x if x > guess else np.inf
        below, above = lower if lower > below else below, upper if upper < above else above
    return count, below, above


@kernel
def _close_in(block: Array, rank: int, midway: bool, found: Array) -> None:
    """Find each row's value of that `rank`, or the point `midway` to the one before.

    Each row starts where the last ended, and gets NaN if the guesses run out.
    """
    n = block.shape[1]
    guess, spacing = block[0, 0], abs(block[0, n // 2] - block[0, 0]) / n
    for row in range(len(block)):
        low, high, n_under, n_up_to = -np.inf, np.inf, 0, n
        stride, found[row] = spacing, np.nan
        for _ in range(MAX_GUESSES):
            count, below, above = _split(block[row], guess)
            if count > rank:
                high, n_up_to = below, count
            else:
                low, n_under = above, count
            if rank <= count <= rank + 1 or low == high:
                guess = found[row] = high if count > rank else low
                if midway and count != rank:
                    count, below, above = _split(block[row], np.nextafter(guess, -np.inf))
                if midway and count == rank:
                    found[row] = (guess + below) / 2
                break
            if high - low < np.inf:
                gap = (high - low) / (n_up_to - n_under)
                guess = low + gap * (rank - n_under)
                spacing, stride = gap if stride else spacing, 0.0
            else:  # stride outwards until the rank lies between two guesses
                stride = stride or abs(guess) / n or 1.0
                guess = (high if count > rank else low) + stride * (rank - count)
                stride *= 3
            if guess >= high:
                guess = np.nextafter(high, -np.inf)


def row_ranks(values: Array, rank: int, *, midway: bool = False) -> Array:
    """``np.sort(values)[:, rank]``, or with `midway` its mean with the column before."""
    found = np.empty(len(values))
    if len(values):
        _close_in(as_block(values), rank, midway, found)
    if (unsettled := np.isnan(found)).any():
        ranked = np.sort(values[unsettled])
        found[unsettled] = ranked[:, rank - midway : rank + 1].mean(axis=1)
    return found


def row_medians(values: Array) -> Array:
    """The median of each row of a 2-D array without NaN."""
    return row_ranks(values, values.shape[1] // 2, midway=values.shape[1] % 2 == 0)


def median(values: Array) -> float:
    """The median of a short vector without NaN. `np.median` spends most of its time on checks."""
    ordered = np.sort(values)
    return float(ordered[(len(values) - 1) // 2] + ordered[len(values) // 2]) / 2
