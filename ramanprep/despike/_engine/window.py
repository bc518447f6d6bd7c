"""The stretch of a trace in which one event is judged."""

import math
from typing import NamedTuple

import numpy as np

from ramanprep._core.jit import kernel
from ramanprep._core.types import Array, Mask
from ramanprep.despike._engine.records import CLEAN

HALF_WINDOW = 20  # the widest spike, and a few channels beyond it
WINDOW = 2 * HALF_WINDOW + 1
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

    def in_units_of(self, unit: float) -> "Window":
        return Window(self.y * self.unit / unit, self.unknown, self.start, self.floor, unit)

    def without(self, channels: Array) -> "Window":
        """The window with these of its channels unknown."""
        y, unknown = self.y.copy(), self.unknown.copy()
        y[channels], unknown[channels] = 0, True
        return self._replace(y=y, unknown=unknown)


class Sharpness(NamedTuple):
    """The largest differences in the core of a window."""

    kink: float  # the second
    ripple: float  # the fourth, scaled to the size of the noise; infinite beside unknown channels


@kernel
def _fill_window(
    values: Array, state: Array, start: int, y: Array, unknown: Mask
) -> tuple[float, float, float]:
    n_known = 0
    for i in range(WINDOW):
        j = start + i
        unknown[i] = j < 0 or j >= len(values) or state[j] != CLEAN
        y[i] = np.inf if unknown[i] else values[j]
        n_known += not unknown[i]
    floor = np.inf
    for i in range(WINDOW):
        rank = 0
        for j in range(WINDOW):
            rank += y[j] <= y[i]
        if rank > n_known // 4:
            floor = min(floor, y[i])
    kink = ripple = 0.0
    for i in range(HALF_WINDOW - CORE, HALF_WINDOW + CORE + 1):
        second = abs(y[i - 1] - 2 * y[i] + y[i + 1])
        fourth = abs(y[i - 2] - 4 * y[i - 1] + 6 * y[i] - 4 * y[i + 1] + y[i + 2])
        kink = max(kink, second) if second < np.inf else kink
        if abs(i - HALF_WINDOW) <= RIPPLE_REACH:
            ripple = max(ripple, fourth) if fourth < np.inf else np.inf
    for i in range(WINDOW):
        y[i] = 0.0 if unknown[i] else y[i] - floor
    return floor, kink, ripple / FOURTH_DIFFERENCE_GAIN


def cut_window(values: Array, state: Array, centre: int) -> tuple[Window, Sharpness]:
    """Return the window around channel `centre`, in the units of `values`."""
    y, unknown, start = np.empty(WINDOW), np.empty(WINDOW, dtype=bool), centre - HALF_WINDOW
    floor, kink, ripple = _fill_window(values, state, start, y, unknown)
    return Window(y, unknown, start, floor, 1.0), Sharpness(kink, ripple)
