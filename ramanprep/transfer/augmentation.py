"""Training on disturbed copies of the spectra as well as on the spectra themselves."""

from copy import deepcopy
from typing import Any, Self

import numpy as np
import pandas as pd
from scipy.ndimage import gaussian_filter1d
from sklearn.base import BaseEstimator, MetaEstimatorMixin, clone
from sklearn.utils import Tags, get_tags
from sklearn.utils.metaestimators import available_if

from ramanprep._core.base import check_new_spectra, check_training_spectra
from ramanprep._core.blocks import as_block, result_dtype
from ramanprep._core.legendre import legendre_basis
from ramanprep._core.noise import difference_noise
from ramanprep._core.pipelines import fit_with_groups
from ramanprep._core.seeds import as_generator
from ramanprep._core.types import Array
from ramanprep._core.validation import (
    check_groups,
    check_number,
    check_per_row,
    own_groups,
    with_own_axis,
)
from ramanprep._core.wavenumbers import channel_step, require_monotonic
from ramanprep.transfer._shifting import shift_rows

CURVE_ORDER = 3  # of the random response and background
NOISE_LAG = 3  # channels; beyond the correlation that an interpolated export leaves
DISTURBANCES = ("shift", "width", "response", "background", "noise")


def _offers(method: str) -> Any:
    return available_if(lambda self: hasattr(getattr(self, "estimator_", self.estimator), method))


class AugmentedModel(MetaEstimatorMixin, BaseEstimator):
    """Fit a model on the spectra and on copies, disturbed as another day might disturb them.

    Copies are made in `fit` alone, so in a cross-validation they stay in the training fold, and
    test spectra are never changed. It is a classifier or a regressor, as `estimator` is.

    Parameters
    ----------
    estimator : estimator
        A model, or a Pipeline that ends in one.
    n_copies : int, default=4
        Disturbed copies of each spectrum.
    shift : float, default=1.0
        Standard deviation of the drift of the axis, in cm-1 (in channels if there is no axis).
    width : float, default=1.0
        Typical standard deviation of a Gaussian that broadens the bands, in the unit of `shift`.
    response : float, default=0.05
        Relative size of a smooth change in the intensity response.
    background : float, default=0.1
        Size of an added smooth background, relative to the standard deviation of the spectrum.
    noise : float, default=0.5
        Added white noise, relative to the spectrum's own noise.
    wavenumbers : array-like of shape (n_channels,), optional
        The axis, if `X` does not carry it as column labels.
    random_state : int or None, default=0
        The seed.

    Attributes
    ----------
    estimator_ : estimator
        The fitted model.

    Notes
    -----
    A copy belongs to the group of its original, or forms a group with it if there are no groups,
    so the inner folds of `estimator` cannot leak either. Despike before this step: shifting and
    broadening widen a spike, and its copies make it look like a band.

    Examples
    --------
    >>> from ramanprep import PCALDA
    >>> X = [[1, 9, 2], [2, 8, 2], [1, 8, 1], [8, 1, 2], [9, 2, 1], [8, 2, 2]]
    >>> model = AugmentedModel(PCALDA(2), shift=0.1, width=0.1).fit(X, list("aaabbb"))
    >>> model.predict([[7, 2, 2]]).tolist()
    ['b']
    """

    def __init__(
        self,
        estimator: Any,
        n_copies: int = 4,
        *,
        shift: float = 1.0,
        width: float = 1.0,
        response: float = 0.05,
        background: float = 0.1,
        noise: float = 0.5,
        wavenumbers: Any = None,
        random_state: Any = 0,
    ) -> None:
        self.estimator = estimator
        self.n_copies = n_copies
        self.shift = shift
        self.width = width
        self.response = response
        self.background = background
        self.noise = noise
        self.wavenumbers = wavenumbers
        self.random_state = random_state

    wavenumbers_: Array | None

    def fit(self, X: Any, y: Any, groups: Any = None) -> Self:
        """Learn from `X`, of shape (n_spectra, n_channels), and from its disturbed copies."""
        check_number("n_copies", self.n_copies, at_least=0, integer=True)
        for name in DISTURBANCES:
            check_number(name, getattr(self, name), at_least=0)
        spectra = check_training_spectra(self, X)
        y = check_per_row("y", y, len(spectra))
        groups = check_groups(own_groups(X, groups), len(spectra))
        rng = as_generator(self.random_state)
        copies = [self._disturb(as_block(spectra), rng) for _ in range(self.n_copies)]
        augmented: Any = np.vstack([spectra, *copies], dtype=result_dtype(spectra))
        if hasattr(X := with_own_axis(X), "columns"):
            augmented = pd.DataFrame(augmented, columns=X.columns, copy=False)
        original = np.tile(np.arange(len(spectra)), self.n_copies + 1)
        self.estimator_ = clone(self.estimator)
        groups = original if groups is None else groups[original]
        fit_with_groups(self.estimator_, augmented, y[original], groups)
        return self

    def predict(self, X: Any) -> Array:
        """Predict from the rows of `X` as they are."""
        return self._ask("predict", X)

    @_offers("predict_proba")
    def predict_proba(self, X: Any) -> Array:
        """Give the probability of each class, of shape (n_spectra, n_classes)."""
        return self._ask("predict_proba", X)

    @_offers("decision_function")
    def decision_function(self, X: Any) -> Array:
        """Give the decision function of the fitted model."""
        return self._ask("decision_function", X)

    def score(self, X: Any, y: Any) -> Any:
        """Give the score of the fitted model."""
        return self._ask("score", X, y)

    @property
    def classes_(self) -> Array:
        """The classes of a classifier."""
        return self.estimator_.classes_

    def _ask(self, method: str, X: Any, *arguments: Any) -> Array:
        check_new_spectra(self, X)
        return getattr(self.estimator_, method)(with_own_axis(X), *arguments)

    def _disturb(self, X: Array, rng: np.random.Generator) -> Array:
        n_spectra, n_channels = X.shape
        axis = np.arange(float(n_channels)) if self.wavenumbers_ is None else self.wavenumbers_
        require_monotonic(axis)
        basis = legendre_basis(axis, n_channels, CURVE_ORDER) / np.sqrt(CURVE_ORDER + 1)
        gains, backgrounds = rng.normal(size=(2, n_spectra, len(basis))) @ basis

        copy = shift_rows(X, axis, rng.normal(0, self.shift, len(X)))
        blurs = np.abs(rng.normal(0, self.width, n_spectra)) / channel_step(axis)
        for row in np.flatnonzero(blurs):
            copy[row] = gaussian_filter1d(copy[row], blurs[row], mode="nearest")
        copy *= np.exp(self.response * gains)
        copy += self.background * X.std(axis=1, keepdims=True) * backgrounds
        copy += self.noise * difference_noise(X, NOISE_LAG)[:, None] * rng.normal(size=X.shape)
        return copy

    def __sklearn_tags__(self) -> Tags:
        tags, inner = super().__sklearn_tags__(), deepcopy(get_tags(self.estimator))
        tags.estimator_type, tags.target_tags = inner.estimator_type, inner.target_tags
        tags.classifier_tags, tags.regressor_tags = inner.classifier_tags, inner.regressor_tags
        return tags
