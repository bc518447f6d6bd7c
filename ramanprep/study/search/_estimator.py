"""A grid search that fits the leading steps which candidates share once per fold."""

import warnings
from numbers import Integral, Real
from time import perf_counter
from typing import Any, Self

import numpy as np
import pandas as pd
from joblib import effective_n_jobs
from scipy.sparse import issparse
from sklearn import get_config
from sklearn.base import clone, is_classifier
from sklearn.model_selection import GridSearchCV, ParameterGrid
from sklearn.utils.metadata_routing import process_routing

from ramanprep._core.folds import Fold, make_folds, warn_of_split_groups
from ramanprep._core.pipelines import fit_passing_groups
from ramanprep._core.validation import check_choice, check_n_jobs, check_per_row
from ramanprep.study import design
from ramanprep.study._parallel import run_tasks
from ramanprep.study.search import _results
from ramanprep.study.search._fold import SIDES, Candidate, Data, plan_candidates, search_fold
from ramanprep.study.search._results import Outcomes
from ramanprep.study.search._scoring import SINGLE, Scoring, plan_scoring, resolve_scorers


class PipelineSearchCV(GridSearchCV):
    """`GridSearchCV` that, in each fold, fits a run of leading steps once for all who share it.

    Parameters
    ----------
    estimator : estimator
        Usually a pipeline, which may hold pipelines.
    param_grid : dict or list of dicts
        The values to try for each parameter. Whole steps and "passthrough" may be among them.
    scoring : str, callable, list or dict, optional
        By default accuracy for a classifier, and R2 for a regressor.
    n_jobs : int, optional
        Number of folds to run at once, through the active joblib backend.
    refit : bool, str or callable, default=True
        Whether to fit the best candidate on all rows. With several metrics, the one that decides.
        A callable picks the index of a candidate from ``cv_results_``.
    cv : int, splitter or iterable of (train, test), optional
        By default five folds, stratified by class.
    verbose : int, default=0
        Above 0, print `heading`, and show the progress bar even outside terminals and notebooks.
    pre_dispatch : int or str, default="2*n_jobs"
    error_score : "raise" or float, default=nan
        The score of a candidate that fails.
    return_train_score : bool, default=False

    Attributes
    ----------
    cv_results_, best_estimator_, best_params_, best_score_, best_index_
        These, all other attributes and all methods are those of
        `sklearn.model_selection.GridSearchCV`. A candidate's times include its shared steps.
    heading : str
        One line on the spectra, groups and folds of the search.

    Notes
    -----
    The scores are those of `GridSearchCV`, except where it misleads:

    - With ``fit(X, y, groups=...)``, or a `Spectra` that carries groups, a number of folds keeps
      each group in one fold, and every step whose `fit` takes groups gets them.
    - R2 is undefined in a fold that holds out one spectrum, or the replicates of one sample. Each
      fold then scores ``1 - n_folds * its squared errors / the total sum of squares``, so that the
      mean score is the R2 of the pooled predictions, and the best has the lowest RMSECV.
    - If no candidate has a score, `fit` raises an error instead of picking the first.
    - A split that tests on its training rows, or a class with one member, is an error.

    Under leave-one-out, the mean of "neg_root_mean_squared_error" is the mean absolute error. Use
    the default or "neg_mean_squared_error"; the latter is also the sound choice when y varies only
    a little within a fold. A scoring function of your own gets the whole pipeline and raw spectra,
    so it transforms the held-out rows once per candidate. A whole step given as a candidate keeps
    its own `set_output` setting.

    Examples
    --------
    >>> from sklearn.pipeline import make_pipeline
    >>> from ramanprep import PCALDA, SpectrumNormalizer
    >>> X = [[1, 9, 2], [2, 8, 2], [1, 8, 1], [8, 1, 2], [9, 2, 1], [8, 2, 2]]
    >>> pipe = make_pipeline(SpectrumNormalizer(), PCALDA())
    >>> search = PipelineSearchCV(pipe, {"pcalda__n_components": [1, 2]}, cv=3)
    >>> search.fit(X, [0, 0, 0, 1, 1, 1]).best_params_
    {'pcalda__n_components': 1}
    """

    def fit(self, X: Any, y: Any = None, *, groups: Any = None, **params: Any) -> Self:
        """Score all candidates, and refit the best.

        `groups` names the sample of each spectrum; by default a `Spectra`'s own are used. `params`
        are for the `fit` of steps, as in `GridSearchCV`.
        """
        self._check_parameters()
        grid = list(ParameterGrid(self.param_grid))
        if not grid:
            raise ValueError("param_grid holds no candidates.")
        scorer = resolve_scorers(self.estimator, self.scoring)
        if isinstance(scorer, dict):
            self._check_refit_among(list(scorer))
        estimators = [self._candidate(values) for values in grid]
        with design.using_own_groups(X, groups, self.cv) as (groups, cv, carried):
            data, folds = self._split(estimators, X, y, groups, cv)
        self._announce(data, carried, len(grid), len(folds))

        fit_params = params
        if get_config()["enable_metadata_routing"]:  # it alone decides who gets the groups
            if groups is not None and self.get_metadata_routing().consumes("fit", ["groups"]):
                params = params | {"groups": data.groups}
            fit_params = dict(process_routing(self, "fit", **params).estimator.fit)
            data = data._replace(groups=None)
        raises = self.error_score == "raise"
        scoring = plan_scoring(self.estimator, scorer, data.y, folds, params, raises)

        outcomes = self._evaluate(plan_candidates(estimators, fit_params), data, folds, scoring)
        _results.report_failures(outcomes, self.error_score)
        sides = SIDES if self.return_train_score else SIDES[:1]
        results = _results.tabulate(grid, outcomes, sides, self.error_score)
        self.multimetric_ = isinstance(scorer, dict) or _results.scorer_gave_dicts(outcomes)
        if self.refit or not self.multimetric_:
            self._choose(results)
        if self.refit:
            self._refit_best(data, fit_params)
        self.cv_results_, self.scorer_, self.n_splits_ = results, scorer, len(folds)
        return self

    def _check_parameters(self) -> None:
        check_n_jobs(self.n_jobs)
        check_choice("return_train_score", self.return_train_score, [False, True])
        if not (isinstance(self.error_score, Real) or self.error_score == "raise"):
            raise ValueError(f"error_score must be 'raise' or a number; got {self.error_score!r}.")
        if not (isinstance(self.refit, bool | np.bool_ | str) or callable(self.refit)):
            raise ValueError(f"refit must be a bool, a metric or a callable; got {self.refit!r}.")

    def _candidate(self, values: dict[str, Any]) -> Any:
        return clone(self.estimator).set_params(**clone(values, safe=False))

    def _split(
        self, estimators: list[Any], X: Any, y: Any, groups: Any, cv: Any
    ) -> tuple[Data, list[Fold]]:
        X = design.check_rows(X, *estimators)
        classify = is_classifier(self.estimator)
        if issparse(y):
            y = y.tocsr()
        elif y is not None:
            values = check_per_row("y", y, X.shape[0])
            if classify and values.ndim == 1:
                design.check_labels(values)
            y = y if isinstance(y, pd.Series | pd.DataFrame) else values
        groups = design.check_study_groups(groups, X.shape[0])
        folds = make_folds(cv, X, y, groups, classify)
        warn_of_split_groups(folds, groups)
        return Data(X, y, groups), folds

    def _announce(self, data: Data, carried: bool, n_candidates: int, n_folds: int) -> None:
        n_groups = None if data.groups is None else len(pd.unique(data.groups))
        spectra = f"{data.X.shape[0]} spectra{design.describe_groups(n_groups, carried)}"
        self._heading = f"Search of {n_candidates} candidates on {spectra}, {n_folds} folds"
        if self.verbose:
            print(self._heading)

    @property
    def heading(self) -> str:
        """One line on how the search was made: its spectra, groups and folds."""
        return self._heading

    def _evaluate(
        self, candidates: list[Candidate], data: Data, folds: list[Fold], scoring: Scoring
    ) -> Outcomes:
        # Workers that the folds alone would leave idle each take a part of the tree.
        n_parts = min(len(candidates), max(1, effective_n_jobs(self.n_jobs) // len(folds)))
        order = sorted(range(len(candidates)), key=lambda i: [s.kind for s in candidates[i].steps])
        parts = [{int(i): candidates[i] for i in part} for part in np.array_split(order, n_parts)]
        shared = scoring, self.return_train_score
        tasks = [(part, data, fold, *shared) for fold in folds for part in parts]
        progress = True if self.verbose else None
        outcomes: Outcomes = [[] for _ in candidates]
        for done in run_tasks(
            search_fold, tasks, self.n_jobs, "Search", progress, self.pre_dispatch
        ):
            for index, outcome in done.items():
                outcomes[index].append(outcome)
        return outcomes

    def _check_refit_among(self, metrics: list[str]) -> None:
        if self.refit and not callable(self.refit) and self.refit not in metrics:
            raise ValueError(
                "For multi-metric scoring, the parameter refit must be set to the metric that "
                f"decides (one of {metrics}), to a callable, or to False; got {self.refit!r}."
            )

    def _choose(self, results: dict[str, Any]) -> None:
        if callable(self.refit):
            index = self.refit(results)
            if not isinstance(index, Integral):
                raise TypeError(f"refit must return the index of a candidate; got {index!r}.")
            if not 0 <= int(index) < len(results["params"]):
                raise IndexError(f"refit returned {index}, which is the index of no candidate.")
        else:
            ranked = [name for name in results if name.startswith("rank_test_")]
            if self.multimetric_:
                self._check_refit_among([name.removeprefix("rank_test_") for name in ranked])
            metric = self.refit if self.multimetric_ else SINGLE
            means = results[f"mean_test_{metric}"]
            if np.isnan(means).all():
                raise ValueError(
                    "Every candidate scored NaN in some fold, so none is best. Set "
                    "error_score='raise' to see a failure; if the metric needs several test rows "
                    "or classes, as roc_auc does, use fewer folds."
                )
            if not np.isfinite(means).all():
                warnings.warn(
                    f"One or more of the test scores are non-finite: {means}", stacklevel=3
                )
            index = results[f"rank_test_{metric}"].argmin()
            self.best_score_ = means[index]
        self.best_index_, self.best_params_ = index, results["params"][index]

    def _refit_best(self, data: Data, fit_params: dict[str, Any]) -> None:
        start = perf_counter()
        self.best_estimator_ = self._candidate(self.best_params_)
        fit_passing_groups(self.best_estimator_, *data, **fit_params)
        self.refit_time_ = perf_counter() - start
        if hasattr(self.best_estimator_, "feature_names_in_"):
            self.feature_names_in_ = self.best_estimator_.feature_names_in_
