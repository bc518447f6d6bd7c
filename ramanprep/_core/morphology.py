"""Running minima and maxima of spectra side by side, at a cost that is the same for any window."""

import numpy as np
from scipy.ndimage import maximum_filter1d, minimum_filter1d

from ramanprep._core.jit import kernel
from ramanprep._core.lanes import Lanes, load, spread, store, where
from ramanprep._core.types import Array

ERODE, DILATE = 1.0, -1.0


@kernel
def lesser(a: Lanes, b: Lanes) -> Lanes:
    """The minimum, lane by lane."""
    return where(a < b, a, b)


@kernel
def running_extreme(y: Array, out: Array, half_window: int, sign: float) -> None:
    """Fill the group `out` with the running minimum (`ERODE`) or maximum (`DILATE`) of `y`.

    Windows are cut off at the ends. Each is split at a multiple of its length into a tail and a
    head, whose extremes build up in one sweep each (van Herk's method).
    """
    last = len(y) - 1
    half = min(half_window, last)
    length = 2 * half + 1
    for start in range(0, len(y), length):
        tail = spread(np.inf)
        for i in range(start + length - 1, start - 1, -1):
            tail = lesser(sign * load(y, min(max(i - half, 0), last)), tail)
            if i <= last:
                store(out, i, tail)
        head = spread(np.inf)
        for i in range(start, min(start + length, len(y))):
            store(out, i, sign * lesser(head, load(out, i)))
            head = lesser(sign * load(y, min(i + half + 1, last)), head)


@kernel
def opening(y: Array, out: Array, scratch: Array, half_window: int) -> None:
    """Fill `out` with `y` less every peak that is narrower than the window."""
    running_extreme(y, scratch, half_window, ERODE)
    running_extreme(scratch, out, half_window, DILATE)


def flat_opening(X: Array, half_window: int) -> Array:
    """Cut every peak narrower than the window off the last axis; slopes at the ends stay whole."""
    first, last = (np.repeat(X[..., [end]], half_window, axis=-1) for end in (0, -1))
    eroded = minimum_filter1d(np.concatenate([first, X, last], axis=-1), 2 * half_window + 1)
    return maximum_filter1d(eroded, 2 * half_window + 1)[..., half_window:-half_window]
