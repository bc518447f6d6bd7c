"""What the baseline estimators share: which channels a method sees, and what the others get."""

from itertools import pairwise
from typing import Any

import numpy as np

from ramanprep._core.base import SpectrumTransformer
from ramanprep._core.blocks import as_block, map_rows
from ramanprep._core.types import Array, Mask
from ramanprep._core.unusable import (
    Kind,
    axis_holes,
    blocked_channels,
    faulty_channels,
    informative_rows,
    runs,
)
from ramanprep.baseline._regions import Anchors, bridge, follow_floor, ignored_channels

SHORTEST_SEGMENT = 32  # channels; a shorter stretch gets no baseline of its own


def _segments(usable: Mask, holes: Array) -> list[tuple[int, int]]:
    """Return the runs of usable channels, cut where the axis has a hole."""
    segments: list[tuple[int, int]] = []
    found = runs(usable).tolist()
    shortest = min(SHORTEST_SEGMENT, max(stop - start for start, stop in found))
    for start, stop in found:
        cuts = [start]
        for cut in (holes + 1).tolist():
            if cuts[-1] + SHORTEST_SEGMENT <= cut <= stop - SHORTEST_SEGMENT:
                cuts.append(cut)
        if stop - start >= shortest:
            segments += pairwise([*cuts, stop])
    return segments


def _without_faults(rows: Array, channels: slice) -> Array:
    """Return the rows that are sound in `channels`, or else all with lines across their faults."""
    sound = faulty_channels(rows) == Kind.USABLE
    whole = sound[:, channels].all(axis=1)
    if whole.any():
        return rows[whole]
    mended, positions = rows.copy(), np.arange(rows.shape[1])
    for row, kept in zip(mended, sound, strict=True):
        if kept.any():
            row[:] = np.interp(positions, positions[kept], row[kept])
    return mended


