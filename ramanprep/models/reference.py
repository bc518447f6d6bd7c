"""The plain model, fairly tuned, against which a gain from preprocessing is measured."""

from typing import Any, Self

import numpy as np
from sklearn.base import BaseEstimator, ClassifierMixin
from sklearn.utils.validation import check_is_fitted

from ramanprep._core.types import Array
from ramanprep.models.pcalda import PCALDA
from ramanprep.models.pls_regressor import PLSRegressor
from ramanprep.models.plsda import PLSDA


class ReferenceClassifier(ClassifierMixin, BaseEstimator):
    """PLS-DA or PCA-LDA, whichever has the better balanced accuracy in grouped inner folds.

    Attributes
    ----------
    best_estimator_ : PLSDA or PCALDA
        The fitted winner, whose size was chosen in the same folds.
    """

    def fit(self, X: Any, y: Any, groups: Any = None) -> Self:
        """Fit both models, and keep the better."""
        models: list[Any] = [
            kind("auto", priors="equal").fit(X, y, groups) for kind in (PLSDA, PCALDA)
        ]
        self.best_estimator_ = min(models, key=lambda model: np.min(model.inner_errors_))
        self.classes_ = self.best_estimator_.classes_
        self.n_features_in_ = self.best_estimator_.n_features_in_
        return self

    def predict(self, X: Any) -> Array:
        """Give the class of each spectrum."""
        check_is_fitted(self)
        return self.best_estimator_.predict(X)

    def predict_proba(self, X: Any) -> Array:
        """Give the probability of each class, of shape (n_spectra, n_classes)."""
        check_is_fitted(self)
        return self.best_estimator_.predict_proba(X)


def reference_model(classify: bool) -> ReferenceClassifier | PLSRegressor:
    """The unfitted comparator for a classification, or for a calibration."""
    return ReferenceClassifier() if classify else PLSRegressor()
