"""Filling missing and saturated channels."""

import warnings
from typing import Any

import numpy as np

from ramanprep._core.base import SpectrumTransformer
from ramanprep._core.blocks import as_block, for_each_block, map_rows, result_dtype
from ramanprep._core.jit import kernel
from ramanprep._core.types import Array, Mask
from ramanprep._core.unusable import find_saturated, runs
from ramanprep._core.unusable.saturation import MAX_TOP_WIDTH
from ramanprep._core.validation import check_number, name_rows

WIDE_GAP = 5  # channels; more can hide a whole band
MAX_TOP_GAIN = 5.0


@kernel
def _bridge_gaps(block: Array, positions: Array, out: Array) -> Array:
    """Copy `block` with straight lines across what is not finite; give each row's widest gap."""
    n_rows, n_channels = block.shape
    widest = np.zeros(n_rows, dtype=np.int64)
    for row in range(n_rows):
        y = block[row]
        left = -1
        for right in range(n_channels + 1):
            if right < n_channels:
                if not np.isfinite(y[right]):
                    continue
                out[row, right] = y[right]
            widest[row] = max(widest[row], right - left - 1)
            for i in range(left + 1, right):
                if right == n_channels:
                    out[row, i] = y[left] if left >= 0 else 0.0
                elif left < 0:
                    out[row, i] = y[right]
                else:
                    share = (positions[i] - positions[left]) / (positions[right] - positions[left])
                    out[row, i] = y[left] + share * (y[right] - y[left])
            left = right
    return widest


def _find_saturated(block: Array) -> Mask:
    """Mark the saturated channels of rows that may have gaps."""
    finite = np.isfinite(block)
    if finite.all():
        return find_saturated(block)
    # Bridged gaps would pass for plateaus, as they have no noise.
    typical = np.ma.median(np.ma.masked_array(block, ~finite), axis=1, keepdims=True).filled(0)
    return find_saturated(np.where(finite, block, typical)) & finite


def _rebuild_tops(y: Array, saturated: Mask, positions: Array) -> None:
    """Raise each plateau of `y`, in place, to the Gaussian that its flanks suggest."""
    for start, stop in runs(saturated):
        if start > 0 and stop < len(y):  # a top that was stored as zeros, or overflowed
            y[start:stop] = np.maximum(y[start:stop], max(y[start - 1], y[stop]))
        width = stop - start
        reach = max(2, width // 3)
        if width > MAX_TOP_WIDTH or start < reach or stop + reach > len(y):
            continue
        flanks = np.r_[start - reach : start, stop : stop + reach]
        floor = y[max(0, start - 10 * reach - width) : stop + 10 * reach + width].min()
        if saturated[flanks].any() or y[flanks].min() <= floor:
            continue
        heights = y[flanks] - floor
        parabola = np.polynomial.Polynomial.fit(positions[flanks], np.log(heights), 2, w=heights)
        clipped = np.log(y[start:stop] - floor)
        gain = np.clip(parabola(positions[start:stop]) - clipped, 0, np.log(MAX_TOP_GAIN))
        y[start:stop] += (y[start:stop] - floor) * np.expm1(gain)


class GapFiller(SpectrumTransformer):
    """Fill NaN and infinite channels and, if asked, estimate the tops of saturated bands.

    Parameters
    ----------
    saturation : float or "auto", optional
        Channels at or above this level are saturated, such as 65535 in raw 16-bit counts. "auto"
        looks for a maximum of 65535, a flat top, a top that a dark subtraction or an intensity
        correction has left nearly flat or without noise, and a top that was stored as zeros or
        overflowed. By default no finite value is changed.
    wavenumbers : array-like of shape (n_channels,), optional
        The axis, if `X` does not carry it as column labels. Without an ordered axis the channels
        count as evenly spaced.
    n_jobs : int, optional
        Number of threads.

    Notes
    -----
    A gap is bridged by a straight line; at either end of a spectrum the nearest value is held; a
    spectrum with no finite value becomes zeros. A saturated top becomes the Gaussian through its
    flanks, at most five times as high. That is a guess, too low for a Lorentzian band, and not for
    quantitative work. Plateaus wider than 40 channels or without two flanks stay as they are.

    A warning names the rows that were empty, saturated, or had a gap of over five channels.
    `detect` marks every channel concerned.

    Examples
    --------
    >>> X = [[np.nan, 1, np.nan, 3, 4]]
    >>> filler = GapFiller().fit(X)
    >>> filler.transform(X)
    array([[1., 1., 2., 3., 4.]])
    >>> filler.detect(X)
    array([[ True, False,  True, False, False]])
    """

    _allow_nonfinite = True

    def __init__(
        self,
        saturation: float | str | None = None,
        *,
        wavenumbers: Any = None,
        n_jobs: int | None = None,
    ) -> None:
        self.saturation = saturation
        self.wavenumbers = wavenumbers
        self.n_jobs = n_jobs

    def detect(self, X: Any) -> Mask:
        """Mark the missing and the saturated channels, in the shape of `X`."""

        def mark(block: Array, out: Array) -> None:
            out[:] = ~np.isfinite(block) | self._saturated(block)

        return map_rows(mark, self._check_new(X), self.n_jobs, dtype=bool)

    def _learns_nothing(self) -> bool:
        return True

    def _fit(self, X: Array) -> None:
        check_number("saturation", self.saturation, also=["auto", None])

    def _saturated(self, block: Array) -> Mask:
        if self.saturation is None:
            return np.zeros(block.shape, dtype=bool)
        if isinstance(self.saturation, str):
            return _find_saturated(block)
        return (block >= self.saturation) & np.isfinite(block)

    def _positions(self) -> Array:
        axis = self.wavenumbers_
        if axis is not None and (np.all(np.diff(axis) > 0) or np.all(np.diff(axis) < 0)):
            return as_block(axis)
        return as_block(np.arange(self.n_features_in_))

    def _transform(self, X: Array) -> Array:
        positions = self._positions()
        result = np.empty(X.shape, result_dtype(X))
        widest = np.empty(len(X), dtype=np.int64)
        clipped = np.empty(len(X), dtype=bool)

        def fill(rows: slice) -> None:
            block = as_block(X[rows])
            filled = block.copy()
            # Most data have no gap, and so never wait for the kernel to be compiled.
            widest[rows] = 0 if np.isfinite(block).all() else _bridge_gaps(block, positions, filled)
            saturated = self._saturated(block)
            clipped[rows] = saturated.any(axis=1)
            for row in np.flatnonzero(clipped[rows]):
                _rebuild_tops(filled[row], saturated[row], positions)
            result[rows] = filled

        for_each_block(fill, X, self.n_jobs)
        empty = widest == X.shape[1]
        wide = (widest > WIDE_GAP) & ~empty
        for concerned, message in [
            (empty, "No finite value in {}: filled with zeros. Drop such rows before modelling."),
            (wide, f"Gaps of over {WIDE_GAP} channels in {{}}: any band there is lost."),
            (clipped, "Saturated channels in {}: the heights there are guessed, not measured."),
        ]:
            if concerned.any():
                named = message.format(name_rows(np.flatnonzero(concerned)))
                warnings.warn(f"{named} GapFiller.detect marks the channels.", stacklevel=2)
        return result
