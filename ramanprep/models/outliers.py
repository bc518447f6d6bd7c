"""Telling when a spectrum is unlike those that a model was trained on."""

from functools import partial
from typing import Any, Self

import numpy as np
import pandas as pd
from scipy import stats
from scipy.ndimage import gaussian_filter1d
from sklearn.base import BaseEstimator, OutlierMixin

from ramanprep._core.base import check_new_spectra, check_training_spectra
from ramanprep._core.blocks import as_block, iter_blocks, sample_indices
from ramanprep._core.folds import inner_folds
from ramanprep._core.noise import MAD_TO_SIGMA
from ramanprep._core.types import Array, Mask
from ramanprep._core.unusable import Kind, faulty_channels
from ramanprep._core.validation import (
    check_choice,
    check_groups,
    check_number,
    check_per_row,
    own_groups,
    with_own_axis,
)
from ramanprep.models._subspace import SMALLEST, fit_subspace

MIN_SPECTRA, MAX_SPECTRA = 5, 1000
MAX_COMPONENTS = 8
SPECTRA_PER_COMPONENT = 5
MIN_NORMALIZED_CHANNELS = 10  # on fewer, removing offset and scale would leave too little
GROSS_DEVIATIONS = 5.0  # so far out that leaving such rows out does not trim the ordinary tail
MIN_FREEDOM = 5  # two or three groups would otherwise give limits that nothing exceeds
SHORTEST_TAIL = 0.1  # keeps the limits above zero when most spectra are copies
MAX_Q_LIMIT = 0.5  # share of a normalised spectrum, beyond the usual Q, that is never ordinary
USUAL_SATURATION = 0.05  # a channel that is saturated in more training spectra says nothing
CERTAIN = 2.0  # the distance, in limits, at which an empty or saturated spectrum is put at least
MAX_BLAMED, BLAME_SMOOTHING = 3, 2.0


def _lognormal_limits(distances: Array, deviations: float, quantile: float) -> Array:
    """Limits so many standard deviations up, read off the median and one upper quantile."""
    logs = np.log(np.maximum(distances, SMALLEST**4))
    middle, upper = np.quantile(logs, [0.5, quantile], axis=0)
    return np.exp(middle + deviations * (upper - middle) / stats.norm.ppf(quantile))


def _saturated(block: Array) -> Mask:
    return faulty_channels(block) == Kind.SATURATED


def _class_codes(y: Any, n_spectra: int) -> Array:
    if y is None or (y := check_per_row("y", y, n_spectra)).dtype.kind == "f" or y.ndim != 1:
        return np.zeros(n_spectra, dtype=int)
    codes = pd.factorize(y)[0]
    # Whole numbers that hardly repeat are amounts.
    return codes if SPECTRA_PER_COMPONENT * codes.max() < n_spectra else np.zeros_like(codes)


