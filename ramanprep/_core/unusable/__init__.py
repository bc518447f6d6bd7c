"""Channels that hold no Raman signal to be trusted, and why.

The laser line and a filter's edge belong to the instrument, so `blocked_channels` finds them once,
from many spectra. Saturation and bad ends differ between spectra, so `faulty_channels` looks at
each row alone. Both give a `Kind` for each channel, in which 0 means usable.
"""

from enum import IntEnum
from typing import NamedTuple

import numpy as np

from ramanprep._core.blocks import map_rows, sample_rows
from ramanprep._core.types import Array
from ramanprep._core.unusable.ends import amplified_channels, garbage_channels
from ramanprep._core.unusable.optics import LASER_FILTER_REACH, find_blocked
from ramanprep._core.unusable.runs import quiet_length, runs, usual_roughness
from ramanprep._core.unusable.saturation import find_saturated

__all__ = [
    "Kind",
    "Stretch",
    "axis_holes",
    "blocked_channels",
    "common_kinds",
    "describe",
    "faulty_channels",
    "find_saturated",
    "find_unusable",
    "informative_rows",
    "runs",
    "usable_range",
]

SAMPLE_ROWS = 128
VOTING_ROWS = 31  # on whether an end is bad in most spectra
FEWEST_CHANNELS = 64  # in fewer, a fault cannot be told from a band
ANTI_STOKES_WORTH = 0.25  # of a channel on the Stokes side, in choosing between the two
HOLE_STEPS = 10  # a stitched scan has seams of a few steps


class Kind(IntEnum):
    """Why a channel is unusable."""

    USABLE = 0
    LASER_LINE = 1
    FILTER_EDGE = 2
    DEAD_END = 3
    GARBAGE_END = 4
    SATURATED = 5

    @property
    def words(self) -> str:
        """The kind as a noun phrase for a message."""
        return (
            "usable channels",
            "the laser line",
            "a filter edge and the region that it blocks",
            "dead channels at the end of the detector",
            "wild values at the end of the detector",
            "saturated channels",
        )[self]


class Stretch(NamedTuple):
    """Neighbouring channels of one kind; ``str`` gives, say, "the laser line at -12 to 14 cm-1"."""

    kind: Kind
    start: int
    stop: int
    place: str

    def __str__(self) -> str:
        return f"{self.kind.words} at {self.place}"


def faulty_channels(block: Array) -> Array:
    """Return the `Kind` of each value of a finite float64 `block`: saturation and bad ends.

    Each row is judged alone. A cosmic ray that saturates, or covers the last channel, counts too.
    """
    kinds = np.zeros(block.shape, np.uint8)
    if block.shape[1] < FEWEST_CHANNELS:
        return kinds
    usual = usual_roughness(block)
    for inwards in (np.s_[:, :], np.s_[:, ::-1]):
        # Dead channels have no noise, such as a padding with zeros or with the last value.
        wild, dead = garbage_channels(block[inwards]), quiet_length(block[inwards], usual)
        for kind, counts in ((Kind.GARBAGE_END, wild), (Kind.DEAD_END, dead)):
            if reach := counts.max(initial=0):
                kinds[inwards][:, :reach][np.arange(reach) < counts[:, None]] = kind
    kinds[find_saturated(block, usual)] = Kind.SATURATED
    return kinds


def common_kinds(kinds: Array) -> Array:
    """Return for each channel the `Kind` that it has in over half of the rows, or else 0."""
    return np.where(2 * np.count_nonzero(kinds, axis=0) > len(kinds), kinds.max(0, initial=0), 0)


def informative_rows(X: Array) -> Array:
    """Sample the rows that are finite and not blank."""
    # The few spectra of a map that was stopped early are at its start.
    for rows in (X, X[:SAMPLE_ROWS]):
        sample = sample_rows(rows, SAMPLE_ROWS)
        sample = sample[np.isfinite(sample).all(axis=1) & (sample != sample[:, :1]).any(axis=1)]
        if len(sample):
            break
    return sample


