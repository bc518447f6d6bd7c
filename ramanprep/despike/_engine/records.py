"""What the steps of the engine hand to each other."""

from typing import NamedTuple

from ramanprep._core.types import Array

# The state of a channel. Only CLEAN ones count as evidence, and KEPT ones are never altered.
CLEAN, SUSPECT, SPIKE, KEPT = 0, 1, 2, 3


class Trace(NamedTuple):
    """One row to be searched. Each array has an entry for each channel."""

    values: Array  # the spectrum itself, or its residual from a model
    spectrum: Array
    noise: Array
    limits: Array  # events below these are passed over


class Findings(NamedTuple):
    """What the search of a trace has found so far. Both arrays are updated in place."""

    state: Array
    repaired: Array  # the values without their spikes


class Event(NamedTuple):
    """A place in a trace that stands out of the noise."""

    channel: int
    height: float  # of the tallest feature nearby
    noise: float


class Hypothesis(NamedTuple):
    """A spike from channel `first` to `last` of a window; for bands alone, `last` < `first`."""

    first: int
    last: int
    filled: Array  # the window without that spike, and with its unknown channels interpolated

    @property
    def width(self) -> int:
        return self.last - self.first + 1

    @property
    def run(self) -> slice:
        return slice(self.first, self.last + 1)
