"""The stretch of a trace in which one event is judged."""

import math
from typing import NamedTuple

import numpy as np

from ramanprep._core.jit import inner_kernel
from ramanprep._core.types import Array, Mask
from ramanprep.despike._engine.records import CLEAN

HALF_WINDOW = 20  # the widest spike, and a few channels beyond it
WINDOW = 2 * HALF_WINDOW + 1
MIN_KNOWN = 5  # channels: fewer say nothing about the bands in a window
CORE = 8  # channels on each side of the centre whose sharpness is measured
RIPPLE_REACH = 4  # channels: each edge of a spike is an event of its own
FOURTH_DIFFERENCE_GAIN = math.sqrt(70.0)  # on white noise


class Window(NamedTuple):
    """`WINDOW` channels of a trace, over their lower quartile and in multiples of `unit`."""

    y: Array  # 0 where unknown
    unknown: Mask  # beyond an end, or not CLEAN
    start: int  # the channel of the trace at which it begins
    floor: float  # the lower quartile
    unit: float


@inner_kernel
def read_around(values: Array, state: Array, centre: int, y: Array) -> int:
    """Fill `y` with the values around `centre`, infinite where unknown. Count the known ones."""
    n_known = 0
    for i in range(WINDOW):
        j = centre - HALF_WINDOW + i
        known = j >= 0 and j < len(values) and state[j] == CLEAN
        y[i] = values[j] if known else np.inf
        n_known += known
    return n_known


@inner_kernel
def measure_sharpness(y: Array) -> tuple[float, float]:
    """The largest kink, or second difference, near the centre of `y`, and the largest ripple.

    That is a fourth difference, scaled to the size of the noise. It is infinite beside the unknown.
    """
    kink = ripple = 0.0
    for i in range(HALF_WINDOW - CORE, HALF_WINDOW + CORE + 1):
        second = abs(y[i - 1] - 2 * y[i] + y[i + 1])
        fourth = abs(y[i - 2] - 4 * y[i - 1] + 6 * y[i] - 4 * y[i + 1] + y[i + 2])
        kink = max(kink, second) if second < np.inf else kink
        if abs(i - HALF_WINDOW) <= RIPPLE_REACH:
            ripple = max(ripple, fourth) if fourth < np.inf else np.inf
    return kink, ripple / FOURTH_DIFFERENCE_GAIN


@inner_kernel
def as_window(y: Array, unknown: Mask, n_known: int, centre: int, unit: float) -> Window:
    """Turn the values from `read_around` into a window, in place."""
    floor = np.inf
    for i in range(WINDOW):
        rank = 0
        for j in range(WINDOW):
            rank += y[j] <= y[i]
        if rank > n_known // 4:
            floor = min(floor, y[i])
    for i in range(WINDOW):
        unknown[i] = y[i] == np.inf
        y[i] = 0.0 if unknown[i] else (y[i] - floor) / unit
    return Window(y, unknown, centre - HALF_WINDOW, floor, unit)
