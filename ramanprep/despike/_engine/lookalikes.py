"""What is as sharp as a spike but is none: saturated bands, dead pixels and emission lines."""

from itertools import pairwise

import numpy as np

from ramanprep._core.types import Array, Mask
from ramanprep.despike._engine.evidence import MAX_WIDTH
from ramanprep.despike._engine.records import KEPT, Trace
from ramanprep.despike._engine.screening import measure_heights, measure_kinks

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


def runs_of(mask: Mask) -> list[slice]:
    """The stretches in which a 1-D mask is true."""
    padded = np.concatenate(([False], mask, [False]))
    edges = (padded[1:] != padded[:-1]).nonzero()[0].tolist()
    return [slice(start, stop) for start, stop in zip(edges[::2], edges[1::2], strict=True)]


def _is_ramp(outward: Array, noise: float) -> bool:
    """Whether values that lead away from a plateau sink over several channels, or else jump."""
    if len(outward) < 4:
        return False
    top, near, far = outward[:3] - outward[:MAX_WIDTH].min()
    return bool(near > NEAR_RAMP * top and far > max(FAR_RAMP * top, CLEAR_OF_NOISE * noise))


def _descent(outward: Array) -> int:
    """For how many channels the values keep sinking."""
    values = outward[: MAX_WIDTH + 1].tolist()
    return next((i for i, (a, b) in enumerate(pairwise(values)) if b >= a), len(values) - 1)


def keep_plateaus(spectrum: Array, noise: Array, state: Array) -> None:
    """Mark saturated bands as KEPT, since their corners are sharp."""
    top = spectrum.max()
    at_top = spectrum >= top - PLATEAU_TOLERANCE * (top - spectrum.min())
    if np.count_nonzero(at_top) < MIN_EXACT_PLATEAU:
        return
    for run in runs_of(at_top):
        width = run.stop - run.start
        exact = width > 1 and len(set(spectrum[run].tolist())) == 1
        if width < (MIN_EXACT_PLATEAU if exact else MIN_UNEVEN_PLATEAU):
            continue
        sides = [spectrum[run.start :: -1], spectrum[run.stop - 1 :]]
        ramps = [_is_ramp(side, noise[run.start]) for side in sides if len(side) > 3]
        if (exact and width > MAX_WIDTH) or (ramps and all(ramps)):
            left, right = (_descent(side) for side in sides)
            state[run.start - left : run.stop + right] = KEPT


def keep_dips(trace: Trace, state: Array) -> None:
    """Mark narrow dips as KEPT, or the channels beside them would seem to be spikes."""
    values, limits, kinks = trace.values, trace.limits, np.empty(len(state))
    heights = measure_heights(values[None])[0]
    measure_kinks(values, kinks)
    for channel in np.flatnonzero((kinks < -limits) & (heights < -limits)).tolist():
        # The foot of a spike lies no lower than its surroundings, and a valley has steep sides.
        around = values[max(channel - DIP_REACH, 0) : channel + DIP_REACH + 1].tolist()
        centre = min(channel, DIP_REACH)
        sides = around[: max(centre - 2, 0)] + around[centre + 3 :]
        depth = min(sides) - around[centre]
        if max(around) - min(sides) > RINGS_BESIDE * depth:
            continue
        if depth > max(limits[channel], -DIP_DEPTH * kinks[channel], (max(sides) - min(sides)) / 2):
            state[channel] = KEPT


def keep_lines(trace: Trace, hit: Mask, repaired: Array) -> None:
    """Undo the repairs of a line spectrum, such as that of a neon lamp.

    It has many narrow peaks, nearly all with a shoulder on both sides, where most spikes have a
    bare side or a ragged top. Only tall peaks with two bare sides stay repaired.
    """
    values, heights = trace.values, measure_heights(trace.values[None])[0]
    tall = heights > LINE_HEIGHT * trace.noise
    falling = values[:-1] > values[1:]
    tall[1:] &= ~falling
    peaks = (tall[:-1] & falling).nonzero()[0]
    if len(peaks) < MIN_LINES:
        return
    around = values.take(peaks[:, None] + np.arange(-3, 4), mode="clip")
    floors = np.stack([around[:, :2].min(axis=1), around[:, 5:].min(axis=1)], axis=1)
    tops = around[:, 3] - floors.min(axis=1)
    shoulders = (around[:, [2, 4]] - floors) / tops[:, None]
    narrow = around[:, [1, 5]].mean(axis=1) < around[:, 3] - NARROW_DROP * heights[peaks]
    lines = (shoulders.min(axis=1) > MIN_SHOULDER) & (around[:, [1, 5]] < around[:, [2, 4]]).all(
        axis=1
    )
    suspects = narrow | hit[peaks]
    if np.count_nonzero(lines & narrow) < max(MIN_LINES, LINE_SHARE * np.count_nonzero(suspects)):
        return
    bare = peaks[shoulders.max(axis=1) < BARE_SHOULDER]
    for run in runs_of(hit):
        if not ((run.start <= bare) & (bare < run.stop)).any():
            hit[run], repaired[run] = False, values[run]