class OutlierDetector(OutlierMixin, BaseEstimator):
    """Flag spectra that are unlike the training spectra, by Q residuals and Hotelling's T2.

    Q is the part of a spectrum that the principal components of the training set cannot describe,
    such as a foreign band. T2 says how extreme a mixture of those components it is. Empty and
    saturated spectra are flagged too. Despike first, or every spike is an outlier.

    Parameters
    ----------
    n_components : int or "auto", default="auto"
        Principal components; by default one for every five spectra, and at most eight.
    false_alarm_rate : float, default=0.01
        The share of ordinary spectra from a new group that the limits are meant to flag.
    normalize : bool, default=True
        Whether to remove each spectrum's offset and scale first, so that exposure does not matter.
    wavenumbers : array-like of shape (n_channels,), optional
        The axis, if `X` does not carry it as column labels.

    Attributes
    ----------
    q_limit_, t2_limit_ : float
    n_components_ : int
    rarely_saturated_ : ndarray of shape (n_channels,)
        The channels whose saturation marks an outlier; the others often saturate in training.
    offset_ : float
        -1, the value of `score_samples` at the limit.

    Notes
    -----
    A spherical PCA (Locantore et al., 1999) finds gross outliers among the training spectra, and
    the components are fitted without them. The limits come from the distances of groups that were
    held out in turn, taken as log-normal, since the training rows always fit their own components
    too well. With class labels, each class has its own centre, so a rare class is not an outlier.
    At most 1,000 spectra are learned from.

    Examples
    --------
    >>> from ramanprep import make_raman_regression
    >>> X = make_raman_regression(60, spikes_per_spectrum=0, random_state=0).X
    >>> detector = OutlierDetector().fit(X[:50])
    >>> detector.predict([X[50], X[50][::-1]]).tolist()
    [1, -1]
    """

    offset_: float
    n_features_in_: int
    wavenumbers_: Array | None

    def __init__(
        self,
        n_components: int | str = "auto",
        *,
        false_alarm_rate: float = 0.01,
        normalize: bool = True,
        wavenumbers: Any = None,
    ) -> None:
        self.n_components = n_components
        self.false_alarm_rate = false_alarm_rate
        self.normalize = normalize
        self.wavenumbers = wavenumbers

    def fit(self, X: Any, y: Any = None, groups: Any = None) -> Self:
        """Learn from `X`, of shape (n_spectra, n_channels), with any class labels and groups."""
        check_number("n_components", self.n_components, at_least=1, integer=True, also=["auto"])
        check_number("false_alarm_rate", self.false_alarm_rate, above=0, below=0.5)
        check_choice("normalize", self.normalize, (True, False))
        spectra = check_training_spectra(self, X)
        if len(spectra) < MIN_SPECTRA:
            raise ValueError(
                f"At least {MIN_SPECTRA} spectra are needed to learn what is ordinary; got "
                f"n_samples={len(spectra)}."
            )
        groups = check_groups(own_groups(X, groups), len(spectra))
        rows = sample_indices(len(spectra), MAX_SPECTRA)
        codes = _class_codes(y, len(spectra))[rows]
        groups = rows if groups is None else groups[rows]
        sample = as_block(spectra[rows])
        self.rarely_saturated_ = _saturated(sample).mean(axis=0) <= USUAL_SATURATION
        sample = self._normalized(sample)

        automatic = min(MAX_COMPONENTS, len(sample) // SPECTRA_PER_COMPONENT)
        count = automatic if isinstance(self.n_components, str) else self.n_components
        rough = fit_subspace(sample, codes, count, robust=True).distances(sample)
        kept = (rough <= _lognormal_limits(rough, GROSS_DEVIATIONS, 0.75)).all(axis=1)
        sample, codes, groups = sample[kept], codes[kept], groups[kept]
        self._subspace = fit_subspace(sample, codes, count, robust=False)
        self.n_components_ = len(self._subspace.loadings)
        self._set_limits(sample, codes, groups)
        self.offset_ = -1.0
        return self

    def predict(self, X: Any) -> Array:
        """Give 1 for each ordinary row of `X`, and -1 for each outlier."""
        return np.where(self.decision_function(X) < 0, -1, 1)

    def fit_predict(self, X: Any, y: Any = None, groups: Any = None) -> Array:
        """Give the result of ``fit(X, y, groups).predict(X)``."""
        return self.fit(X, y, groups).predict(X)

    def decision_function(self, X: Any) -> Array:
        """Give a number for each row of `X` that is negative for an outlier."""
        return self.score_samples(X) - self.offset_

    def score_samples(self, X: Any) -> Array:
        """Give minus the larger of Q and T2, each in units of its limit."""
        return -self._measure(check_new_spectra(self, X))["distance"].to_numpy()

    def residuals(self, X: Any) -> Array:
        """Give what the components cannot describe, shaped like `X`. Q is its sum of squares."""
        blocks = map(self._normalized, iter_blocks(check_new_spectra(self, X)))
        return np.vstack([self._subspace.split(block)[1] for block in blocks])

    def explain(self, X: Any) -> pd.DataFrame:
        """Give a row for each spectrum: ``outlier``, the ``reason`` in words, ``q`` and ``t2``.

        The reason names the bands to blame. Q and T2 are in units of their limits.
        """
        spectra = check_new_spectra(self, X)
        table = self._measure(spectra)
        table["outlier"] = table["distance"] > 1
        table["reason"] = [
            self._reason(spectra[row], one) if one.outlier else ""
            for row, one in enumerate(table.itertuples())
        ]
        if isinstance(frame := with_own_axis(X), pd.DataFrame):
            table.index = frame.index
        return table[["outlier", "reason", "q", "t2"]]

    def _normalizes(self) -> bool:
        return bool(self.normalize) and self.n_features_in_ >= MIN_NORMALIZED_CHANNELS

    def _normalized(self, block: Array) -> Array:
        if not self._normalizes():
            return block
        centred = block - block.mean(axis=1, keepdims=True)
        lengths = np.linalg.norm(centred, axis=1, keepdims=True)
        return centred / np.where(np.ptp(block, axis=1, keepdims=True) > 0, lengths, np.inf)

    def _set_limits(self, X: Array, codes: Array, groups: Array) -> None:
        folds = inner_folds(codes, groups, classify=True)
        fit = partial(fit_subspace, n_components=self.n_components_, robust=False)
        held_out = np.vstack([fit(X[rest], codes[rest]).distances(X[test]) for rest, test in folds])
        tested = np.concatenate([test for _, test in folds])
        # Components that follow single groups give small T2 to new rows, and large to their own.
        held_out[:, 1] = np.maximum(held_out[:, 1], self._subspace.distances(X[tested])[:, 1])
        # A prediction limit for one more group; Q and T2 each get half of the false alarms.
        n_groups = len(pd.unique(groups))
        deviations = stats.t.isf(self.false_alarm_rate / 2, max(n_groups - 1, MIN_FREEDOM))
        q_limit, t2_limit = _lognormal_limits(held_out, deviations * np.sqrt(1 + 1 / n_groups), 0.9)
        if self._normalizes():
            usual = np.median(held_out[:, 0])
            q_limit = min(q_limit, usual + MAX_Q_LIMIT * max(1 - usual, usual))
        # With as many components as channels, Q is rounding error.
        limits = np.array([max(q_limit, self._subspace.usual_q), t2_limit])
        # With enough groups the tail can be seen, and it may be shorter than a log-normal one.
        if (level := (1 - self.false_alarm_rate) * (1 + 1 / n_groups)) <= 1:
            limits *= np.clip(np.quantile((held_out / limits).max(axis=1), level), SHORTEST_TAIL, 1)
        self.q_limit_, self.t2_limit_ = limits.tolist()

    def _measure(self, spectra: Array) -> pd.DataFrame:
        parts = []
        for block in iter_blocks(spectra):
            distances = self._subspace.distances(self._normalized(block))
            q, t2 = (distances / [self.q_limit_, self.t2_limit_]).T
            flat = (np.ptp(block, axis=1) == 0) & self._normalizes()
            saturated = (_saturated(block) & self.rarely_saturated_).any(axis=1)
            distance = np.maximum.reduce([q, t2, CERTAIN * (flat | saturated)])
            parts.append(
                pd.DataFrame({"q": q, "t2": t2, "saturated": saturated, "distance": distance})
            )
        return pd.concat(parts, ignore_index=True)

    def _reason(self, spectrum: Array, measured: Any) -> str:
        if measured.saturated:
            return "saturated"
        row = self._normalized(as_block(spectrum[None]))
        # Differences double the variance of noise, and their median is blind to bands.
        if self._normalizes() and row.std() <= MAD_TO_SIGMA * np.median(
            np.abs(np.diff(row[0, ::3]))
        ):
            return "empty: little but noise"
        scores, residuals = self._subspace.split(row)
        if measured.q > 1:
            return f"unlike the training spectra{self._blame(residuals[0])}"
        # The contributions to T2, which weigh each component by how unusual its score is.
        pattern = (scores / self._subspace.spreads) @ self._subspace.loadings
        return f"an extreme mixture of known features{self._blame(pattern[0])}"

    def _blame(self, pattern: Array) -> str:
        from scipy.signal import find_peaks  # slow to import

        size = np.abs(gaussian_filter1d(pattern, BLAME_SMOOTHING))
        peaks = find_peaks(np.pad(size, 1), prominence=size.max() / 3)[0] - 1
        channels = peaks[np.argsort(-size[peaks])][:MAX_BLAMED]
        if len(channels) == 0:
            return ""
        if self.wavenumbers_ is None:
            return f", most at channel {', '.join(map(str, channels))}"
        return f", most at {', '.join(f'{x:.0f}' for x in self.wavenumbers_[channels])} cm-1"
