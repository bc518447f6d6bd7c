"""Keeping chosen ranges of the axis."""

from typing import Any

import numpy as np

from ramanprep._core.base import SpectrumTransformer
from ramanprep._core.blocks import for_each_block, result_dtype
from ramanprep._core.types import Array
from ramanprep._core.unusable import usable_range
from ramanprep._core.wavenumbers import select_ranges


class Cropper(SpectrumTransformer):
    """Keep the channels within one range of wavenumbers, or several.

    Parameters
    ----------
    ranges : (float, float), list of such pairs, or "auto", optional
        In cm-1, ends included, in either order; None is an open end. A range that holds no channel
        is an error. "auto" learns the usable range in `fit`: it leaves out the laser line, a
        filter's edge with the region that it blocks, and ends that are dead, wild or saturated in
        most spectra. By default everything is kept.
    wavenumbers : array-like of shape (n_channels,), optional
        The axis, if `X` does not carry it as column labels.
    n_jobs : int, optional
        Number of threads.

    Attributes
    ----------
    channels_ : ndarray of shape (n_channels_out,)
        The indices of the channels kept, in the order of the input.
    wavenumbers_out_ : ndarray of shape (n_channels_out,) or None
        The axis of the output.

    Notes
    -----
    Several ranges are joined end to end. Despikers, baselines and smoothers take the joint for a
    step in the spectrum, so cut out a middle part after them.

    "auto" keeps one unbroken range. Of a spectrum that has both sides of the laser line it keeps
    the Stokes side, unless that is much the shorter.

    Examples
    --------
    >>> cropper = Cropper((500, 700), wavenumbers=[400, 500, 600, 700, 800])
    >>> cropper.fit_transform([[1, 2, 3, 4, 5]])
    array([[2., 3., 4.]])
    >>> cropper.wavenumbers_out_
    array([500., 600., 700.])
    """

    def __init__(
        self, ranges: Any = None, *, wavenumbers: Any = None, n_jobs: int | None = None
    ) -> None:
        self.ranges = ranges
        self.wavenumbers = wavenumbers
        self.n_jobs = n_jobs

    def get_feature_names_out(self, input_features: Any = None) -> Array:
        """Give the labels of the channels kept."""
        return super().get_feature_names_out(input_features)[self.channels_]

    def _learns_nothing(self) -> bool:
        return not isinstance(self.ranges, str)

    def _fit(self, X: Array) -> None:
        axis = self.wavenumbers_
        self.channels_ = np.arange(X.shape[1])
        if isinstance(self.ranges, str) and self.ranges == "auto":
            self.channels_ = self.channels_[usable_range(X, axis)]
        elif self.ranges is not None:
            self.channels_ = self.channels_[select_ranges("ranges", self.ranges, axis)]
        if len(self.channels_) == 0:
            raise ValueError("ranges holds no range. Give a (low, high) pair, or None to keep all.")
        self.wavenumbers_out_ = None if axis is None else axis[self.channels_]

    def _transform(self, X: Array) -> Array:
        result = np.empty((len(X), len(self.channels_)), result_dtype(X))

        def crop(rows: slice) -> None:
            result[rows] = X[rows].take(self.channels_, axis=1)

        for_each_block(crop, X, self.n_jobs)
        return result
