"""Roots and logarithms of intensities."""

from typing import Any

import numpy as np

from ramanprep._core.base import SpectrumTransformer
from ramanprep._core.blocks import map_rows, sample_rows
from ramanprep._core.types import Array
from ramanprep._core.validation import check_choice

TRAINING_ROWS = 1000


class VarianceStabilizer(SpectrumTransformer):
    """Take the root or the logarithm of the intensities, so that strong bands count for less.

    Strong bands are also the noisiest and the most variable, and would otherwise decide a model
    alone. Negative values, as in derivatives or after a baseline, keep their sign.

    Parameters
    ----------
    method : {"sqrt", "log"}, default="sqrt"
        With the typical intensity s, "sqrt" gives ``sign(x) * sqrt(s * abs(x))``, which makes the
        shot noise of raw counts the same everywhere. "log" gives ``s * arcsinh(x / s)``, which is
        a logarithm well above s and a straight line around zero, so that noise is not blown up.
    wavenumbers : array-like of shape (n_channels,), optional
        The axis, if `X` does not carry it as column labels.
    n_jobs : int, optional
        Number of threads.

    Attributes
    ----------
    scale_ : float
        The typical intensity s: the median of the training spectra's mean absolute values. It
        keeps the result in the unit of the input.

    Notes
    -----
    Band heights are no longer proportional to concentration afterwards. Use this step before a
    classifier or a model that can bend, and not before measuring bands.

    Examples
    --------
    >>> VarianceStabilizer().fit_transform([[0, -1, 9, 1, 9]])
    array([[ 0., -2.,  6.,  2.,  6.]])
    """

    def __init__(
        self, method: str = "sqrt", *, wavenumbers: Any = None, n_jobs: int | None = None
    ) -> None:
        self.method = method
        self.wavenumbers = wavenumbers
        self.n_jobs = n_jobs

    def _fit(self, X: Array) -> None:
        check_choice("method", self.method, ("sqrt", "log"))
        sizes = np.abs(sample_rows(X, TRAINING_ROWS)).mean(axis=1)
        self.scale_ = float(np.median(sizes[sizes > 0])) if sizes.any() else 1.0

    def _transform(self, X: Array) -> Array:
        def compress(block: Array, out: Array) -> None:
            relative = block / self.scale_
            if self.method == "log":
                out[:] = self.scale_ * np.arcsinh(relative)
            else:
                out[:] = self.scale_ * np.copysign(np.sqrt(np.abs(relative)), relative)

        return map_rows(compress, X, self.n_jobs)
