"""Normalisation of each spectrum by a measure of its own size."""

import warnings
from typing import Any

import numpy as np

from ramanprep._core.base import SpectrumTransformer
from ramanprep._core.blocks import as_block, for_each_block, result_dtype
from ramanprep._core.types import Array
from ramanprep._core.validation import check_choice, name_rows
from ramanprep._core.wavenumbers import select_ranges

METHODS = ("vector", "peak", "area", "minmax", "snv")


def _offset_and_size(values: Array, method: str) -> tuple[Array, Array]:
    if method == "minmax":
        return values.min(axis=1), np.ptp(values, axis=1)
    if method == "snv":
        # The mean of a constant row can be off by a rounding error, which is no spread.
        varies = np.ptp(values, axis=1) > 0
        spread = values.std(axis=1, ddof=min(1, values.shape[1] - 1))
        return np.where(varies, values.mean(axis=1), values[:, 0]), spread * varies
    if method == "vector":
        size = np.sqrt(np.einsum("ij,ij->i", values, values))
    else:
        size = values.max(axis=1) if method == "peak" else values.sum(axis=1)
    return np.zeros(len(values)), size


class SpectrumNormalizer(SpectrumTransformer):
    """Put spectra on a common intensity scale.

    Parameters
    ----------
    method : {"vector", "peak", "area", "minmax", "snv"}, default="vector"
        Divide by the root of the sum of squares, by the maximum or by the sum; map the minimum to
        0 and the maximum to 1; or subtract the mean and divide by the sample standard deviation.
    band : (float, float) or list of such pairs, optional
        Measure the size within this range in cm-1 only, such as around an internal standard.
    wavenumbers : array-like of shape (n_channels,), optional
        The axis, if `X` does not carry it as column labels.
    n_jobs : int, optional
        Number of threads.

    Notes
    -----
    Heights and areas are measured from zero, so remove the baseline first. A spectrum without a
    positive size is never flipped: it stays unscaled, and unless it comes out all zero a warning
    names it. The definitions are those of Barton (2018), section 3.3.

    Examples
    --------
    >>> SpectrumNormalizer("vector").fit_transform([[3, 0, 4]])
    array([[0.6, 0. , 0.8]])
    """

    def __init__(
        self,
        method: str = "vector",
        *,
        band: Any = None,
        wavenumbers: Any = None,
        n_jobs: int | None = None,
    ) -> None:
        self.method = method
        self.band = band
        self.wavenumbers = wavenumbers
        self.n_jobs = n_jobs

    def _learns_nothing(self) -> bool:
        return True

    def _fit(self, X: Array) -> None:
        check_choice("method", self.method, METHODS)
        self.band_mask_ = (
            None if self.band is None else select_ranges("band", self.band, self.wavenumbers_)
        )

    def _transform(self, X: Array) -> Array:
        result = np.empty(X.shape, result_dtype(X))
        unscaled = np.empty(len(X), dtype=bool)

        def normalise(rows: slice) -> None:
            block = as_block(X[rows])
            measured = block if self.band_mask_ is None else block[:, self.band_mask_]
            offset, size = _offset_and_size(measured, self.method)
            unscaled[rows] = size <= 0
            result[rows] = (block - offset[:, None]) / np.where(size > 0, size, 1)[:, None]

        for_each_block(normalise, X, self.n_jobs)
        suspect = np.array([row for row in np.flatnonzero(unscaled) if result[row].any()])
        if len(suspect):
            warnings.warn(
                f"No positive {self.method} size in {name_rows(suspect)}: left unscaled. "
                "Check the baseline and the band, or use method='vector'.",
                stacklevel=2,
            )
        return result
