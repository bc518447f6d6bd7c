"""Despiking against the best-matching spectrum of a data set."""

from typing import Any

import numpy as np
from scipy.ndimage import correlate1d
from sklearn.base import clone

from ramanprep._core.blocks import as_block
from ramanprep._core.noise import MAD_TO_SIGMA
from ramanprep._core.savgol import centre_weights, window_basis
from ramanprep._core.types import Array, Mask
from ramanprep._core.validation import check_choice, check_number
from ramanprep.despike._comparison import flag_excess, running_median
from ramanprep.despike._library import (
    build_library,
    fit_lines,
    has_variety,
    rank_neighbours,
    unit_rows,
)
from ramanprep.despike.base import Despiker

ROUNDING = 1e-9


def _noise(spectra: Array) -> Array:
    """Eq. 8.3, made robust: each row's noise from what a cubic filter of 9 channels leaves."""
    weights = centre_weights(window_basis(4, 3))
    left_over = np.abs(spectra - correlate1d(spectra, weights, axis=1, mode="mirror"))
    # The filter keeps part of the noise, so what it leaves is smaller than the noise.
    return MAD_TO_SIGMA * np.median(left_over, axis=1, keepdims=True) / np.sqrt(1 - weights[4])


class MatchedSpectrumDespiker(Despiker):
    """Treat the most similar training spectrum as a second acquisition, and take the lesser value.

    The match is the spectrum with the largest squared cosine to it, after a median filter.

    Parameters
    ----------
    threshold : float, default=5.0
        A channel is a spike if it exceeds the match by this many standard deviations of their
        difference.
    neighbour_threshold : float, default=2.0
        The same, for the channel on either side of a spike.
    half_window : int, default=5
        Of the median filter that keeps spikes out of the matching; 0 turns it off.
    background : estimator, optional
        A baseline method, such as ``AirPLSBaseline()``. Its baseline is taken off before the
        comparison and put back afterwards. Use one when the fluorescence varies.
    rescale : bool, default=True
        Fit the match to the spectrum by a factor and an offset. False compares them as they are,
        as the source does, which suits repeated acquisitions only.
    library_size : int, default=2000
        At most this many training spectra are kept, always the same ones.
    protect : (float, float) or list of such pairs, optional
        Ranges in cm-1 that are never altered.
    wavenumbers : array-like of shape (n_channels,), optional
        The axis, if `X` does not carry it as column labels.
    n_jobs : int, optional
        Number of threads.

    Notes
    -----
    The method of Barton (2018), chapter 8. Eqs. 8.4 and 8.5 are read with the matched spectrum in
    place of the smoothed one, as the text means, and a difference has sqrt(2) times the noise of
    Eq. 8.3. The method knows one noise level for each spectrum and nothing of shape, so it clips
    bands that are stronger than in any other spectrum.

    Examples
    --------
    >>> X = np.random.default_rng(0).normal(0, 1, (20, 200)) + np.linspace(100, 200, 200)
    >>> X[7, 120] += 80
    >>> bool(MatchedSpectrumDespiker().fit(X).detect(X)[7, 120])
    True
    """

    def __init__(
        self,
        threshold: float = 5.0,
        *,
        neighbour_threshold: float = 2.0,
        half_window: int = 5,
        background: Any = None,
        rescale: bool = True,
        library_size: int = 2000,
        protect: Any = None,
        wavenumbers: Any = None,
        n_jobs: int | None = None,
    ) -> None:
        self.threshold = threshold
        self.neighbour_threshold = neighbour_threshold
        self.half_window = half_window
        self.background = background
        self.rescale = rescale
        self.library_size = library_size
        self.protect = protect
        self.wavenumbers = wavenumbers
        self.n_jobs = n_jobs

    def _learn(self, X: Array) -> None:
        check_number("threshold", self.threshold, above=0)
        check_number("neighbour_threshold", self.neighbour_threshold, above=0)
        check_number("half_window", self.half_window, at_least=0, integer=True)
        check_choice("rescale", self.rescale, [True, False])
        check_number("library_size", self.library_size, at_least=2, integer=True)
        if not (self.background is None or hasattr(self.background, "baseline")):
            raise ValueError(
                "background must be None or a baseline method such as AirPLSBaseline(); "
                f"got {self.background!r}."
            )
        self.library_ = build_library(X, self.library_size)
        if not has_variety(self.library_):
            self._fall_back(X, "2 different spectra")
            return
        self.background_ = None
        if self.background is not None:
            self.background_ = clone(self.background).fit(self.library_)
        self.corrected_library_ = self._without_background(self.library_)
        self.filtered_library_ = running_median(self.corrected_library_, int(self.half_window))

    def _without_background(self, block: Array) -> Array:
        if self.background_ is None:
            return block
        return as_block(block - np.asarray(self.background_.baseline(block)))

    def _despike(self, block: Array, out: Array, mask: Mask) -> None:
        spectra = self._without_background(block)
        filtered, known = running_median(spectra, int(self.half_window)), self.filtered_library_
        lengths = np.maximum(np.einsum("ij,ij->i", known, known), np.finfo(float).tiny)
        distances = -((unit_rows(filtered) @ known.T) ** 2) / lengths  # Eq. 8.2
        nearest = rank_neighbours(distances, block, self.library_, 1)[:, 0]
        matches, noise = self.corrected_library_[nearest], _noise(spectra)
        if self.rescale:
            slope, offset = fit_lines(filtered, known[nearest])
            matches = slope * matches + offset
            # A faint match that was scaled up brings more noise than the spectrum has.
            noise = np.maximum(noise, _noise(matches))
        noise = np.maximum(noise, ROUNDING * np.abs(block).max(axis=1, keepdims=True))
        excess = (spectra - matches) / np.where(noise > 0, np.sqrt(2) * noise, np.inf)
        mask[:] = flag_excess(excess, self.threshold, self.neighbour_threshold)
        out[:] = np.where(mask, block - spectra + matches, block)
