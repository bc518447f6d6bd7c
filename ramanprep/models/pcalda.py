"""Linear discriminant analysis of principal component scores."""

from collections.abc import Iterator, Sequence
from copy import copy
from functools import partial
from numbers import Integral, Real
from typing import Any, Self

import numpy as np
from sklearn.utils.validation import check_is_fitted

from ramanprep._core.types import Array
from ramanprep._core.validation import own_groups
from ramanprep.models._base import LinearSpectrumClassifier, Split, project, resolve_priors
from ramanprep.models._lda import fit_discriminants, posteriors_by_size
from ramanprep.models._pca import PCAFit, fit_pca, fit_pca_without_each
from ramanprep.models._size import MOST_PRINCIPAL_COMPONENTS, is_auto, largest_size


class PCALDA(LinearSpectrumClassifier):
    """Classify spectra by linear discriminant analysis of their principal components.

    Parameters
    ----------
    n_components : int, float or "auto", default=0.95
        The number of principal components, or a share between 0 and 1 of the variance to explain.
        "auto" takes the number, up to 50, that misclassifies least in five inner folds, which keep
        the `groups` given to `fit` whole. Prefer it: classes often differ in small components.
    priors : "equal" or array-like of shape (n_classes,), optional
        The probability of each class before its spectrum is seen. By default, its share of the
        training spectra; "equal" keeps a large class from swamping a small one.

    Attributes
    ----------
    classes_ : ndarray of shape (n_classes,)
    n_components_ : int
        The number of principal components in use.
    inner_errors_ : ndarray of shape (n_sizes,) or None
        With "auto", the share that the inner folds misclassify with 1, 2, ... components. The
        classes are weighted by their priors.
    mean_ : ndarray of shape (n_channels,)
    components_ : ndarray of shape (n_components_, n_channels)
        The loadings of the principal components.
    explained_variance_ratio_ : ndarray of shape (n_components_,)
    scalings_ : ndarray of shape (n_channels, n_discriminants)
        The discriminants on the spectral axis, onto which `transform` projects.
    coef_ : ndarray of shape (n_classes, n_channels), or (1, n_channels) for two classes
        The decision function on the spectral axis: ``X @ coef_.T + intercept_``.
    intercept_ : ndarray of shape (n_classes,) or (1,)

    Notes
    -----
    The classifier of Barton (2018), section 3.5. It predicts as ``PCA(svd_solver="full")``
    followed by ``LinearDiscriminantAnalysis()`` does, but decomposes the smaller of XX' and X'X.
    Components that hold nothing but rounding error are left out.

    A spectrum with the scores t goes to the class with the highest ``m' S^-1 (t - m / 2) +
    log(prior)``, where m is the mean score of the class and S the pooled covariance within classes.

    Examples
    --------
    >>> X = [[1, 9, 2], [2, 8, 2], [1, 8, 1], [8, 1, 2], [9, 2, 1], [8, 2, 2]]
    >>> model = PCALDA().fit(X, ["healthy"] * 3 + ["tumour"] * 3)
    >>> model.predict([[7, 2, 2]]).tolist(), model.n_components_
    (['tumour'], 1)
    """

    def __init__(self, n_components: float | str = 0.95, *, priors: Any = None) -> None:
        self.n_components = n_components
        self.priors = priors

    def fit(self, X: Any, y: Any, groups: Any = None) -> Self:
        """Learn from `X`, of shape (n_spectra, n_channels), and a class label for each row.

        `groups` names the sample of each row, for "auto". By default a `Spectra`'s own are used.
        """
        spectra, codes = self._check_training(X, y)
        self._check_n_components(min(spectra.shape))
        size: Any = self.n_components
        self.inner_errors_ = None
        if is_auto(size):
            rank = partial(self._rank_by_size, spectra, codes)
            size = self._choose_size(rank, codes, own_groups(X, groups))
        return self._adopt(fit_pca(spectra, size), codes)

    def predict_proba(self, X: Any) -> Array:
        """Give the probability of each class, of shape (n_spectra, n_classes)."""
        return self._posterior(X)

    def transform(self, X: Any) -> Any:
        """Give the discriminant scores, in at most ``n_classes - 1`` columns."""
        check_is_fitted(self)
        return self._scores(X, self.xbar_, self.scalings_)

    def pca_scores(self, X: Any) -> Array:
        """Give the principal component scores, of shape (n_spectra, n_components_)."""
        check_is_fitted(self)
        return self._scores(X, self.mean_, self.components_.T)

    def _rank_by_size(self, X: Array, codes: Array, folds: Sequence[Split]) -> Iterator[Array]:
        for train, test in folds:
            size = largest_size(
                MOST_PRINCIPAL_COMPONENTS, len(train), X.shape[1], len(self.classes_)
            )
            pca = fit_pca(X[train], size)
            priors = resolve_priors(self.priors, codes[train])
            new = project(X[test], pca.mean, pca.loadings.T)
            yield posteriors_by_size(pca.scores, codes[train], priors, new)

    def _adopt(self, pca: PCAFit, codes: Array) -> Self:
        self.priors_ = resolve_priors(self.priors, codes)
        self.mean_, self.components_ = pca.mean, pca.loadings
        self.explained_variance_ratio_, self.n_components_ = pca.shares, len(pca.loadings)
        lda = fit_discriminants(pca.scores, codes, self.priors_)
        self.scalings_ = self.components_.T @ lda.axes
        self.xbar_ = self.mean_ + lda.centre @ self.components_
        self._n_features_out = self.scalings_.shape[1]
        self._set_decision(lda.coef @ self.components_, lda.intercept)
        return self

    def _fit_without(self, X: Any, y: Any, held_out: Sequence[Array]) -> Iterator[Self | None]:
        spectra, codes = self._check_training(X, y)
        self._check_n_components(min(len(spectra) - 1, spectra.shape[1]))
        size: Any = self.n_components
        rows = np.concatenate(held_out).tolist()
        for row, pca in zip(rows, fit_pca_without_each(spectra, size, rows), strict=True):
            kept = np.delete(codes, row)
            yield copy(self)._adopt(pca, kept) if pca and self._has_all_classes(kept) else None

    def _check_n_components(self, limit: int) -> None:
        wanted = self.n_components
        if is_auto(wanted):
            return
        if isinstance(wanted, Integral):
            valid = not isinstance(wanted, bool) and 1 <= wanted <= limit
        else:
            valid = isinstance(wanted, Real) and 0 < wanted < 1
        if not valid:
            raise ValueError(
                f"n_components must be an integer from 1 to {limit} (the smaller of the numbers of "
                f"spectra and channels), a share of variance between 0 and 1, or 'auto'; "
                f"got {wanted!r}."
            )
