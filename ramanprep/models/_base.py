"""What the models that are linear in the spectrum share."""

from collections.abc import Callable, Iterable, Sequence
from typing import Any, ClassVar

import numpy as np
from sklearn.base import (
    BaseEstimator,
    ClassifierMixin,
    ClassNamePrefixFeaturesOutMixin,
    TransformerMixin,
)
from sklearn.utils import Tags, assert_all_finite, column_or_1d
from sklearn.utils.multiclass import check_classification_targets

from ramanprep._core.base import check_new_spectra, check_training_spectra
from ramanprep._core.blocks import iter_blocks, result_dtype
from ramanprep._core.folds import inner_folds
from ramanprep._core.types import Array
from ramanprep._core.validation import check_groups
from ramanprep.models._size import best_size, pool_errors

Split = tuple[Array, Array]  # the training rows and the test rows


def project(X: Array, origin: Array, directions: Array) -> Array:
    """``(X - origin) @ directions`` in float64, without a copy of all of `X`."""
    return np.concatenate([(block - origin) @ directions for block in iter_blocks(X)])


def resolve_priors(priors: Any, codes: Array) -> Array:
    """The prior probability of each class: as in training, all equal, or given."""
    weights = np.bincount(codes).astype(float)
    if isinstance(priors, str) and priors == "equal":
        weights[:] = 1
    elif priors is not None:
        given = np.asarray(priors)
        numeric = given.dtype.kind in "fiu" and given.shape == weights.shape
        if not (numeric and np.isfinite(given).all() and (given > 0).all()):
            raise ValueError(
                "priors must be None, 'equal', or a positive number for each of the "
                f"{len(weights)} classes; got {priors!r}."
            )
        weights[:] = given
    return weights / weights.sum()


class LinearSpectrumModel(ClassNamePrefixFeaturesOutMixin, TransformerMixin, BaseEstimator):
    """Base of the models, each of which also transforms spectra into a few scores."""

    mean_: Array
    inner_errors_: Array | None

    # Unless this is declared, scikit-learn's metadata routing refuses groups meant for a splitter.
    __metadata_request__fit: ClassVar = {"groups": True}

    def _check_spectra(self, X: Any, y: Any) -> Array:
        if y is None:
            name = type(self).__name__
            raise ValueError(f"{name} requires y to be passed, but the target y is None.")
        return check_training_spectra(self, X)

    def _scores(self, X: Any, origin: Array, directions: Array) -> Array:
        spectra = check_new_spectra(self, X)
        return project(spectra, origin, directions).astype(result_dtype(spectra), copy=False)

    def __sklearn_tags__(self) -> Tags:
        tags = super().__sklearn_tags__()
        tags.transformer_tags.preserves_dtype = ["float64", "float32"]
        return tags


class LinearSpectrumClassifier(ClassifierMixin, LinearSpectrumModel):
    """Base of the classifiers. A subclass's `fit` sets ``mean_`` and calls `_set_decision`."""

    priors: Any

    def decision_function(self, X: Any) -> Array:
        """Rank the classes: shape (n_spectra, n_classes), or (n_spectra,) for two classes.

        With two classes, a positive value stands for ``classes_[1]``.
        """
        spectra = check_new_spectra(self, X)
        at_mean = self.intercept_ + self.coef_ @ self.mean_
        decision = project(spectra, self.mean_, self.coef_.T) + at_mean
        return decision[:, 0] if len(self.classes_) == 2 else decision

    def predict(self, X: Any) -> Array:
        """Give the class of each row of `X`, of shape (n_spectra, n_channels)."""
        best = self._decision_per_class(X).argmax(axis=1)
        return self.classes_[best]

    def _decision_per_class(self, X: Any) -> Array:
        decision = self.decision_function(X)
        return decision if decision.ndim == 2 else decision[:, None] * (0, 1)

    def _posterior(self, X: Any) -> Array:
        decision = self._decision_per_class(X)
        odds = np.exp(decision - decision.max(axis=1, keepdims=True))
        return odds / odds.sum(axis=1, keepdims=True)

    def _check_training(self, X: Any, y: Any) -> tuple[Array, Array]:
        """Set ``classes_``; return the spectra and the position of each label in it."""
        name = type(self).__name__
        spectra = self._check_spectra(X, y)
        labels = np.asarray(y)
        if labels.ndim != 1 or labels.dtype.kind not in "biuU":  # the checks are slow for a refit
            labels = column_or_1d(y, warn=True)
            assert_all_finite(labels, input_name="y")
            check_classification_targets(labels)
        if len(labels) != len(spectra):
            raise ValueError(f"y has {len(labels)} labels, but X has {len(spectra)} spectra.")
        self.classes_, codes = np.unique(labels, return_inverse=True)
        if len(self.classes_) < 2:
            raise ValueError(f"{name} needs at least two classes, but y holds only one class.")
        if (spectra[0] == spectra[-1]).all() and not np.ptp(spectra, axis=0).any():
            raise ValueError("All spectra are identical, so nothing tells the classes apart.")
        return spectra, codes

    def _choose_size(
        self,
        rank_by_size: Callable[[Sequence[Split]], Iterable[Array]],
        codes: Array,
        groups: Any,
    ) -> int:
        """Set ``inner_errors_``, and return the number of components with the lowest.

        `rank_by_size` gives for each fold the merit of each class, of shape (n_sizes, n_test_rows,
        n_classes). The classes count as much as their priors say.
        """
        folds = inner_folds(codes, check_groups(groups, len(codes)), classify=True)
        weights = (resolve_priors(self.priors, codes) / np.bincount(codes))[codes]
        self.inner_errors_ = pool_errors(
            (merits.argmax(axis=2) != codes[test]) @ weights[test]
            for (_, test), merits in zip(folds, rank_by_size(folds) if folds else [], strict=True)
        )
        return best_size(self.inner_errors_)

    def _has_all_classes(self, codes: Array) -> bool:
        return bool(np.bincount(codes, minlength=len(self.classes_)).all())

    def _set_decision(self, coef: Array, at_mean: Array) -> None:
        """Store one linear function per class, given by its slope and its value at ``mean_``."""
        if len(coef) == 2:
            coef, at_mean = np.diff(coef, axis=0), np.diff(at_mean)
        self.coef_ = coef
        self.intercept_ = at_mean - coef @ self.mean_
