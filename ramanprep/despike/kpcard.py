"""Despiking by the residuals of a principal component model."""

import warnings
from typing import Any

import numpy as np
from scipy.special import stdtrit

from ramanprep._core.blocks import as_block, map_rows, result_dtype
from ramanprep._core.types import Array, Mask
from ramanprep._core.validation import check_choice, check_number
from ramanprep.despike import _kpcard_paper as paper
from ramanprep.despike._engine.grid import detector_grid
from ramanprep.despike._engine.single import MIN_CHANNELS
from ramanprep.despike._few import Companions, clean_with_companions, learn_companions
from ramanprep.despike._library import build_library, has_variety, rank_neighbours, unit_rows
from ramanprep.despike._low_rank.cleaning import JOINED_BLOCKS, Cleaner, clean_against
from ramanprep.despike._low_rank.model import Model
from ramanprep.despike._low_rank.training import MIN_SPECTRA, learn_model
from ramanprep.despike.base import Despiker

MAX_TRAINING_SPECTRA = 1000
ROUNDING = 1e-9  # of a spectrum's size: residuals below it are not data


def _check_map_shape(map_shape: Any, n_spectra: int) -> tuple[int, int]:
    shape = np.asarray(map_shape)
    if shape.shape != (2,) or shape.dtype.kind not in "iu" or shape.min() < 1:
        raise ValueError(f"map_shape must be (n_lines, n_columns); got {map_shape!r}.")
    if shape.prod() != n_spectra:
        raise ValueError(
            f"map_shape {tuple(shape.tolist())} does not hold the {n_spectra} spectra of X. "
            "For an incomplete map, use transform."
        )
    return int(shape[0]), int(shape[1])


