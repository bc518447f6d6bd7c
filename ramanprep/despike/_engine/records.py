"""What the steps of the engine hand to each other."""

from typing import Any, NamedTuple

from ramanprep._core.types import Array, Mask

# The state of a channel. Only CLEAN ones count as evidence, and KEPT ones are never altered.
CLEAN, SUSPECT, SPIKE, KEPT = 0, 1, 2, 3


class Trace(NamedTuple):
    """A row to be searched, or a block of rows. Each array has an entry for each channel."""

    values: Array  # the spectrum itself, or its residual from a model
    spectrum: Array
    noise: Array
    limits: Array  # events below these are passed over

    def rows(self, index: Any) -> "Trace":
        """Index every array: a number gives one row of a block, and None makes a row a block."""
        return Trace(*(array[index] for array in self))


class Findings(NamedTuple):
    """What the search of a trace has found so far. Both arrays are updated in place."""

    state: Array
    repaired: Array  # the values without their spikes


class Outcome(NamedTuple):
    """The result of searching a row, or a block of rows."""

    repaired: Array
    hit: Mask
    n_bands: Array  # the clear bands that were met in each row

    def rows(self, index: Any) -> "Outcome":
        """Index every array, as `Trace.rows` does."""
        return Outcome(*(array[index] for array in self))

    def put(self, rows: Any, other: "Outcome") -> None:
        """Overwrite these `rows` of a block."""
        for array, new in zip(self, other, strict=True):
            array[rows] = new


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
    excess: Array  # what the spike adds to each channel of the window; 0 where unknown
    top: float  # the most that it adds
