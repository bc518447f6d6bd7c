"""The step where a laser filter cuts in, which no stiff curve can follow."""

import numpy as np

from ramanprep._core.types import Array

# As shares of the axis: how far in an edge may start, how long its rise may be, and the width of
# the bands that are looked past.
REACH, RISE, BAND = 0.15, 0.04, 0.1
LEAST_HEIGHT = 0.3  # of the range of the background
LEAST_CONTRAST = 4  # how much steeper than all that follows; a broad band also falls steeply
LEVELLED = 0.1  # of the steepest slope: the rise has ended
FEWEST_CHANNELS = 100


def flat_opening(X: Array, half_window: int) -> Array:
    """Cut every peak narrower than the window off the last axis; slopes at the ends stay whole."""
    from scipy.ndimage import maximum_filter1d, minimum_filter1d

    first, last = (np.repeat(X[..., [end]], half_window, axis=-1) for end in (0, -1))
    eroded = minimum_filter1d(np.concatenate([first, X, last], axis=-1), 2 * half_window + 1)
    return maximum_filter1d(eroded, 2 * half_window + 1)[..., half_window:-half_window]


def _blocked_at_start(spectrum: Array, background: Array) -> int:
    n = len(spectrum)
    span = round(RISE * n)
    rises = background[span:] - background[:-span]
    foot = int(np.argmax(rises[: round(REACH * n)]))
    later = np.abs(rises[foot + 2 * span : n - round(REACH * n) - span]).max()
    if rises[foot] <= max(LEAST_HEIGHT * np.ptp(background), LEAST_CONTRAST * later):
        return 0
    lag = max(1, span // 8)
    slopes = (spectrum[lag:] - spectrum[:-lag])[foot : foot + 2 * span]
    steepest = int(np.argmax(np.diff(background[foot : foot + span + 1])))
    level = np.flatnonzero(slopes[steepest:] < LEVELLED * slopes[:span].max())
    return foot + lag + (steepest + int(level[0]) if len(level) else len(slopes))


def passed_channels(spectrum: Array) -> tuple[int, int]:
    """Return the start and the stop of the channels that lie clear of an edge at either end."""
    n = len(spectrum)
    if n < FEWEST_CHANNELS:
        return 0, n
    background = flat_opening(spectrum, round(BAND * n / 2))
    blocked_at_end = _blocked_at_start(spectrum[::-1], background[::-1])
    return _blocked_at_start(spectrum, background), n - blocked_at_end


def follow_edges(block: Array, baselines: Array, start: int, stop: int) -> None:
    """Complete `baselines` outside ``start:stop``: follow the edge, and keep any narrow bands."""
    half_window = max(1, round(RISE * block.shape[1] / 2))
    for blocked, neighbour in ((np.s_[:, :start], start), (np.s_[:, stop:], stop - 1)):
        if block[blocked].size:
            floor = flat_opening(block[blocked], half_window)
            baselines[blocked] = np.minimum(floor, baselines[:, [neighbour]])
