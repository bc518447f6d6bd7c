"""Savitzky-Golay smoothing of one row, laid out for the vector instructions of the processor.

The row is *folded*: cut into 16 strips that lie side by side, one in each lane. One step of a loop
then treats one channel of every strip, and its neighbours are simply the steps before and after.
"""

import numpy as np

from ramanprep._core.jit import kernel
from ramanprep._core.lanes import CACHE_LINE, LANES, load, spread, store
from ramanprep._core.types import Array

Rows = tuple[Array, ...]

NARROW = 4  # up to this half-window, a plain convolution is quicker than running sums
FRESH_SUMS = 128  # steps after which running sums start anew, so that rounding cannot pile up
PAGE, LINE = 512, CACHE_LINE // 8  # in float64 values


def folded_size(n_channels: int) -> int:
    """The length of a folded row, whose last strips are filled up with zeros."""
    return max(2, -(-n_channels // LANES)) * LANES


def folded_places(n_channels: int) -> Array:
    """Where each channel lies in the folded row."""
    strip, step = np.divmod(np.arange(n_channels), folded_size(n_channels) // LANES)
    return (step * LANES + strip).astype(np.uintp)


def folded_rows(n_rows: int, n_channels: int, widest: int) -> tuple[Rows, Rows]:
    """Return zeroed folded rows, with and without the margins that `widest` calls for.

    Each starts on a cache line, out of step with the others. If rows lie whole memory pages apart,
    the processor takes loads from one for loads of what it has just stored in another.
    """
    margin = LANES * (widest + 2)
    length = folded_size(n_channels) + 2 * margin
    stride = (length // PAGE + 1) * PAGE + PAGE // n_rows // LINE * LINE
    memory = np.zeros(n_rows * stride + LINE)
    start = -(memory.ctypes.data // 8) % LINE
    rows = memory[start : start + n_rows * stride].reshape(n_rows, stride)
    return tuple(rows[:, :length]), tuple(rows[:, margin : length - margin])


@kernel
def smooth_folded(
    padded: Array, places: Array, basis: Array, half_window: int, order: int, out: Array
) -> None:
    """Like ``savgol.smooth_rows``, for a row with its margins. A wide filter must be cubic."""
    h, n, n_steps, weights = half_window, len(places), len(out) // LANES, basis[len(basis) - 1]
    first = (len(padded) - len(out)) // (2 * LANES)
    # Continue each strip into its neighbours. Channels near the row's ends are redone below.
    next_strip, previous_strip = padded[1:], padded[LANES - 1 :]
    for i in range(h + 1):
        store(padded, first + n_steps + i, load(next_strip, first + i))
        store(padded, first - 1 - i, load(previous_strip, first + n_steps - 2 - i))

    if h == 2:  # most iterations use this filter, and its weights fit into registers
        w0, w1, w2 = weights[0], weights[1], weights[2]
        for i in range(first, first + n_steps):
            near = load(padded, i - 1) + load(padded, i + 1)
            far = load(padded, i - 2) + load(padded, i + 2)
            store(out, i - first, w0 * load(padded, i) + w1 * near + w2 * far)
    elif h <= NARROW:
        for i in range(first, first + n_steps):
            value = weights[0] * load(padded, i)
            for k in range(1, h + 1):
                value += weights[np.uintp(k)] * (load(padded, i - k) + load(padded, i + k))
            store(out, i - first, value)
    else:
        # The weights of a cubic filter lie on a parabola, top + bend k^2. So its output and the
        # first two differences of that change only by the values that enter and leave the window.
        top, bend = weights[0], (weights[h] - weights[0]) / (h * h)
        last, beyond = weights[h], top + bend * (h + 1) * (h + 1)
        for start in range(first, first + n_steps, FRESH_SUMS):
            level, tilt, curve = load(padded, start), spread(0), spread(0)
            for k in range(1, h + 1):
                left, right = load(padded, start - k), load(padded, start + k)
                level += right + left
                tilt += k * (right - left)
                curve += k * k * (right + left)
            value, slope = top * level + bend * curve, level - 2 * tilt
            for i in range(start, min(start + FRESH_SUMS, first + n_steps)):
                store(out, i - first, value)
                old, new = load(padded, i - h), load(padded, i + h + 1)
                value = value + bend * slope + last * new - beyond * old
                level = level + (new - old)
                slope = slope + 2 * level - (2 * h + 1) * (new + old)

    # Near the ends, use the polynomial of the first and of the last whole window.
    at, row = np.uintp, padded[first * LANES :]  # unsigned indices spare the test for negative ones
    for degree in range(order + 1):
        start_term = end_term = 0.0
        for i in range(2 * h + 1):
            start_term += basis[degree, i] * row[places[i]]
            end_term += basis[degree, i] * row[places[at(n - 2 * h - 1 + i)]]
        for i in range(h):
            a, b = places[i], places[at(n - h + i)]
            out[a] = (out[a] if degree else 0.0) + start_term * basis[degree, i]
            out[b] = (out[b] if degree else 0.0) + end_term * basis[degree, at(h + 1 + i)]
