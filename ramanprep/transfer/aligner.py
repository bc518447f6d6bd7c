"""Undoing a small drift of the wavenumber axis, with no standard."""

import warnings
from typing import Any

import numpy as np
from scipy.ndimage import gaussian_filter1d

from ramanprep._core.base import SpectrumTransformer
from ramanprep._core.blocks import as_block, for_each_block, iter_blocks, result_dtype, sample_rows
from ramanprep._core.types import Array
from ramanprep._core.validation import check_channel_values, check_number, name_rows, with_own_axis
from ramanprep._core.wavenumbers import (
    channel_step,
    refuse_other_axis,
    require_axis,
    require_monotonic,
)
from ramanprep.transfer._shifting import shift_rows

BAND_SCALES = (1.0, 8.0)  # channels; what lies between is bands rather than noise or background
TRIALS_PER_CHANNEL = 4
DEFAULT_REACH = 5  # channels
LEAST_CORRELATION = 0.3  # below it, the best of the trials is chance
LEAST_CURVATURE = 1e-7  # a flatter maximum of the correlation is placed by rounding error
REFERENCE_ROWS = 1000


def _band_pattern(X: Array) -> Array:
    """The bands alone, at unit length; zeros for a row without any."""
    narrow, broad = (gaussian_filter1d(X, scale, mode="nearest") for scale in BAND_SCALES)
    bands = narrow - broad
    # The ends of the axis stay put whatever the drift.
    margin = min(int(2 * BAND_SCALES[1]), X.shape[1] // 4)
    bands = bands[:, margin : X.shape[1] - margin]
    lengths = np.linalg.norm(bands, axis=1, keepdims=True)
    flat = lengths <= 1e-12 * np.linalg.norm(X, axis=1, keepdims=True)
    return bands / np.where(flat, np.inf, lengths)


class WavenumberAligner(SpectrumTransformer):
    """Shift each spectrum along the axis until its bands lie on those of a reference.

    Parameters
    ----------
    reference : "mean" or array-like of shape (n_channels,), default="mean"
        The spectrum to align to: the mean of the training spectra, or a given one on their axis.
    max_shift : float, optional
        The largest drift to look for, in cm-1. By default five channels.
    wavenumbers : array-like of shape (n_channels,), optional
        The axis, if `X` does not carry it as column labels.
    n_jobs : int, optional
        Number of threads.

    Attributes
    ----------
    reference_ : ndarray of shape (n_channels,)

    Notes
    -----
    A spectrum that matches the reference at no shift within reach is left as it is, and a warning
    names it. Channels that move in from beyond an end repeat the end's value. Despike first. Do
    not align when a shift of the main band is what you measure, as with stress in silicon.

    Examples
    --------
    >>> axis = np.arange(900.0, 1100.0)
    >>> bands = np.exp(-(((axis - [[1000], [1001.3]]) / 5) ** 2))
    >>> WavenumberAligner(bands[0], wavenumbers=axis).fit(bands).shifts(bands).round(2) + 0
    array([0. , 1.3])
    """

    def __init__(
        self,
        reference: Any = "mean",
        *,
        max_shift: float | None = None,
        wavenumbers: Any = None,
        n_jobs: int | None = None,
    ) -> None:
        self.reference = reference
        self.max_shift = max_shift
        self.wavenumbers = wavenumbers
        self.n_jobs = n_jobs

    def shifts(self, X: Any) -> Array:
        """Give each row's drift in cm-1, or in channels without an axis; NaN if none is found."""
        return np.concatenate([self._find_shifts(one) for one in iter_blocks(self._check_new(X))])

    def _fit(self, X: Array) -> None:
        check_number("max_shift", self.max_shift, above=0, also=[None])
        axis = self.wavenumbers_
        if self.max_shift is not None:
            axis = require_axis(axis, "max_shift")
        self._axis = np.arange(float(X.shape[1])) if axis is None else axis
        require_monotonic(self._axis)
        if isinstance(self.reference, str) and self.reference == "mean":
            self.reference_ = sample_rows(X, REFERENCE_ROWS).mean(axis=0)
        else:
            self.reference_ = check_channel_values("reference", self.reference, X.shape[1])
            refuse_other_axis(axis, with_own_axis(self.reference), "that of reference")

        step = channel_step(self._axis)
        reach = DEFAULT_REACH if self.max_shift is None else self.max_shift / step
        count = int(np.ceil(min(reach, X.shape[1]) * TRIALS_PER_CHANNEL)) + 1
        self._trials = np.arange(-count, count + 1) * step / TRIALS_PER_CHANNEL
        copies = np.tile(self.reference_, (len(self._trials), 1))
        self._patterns = _band_pattern(shift_rows(copies, self._axis, self._trials))

    def _find_shifts(self, block: Array) -> Array:
        match = _band_pattern(block) @ self._patterns.T
        best = match.argmax(axis=1)
        inner = np.clip(best, 1, len(self._trials) - 2)
        before, at, after = (match[np.arange(len(block)), inner + side] for side in (-1, 0, 1))
        curvature = np.maximum(2 * at - before - after, LEAST_CURVATURE)
        vertex = (after - before) / (2 * curvature) * (self._trials[1] - self._trials[0])
        found = (best == inner) & (at >= LEAST_CORRELATION) & (curvature > LEAST_CURVATURE)
        return np.where(found, self._trials[inner] + vertex, np.nan)

    def _transform(self, X: Array) -> Array:
        result, unmatched = np.empty(X.shape, result_dtype(X)), np.empty(len(X), dtype=bool)

        def align(rows: slice) -> None:
            block = as_block(X[rows])
            shifts = self._find_shifts(block)
            unmatched[rows] = np.isnan(shifts)
            result[rows] = shift_rows(block, self._axis, -np.nan_to_num(shifts))

        for_each_block(align, X, self.n_jobs)
        if unmatched.any():
            warnings.warn(
                f"No shift within reach brings {name_rows(np.flatnonzero(unmatched))} onto the "
                "reference: left unmoved. Raise max_shift, or give a reference that is more alike.",
                stacklevel=2,
            )
        return result
