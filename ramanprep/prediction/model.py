"""A fitted estimator with all that is needed to use it later."""

from dataclasses import dataclass, field
from typing import Any

import numpy as np
import pandas as pd

from ramanprep._core.labels import labels_of_axis
from ramanprep._core.types import Array
from ramanprep.prediction.new_spectra import Expected, as_new_spectra, prepare


@dataclass(kw_only=True, eq=False, repr=False)
class TrainedModel:
    """What `load_model` returns: a fitted estimator, and what is known of it.

    `predict` and `predict_proba` are those of the estimator, but also take spectra on another
    axis. `ramanprep.workflows.predict` adds despiking, intervals and the check for outliers.

    Attributes
    ----------
    estimator : estimator
        The fitted Pipeline or model.
    axis : ndarray of shape (n_channels,) or None
        The axis of the training spectra, in `unit`.
    unit : str
    target : list of str
        The name of each quantity that is predicted, or of the classes' column.
    score : dict
        The cross-validated metrics, such as ``accuracy`` or ``rmsecv``; empty if none were made.
    half_widths : ndarray of shape (n_targets,) or None
        Half the width of a calibration's 90% prediction interval.
    n_spectra, n_groups : int or None
        The size of the training set.
    outlier_detector : OutlierDetector or None
        Fitted on the channels that the estimator uses, if the training spectra were given.
    versions : dict
        Those of ramanprep, scikit-learn and NumPy when the model was fitted.
    """

    estimator: Any
    expected: Expected
    target: list[str]
    versions: dict[str, str]
    score: dict[str, Any] = field(default_factory=dict)
    half_widths: Array | None = None
    n_spectra: int | None = None
    n_groups: int | None = None
    outlier_detector: Any = None

    @property
    def axis(self) -> Array | None:
        return self.expected.axis

    @property
    def unit(self) -> str:
        return self.expected.unit

    @property
    def classes_(self) -> Array:
        return self.estimator.classes_

    def predict(self, X: Any) -> Array:
        """Predict from a `Spectra`, a DataFrame labelled with its axis, or a plain array."""
        return self.estimator.predict(self.estimator_input(self._on_own_axis(X)))

    def predict_proba(self, X: Any) -> Array:
        """Give the probability of each of `classes_`, for what `predict` takes."""
        return self.estimator.predict_proba(self.estimator_input(self._on_own_axis(X)))

    def estimator_input(self, X: Array) -> Any:
        """Label a copy of intensities on the model's axis, as the estimator's were in `fit`."""
        labels = getattr(self.estimator, "feature_names_in_", None)
        if labels is None and self.axis is not None and self.unit == "cm-1":
            labels = labels_of_axis(self.axis)
        return np.array(X) if labels is None else pd.DataFrame(X, columns=labels, copy=True)

    def _on_own_axis(self, X: Any) -> Array:
        spectra = as_new_spectra(X, self.expected)
        return spectra.X if self.expected.matches(spectra) else prepare(spectra, self.expected).X

    def __repr__(self) -> str:
        facts = [f"predicts {', '.join(self.target)}", f"from {self.expected.describe()}"]
        for name in ("balanced_accuracy", "rmsecv"):
            if isinstance(self.score.get(name), float):
                facts.append(f"with cross-validated {name} {self.score[name]:.3g}")
        return f"<TrainedModel: {' '.join(facts)}>"
