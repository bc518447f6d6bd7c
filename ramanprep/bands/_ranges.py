"""Ranges of the axis that users give in cm-1."""

from typing import Any

import numpy as np

from ramanprep._core.types import Array
from ramanprep._core.unusable import axis_holes
from ramanprep._core.wavenumbers import channel_step


def check_ranges(name: str, ranges: Any, x: Array) -> Array:
    """Return one pair or several as rows of (low, high). None is the end of the ascending `x`."""
    try:
        pairs = np.array(ranges, dtype=np.float64, ndmin=2)
    except (TypeError, ValueError):
        pairs = np.empty((0, 0))
    if pairs.ndim != 2 or pairs.shape[1] != 2 or not len(pairs):
        raise ValueError(f"{name} must be a (low, high) pair or a list of pairs; got {ranges!r}.")
    return np.sort(np.where(np.isnan(pairs), x[[0, -1]], pairs))


def measured_stretch(x: Array, place: float) -> tuple[float, float]:
    """The ends of the unbroken part of the ascending axis `x` that is nearest to `place`."""
    holes = axis_holes(x)
    lows, highs = x[np.r_[0, holes + 1]], x[np.r_[holes, -1]]
    nearest = np.argmin(np.maximum(lows - place, place - highs))
    return lows[nearest], highs[nearest]


def clip_to_measured(name: str, low: float, high: float, x: Array) -> tuple[float, float]:
    """Refuse a range of which more than the last channel was not measured."""
    first, last = measured_stretch(x, (low + high) / 2)
    slack = 1.001 * channel_step(x)
    if low < first - slack or high > last + slack:
        asked = f"{low:g}" if low == high else f"{low:g} to {high:g}"
        raise ValueError(
            f"{name}: {asked} cm-1 is not covered by the spectra, which were measured "
            f"without a gap from {first:g} to {last:g} cm-1. Stay within that range."
        )
    return max(low, first), min(high, last)
