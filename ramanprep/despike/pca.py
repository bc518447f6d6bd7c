"""Despiking against the nearest spectrum in principal component space."""

from typing import Any

import numpy as np
from scipy.ndimage import label, maximum_filter1d

from ramanprep._core.blocks import row_slices
from ramanprep._core.types import Array, Mask
from ramanprep._core.validation import check_number
from ramanprep.despike._library import build_library, fit_lines, has_variety, rank_neighbours
from ramanprep.despike.base import Despiker

N_NEIGHBOURS = 5
ROUNDING = 1e-9


def _correlation_components(spectra: Array, n_components: float) -> Array:
    """Eqs. 8, 9 and 12: the leading eigenvectors of the correlation matrix, as rows."""
    spread = spectra.std(axis=0)
    varies = spread > ROUNDING * np.abs(spectra).max()
    standard = (spectra - spectra.mean(axis=0)) / np.where(varies, spread, np.inf)
    wide = len(standard) < standard.shape[1]
    values, vectors = np.linalg.eigh(standard @ standard.T if wide else standard.T @ standard)
    values, vectors = values[::-1], vectors[:, ::-1]
    count = int(n_components)
    if n_components < 1:
        count = int(np.sum(np.cumsum(values) <= n_components * values.sum())) + 1
    vectors = vectors[:, : max(1, min(count, np.count_nonzero(values > ROUNDING * values[0])))]
    return (np.linalg.qr(standard.T @ vectors)[0] if wide else vectors).T


def _gap_thresholds(residuals: Array, gap: float) -> Array:
    """Fig. 4: per channel, `gap` above the last positive residual before the first such jump."""
    ranked = np.sort(np.maximum(residuals, 0), axis=0)
    jumps = (np.diff(ranked, axis=0, append=np.inf) > gap) & (ranked > 0)
    jumps[-1] = True
    return ranked[jumps.argmax(axis=0), np.arange(ranked.shape[1])] + gap


def _linear_models(spectra: Array, similar: Array) -> Array:
    """Eqs. 14-17."""
    slope, offset = fit_lines(spectra, similar)
    return slope * similar + offset


def _standardise(spectra: Array, models: Array) -> Array:
    """Eqs. 18-19."""
    residuals = spectra - models
    spread = residuals.std(axis=1, keepdims=True)
    exact = spread <= ROUNDING * np.abs(spectra).max(axis=1, keepdims=True)
    return residuals / np.where(exact, np.inf, spread)


