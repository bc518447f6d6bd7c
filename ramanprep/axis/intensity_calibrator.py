"""Correction for the sensitivity of the instrument, from a certified white light."""

import warnings
from typing import Any

import numpy as np

from ramanprep._core.base import SpectrumTransformer
from ramanprep._core.blocks import map_rows
from ramanprep._core.interpolation import resample
from ramanprep._core.types import Array
from ramanprep._core.validation import check_channel_values
from ramanprep._core.wavenumbers import require_axis, same_axis
from ramanprep.axis._base import refuse_extrapolation
from ramanprep.axis._measured import spectrum_and_axis

MAX_FACTOR = 100


class IntensityCalibrator(SpectrumTransformer):
    """Multiply each channel by the ratio of a white light's certified curve to its measured one.

    With neither curve, nothing changes.

    Parameters
    ----------
    measured : array-like, Series, DataFrame or the result of `read`, optional
        The white light as this instrument records it, less the dark signal. It is on the axis of
        `X` unless it brings its own. Of several rows the median is taken.
    certified : like `measured`, or callable, optional
        Its true relative intensity: a value per channel, a table labelled with wavenumbers, or a
        function of the wavenumber such as the ``numpy.polynomial.Polynomial`` of a certificate.
    wavenumbers : array-like of shape (n_channels,), optional
        The axis, if `X` does not carry it as column labels.
    n_jobs : int, optional
        Number of threads.

    Attributes
    ----------
    factors_ : ndarray of shape (n_channels,)
        What each channel is multiplied by. Their median is 1, so counts keep their size.

    Notes
    -----
    Follows Barton (2018), section 3.2. Subtract the dark signal from the spectra first. The
    measured curve is not smoothed, so that fringes and the gain of single pixels are corrected
    too; its noise enters every spectrum, so give it many counts.

    Examples
    --------
    >>> IntensityCalibrator([50, 100, 200], [1, 1, 1]).fit_transform([[5, 10, 20]])
    array([[10., 10., 10.]])
    """

    def __init__(
        self,
        measured: Any = None,
        certified: Any = None,
        *,
        wavenumbers: Any = None,
        n_jobs: int | None = None,
    ) -> None:
        self.measured = measured
        self.certified = certified
        self.wavenumbers = wavenumbers
        self.n_jobs = n_jobs

    def _learns_nothing(self) -> bool:
        return True

    def _fit(self, X: Array) -> None:
        if (self.measured is None) != (self.certified is None):
            raise ValueError("Give both measured and certified, the two curves of the white light.")
        if self.measured is None:
            self.factors_ = np.ones(X.shape[1])
            return
        ratio = self._curve("certified", self.certified) / self._curve("measured", self.measured)
        self.factors_ = ratio / np.median(ratio)
        blind = np.flatnonzero(self.factors_ > MAX_FACTOR)
        if len(blind):
            warnings.warn(
                f"The detector is nearly blind in {len(blind)} channels, from channel {blind[0]}: "
                f"their noise is multiplied by up to {self.factors_.max():.0f}. Crop them.",
                stacklevel=2,
            )

    def _curve(self, name: str, value: Any) -> Array:
        """One of the curves, at each channel of X."""
        if callable(value):
            value = value(require_axis(self.wavenumbers_, f"The function given as {name}"))
        curve, own = spectrum_and_axis(name, value)
        if own is not None:
            axis = require_axis(self.wavenumbers_, f"The axis of {name}")
            if not same_axis(axis, own):
                refuse_extrapolation(own, axis, name, "put a Cropper before this step")
                curve = resample(curve[None], own, axis, "cubic")[0]
        curve = check_channel_values(name, curve, self.n_features_in_)
        dark = np.flatnonzero(curve <= 0)
        if len(dark):
            raise ValueError(
                f"{name} must be positive, but is not in {len(dark)} channels, from channel "
                f"{dark[0]}. Crop the spectra and the curves to where the white light shines."
            )
        return curve

    def _transform(self, X: Array) -> Array:
        return map_rows(lambda block, out: np.multiply(block, self.factors_, out), X, self.n_jobs)
