"""A calibration model that chooses its own preprocessing."""

from typing import Any, Self

import numpy as np
from sklearn.base import MultiOutputMixin, RegressorMixin

from ramanprep._core.targets import target_spread
from ramanprep._core.types import Array
from ramanprep._core.validation import check_per_row
from ramanprep.auto._base import AutoModel
from ramanprep.auto._search import Task


def _check_amounts(y: Any, n_rows: int) -> Array:
    given = check_per_row("y", y, n_rows)
    if given.dtype.kind == "c" or given.ndim > 2 or not given.size:
        raise ValueError("y must hold one real number per spectrum, or a column for each target.")
    try:
        return check_per_row("y", given.astype(float), n_rows)
    except (TypeError, ValueError) as error:
        raise ValueError(
            f"y must hold numbers ({error}). For classes use AutoClassifier."
        ) from None


class AutoRegressor(MultiOutputMixin, RegressorMixin, AutoModel):
    """Predict amounts from raw spectra with a blend of chains and models, weighted in `fit`.

    It works as `AutoClassifier` does, whose notes describe the chains and the models. With several
    targets, each gets its own penalties and its own blend.

    Parameters
    ----------
    chains : list or dict of pipelines or transformers, optional
        The preprocessing to try in place of the built-in chains, without a model at the end. None
        in the list stands for raw spectra, and the keys of a dict name the chains.
    linear_only : bool, default=False
        Whether to leave out the models with a Gaussian kernel.
    wavenumbers : array-like of shape (n_channels,), optional
        The axis in cm-1, if `X` does not carry it as column labels.
    n_jobs : int, optional
        Number of chains to try at once, and of threads in each step.

    Attributes
    ----------
    candidates_ : DataFrame
        A row per candidate, best first: its ``chain`` and ``model``, its R2 in the inner folds
        (``inner_score``), its root mean square error there over the target's standard deviation
        (``inner_error``), and its ``weight``, all averaged over the targets. The best inner scores
        are optimistic, so report the result of `run_study` instead.
    best_pipeline_ : Pipeline
        The first candidate alone, fitted, as public steps of ramanprep and scikit-learn.
    importance_ : ndarray of shape (n_channels,)
        Each channel's share in the variation of the predictions; see `plot.importance`.
    used_channels_ : ndarray of bool, of shape (n_channels,)
        The channels that are read by more than a tenth of the blend, by weight.
    wavenumbers_ : ndarray of shape (n_channels,) or None

    Notes
    -----
    Roots, logarithms and kernels bend the calibration, so trust it only within the range of amounts
    that it was trained on.

    Examples
    --------
    >>> from ramanprep import make_raman_regression
    >>> data = make_raman_regression(40, 200, random_state=0)
    >>> model = AutoRegressor().fit(data.X, data.y, groups=data.groups)
    >>> model.predict(data.X).shape == data.y.shape
    True
    """

    def __init__(
        self,
        chains: Any = None,
        *,
        linear_only: bool = False,
        wavenumbers: Any = None,
        n_jobs: int | None = None,
    ) -> None:
        self.chains = chains
        self.linear_only = linear_only
        self.wavenumbers = wavenumbers
        self.n_jobs = n_jobs

    def fit(self, X: Any, y: Any, groups: Any = None) -> Self:
        """Learn from raw spectra `X` and amounts `y`, (n_spectra,) or (n_spectra, n_targets).

        `groups` names the sample or batch of each spectrum; a `Spectra` brings its own. Without it,
        replicates would test each other, and the choice would favour overfitting.
        """
        spectra, groups = self._check_training(X, y, groups)
        amounts = _check_amounts(y, len(spectra))
        self.y_mean_, self.y_scale_ = amounts.mean(axis=0), target_spread(amounts)
        self._fit(spectra, amounts, groups, classify=False)
        return self

    def predict(self, X: Any) -> Array:
        """Give the amounts for each raw spectrum, in the shape that `y` had."""
        amounts = self._predict_columns(X) * self.y_scale_ + self.y_mean_
        return amounts if np.ndim(self.y_mean_) else amounts[:, 0]

    def _inner_score(self, task: Task, predictions: Array) -> float:
        return float(1 - task.errors(predictions).mean())  # the targets have the variance 1
