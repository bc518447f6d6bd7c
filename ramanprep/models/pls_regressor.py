"""Partial least squares calibration that chooses its own size."""

from collections.abc import Iterator, Sequence
from copy import copy
from typing import Any, Self

import numpy as np
from sklearn.base import RegressorMixin
from sklearn.utils import Tags, check_array
from sklearn.utils.validation import check_is_fitted

from ramanprep._core.base import check_new_spectra
from ramanprep._core.folds import inner_folds
from ramanprep._core.types import Array
from ramanprep._core.validation import check_choice, check_groups, check_number, own_groups
from ramanprep.models._base import LinearSpectrumModel, project
from ramanprep.models._pls import NO_ROWS, PLSFit, fit_pls, predict_by_size, variable_importance
from ramanprep.models._size import (
    MOST_LATENT_VARIABLES,
    best_size,
    is_auto,
    largest_size,
    pool_errors,
)


class PLSRegressor(RegressorMixin, LinearSpectrumModel):
    """Predict amounts from spectra by partial least squares (PLS).

    Parameters
    ----------
    n_components : int or "auto", default="auto"
        The number of latent variables. "auto" takes the number, up to 30, with the lowest error in
        five inner folds, which keep the `groups` given to `fit` whole.
    scale : bool, default=False
        Give each channel unit variance first. On spectra this mostly amplifies noise.

    Attributes
    ----------
    n_components_ : int
        The number of latent variables in use: fewer than asked for if the data hold no more.
    inner_errors_ : ndarray of shape (n_sizes,) or (n_sizes, n_targets), or None
        With "auto", the root mean square error of the inner folds for 1, 2, ... latent variables.
        Its minimum is too good an estimate for new samples; use `run_study` for that.
    coef_ : ndarray of shape (n_channels,) or (n_targets, n_channels)
        The regression vector: the prediction is ``X @ coef_.T + intercept_``.
    intercept_ : float or ndarray of shape (n_targets,)
    vip_ : ndarray of shape (n_channels,)
        Variable importance in projection. Its mean square is 1, so larger values stand out.
    mean_ : ndarray of shape (n_channels,)
    x_weights_, x_loadings_ : ndarray of shape (n_channels, n_components_)
    x_rotations_ : ndarray of shape (n_channels, n_components_)
        The scores are ``(X - mean_) @ x_rotations_``.

    Notes
    -----
    For one target and a given size it predicts as `sklearn.cross_decomposition.PLSRegression` does
    with the same `scale`. Several targets share one model (PLS2). Each is first divided by its
    standard deviation, so that their units do not matter.

    Examples
    --------
    >>> rng = np.random.default_rng(0)
    >>> amounts, pure = rng.random((40, 3)), rng.random((3, 200))
    >>> model = PLSRegressor().fit(amounts @ pure, amounts[:, 0], groups=np.arange(40) // 4)
    >>> model.n_components_, model.predict([[0.25, 0.5, 0.5] @ pure]).round(3).tolist()
    (3, [0.25])
    """

    coef_: Array

    def __init__(self, n_components: int | str = "auto", *, scale: bool = False) -> None:
        self.n_components = n_components
        self.scale = scale

    def fit(self, X: Any, y: Any, groups: Any = None) -> Self:
        """Learn from `X`, of shape (n_spectra, n_channels), and one or several amounts per row.

        `groups` names the sample of each row, for "auto". By default a `Spectra`'s own are used.
        """
        spectra, amounts = self._check_training(X, y)
        self.inner_errors_ = None
        if is_auto(self.n_components):
            groups = check_groups(own_groups(X, groups), len(spectra))
            errors = self._inner_errors(spectra, amounts, groups)
            self.inner_errors_ = errors if amounts.ndim == 2 else errors[:, 0]
            size = best_size((errors / _spread(amounts)).mean(axis=1))
        else:
            size = int(self.n_components)
        (pls,) = self._fit_pls(spectra, amounts, size, [NO_ROWS])
        return self._adopt(pls, amounts, NO_ROWS)

    def predict(self, X: Any) -> Array:
        """Give the amounts, of shape (n_spectra,) or (n_spectra, n_targets)."""
        spectra = check_new_spectra(self, X)
        predicted = project(spectra, self.mean_, np.atleast_2d(self.coef_).T) + self.y_mean_
        return predicted if self.coef_.ndim == 2 else predicted[:, 0]

    def transform(self, X: Any) -> Any:
        """Give the scores, of shape (n_spectra, n_components_)."""
        check_is_fitted(self)
        return self._scores(X, self.mean_, self.x_rotations_)

    def _check_training(self, X: Any, y: Any) -> tuple[Array, Array]:
        spectra = self._check_spectra(X, y)
        if np.asarray(y).dtype.kind in "SU":
            raise ValueError("y holds text, but PLSRegressor predicts amounts. Use PLSDA instead.")
        amounts = check_array(y, dtype=np.float64, ensure_2d=False, input_name="y")
        if len(amounts) != len(spectra):
            raise ValueError(f"y has {len(amounts)} rows, but X has {len(spectra)} spectra.")
        if len(spectra) < 2:
            raise ValueError("PLSRegressor needs at least two spectra, but X holds 1 sample.")
        limits: dict[str, Any] = {"at_least": 1, "at_most": min(spectra.shape)}
        check_number("n_components", self.n_components, **limits, integer=True, also=["auto"])
        check_choice("scale", self.scale, [False, True])
        return spectra, amounts

    def _fit_pls(
        self, X: Array, amounts: Array, size: int, held_out: Sequence[Array]
    ) -> Iterator[PLSFit]:
        columns = amounts.reshape(len(X), -1)
        return fit_pls(X, columns, size, held_out, scale=self.scale, scale_targets=True)

    def _inner_errors(self, X: Array, amounts: Array, groups: Array | None) -> Array:
        tests = [test for _, test in inner_folds(amounts, groups, classify=False)]
        columns = amounts.reshape(len(X), -1)
        sizes = [
            largest_size(MOST_LATENT_VARIABLES, len(X) - len(test), X.shape[1], 0) for test in tests
        ]
        fits = self._fit_pls(X, amounts, max(sizes), tests)
        squares = pool_errors(
            ((predict_by_size(pls, test)[:size] - columns[test]) ** 2).sum(axis=1)
            for pls, test, size in zip(fits, tests, sizes, strict=True)
        )
        return np.sqrt(squares / len(X)).reshape(len(squares), -1)

    def _adopt(self, pls: PLSFit, amounts: Array, held_out: Array) -> Self:
        if not pls.weights.size:
            raise ValueError(
                "Nothing in the spectra varies with y, so PLSRegressor has nothing to learn. "
                "Check that neither y nor the spectra are all the same."
            )
        self.mean_, self.y_mean_ = pls.mean, pls.y_mean
        self.x_weights_, self.x_loadings_ = pls.weights, pls.loadings
        self.x_rotations_ = pls.rotations
        self.n_components_ = self._n_features_out = pls.rotations.shape[1]
        spread = _spread(np.delete(amounts, held_out, axis=0))
        self.vip_ = variable_importance(
            pls.weights, np.delete(pls.scores, held_out, axis=0), pls.y_loadings / spread[:, None]
        )
        coef = pls.y_loadings @ pls.rotations.T
        intercept = pls.y_mean - coef @ pls.mean
        several = amounts.ndim == 2
        self.coef_, self.intercept_ = (coef, intercept) if several else (coef[0], intercept[0])
        return self

    def _fit_without(self, X: Any, y: Any, held_out: Sequence[Array]) -> Iterator[Self | None]:
        spectra, amounts = self._check_training(X, y)
        size = int(self.n_components)
        for pls, rows in zip(
            self._fit_pls(spectra, amounts, size, held_out), held_out, strict=True
        ):
            yield copy(self)._adopt(pls, amounts, rows) if pls.weights.shape[1] == size else None

    def __sklearn_tags__(self) -> Tags:
        tags = super().__sklearn_tags__()
        tags.target_tags.multi_output = True
        return tags


def _spread(amounts: Array) -> Array:
    """The standard deviation of each target, or 1 if it is constant."""
    spread = np.atleast_1d(amounts.std(axis=0))
    return np.where(np.ptp(amounts, axis=0) > 0, spread, 1)
