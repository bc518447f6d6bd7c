"""Partial least squares discriminant analysis."""

from collections.abc import Iterator, Sequence
from copy import copy
from functools import partial
from typing import Any, Self

import numpy as np
from sklearn.utils.metaestimators import available_if
from sklearn.utils.validation import check_is_fitted

from ramanprep._core.types import Array
from ramanprep._core.validation import check_choice, check_number, own_groups
from ramanprep.models._base import LinearSpectrumClassifier, Split, resolve_priors
from ramanprep.models._lda import fit_discriminants, posteriors_by_size
from ramanprep.models._pls import NO_ROWS, PLSFit, fit_pls, predict_by_size, variable_importance
from ramanprep.models._size import MOST_LATENT_VARIABLES, is_auto, largest_size

DEFAULT_N_COMPONENTS = 5


class PLSDA(LinearSpectrumClassifier):
    """Classify spectra by partial least squares, or reduce them to its scores for a later step.

    Parameters
    ----------
    n_components : int or "auto", optional
        The number of latent variables: by default 5, or one per class if there are more classes.
        "auto" takes the number, up to 30, that misclassifies least in five inner folds, which keep
        the `groups` given to `fit` whole.
    scale : bool, default=False
        Give each channel unit variance first. On spectra this mostly amplifies noise.
    rule : {"lda", "argmax"}, default="lda"
        "lda" classifies the scores by linear discriminant analysis. "argmax" is the textbook rule:
        the class whose 0/1 indicator is predicted highest. It gives no probabilities, and seldom
        picks a class that lies between two others.
    priors : "equal" or array-like of shape (n_classes,), optional
        For "lda", the probability of each class before its spectrum is seen. By default, its share
        of the training spectra.

    Attributes
    ----------
    classes_ : ndarray of shape (n_classes,)
    n_components_ : int
        The number of latent variables in use: fewer than asked for if the data hold no more.
    inner_errors_ : ndarray of shape (n_sizes,) or None
        With "auto", the share that the inner folds misclassify with 1, 2, ... latent variables. The
        classes are weighted by their priors.
    vip_ : ndarray of shape (n_channels,)
        Variable importance in projection. Its mean square is 1, so larger values stand out.
    mean_ : ndarray of shape (n_channels,)
    x_weights_, x_loadings_ : ndarray of shape (n_channels, n_components_)
        Those of `sklearn.cross_decomposition.PLSRegression`.
    x_rotations_ : ndarray of shape (n_channels, n_components_)
        The scores are ``(X - mean_) @ x_rotations_``.
    coef_ : ndarray of shape (n_classes, n_channels), or (1, n_channels) for two classes
        The decision function on the spectral axis: ``X @ coef_.T + intercept_``.
    intercept_ : ndarray of shape (n_classes,) or (1,)

    Notes
    -----
    The components are those of `sklearn.cross_decomposition.PLSRegression` on a 0/1 column per
    class. The squared VIP of a channel is its squared weight, averaged over the components by the
    sum of squares of y that each explains, times n_channels.

    `fit` holds one float64 copy of `X`. With "auto" it also holds the models of the inner folds.

    Examples
    --------
    >>> X = [[1, 9, 2], [2, 8, 2], [1, 8, 1], [8, 1, 2], [9, 2, 1], [8, 2, 2]]
    >>> model = PLSDA(1).fit(X, ["healthy"] * 3 + ["tumour"] * 3)
    >>> model.predict([[7, 2, 2]]).tolist(), model.vip_.round(1).tolist()
    (['tumour'], [1.3, 1.2, 0.0])
    """

    def __init__(
        self,
        n_components: int | str | None = None,
        *,
        scale: bool = False,
        rule: str = "lda",
        priors: Any = None,
    ) -> None:
        self.n_components = n_components
        self.scale = scale
        self.rule = rule
        self.priors = priors

    def fit(self, X: Any, y: Any, groups: Any = None) -> Self:
        """Learn from `X`, of shape (n_spectra, n_channels), and a class label for each row.

        `groups` names the sample of each row, for "auto". By default a `Spectra`'s own are used.
        """
        spectra, codes = self._check_training(X, y)
        self._check_parameters(min(spectra.shape))
        self.inner_errors_ = None
        if is_auto(self.n_components):
            rank = partial(self._rank_by_size, spectra, codes)
            size = self._choose_size(rank, codes, own_groups(X, groups))
        else:
            size = self._given_size()
        (pls,) = self._fit_pls(spectra, codes, size, [NO_ROWS])
        return self._adopt(pls, codes, NO_ROWS)

    @available_if(lambda self: self.rule == "lda")
    def predict_proba(self, X: Any) -> Array:
        """Give the probability of each class, of shape (n_spectra, n_classes)."""
        return self._posterior(X)

    def transform(self, X: Any) -> Any:
        """Give the scores, of shape (n_spectra, n_components_)."""
        check_is_fitted(self)
        return self._scores(X, self.mean_, self.x_rotations_)

    def _given_size(self) -> int:
        return int(self.n_components or max(DEFAULT_N_COMPONENTS, len(self.classes_)))

    def _fit_pls(
        self, X: Array, codes: Array, size: int, held_out: Sequence[Array]
    ) -> Iterator[PLSFit]:
        return fit_pls(X, np.eye(len(self.classes_))[codes], size, held_out, scale=self.scale)

    def _rank_by_size(self, X: Array, codes: Array, folds: Sequence[Split]) -> Iterator[Array]:
        n_classes = len(self.classes_)
        most = max(MOST_LATENT_VARIABLES, n_classes)
        sizes = [largest_size(most, len(train), X.shape[1], n_classes) for train, _ in folds]
        fits = self._fit_pls(X, codes, max(sizes), [test for _, test in folds])
        for pls, (train, test), size in zip(fits, folds, sizes, strict=True):
            if self.rule == "argmax":
                yield predict_by_size(pls, test)[:size]
            else:
                scores, priors = pls.scores[:, :size], resolve_priors(self.priors, codes[train])
                yield posteriors_by_size(scores[train], codes[train], priors, scores[test])

    def _adopt(self, pls: PLSFit, codes: Array, held_out: Array) -> Self:
        if not pls.weights.size:
            raise ValueError(
                "All classes have the same mean spectrum, so PLSDA cannot tell them apart."
            )
        scores, codes = np.delete(pls.scores, held_out, axis=0), np.delete(codes, held_out)
        self.priors_ = resolve_priors(self.priors, codes)
        self.mean_, self.x_rotations_ = pls.mean, pls.rotations
        self.x_weights_, self.x_loadings_ = pls.weights, pls.loadings
        self.n_components_ = self._n_features_out = scores.shape[1]
        self.vip_ = variable_importance(pls.weights, scores, pls.y_loadings)
        if self.rule == "lda":
            lda = fit_discriminants(scores, codes, self.priors_)
            self._set_decision(lda.coef @ pls.rotations.T, lda.intercept)
        else:
            self._set_decision(pls.y_loadings @ pls.rotations.T, pls.y_mean)
        return self

    def _fit_without(self, X: Any, y: Any, held_out: Sequence[Array]) -> Iterator[Self | None]:
        spectra, codes = self._check_training(X, y)
        self._check_parameters(min(spectra.shape))
        size = self._given_size()
        for pls, rows in zip(self._fit_pls(spectra, codes, size, held_out), held_out, strict=True):
            sound = pls.weights.shape[1] == size and self._has_all_classes(np.delete(codes, rows))
            yield copy(self)._adopt(pls, codes, rows) if sound else None

    def _check_parameters(self, limit: int) -> None:
        size, also = self.n_components, [None, "auto"]
        check_number("n_components", size, at_least=1, at_most=limit, integer=True, also=also)
        check_choice("scale", self.scale, [False, True])
        check_choice("rule", self.rule, ["lda", "argmax"])
        if self.rule == "argmax" and self.priors is not None:
            raise ValueError('priors has no effect with rule="argmax"; use rule="lda".')