class KPCARDDespiker(Despiker):
    """Remove the spikes that a principal component model of the training spectra cannot explain.

    The despiker to use for maps, series, replicates and any other set of related spectra.

    Parameters
    ----------
    n_components : int or "auto", default="auto"
        Rank of the model. "auto" keeps the components that stand above the noise.
    threshold : float, "auto" or "paper", default="auto"
        The least height of a spike, in standard deviations of the noise. "auto" derives it from
        `false_alarm_rate`. "paper" flags by Eqs. 6-10, whatever the shape of the event.
    false_alarm_rate : float, default=0.01
        Under ``threshold="auto"``, about this share of spectra is altered by noise alone.
    band_width : float, default=4.0
        Smooth events at least this many channels wide at half height are kept as rare bands.
    replace : {"channels", "spectrum"}, default="channels"
        Repair the hit channels only, or replace the whole of a hit spectrum by Eq. 12.
    robust : bool, default=True
        Keep the spikes out of the components. False gives the paper's plain PCA, in which a strong
        spike can become a component and so escape.
    penalties : (float, float), default=(60, 3)
        The factors of Eqs. 7 and 9, for ``threshold="paper"``.
    protect : (float, float) or list of such pairs, optional
        Ranges in cm-1 that are never altered.
    wavenumbers : array-like of shape (n_channels,), optional
        The axis, if `X` does not carry it as column labels.
    n_jobs : int, optional
        Number of threads.

    Attributes
    ----------
    components_ : ndarray of shape (n_components_, n_channels)
        Orthonormal loadings of the uncentred spectra.
    n_components_ : int
        Their number; 0 if there were too few spectra to learn from.
    noise_ : ndarray of shape (n_channels,)
        The noise of a typical spectrum at low signal. It is scaled for each spectrum, and grows
        with the fitted signal.
    thresholds_ : ndarray of shape (n_channels,)
        The residual above which a channel is examined, scaled like the noise. Under
        ``threshold="paper"``, the t1 of Eq. 7.
    detector_widths_ : ndarray of shape (n_channels,) or None
        Over how many channels interpolation or smoothing has spread one channel of the detector,
        as read from the noise. None if that is less than 1.2.

    Notes
    -----
    The method of Li et al. (2016) is ``KPCARDDespiker(r, threshold="paper", replace="spectrum",
    robust=False)``, with `transform_map` for its 3 x 3 patch. As printed it flags most clean
    spectra, so the defaults depart from it: the components are refitted on provisionally cleaned
    spectra (a fixed sample of at most 1,000), the threshold follows from a false-alarm rate, and an
    event in the residual counts as a spike only if it is not shaped like a band. A spectrum
    with bands that the model lacks is judged as cautiously as a lone one. Only the hit channels are
    replaced; under ``replace="spectrum"`` the neighbour of Eq. 12 is the most similar training
    spectrum, since a fold has no map.

    The noise of a value is ``s * noise_ * sqrt(1 + g * max(fit - f0, 0))``, where `s` is measured
    on each spectrum, and `g` and `f0` in `fit`. In noise-free data it is taken as 1e-5 of the
    range, or as one count.

    Interpolated and lightly smoothed spectra need no argument: their noise tells how wide a channel
    of the detector is, and widths are counted in those. A spike's ringing is removed with it.

    Two to nine spectra are too few for components. Each is then compared with the others, and a
    peak that they share is kept. With one spectrum, `fit` warns and the rule of `SharpnessDespiker`
    is used. What recurs in one channel, such as a hot pixel, belongs to the model and stays.

    Examples
    --------
    >>> X = np.random.default_rng(0).normal(100, 1, (50, 300))
    >>> X[7, 120:122] += 80
    >>> np.argwhere(KPCARDDespiker().fit(X).detect(X))
    array([[  7, 120],
           [  7, 121]])
    """

    # Estimators that were stored by version 0.1.0 lack these two.
    companions_: tuple[Array, ...] | None = None
    detector_widths_: Array | None = None

    def __init__(
        self,
        n_components: int | str = "auto",
        *,
        threshold: float | str = "auto",
        false_alarm_rate: float = 0.01,
        band_width: float = 4.0,
        replace: str = "channels",
        robust: bool = True,
        penalties: tuple[float, float] = (60, 3),
        protect: Any = None,
        wavenumbers: Any = None,
        n_jobs: int | None = None,
    ) -> None:
        self.n_components = n_components
        self.threshold = threshold
        self.false_alarm_rate = false_alarm_rate
        self.band_width = band_width
        self.replace = replace
        self.robust = robust
        self.penalties = penalties
        self.protect = protect
        self.wavenumbers = wavenumbers
        self.n_jobs = n_jobs

    def transform_map(self, X: Any, map_shape: tuple[int, int]) -> Array:
        """Clean a whole map, repairing by Eq. 12 with the most similar of the adjoining pixels.

        `X` holds the pixels line by line, and `map_shape` is (n_lines, n_columns). Unlike
        `transform`, this mixes rows, so it has no place inside cross-validation.
        """
        X = self._check_new(X)
        n_lines, n_columns = _check_map_shape(map_shape, len(X))
        if self.fallback_:
            return self._transform(X)
        mask = map_rows(
            lambda block, hit: self._find(block, np.empty(block.shape), hit),
            X,
            self.n_jobs,
            dtype=bool,
        )
        result = X.astype(result_dtype(X))
        for row in np.flatnonzero(mask.any(axis=1)):
            line, column = divmod(int(row), n_columns)
            patch = [
                i * n_columns + j
                for i in range(max(line - 1, 0), min(line + 2, n_lines))
                for j in range(max(column - 1, 0), min(column + 2, n_columns))
                if (i, j) != (line, column)
            ]
            spectrum, hit = as_block(X[row]), mask[row]
            pixels = np.array([self._without_hits(as_block(X[k]), mask[k]) for k in patch])
            neighbour = None
            if patch:
                neighbour = pixels[np.argmax(unit_rows(pixels[:, ~hit]) @ spectrum[~hit])]
            replaced = hit if self.replace == "channels" else ~self.protected_
            fit = paper.best_fit(spectrum, hit, self.components_, neighbour)
            result[row, replaced] = fit[replaced]
        return result

    def _check_parameters(self) -> None:
        check_number("n_components", self.n_components, at_least=1, integer=True, also=["auto"])
        check_number("threshold", self.threshold, above=0, also=["auto", "paper"])
        check_number("false_alarm_rate", self.false_alarm_rate, above=0, below=1)
        check_number("band_width", self.band_width, at_least=1)
        check_choice("replace", self.replace, ["channels", "spectrum"])
        check_choice("robust", self.robust, [True, False])
        if np.shape(self.penalties) != (2,):
            raise ValueError(f"penalties must be a pair such as (60, 3); got {self.penalties!r}.")
        for penalty in self.penalties:
            check_number("each of the penalties", penalty, above=0)

    def _learn(self, X: Array) -> None:
        self._check_parameters()
        n_channels = X.shape[1]
        # Student's t, since each spectrum's noise is itself estimated from its channels.
        by_rate = -stdtrit(max(n_channels / 8, 10), self.false_alarm_rate / n_channels)
        given = not isinstance(self.threshold, str)
        self.threshold_ = float(self.threshold if given else max(by_rate, 1.0))
        sample = build_library(X, MAX_TRAINING_SPECTRA)
        self.companions_ = self.detector_widths_ = None
        if len(sample) < MIN_SPECTRA or n_channels < MIN_CHANNELS or not has_variety(sample):
            self._learn_without_model(X, sample)
            return
        rank = None if isinstance(self.n_components, str) else self.n_components
        if rank is not None and rank >= min(sample.shape):
            raise ValueError(
                f"n_components must be below {min(sample.shape)} for these spectra, or nothing is "
                f"left in the residuals; got {rank}. Lower it, or use 'auto'."
            )
        model = learn_model(sample, rank, self.threshold_, float(self.band_width), self.n_jobs)
        self.components_, self.noise_, self.thresholds_, *self.noise_law_, grid = model
        self.detector_widths_ = None if grid is None else grid.widths
        self.n_components_ = len(self.components_)
        if not self.robust:
            self.components_ = paper.plain_components(X, self.n_components_)
        if self.threshold == "paper":
            self.thresholds_ = self.penalties[0] * paper.mean_residual_limit(X, self.components_)
        if self.replace == "spectrum":
            self.library_, self.cleaned_library_ = sample, np.empty(sample.shape)
            self._find(sample, self.cleaned_library_, np.empty(sample.shape, dtype=bool))

    def _learn_without_model(self, X: Array, sample: Array) -> None:
        n_channels = X.shape[1]
        self.components_, self.n_components_ = np.empty((0, n_channels)), 0
        self.noise_ = self.thresholds_ = np.full(n_channels, np.nan)
        if n_channels < MIN_CHANNELS or not has_variety(sample):
            self._fall_back(X, f"2 different spectra of {MIN_CHANNELS} channels")
            return
        self.fallback_ = True
        self.companions_ = tuple(learn_companions(sample.copy(), *self._limits()))
        if self.n_components != "auto" or self.threshold == "paper" or self.replace != "channels":
            warnings.warn(
                f"Too few spectra to learn from: principal components need {MIN_SPECTRA}. The "
                "spectra are compared with each other instead, so n_components, threshold='paper' "
                "and replace='spectrum' have no effect.",
                stacklevel=2,
            )

    def _limits(self) -> tuple[float, float]:
        return self.threshold_, float(self.band_width)

    def _knows_unusable_channels(self) -> bool:
        return self.threshold != "paper"

    def _joined_blocks(self) -> int:
        by_residuals = (
            not self.fallback_ and self.threshold != "paper" and self.replace == "channels"
        )
        return JOINED_BLOCKS if by_residuals else 1

    def _despike_without_model(self, block: Array, out: Array, mask: Mask) -> None:
        if self.companions_ is None:
            super()._despike_without_model(block, out, mask)
        else:
            clean_with_companions(Companions(*self.companions_), *self._limits(), block, out, mask)

    def _despike(self, block: Array, out: Array, mask: Mask) -> None:
        self._find(block, out, mask)
        if self.replace == "spectrum":
            rows = np.flatnonzero(mask.any(axis=1))
            distances = -unit_rows(out[rows]) @ unit_rows(self.cleaned_library_).T
            neighbours = rank_neighbours(distances, as_block(block[rows]), self.library_, 1)[:, 0]
            for row, neighbour in zip(rows, self.cleaned_library_[neighbours], strict=True):
                out[row] = paper.best_fit(block[row], mask[row], self.components_, neighbour)

    def _find(self, block: Array, out: Array, mask: Mask) -> None:
        """Flag the spikes, and repair those channels from the components."""
        if self.threshold != "paper":
            grid = None if self.detector_widths_ is None else detector_grid(self.detector_widths_)
            gain, level, roughness = self.noise_law_
            model = Model(
                self.components_, self.noise_, self.thresholds_, gain, level, roughness, grid
            )
            clean_against(Cleaner(model, *self._limits()), block, out, mask)
            mask[:, self.protected_] = False
            return
        residuals = block - block @ self.components_.T @ self.components_
        limits = np.minimum(self.thresholds_, self.penalties[1] * paper.sliding_noise(block))
        rounding = ROUNDING * np.abs(block).max(axis=1, keepdims=True)
        mask[:] = (residuals > np.maximum(limits, rounding)) & ~self.protected_
        for row, (spectrum, hit) in enumerate(zip(block, mask, strict=True)):
            out[row] = self._without_hits(spectrum, hit)

    def _without_hits(self, spectrum: Array, hit: Mask) -> Array:
        if not hit.any():
            return spectrum
        return np.where(hit, paper.best_fit(spectrum, hit, self.components_, None), spectrum)
