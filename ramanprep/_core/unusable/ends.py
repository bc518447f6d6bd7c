"""Bad channels at the start of each row. Reverse the rows for their other end."""

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from ramanprep._core.types import Array
from ramanprep._core.unusable.runs import roughness

MOST_GARBAGE = 16  # channels
COMPARED = 24  # channels further in, whose steps say what is normal
JUMP = 8  # times the largest of those steps; the flank of a band steepens more slowly
LEAST_JUMP = 0.02  # of the range of the spectrum

AMPLIFIED = 5  # times the usual roughness
NOISE_WINDOW = 15  # channels
LEAST_TURNS = 0.3  # of the channels; noise turns at two in three, and bands at few


def garbage_channels(block: Array) -> Array:
    """Count the channels that lie beyond a sudden jump, if the spectrum does not come back."""
    head = block[:, : MOST_GARBAGE + COMPARED + 1]
    steps = np.abs(np.diff(head))
    counts = np.zeros(len(block), np.intp)
    # The steps right after the last possible jump are compared with every jump.
    rows = np.flatnonzero(
        steps[:, :MOST_GARBAGE].max(axis=1) > JUMP * steps[:, MOST_GARBAGE:COMPARED].max(axis=1)
    )
    if len(rows):
        head, steps = head[rows], steps[rows]
        normal = JUMP * sliding_window_view(steps[:, 1:], COMPARED, axis=1).max(axis=2)
        least = np.maximum(normal, LEAST_JUMP * np.ptp(block[rows], axis=1, keepdims=True))
        stays_away = np.abs(head[:, :1] - head[:, 1 : MOST_GARBAGE + 1]) > normal / 2
        jumps = (steps[:, :MOST_GARBAGE] > least) & stays_away
        counts[rows] = (jumps * np.arange(1, MOST_GARBAGE + 1)).max(axis=1)
    return counts


def amplified_channels(y: Array, reach: int) -> int:
    """Count the first channels of one spectrum that hold only huge noise, if fewer than `reach`.

    An intensity correction leaves them where it divides by the transmission of a blocking filter.
    """
    rough = roughness(y)
    if reach < NOISE_WINDOW or len(rough) < reach + NOISE_WINDOW:
        return 0
    usual = np.sort(rough)[len(rough) // 2]
    windows = np.sort(sliding_window_view(rough[: reach + NOISE_WINDOW], NOISE_WINDOW))
    count = int(np.argmin(windows[:, NOISE_WINDOW // 2] > AMPLIFIED * usual))
    if count < NOISE_WINDOW:
        return 0
    count += NOISE_WINDOW // 2
    steps = np.diff(y[:count])
    turns = np.mean(steps[1:] * steps[:-1] < 0)
    # Sharp lines are rough too, but they never reach far below the spectrum that follows.
    dips = np.mean(y[:count] < np.median(y[count : count + COMPARED]) - AMPLIFIED * usual)
    return count if turns > LEAST_TURNS and dips > 0.2 else 0
