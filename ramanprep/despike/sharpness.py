"""Despiking of a lone spectrum, by shape."""

from typing import Any

from ramanprep._core.types import Array, Mask
from ramanprep._core.validation import check_number
from ramanprep.despike._engine.single import BAND_WIDTH, THRESHOLD, clean_alone
from ramanprep.despike.base import Despiker, warn_if_smoothed


class SharpnessDespiker(Despiker):
    """Remove spikes from each spectrum alone, telling them from bands by their shape.

    Each event that stands out of the local noise is explained twice: as smooth bands, and as smooth
    bands plus arbitrary positive values in a run of up to 17 channels. It is a spike if the second
    hypothesis is much the likelier, and is then replaced by the bands of that hypothesis.

    Parameters
    ----------
    threshold : float, default=6.0
        The least height of a spike, in standard deviations of the local noise.
    band_width : float, default=3.0
        The narrowest band expected, in channels at half height. If the noise shows that a spectrum
        was interpolated onto a finer axis, these are the channels of the detector.
    protect : (float, float) or list of such pairs, optional
        Ranges in cm-1 that are never altered.
    wavenumbers : array-like of shape (n_channels,), optional
        The axis, if `X` does not carry it as column labels.
    n_jobs : int, optional
        Number of threads.

    Notes
    -----
    Nothing is learned, so a hot pixel is removed like a spike, and so is a lone true line under
    about 2.5 channels wide. The lines of a lamp are recognised by their number and kept, as are the
    tops of saturated bands. Smoothing makes a spike as wide as a band; `fit` warns if the noise
    shows it. With two or more related spectra, `KPCARDDespiker` does better.

    Examples
    --------
    >>> import numpy as np
    >>> spectrum = np.random.default_rng(0).normal(100, 1, 300)
    >>> spectrum += 900 / (1 + ((np.arange(300) - 80) / 2) ** 2)  # a band 4 channels wide
    >>> spectrum[200] += 60
    >>> np.flatnonzero(SharpnessDespiker().fit([spectrum]).detect([spectrum]))
    array([200])
    """

    def __init__(
        self,
        threshold: float = THRESHOLD,
        *,
        band_width: float = BAND_WIDTH,
        protect: Any = None,
        wavenumbers: Any = None,
        n_jobs: int | None = None,
    ) -> None:
        self.threshold = threshold
        self.band_width = band_width
        self.protect = protect
        self.wavenumbers = wavenumbers
        self.n_jobs = n_jobs

    def _learn(self, X: Array) -> None:
        check_number("threshold", self.threshold, above=0)
        check_number("band_width", self.band_width, at_least=1)
        warn_if_smoothed(X)

    def _knows_unusable_channels(self) -> bool:
        return True

    def _learns_nothing(self) -> bool:
        return True

    def _despike(self, block: Array, out: Array, mask: Mask) -> None:
        clean_alone(block, out, mask, self._lone_criteria(self.threshold, self.band_width))
