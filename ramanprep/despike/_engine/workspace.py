"""The arrays that the examination of each event uses afresh."""

from typing import NamedTuple

import numpy as np

from ramanprep._core.lanes import empty_groups
from ramanprep._core.types import Array, Mask
from ramanprep.despike._engine.window import WINDOW

MAX_HYPOTHESES = 12  # if so many spikes fail their checks, the event is a band


class Workspace(NamedTuple):
    """Room for one `Window`, one `Hypothesis` and the algebra between them."""

    y: Array
    unknown: Mask
    filled: Array
    excess: Array
    rejected: Array  # the first and the last channel of each spike that failed a check
    freed: Array  # channels, in the order of the rows of `factor`
    factor: Array  # a Cholesky factor for each kernel of a group; its diagonal is inverted
    gradient: Array  # of the misfit, by channel
    whitened: Array  # the gradient in the `freed` channels, solved by `factor`


def new_workspace() -> Workspace:
    """Allocate one."""
    y, filled, excess = np.empty((3, WINDOW))
    unknown, freed = np.empty(WINDOW, bool), np.empty(WINDOW, np.int64)
    rejected, lanes = np.empty((MAX_HYPOTHESES, 2), np.int64), empty_groups(WINDOW + 2, WINDOW)
    return Workspace(y, unknown, filled, excess, rejected, freed, lanes[2:], lanes[0], lanes[1])