def blocked_channels(X: Array, axis: Array | None) -> Array:
    """Return the `Kind` of each channel, of shape (n_channels,), that the spectra of `X` share.

    These are the laser line, filter edges, and ends that are bad in most spectra. Call it in `fit`.
    `axis` is in cm-1 and in any order; without it, the laser line is not looked for.
    """
    kinds = np.zeros(X.shape[1], np.uint8)
    sample = informative_rows(X)
    if X.shape[1] < FEWEST_CHANNELS or not len(sample):
        return kinds
    kinds[:] = common_kinds(faulty_channels(sample_rows(sample, VOTING_ROWS)))
    kinds[kinds == Kind.SATURATED] = Kind.USABLE
    rest = np.flatnonzero(kinds == Kind.USABLE)
    mean = sample.mean(axis=0)
    if axis is not None:
        rest = rest[np.unique(axis[rest], return_index=True)[1]]
        reach = min(int((axis[rest] < LASER_FILTER_REACH).sum()), len(rest) // 3)
        if count := amplified_channels(mean[rest], reach):
            kinds[axis < axis[rest[count]]] = Kind.GARBAGE_END
            rest = rest[count:]
    if len(rest) >= FEWEST_CHANNELS:
        laser, edge = find_blocked(mean[rest], None if axis is None else axis[rest])
        for kind, found in ((Kind.FILTER_EDGE, edge), (Kind.LASER_LINE, laser)):
            kinds[rest[found] if axis is None else np.isin(axis, axis[rest[found]])] = kind
    return kinds


def usable_range(X: Array, axis: Array | None) -> slice:
    """Return the best unbroken run of channels that most spectra of `X` can use.

    A saturated band does not break the run, but a saturated end is left out.
    """
    usable = blocked_channels(X, axis) == Kind.USABLE
    sample = informative_rows(X)
    sound = usable & (common_kinds(faulty_channels(sample)) == Kind.USABLE)
    if not sound.any():
        return slice(None)
    worth = sound * (1.0 if axis is None else np.where(axis < 0, ANTI_STOKES_WORTH, 1.0))
    start, stop = max(runs(usable), key=lambda run: worth[run[0] : run[1]].sum())
    first, last = start + np.flatnonzero(sound[start:stop])[[0, -1]]
    return slice(int(first), int(last) + 1)


def find_unusable(X: Array, axis: Array | None, n_jobs: int | None = None) -> Array:
    """Return the `Kind` of every value of `X`, as uint8. Rows with NaN get the shared ones only."""
    shared = blocked_channels(X, axis)

    def classify(block: Array, out: Array) -> None:
        finite = np.isfinite(block).all(axis=1, keepdims=True)
        out[:] = np.where(shared > 0, shared, faulty_channels(np.where(finite, block, 0.0)))

    return map_rows(classify, X, n_jobs, dtype=np.uint8)


def describe(kinds: Array, axis: Array | None) -> list[Stretch]:
    """List the unusable stretches of one row of kinds, placed in cm-1 or else by channel."""
    stretches = []
    for kind in map(Kind, np.unique(kinds[kinds > 0])):
        for start, stop in runs(kinds == kind).tolist():
            places = np.array([start, stop - 1]) if axis is None else axis[start:stop]
            low, high = round(float(places.min())), round(float(places.max()))
            span = f"{low}" if low == high else f"{low} to {high}"
            unit = "{} cm-1" if axis is not None else "channel {}" if low == high else "channels {}"
            stretches.append(Stretch(kind, start, stop, unit.format(span)))
    return sorted(stretches, key=lambda stretch: stretch.start)


def axis_holes(axis: Array) -> Array:
    """Return each channel after which the axis jumps, as where two ranges were joined."""
    steps = np.abs(np.diff(axis))
    if len(steps) < 3:
        return np.empty(0, np.intp)
    neighbours = np.maximum(np.r_[steps[1], steps[:-1]], np.r_[steps[1:], steps[-2]])
    return np.flatnonzero(steps > HOLE_STEPS * np.maximum(neighbours, np.median(steps)))
