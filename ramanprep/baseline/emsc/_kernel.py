"""EMSC's fit and correction, with each spectrum read from memory once.

Here the lanes are neighbouring channels. Four spectra share each value that is read from the
model, and are taken in tiles that stay in the fastest cache, because reading would otherwise take
longer than the arithmetic.
"""

from typing import Any

import numpy as np

from ramanprep._core.jit import kernel
from ramanprep._core.lanes import LANES, empty_groups, load, prefetch, spread, store, total
from ramanprep._core.types import Array

ROUNDING = 1e-12  # the least misfit, as a share of the spectrum
TILE = 16  # chunks of lanes


def in_chunks(rows: Array) -> Array:
    """Return shape (n_chunks, n_rows, LANES), with zeros to fill the last chunk."""
    n_chunks = -(-rows.shape[1] // LANES)
    padded = np.zeros((len(rows), n_chunks * LANES))
    padded[:, : rows.shape[1]] = rows
    chunks = empty_groups(n_chunks, len(rows))
    chunks[:] = padded.reshape(len(rows), n_chunks, LANES).swapaxes(0, 1)
    return chunks


@kernel
def _project(block: Array, start: int, projection: Array, x: Array, sums: Array, c: Array) -> None:
    """Put four rows into the chunks of `x`, and their coefficients into `c`."""
    n_terms, n_whole, last = projection.shape[1], block.shape[1] // LANES, len(block) - 1
    y0, y1 = block[start], block[min(start + 1, last)]
    y2, y3 = block[min(start + 2, last)], block[min(start + 3, last)]
    for i in range(n_whole * LANES, block.shape[1]):
        end, lane = x[n_whole], i % LANES
        end[0, lane], end[1, lane], end[2, lane], end[3, lane] = y0[i], y1[i], y2[i], y3[i]
    for k in range(4 * n_terms):
        store(sums, k, 0)
    for tile in range(0, len(x), TILE):
        for i in range(tile, min(tile + TILE, n_whole)):
            store(x, 4 * i, load(y0, i))
            store(x, 4 * i + 1, load(y1, i))
            store(x, 4 * i + 2, load(y2, i))
            store(x, 4 * i + 3, load(y3, i))
        for k in range(n_terms):
            s0, s1 = load(sums, 4 * k), load(sums, 4 * k + 1)
            s2, s3 = load(sums, 4 * k + 2), load(sums, 4 * k + 3)
            for i in range(tile, min(tile + TILE, len(x))):
                p = load(projection, i * n_terms + k)
                s0 += p * load(x, 4 * i)
                s1 += p * load(x, 4 * i + 1)
                s2 += p * load(x, 4 * i + 2)
                s3 += p * load(x, 4 * i + 3)
            store(sums, 4 * k, s0)
            store(sums, 4 * k + 1, s1)
            store(sums, 4 * k + 2, s2)
            store(sums, 4 * k + 3, s3)
    for k in range(4 * n_terms):
        c[k // 4, k % 4] = total(load(sums, k))


@kernel
def _subtract(
    x: Array, terms: Array, weights: Array, c: Array, n_kept: int, sums: Array, upcoming: Any
) -> None:
    """Take the terms from `n_kept` on out of `x`, and add up the squared misfit in `sums`.

    Meanwhile four rows of each of the two `upcoming` arrays are fetched from memory.
    """
    n_terms = terms.shape[1]
    s0 = s1 = s2 = s3 = spread(0)
    for i in range(len(x)):
        for j in range(4 * i, 4 * i + 4):
            prefetch(upcoming[0], j)
            prefetch(upcoming[1], j)
        r0, r1, r2, r3 = load(x, 4 * i), load(x, 4 * i + 1), load(x, 4 * i + 2), load(x, 4 * i + 3)
        for k in range(n_terms - 1, -1, -1):
            if k == n_kept - 1:
                store(x, 4 * i, r0)
                store(x, 4 * i + 1, r1)
                store(x, 4 * i + 2, r2)
                store(x, 4 * i + 3, r3)
            term, four = load(terms, i * n_terms + k), np.uintp(k)
            r0 -= c[four, 0] * term
            r1 -= c[four, 1] * term
            r2 -= c[four, 2] * term
            r3 -= c[four, 3] * term
        w = load(weights, i)
        s0, s1, s2, s3 = s0 + w * r0 * r0, s1 + w * r1 * r1, s2 + w * r2 * r2, s3 + w * r3 * r3
    store(sums, 0, s0)
    store(sums, 1, s1)
    store(sums, 2, s2)
    store(sums, 3, s3)


@kernel
def _correct(
    block: Array,
    out: Array,
    unlike: Array,
    x: Array,
    sums: Array,
    c: Array,
    projection: Array,
    terms: Array,
    weights: Array,
    norms: Array,
    n_kept: int,
    evidence: float,
    scale: bool,
) -> None:
    n_whole = block.shape[1] // LANES
    for start in range(0, len(block), 4):
        _project(block, start, projection, x, sums, c)
        _subtract(x, terms, weights, c, n_kept, sums, (block[start + 4 :], out[start:]))
        for j in range(min(4, len(block) - start)):
            # Of a spectrum that the removed terms explain wholly, only rounding errors are left.
            rounding = 0.0
            for k in range(len(norms)):
                rounding += ROUNDING * abs(c[k, j]) * norms[k]
            found = c[0, j] * evidence > np.sqrt(total(load(sums, j))) + rounding
            unlike[start + j] = not found
            factor, target = 1 / c[0, j] if scale and found else 1.0, out[start + j]
            for i in range(n_whole):
                store(target, i, factor * load(x, 4 * i + j))
            for i in range(n_whole * LANES, len(target)):
                target[i] = factor * x[n_whole, j, i % LANES]


def correct_block(block: Array, out: Array, unlike: Array, *model: Any) -> None:
    """Fill `out`, and mark in `unlike` the rows where the reference was not found."""
    n_chunks, n_terms, _ = model[0].shape
    space = empty_groups(n_chunks + n_terms, 4)
    x, sums = space[:n_chunks], space[n_chunks:]
    x[-1] = 0
    _correct(block, out, unlike, x, sums, np.empty((n_terms, 4)), *model)
