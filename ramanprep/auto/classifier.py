"""A classifier that chooses its own preprocessing."""

from typing import Any, Self

import numpy as np
from scipy.special import softmax
from sklearn.base import ClassifierMixin
from sklearn.utils import column_or_1d
from sklearn.utils.multiclass import check_classification_targets

from ramanprep._core.types import Array
from ramanprep._core.validation import check_choice, check_per_row
from ramanprep.auto._base import AutoModel
from ramanprep.auto._calibration import calibrate
from ramanprep.auto._search import Task


class AutoClassifier(ClassifierMixin, AutoModel):
    """Classify raw spectra with a blend of preprocessing chains and models, weighted in `fit`.

    Each chain is tried with several models in five inner folds that keep the groups whole. The
    better a candidate does there, the more it counts. A blend is much safer than the one winner,
    which with few samples often owes its place to chance.

    Parameters
    ----------
    chains : list or dict of pipelines or transformers, optional
        The preprocessing to try in place of the built-in chains, without a model at the end. None
        in the list stands for raw spectra, and the keys of a dict name the chains. Steps are handed
        the axis, and those that may learn from the labels are fitted anew in each inner fold.
    linear_only : bool, default=False
        Whether to leave out the models with a Gaussian kernel.
    priors : {"equal", None}, default="equal"
        How common the classes are taken to be among new spectra. "equal" gives a rare class the
        same chance as the others, which is best for the balanced accuracy. None takes their shares
        in the training set, and the probabilities are then calibrated for those shares.
    wavenumbers : array-like of shape (n_channels,), optional
        The axis in cm-1, if `X` does not carry it as column labels. Without one, windows are sized
        as if the spectrum spanned 1,500 cm-1.
    n_jobs : int, optional
        Number of chains to try at once, and of threads in each step.

    Attributes
    ----------
    classes_ : ndarray of shape (n_classes,)
    candidates_ : DataFrame
        A row per candidate, best first: its ``chain`` and ``model``, its balanced accuracy in the
        inner folds (``inner_score``), the root mean square error of its class scores there
        (``inner_error``), and its ``weight`` in the blend. The best inner scores
        are optimistic, so report the result of `run_study` instead.
    best_pipeline_ : Pipeline
        The first candidate alone, fitted, as public steps of ramanprep and scikit-learn.
    importance_ : ndarray of shape (n_channels,)
        Each channel's share in the variation of the predictions; see `plot.importance`. Chains that
        end in components, such as those of a PCA, add nothing to it.
    used_channels_ : ndarray of bool, of shape (n_channels,)
        The channels that are read by more than a tenth of the blend, by weight.
    wavenumbers_ : ndarray of shape (n_channels,) or None

    Notes
    -----
    Missing values are filled by `GapFiller`. Apart from "raw", the built-in chains then crop to the
    usable range and despike. They go on with a baseline, a derivative or EMSC, with or without a
    normalisation and a `VarianceStabilizer`. The models are ridge regression on class indicators,
    straight and with a Gaussian kernel; on the best chains, both also follow a `ChannelWeighter`.
    Each is averaged over the penalties that did well, and `best_pipeline_` has a typical one.

    Steps that never see the labels are fitted once, to all the spectra given to `fit`. Of more than
    500 spectra, that many are used to fit the steps and to choose, and all to fit the models.

    Examples
    --------
    >>> from ramanprep import make_raman_classification
    >>> data = make_raman_classification(40, 200, random_state=0)
    >>> model = AutoClassifier().fit(data.X, data.y, groups=data.groups)
    >>> list(model.candidates_)
    ['chain', 'model', 'inner_score', 'inner_error', 'weight']
    """

    def __init__(
        self,
        chains: Any = None,
        *,
        linear_only: bool = False,
        priors: str | None = "equal",
        wavenumbers: Any = None,
        n_jobs: int | None = None,
    ) -> None:
        self.chains = chains
        self.linear_only = linear_only
        self.priors = priors
        self.wavenumbers = wavenumbers
        self.n_jobs = n_jobs

    def fit(self, X: Any, y: Any, groups: Any = None) -> Self:
        """Learn from raw spectra `X`, of shape (n_spectra, n_channels), and their classes `y`.

        `groups` names the patient, sample or batch of each spectrum; a `Spectra` brings its own.
        Without it, replicates would test each other, and the choice would favour overfitting.
        """
        spectra, groups = self._check_training(X, y, groups)
        check_choice("priors", self.priors, ("equal", None))
        labels = check_per_row("y", column_or_1d(y, warn=True), len(spectra))
        if labels.dtype.kind == "f" and np.any(labels % 1):
            raise ValueError(
                "y holds continuous values, not classes. For amounts use AutoRegressor."
            )
        check_classification_targets(labels)
        self.classes_, counts = np.unique(labels, return_counts=True)
        if len(self.classes_) < 2:
            raise ValueError("AutoClassifier needs at least two classes, but y holds one class.")
        self.priors_ = (
            counts / len(labels) if self.priors is None else np.full(len(counts), 1 / len(counts))
        )
        self.sharpness_ = calibrate(*self._fit(spectra, labels, groups, classify=True))
        return self

    def predict_proba(self, X: Any) -> Array:
        """Give each class's probability, calibrated in the inner folds: (n_spectra, n_classes)."""
        return softmax(self._predict_columns(X) * self.sharpness_ + np.log(self.priors_), axis=1)

    def predict(self, X: Any) -> Array:
        """Give the most probable class of each raw spectrum."""
        best = self.predict_proba(X).argmax(axis=1)
        return self.classes_[best]

    def _inner_score(self, task: Task, predictions: Array) -> float:
        truth, weights = (part[task.tested] for part in task.targets)
        return float(
            np.average(predictions.argmax(axis=1) == truth.argmax(axis=1), weights=weights)
        )
