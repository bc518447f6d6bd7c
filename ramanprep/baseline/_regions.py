"""Baselines in the regions that a method does not decide: ignored, anchored and blocked ones."""

from typing import Any, NamedTuple, Self

import numpy as np

from ramanprep._core.morphology import flat_opening
from ramanprep._core.types import Array, Mask
from ramanprep._core.unusable import runs
from ramanprep._core.wavenumbers import require_axis, select_ranges

BRIDGE_FOOT = 3  # channels that are averaged at either end of a bridge, against noise

# As shares of the axis.
ANCHOR_PIECE = 0.04  # a longer anchor region holds the baseline in several places
ANCHOR_REACH = 0.08  # the length over which the pull of an anchor fades


def ignored_channels(ignore: Any, axis: Array | None) -> Mask | None:
    """Mark the channels of the parameter ``ignore``, if it names any."""
    if ignore is None or (isinstance(ignore, str) and ignore == "auto"):
        return None
    return select_ranges("ignore", ignore, axis)


def bridge(rows: Array, gaps: Mask) -> Array:
    """Return a copy of `rows` with a straight line across each gap. No gap touches an end."""
    bridged, kept = np.array(rows, dtype=np.float64), np.flatnonzero(~gaps)
    for start, stop in runs(gaps):
        split = np.searchsorted(kept, start)
        left, right = kept[:split][-BRIDGE_FOOT:], kept[split:][:BRIDGE_FOOT]
        low, high = (rows[:, foot].mean(axis=1, keepdims=True) for foot in (left, right))
        shares = (np.arange(start, stop) - left.mean()) / (right.mean() - left.mean())
        bridged[:, start:stop] = low + (high - low) * shares
    return bridged


def follow_floor(
    block: Array, baselines: Array, segments: list[tuple[int, int]], widest_band: float
) -> None:
    """Complete `baselines` outside the sorted `segments`: follow the edge, keep narrow bands."""
    n_channels = block.shape[1]
    half_window = max(1, round(widest_band * n_channels / 2))
    for start, stop in np.r_[0, np.ravel(segments), n_channels].reshape(-1, 2):
        if start < stop:
            neighbours = [channel for channel in (start - 1, stop) if 0 <= channel < n_channels]
            ceiling = baselines[:, neighbours].max(axis=1, keepdims=True)
            floor = flat_opening(block[:, start:stop], half_window)
            baselines[:, start:stop] = np.minimum(floor, ceiling)


class Anchors(NamedTuple):
    """Regions without bands, in which a baseline must meet the mean of the spectrum."""

    means: Array  # (n_pieces, n_channels): each row averages over one piece of a region
    pulls: Array  # (n_pieces, n_channels): a curve whose mean is 1 in that piece, 0 in the others

    @classmethod
    def within(cls, ranges: Any, axis: Array | None) -> Self | None:
        """Read the parameter ``anchor``."""
        selected = select_ranges("anchor", ranges, axis)
        axis = require_axis(axis, "anchor")
        span, pieces = np.ptp(axis) or 1.0, []
        for start, stop in runs(selected):
            count = min(1 + int(np.ptp(axis[start:stop]) / (ANCHOR_PIECE * span)), stop - start)
            pieces += np.array_split(np.arange(start, stop), count)
        if not pieces:
            return None
        means = np.zeros((len(pieces), len(axis)))
        for row, piece in zip(means, pieces, strict=True):
            row[piece] = 1 / len(piece)
        # Matern bumps are smooth, yet hardly overshoot between anchors that disagree.
        distances = np.abs(axis - (means @ axis)[:, None]) / (ANCHOR_REACH * span)
        bumps = (1 + distances) * np.exp(-distances)
        return cls(means, np.linalg.lstsq(bumps @ means.T, bumps)[0])

    def pull(self, baselines: Array, block: Array) -> None:
        """Bend `baselines`, in place, through the anchors of `block`."""
        baselines += (block - baselines) @ self.means.T @ self.pulls