class PCADespiker(Despiker):
    """Replace a zone around each spike by the most similar training spectrum, scaled to fit.

    The despiker of APRI. It expects spectra without a baseline: see `make_apri`. Each spectrum is
    fitted as ``a * y + b`` by its nearest neighbour ``y`` among the scores of a correlation PCA, or
    by the next one where the first is hit too.

    Parameters
    ----------
    n_components : float or int, default=0.85
        The share of variance, or the number of components, in which similarity is measured.
    threshold : float, default=1.0
        In each channel, standardised residuals above a gap this wide are spikes.
    half_window : int, default=20
        This many channels on each side of a spike are replaced with it.
    n_passes : int, default=2
        A further pass finds spikes that the most similar spectrum shared.
    library_size : int, default=2000
        At most this many training spectra are kept, always the same ones.
    protect : (float, float) or list of such pairs, optional
        Ranges in cm-1 that are never altered.
    wavenumbers : array-like of shape (n_channels,), optional
        The axis, if `X` does not carry it as column labels.
    n_jobs : int, optional
        Number of threads.

    Attributes
    ----------
    thresholds_ : ndarray of shape (n_passes, n_channels)
        The limits on the standardised residuals.
    components_ : list of ndarray
        The eigenvectors of each pass, as rows.

    Notes
    -----
    The method of Zhang et al. (2017). The paper treats one map as a whole; here `fit` learns the
    library and the thresholds, which gives the same on the training spectra, and a new spectrum is
    held to the training residuals. Its second pass repeats the despiking, not the baseline removal.
    `detect` marks the whole zones. The gap rule needs hundreds of spectra: among a few dozen, noise
    alone leaves such gaps.

    Examples
    --------
    >>> X = np.random.default_rng(0).normal(100, 1, (300, 200))
    >>> X[7, 120] += 80
    >>> bool(PCADespiker().fit_transform(X)[7, 120] < 105)
    True
    """

    def __init__(
        self,
        n_components: float = 0.85,
        *,
        threshold: float = 1.0,
        half_window: int = 20,
        n_passes: int = 2,
        library_size: int = 2000,
        protect: Any = None,
        wavenumbers: Any = None,
        n_jobs: int | None = None,
    ) -> None:
        self.n_components = n_components
        self.threshold = threshold
        self.half_window = half_window
        self.n_passes = n_passes
        self.library_size = library_size
        self.protect = protect
        self.wavenumbers = wavenumbers
        self.n_jobs = n_jobs

    def _learn(self, X: Array) -> None:
        check_number("n_components", self.n_components, above=0)
        if isinstance(self.n_components, float):
            check_number("n_components, as a share of variance,", self.n_components, below=1)
        check_number("threshold", self.threshold, above=0)
        check_number("half_window", self.half_window, at_least=0, integer=True)
        check_number("n_passes", self.n_passes, at_least=1, integer=True)
        check_number("library_size", self.library_size, at_least=2, integer=True)
        raw = build_library(X, self.library_size)
        if not has_variety(raw):
            self._fall_back(X, "2 different spectra")
            return
        self.library_ = np.repeat(raw[None], self.n_passes, axis=0)
        self.library_hits_ = np.zeros(self.library_.shape, dtype=bool)
        self.thresholds_ = np.empty((self.n_passes, X.shape[1]))
        self.components_: list[Array] = []
        for stage, library in enumerate(self.library_):
            self.components_.append(_correlation_components(library, self.n_components))
            neighbours = np.vstack(
                [self._neighbours(stage, library[rows], raw[rows]) for rows in row_slices(raw)]
            )
            residuals = _standardise(library, _linear_models(library, library[neighbours[:, 0]]))
            self.thresholds_[stage] = _gap_thresholds(residuals, self.threshold)
            self.library_hits_[stage] = residuals > self.thresholds_[stage]
            if stage + 1 < self.n_passes:
                self.library_[stage + 1] = self._replace_zones(stage, library, neighbours)[0]

    def _despike(self, block: Array, out: Array, mask: Mask) -> None:
        out[:], mask[:] = block, False
        for stage in range(len(self.library_)):
            out[:], zones = self._replace_zones(stage, out, self._neighbours(stage, out, block))
            mask |= zones

    def _neighbours(self, stage: int, spectra: Array, raw: Array) -> Array:
        """Eqs. 10 and 13."""
        components = self.components_[stage]
        known = self.library_[stage] @ components.T
        centre = known.mean(axis=0)
        known, scores = known - centre, spectra @ components.T - centre
        distances = np.einsum("ij,ij->i", known, known) - 2 * scores @ known.T
        return rank_neighbours(distances, raw, self.library_[0], N_NEIGHBOURS)

    def _replace_zones(self, stage: int, spectra: Array, neighbours: Array) -> tuple[Array, Mask]:
        library = self.library_[stage]
        hits = _standardise(spectra, _linear_models(spectra, library[neighbours[:, 0]]))
        hits = (hits > self.thresholds_[stage]) & ~self.protected_
        zones = maximum_filter1d(hits, 2 * self.half_window + 1, axis=1, mode="constant")
        cleaned = spectra.copy()
        for row in np.flatnonzero(hits.any(axis=1)):
            similar = neighbours[row]
            models = _linear_models(np.tile(spectra[row], (len(similar), 1)), library[similar])
            labels, n_zones = label(zones[row])
            for zone in labels == np.arange(1, n_zones + 1)[:, None]:
                first_unhit = self.library_hits_[stage, similar][:, zone].any(axis=1).argmin()
                cleaned[row, zone] = models[first_unhit, zone]
        return cleaned, zones
