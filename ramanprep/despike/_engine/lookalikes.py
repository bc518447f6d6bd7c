"""What is as sharp as a spike but is none: saturated bands, dead pixels and emission lines."""

from itertools import pairwise

import numpy as np

from ramanprep._core.types import Array, Mask
from ramanprep.despike._engine.masks import places_of, runs_in, runs_of
from ramanprep.despike._engine.records import KEPT, Trace
from ramanprep.despike._engine.runs import MAX_WIDTH
from ramanprep.despike._engine.screening import measure_heights

PLATEAU_TOLERANCE = 0.01  # of the range: a dark frame or a flat field leaves a plateau uneven
MIN_EXACT_PLATEAU, MIN_UNEVEN_PLATEAU = 2, 4  # channels
# What a band still has of its height one and two channels from its plateau, and a spike has not.
NEAR_RAMP, FAR_RAMP = 0.1, 0.01
CLEAR_OF_NOISE = 4.0  # in noise units
DIP_REACH = 6  # channels on each side with which a dip is compared
DIP_DEPTH = 0.6  # of its kink: the valley between two bands is sharper than it is deep
RINGS_BESIDE = 3.0  # a dip beside a peak this much taller may be its ringing
MIN_LINES = 5  # so many cosmic rays in one spectrum, all with shoulders, are unlikely
LINE_HEIGHT = 20.0  # in noise units: lower peaks do not show their shape
LINE_SHARE = 0.8  # of the narrow peaks: so many must look like lines
NARROW_DROP = 0.6  # of its height: what a narrow peak loses within two channels
MIN_SHOULDER, BARE_SHOULDER = 0.03, 0.1  # of a peak's height, in the channel beside it


def _is_ramp(outward: Array, noise: float) -> bool:
    """Whether values that lead away from a plateau sink over several channels, or else jump."""
    values = outward[:MAX_WIDTH].tolist()
    top, near, far = (value - min(values) for value in values[:3])
    return bool(near > NEAR_RAMP * top and far > max(FAR_RAMP * top, CLEAR_OF_NOISE * noise))


def _descent(outward: Array) -> int:
    """For how many channels the values keep sinking."""
    values = outward[: MAX_WIDTH + 1].tolist()
    return next((i for i, (a, b) in enumerate(pairwise(values)) if b >= a), len(values) - 1)


def keep_plateaus(traces: Trace, state: Array) -> None:
    """Mark saturated bands as KEPT, since their corners are sharp."""
    tops, bottoms = traces.spectrum.max(axis=1), traces.spectrum.min(axis=1)
    at_top = traces.spectrum >= (tops - PLATEAU_TOLERANCE * (tops - bottoms))[:, None]
    for row, run in runs_in(at_top, MIN_EXACT_PLATEAU):
        spectrum, width = traces.spectrum[row], run.stop - run.start
        exact = len(set(spectrum[run].tolist())) == 1
        if not exact and width < MIN_UNEVEN_PLATEAU:
            continue
        sides = [spectrum[run.start :: -1], spectrum[run.stop - 1 :]]
        ramps = [_is_ramp(side, traces.noise[row, run.start]) for side in sides if len(side) > 3]
        if (exact and width > MAX_WIDTH) or (ramps and all(ramps)):
            left, right = (_descent(side) for side in sides)
            state[row, run.start - left : run.stop + right] = KEPT


def keep_dips(traces: Trace, heights: Array, kinks: Array, state: Array) -> None:
    """Mark narrow dips as KEPT, or the channels beside them would seem to be spikes."""
    rows, channels = places_of(np.maximum(heights, kinks) < -traces.limits)
    if not len(rows):
        return
    reach = channels[:, None] + np.arange(-DIP_REACH, DIP_REACH + 1)
    inside = reach.clip(0, heights.shape[1] - 1)
    around = np.where(reach == inside, traces.values[rows[:, None], inside], np.nan)
    sides = around[:, np.abs(np.arange(-DIP_REACH, DIP_REACH + 1)) > 2]
    lowest, highest = np.fmin.reduce(sides, axis=1), np.fmax.reduce(sides, axis=1)
    # The foot of a spike lies no lower than its surroundings, and a valley has steep sides.
    depths = lowest - around[:, DIP_REACH]
    deep = depths > np.maximum(traces.limits[rows, channels], -DIP_DEPTH * kinks[rows, channels])
    ringing = np.fmax.reduce(around, axis=1) - lowest > RINGS_BESIDE * depths
    dips = deep & ~ringing & (depths > (highest - lowest) / 2)
    state[rows[dips], channels[dips]] = KEPT


def keep_lines(traces: Trace, hit: Mask, repaired: Array) -> None:
    """Undo the repairs of a line spectrum, such as that of a neon lamp.

    It has many narrow peaks, nearly all with a shoulder on both sides, where most spikes have a
    bare side or a ragged top. Only tall peaks with two bare sides stay repaired.
    """
    repairs = np.flatnonzero(hit.any(axis=1))
    values = traces.values[repairs]
    heights, falling = measure_heights(values), np.zeros(values.shape, dtype=bool)
    falling[:, :-1] = values[:, 1:] < values[:, :-1]
    tall = falling & (heights > LINE_HEIGHT * traces.noise[repairs])
    tall[:, 1:] &= ~falling[:, :-1]
    among, peaks = places_of(tall)
    if np.bincount(among).max(initial=0) < MIN_LINES:
        return
    rows, reach = repairs[among], (peaks[:, None] + np.arange(-3, 4)).clip(0, hit.shape[1] - 1)
    around = values[among[:, None], reach]
    floors = np.stack([around[:, :2].min(axis=1), around[:, 5:].min(axis=1)], axis=1)
    tops = around[:, 3] - floors.min(axis=1)
    shoulders = around[:, [2, 4]] - floors
    narrow = around[:, [1, 5]].mean(axis=1) < around[:, 3] - NARROW_DROP * heights[among, peaks]
    tapering = (around[:, [1, 5]] < around[:, [2, 4]]).all(axis=1)
    lines = narrow & tapering & (shoulders.min(axis=1) > MIN_SHOULDER * tops)
    n_lines, n_suspects = (np.bincount(rows, each) for each in (lines, narrow | hit[rows, peaks]))
    for row in np.flatnonzero(n_lines >= np.maximum(MIN_LINES, LINE_SHARE * n_suspects)):
        bare = peaks[(rows == row) & (shoulders.max(axis=1) < BARE_SHOULDER * tops)]
        for run in runs_of(hit[row]):
            if not ((run.start <= bare) & (bare < run.stop)).any():
                hit[row, run], repaired[row, run] = False, traces.values[row, run]
