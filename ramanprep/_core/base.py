"""The scikit-learn plumbing that every transformer shares."""

from collections.abc import Callable
from functools import wraps
from typing import Any, Self, TypeVar

import numpy as np
from sklearn.base import BaseEstimator, OneToOneFeatureMixin, TransformerMixin
from sklearn.utils import Tags
from sklearn.utils.validation import check_is_fitted, validate_data

from ramanprep._core.labels import output_labels
from ramanprep._core.lazy import apply_lazily
from ramanprep._core.sources import is_chunked, is_dask, open_source
from ramanprep._core.types import Array
from ramanprep._core.validation import as_spectra, check_n_jobs, numbering_rows, with_own_axis
from ramanprep._core.wavenumbers import refuse_other_axis, resolve_axis

Class = TypeVar("Class", bound=type)

LAZY_METHODS = ("transform", "fit_transform", "baseline", "detect")


def _may_have_feature_names(X: Any) -> bool:
    """scikit-learn keeps only text labels, and its search for them would be a tenth of a refit."""
    return hasattr(X, "columns") and getattr(X.columns, "dtype", np.dtype("O")).kind not in "fiu"


def check_training_spectra(estimator: Any, X: Any, *, allow_nonfinite: bool = False) -> Array:
    """Validate the `X` of a `fit`; record its width, its labels and ``wavenumbers_``."""
    X, n_jobs = with_own_axis(X), getattr(estimator, "n_jobs", None)
    spectra = as_spectra(X, allow_nonfinite=allow_nonfinite, n_jobs=n_jobs)
    if _may_have_feature_names(X):
        validate_data(estimator, X, skip_check_array=True)
    else:
        estimator.n_features_in_ = spectra.shape[1]
        vars(estimator).pop("feature_names_in_", None)
    given = getattr(estimator, "wavenumbers", None)
    estimator.wavenumbers_ = resolve_axis(given, X, spectra.shape[1])
    return spectra


def check_new_spectra(estimator: Any, X: Any, *, allow_nonfinite: bool = False) -> Array:
    """Validate the `X` given to a fitted estimator against what `fit` saw."""
    if not hasattr(estimator, "n_features_in_"):
        check_is_fitted(estimator)
    X, n_jobs = with_own_axis(X), getattr(estimator, "n_jobs", None)
    if hasattr(X, "columns"):
        named = _may_have_feature_names(X) or hasattr(estimator, "feature_names_in_")
        if named or X.shape[1] != estimator.n_features_in_:
            validate_data(estimator, X, reset=False, skip_check_array=True)
        refuse_other_axis(estimator.wavenumbers_, X)
        return as_spectra(X, allow_nonfinite=allow_nonfinite, n_jobs=n_jobs)
    spectra = as_spectra(X, allow_nonfinite=allow_nonfinite, n_jobs=n_jobs)
    if spectra.shape[1] != estimator.n_features_in_ or hasattr(estimator, "feature_names_in_"):
        validate_data(estimator, spectra, reset=False, skip_check_array=True)
    return spectra


def _taking_any_array(method: Callable[..., Any]) -> Callable[..., Any]:
    @wraps(method)
    def dispatch(self: Any, X: Any, *args: Any, **kwargs: Any) -> Any:
        if method.__name__ == "fit_transform" and is_chunked(X):
            return self.fit(X, *args, **kwargs).transform(X)
        if is_dask(X):
            check_is_fitted(self)
            return apply_lazily(self, method.__name__, X)
        return method(self, with_own_axis(X), *args, **kwargs)

    return dispatch


def _giving_usable_labels(method: Callable[..., Array]) -> Callable[..., Array]:
    @wraps(method)
    def relabel(self: Any, input_features: Any = None) -> Array:
        return output_labels(self, method(self, input_features))

    return relabel


def lazy_for_dask(cls: Class) -> Class:
    """Wrap the `LAZY_METHODS` outside scikit-learn's pandas output, which would compute them."""
    for name in vars(cls).keys() & LAZY_METHODS:
        setattr(cls, name, _taking_any_array(vars(cls)[name]))
    return cls


@lazy_for_dask
class SpectrumTransformer(OneToOneFeatureMixin, TransformerMixin, BaseEstimator):
    """Base of all transformers.

    A subclass stores ``wavenumbers`` and ``n_jobs`` among its parameters and writes `_fit` and
    `_transform`. Both get a checked 2-D array in the caller's dtype, perhaps a huge memory map of
    integers, and so read it through ``ramanprep._core.blocks``. A method named ``baseline`` or
    ``detect`` must return the shape of `X`, and like `transform` is lazy on a Dask array.
    """

    wavenumbers: Any
    n_jobs: int | None
    wavenumbers_: Array | None
    n_features_in_: int

    _allow_nonfinite = False

    def __init_subclass__(cls, **kwargs: Any) -> None:
        super().__init_subclass__(**kwargs)
        lazy_for_dask(cls)
        for name in vars(cls).keys() & {"get_feature_names_out"}:
            setattr(cls, name, _giving_usable_labels(vars(cls)[name]))

    def fit(self, X: Any, y: Any = None) -> Self:
        """Check the parameters and learn from `X`, of shape (n_spectra, n_channels).

        Of a Dask or Zarr array, only the sample of `fit_on_sample` is loaded.
        """
        if is_chunked(X):
            numbers, sample = open_source(X).sample()
            with numbering_rows(numbers):
                return self.fit(sample)
        self._fit(self._check_training(X))
        return self

    def transform(self, X: Any) -> Any:
        """Process each row of `X`, of shape (n_spectra, n_channels), on its own."""
        return self._transform(self._check_new(X))

    def fit_transform(self, X: Any, y: Any = None, **params: Any) -> Any:
        """Give the result of ``fit(X, y).transform(X)``."""
        if params or type(self).fit is not SpectrumTransformer.fit:  # it may learn from y or groups
            return self.fit(X, y, **params).transform(X)
        spectra = self._check_training(X)
        self._fit(spectra)
        return self._transform(spectra)

    def get_feature_names_out(self, input_features: Any = None) -> Array:
        """Label the output: with the input's text labels, or else with the wavenumbers."""
        names = super().get_feature_names_out(input_features)
        if self.wavenumbers_ is None or hasattr(self, "feature_names_in_"):
            return names
        return output_labels(self, self.wavenumbers_)

    def _fit(self, X: Array) -> None:
        raise NotImplementedError

    def _transform(self, X: Array) -> Array:
        raise NotImplementedError

    def _learns_nothing(self) -> bool:
        """Whether, with these parameters, `fit` takes nothing from `X` but its width and axis.

        A study then runs the step once for all its folds. See `learns_nothing`.
        """
        return False

    def _check_training(self, X: Any) -> Array:
        check_n_jobs(self.n_jobs)
        return check_training_spectra(self, X, allow_nonfinite=self._allow_nonfinite)

    def _check_new(self, X: Any) -> Array:
        return check_new_spectra(self, X, allow_nonfinite=self._allow_nonfinite)

    def __sklearn_tags__(self) -> Tags:
        tags = super().__sklearn_tags__()
        tags.transformer_tags.preserves_dtype = ["float64", "float32"]
        tags.input_tags.allow_nan = self._allow_nonfinite
        return tags


def learns_nothing(step: Any) -> bool:
    """Whether `step` declares that its output does not depend on the training rows.

    The declaration is not inherited, since a subclass may well learn something.
    """
    return "_learns_nothing" in vars(type(step)) and bool(step._learns_nothing())