class BaselineTransformer(SpectrumTransformer):
    """A transformer that subtracts from each spectrum what `_estimate_segment` finds under it.

    A subclass has the parameters ``ignore`` and ``anchor``, and calls `_choose_channels` in `_fit`.
    """

    _blocked_band = 0.04  # of the axis; a narrower band is kept even where a filter dims it

    # These defaults serve the estimators that version 0.1.0 pickled.
    ignore: Any = None
    anchor: Any = None
    _unusable: Array | None = None
    _ignored: Mask | None = None
    _anchors: Anchors | None = None
    _other_segments: tuple[tuple[int, int], ...] = ()

    def baseline(self, X: Any) -> Array:
        """Return what `transform` subtracts from `X`, of shape (n_spectra, n_channels)."""
        return map_rows(self._estimate, self._check_new(X), self.n_jobs)

    def _transform(self, X: Array) -> Array:
        def subtract(block: Array, out: Array) -> None:
            self._estimate(block, out)
            np.subtract(block, out, out=out)

        return map_rows(subtract, X, self.n_jobs)

    def _finds_unusable(self) -> bool:
        """Whether unusable channels are looked for, which makes `fit` learn from the spectra."""
        return isinstance(self.ignore, str) and self.ignore == "auto"

    def _choose_channels(self, X: Array) -> None:
        """Read ``ignore`` and ``anchor``, and set ``fitted_channels_``."""
        axis, n_channels = self.wavenumbers_, X.shape[1]
        self._ignored = ignored_channels(self.ignore, axis)
        self._anchors = None if self.anchor is None else Anchors.within(self.anchor, axis)
        self._unusable, segments = None, [(0, n_channels)]
        if self._finds_unusable():
            seen = self._without_ignored_ends(slice(0, n_channels))
            self._unusable = np.zeros(n_channels, np.uint8)
            self._unusable[seen] = blocked_channels(X[:, seen], self._axis_of(seen))
            holes = np.empty(0, np.intp) if axis is None else axis_holes(axis)
            segments = _segments(self._unusable == Kind.USABLE, holes)
        heeded = self._heeded(slice(0, n_channels))
        segments.sort(key=lambda ends: -heeded[ends[0] : ends[1]].sum())
        if not heeded[slice(*segments[0])].any():
            raise ValueError("ignore covers every usable channel. Leave some for the baseline.")
        self.fitted_channels_, self._other_segments = segments[0], tuple(segments[1:])

    def _training_sample(self, X: Array) -> tuple[Array, slice]:
        """Return some rows as the method will see them, and the channels that they hold."""
        sample = informative_rows(X)
        channels = self._without_ignored_ends(slice(*self.fitted_channels_))
        if not len(sample):
            sample = X[:1]
        elif self._unusable is not None:
            sample = _without_faults(sample, channels)
        return self._bridged(sample[:, channels], channels), channels

    def _heeded(self, channels: slice) -> Array:
        """Return a weight for each of `channels`: 0 if it is ignored, or else 1."""
        if self._ignored is None:
            return np.ones(channels.stop - channels.start)
        return 1.0 - self._ignored[channels]

    def _axis_of(self, channels: slice) -> Array | None:
        return None if self.wavenumbers_ is None else self.wavenumbers_[channels]

    def _without_ignored_ends(self, channels: slice) -> slice:
        heeded = channels.start + np.flatnonzero(self._heeded(channels))
        return slice(int(heeded[0]), int(heeded[-1]) + 1) if len(heeded) else channels

    def _bridged(self, rows: Array, channels: slice) -> Array:
        """Draw lines across the ignored channels, for the methods that take no weights."""
        if self._ignored is not None and not self._ignored[channels].all():
            rows = bridge(rows, self._ignored[channels])
        return as_block(rows)

    def _estimate(self, block: Array, out: Array) -> None:
        n_channels = block.shape[1]
        main = getattr(self, "fitted_channels_", (0, n_channels))
        segments = sorted([main, *self._other_segments])
        faults = None if self._unusable is None else faulty_channels(block)
        if faults is not None and faults.any():
            self._estimate_around_faults(block, out, segments, faults)
        else:
            for start, stop in segments:
                self._estimate_between(block, out, start, stop)
        if segments != [(0, n_channels)]:
            follow_floor(block, out, segments, self._blocked_band)
        for kinds in (faults, self._unusable):
            if kinds is not None and kinds.any():
                # Whatever is in such a channel, it is no band.
                np.copyto(out, block, where=(kinds == Kind.DEAD_END) | (kinds == Kind.GARBAGE_END))
        if self._anchors is not None:
            self._anchors.pull(out, block)

    def _estimate_around_faults(
        self, block: Array, out: Array, segments: list[tuple[int, int]], faults: Array
    ) -> None:
        """Leave out each row's faulty ends, where it is its own baseline, and bridge the rest."""
        out[:] = block
        for start, stop in segments:
            sound = faults[:, start:stop] == Kind.USABLE
            firsts, stops = start + sound.argmax(axis=1), stop - sound[:, ::-1].argmax(axis=1)
            for first, last in set(zip(firsts.tolist(), stops.tolist(), strict=True)):
                rows = np.flatnonzero((firsts == first) & (stops == last))
                spectra, baselines, inner = block[rows], out[rows], faults[rows, first:last] > 0
                for row in np.flatnonzero(inner.any(axis=1) & ~inner.all(axis=1)):
                    spectra[row, first:last] = bridge(spectra[[row], first:last], inner[row])
                self._estimate_between(spectra, baselines, first, last)
                out[rows] = baselines

    def _estimate_between(self, block: Array, out: Array, start: int, stop: int) -> None:
        """Fill ``out[:, start:stop]``. Under an ignored end, the baseline stays level."""
        channels = self._without_ignored_ends(slice(start, stop))
        if not self._heeded(channels).any():
            out[:, channels] = block[:, channels].min(axis=1, keepdims=True)
            return
        spectra = self._bridged(block[:, channels], channels)
        if spectra.shape == out.shape:
            self._estimate_segment(spectra, out, channels)
            return
        baselines = np.empty(spectra.shape)
        self._estimate_segment(spectra, baselines, channels)
        out[:, channels] = baselines
        out[:, start : channels.start] = baselines[:, :1]
        out[:, channels.stop : stop] = baselines[:, -1:]

    def _estimate_segment(self, block: Array, out: Array, channels: slice) -> object:
        """Fill `out` with the baselines of `block`, which holds only `channels`."""
        raise NotImplementedError
