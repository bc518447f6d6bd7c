"""The outcome of a study: predictions, pooled metrics, their intervals, and verdicts."""

from functools import cached_property
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from ramanprep._core.types import Array
from ramanprep.study import _statistics
from ramanprep.study._statistics import Statistics
from ramanprep.study.design import Design, describe_groups
from ramanprep.study.display import Printable, with_interval

# How each overall metric is titled and formatted in print.
PRINTED = {
    "accuracy": ("accuracy", ".1%"),
    "balanced_accuracy": ("balanced accuracy", ".1%"),
    "auc": ("AUC", ".3f"),
    "rmsecv": ("RMSECV", ".4g"),
    "r2": ("R2", ".3f"),
    "bias": ("bias", ".3g"),
    "rep": ("REP%", ".3g"),
}


class Pooled(NamedTuple):
    """One overall number of a study."""

    metric: str
    value: float
    interval: tuple[float, float]
    resampled: Array


class StudyResult(Printable):
    """What `run_study` found. Print it for a summary.

    Attributes
    ----------
    predictions : DataFrame
        A row per held-out spectrum, in the order and with the index of `X`: ``y_true``,
        ``y_pred``, ``fold``, ``group`` if groups were given, and for each class
        ``proba_<class>``, or ``score_<class>`` from a classifier without probabilities.
        With several targets, the first two are ``y_true_<target>`` and ``y_pred_<target>``.
    metrics : dict
        Pooled over the folds. Classification: ``accuracy``, ``balanced_accuracy``, ``auc``,
        ``sensitivity`` and ``specificity`` (dicts by class) and ``confusion_matrix`` (a DataFrame
        with a row per true class). Calibration: ``rmsecv``, ``r2``, ``bias`` and ``rep`` (REP%),
        which are dicts by target if there are several. With more than two classes, ``auc`` is the
        mean of each against the rest; it is absent if the classifier gives no scores.
    intervals : dict
        The 95% confidence interval of each metric as (low, high), from 2,000 resamples of the
        groups. Where every group is right, it is the exact binomial bound instead.
    verdicts : DataFrame
        The spectra of each group, pooled into one prediction.
    classes : ndarray or None
        The sorted class labels; None in a calibration.
    n_folds : int
    heading : str
        One line on the spectra, groups and folds of the study.
    estimators : list or None
        The fitted estimator of each fold, if they were asked for.
    """

    _groups_carried = False  # a result pickled by 0.1.0 lacks it

    def __init__(
        self,
        design: Design,
        predicted: Array,
        scores: Array | None,
        score_name: str,
        estimators: list[Any] | None,
    ) -> None:
        tests = [fold.test for fold in design.folds]
        rows = np.concatenate(tests)
        order = np.argsort(rows, kind="stable")
        rows = rows[order]
        self.classes = design.classes
        self.n_folds = len(tests)
        self.estimators = estimators
        self._targets = design.targets
        self._true, self._predicted = design.y[rows], predicted[order]
        self._scores = None if scores is None else scores[order]
        self._n_spectra = len(np.unique(rows))
        self._grouped = design.groups is not None
        self._groups_carried = design.groups_carried
        index = design.X.index[rows] if isinstance(design.X, pd.DataFrame) else pd.Index(rows)
        self._subjects, names = pd.factorize(
            rows if design.groups is None else design.groups[rows], sort=True
        )
        self._subject_names = (
            pd.Index(names, name="group")
            if self._grouped
            else index[np.unique(rows, return_index=True)[1]]
        )

        columns = self._columns("y_true", self._true) | self._columns("y_pred", self._predicted)
        columns["fold"] = np.repeat(np.arange(len(tests)), list(map(len, tests)))[order]
        if design.groups is not None:
            columns["group"] = design.groups[rows]
        if self._scores is not None:
            columns |= self._columns(score_name, self._scores)
        self.predictions = pd.DataFrame(columns, index=index)
        self.metrics = self._pool()

    @cached_property
    def intervals(self) -> dict[str, Any]:
        """The 95% confidence interval of each metric, laid out like `metrics`."""
        intervals: dict[str, Any] = {}
        for name, resampled in self._resampled.items():
            columns = resampled.reshape(len(resampled), -1).T
            if self.classes is None:
                found = [_statistics.percentile_interval(column) for column in columns]
            else:
                found = list(map(_statistics.rate_interval, columns, self._support(name)))
            intervals[name] = found[0] if resampled.ndim == 1 else self._by_label(found)
        return intervals

    @cached_property
    def verdicts(self) -> pd.DataFrame:
        """One prediction per group, or per spectrum in a study without groups.

        A classification takes the majority, with ties going to the higher mean score; ``votes``
        is its share. A group with spectra of several classes has a row for each class.
        A calibration takes the mean.
        """
        if self.classes is None:
            values = (
                self._columns("y_true", self._true)
                | self._columns("y_pred", self._predicted)
                | self._columns("error", self._predicted - self._true.astype(float))
            )
            by_subject = pd.DataFrame(values).groupby(self._subjects)
            means = by_subject.mean().assign(n_predictions=by_subject.size())
            return means.set_axis(self._subject_names)

        keys = [self._subjects, self._true]
        calls = pd.DataFrame(self._predicted[:, None] == self.classes).groupby(keys)
        votes = calls.mean()
        merit = 0.0 if self._scores is None else pd.DataFrame(self._scores).groupby(keys).mean()
        leading = votes.eq(votes.max(axis=1), axis=0)
        verdict = self.classes[np.where(leading, merit, -np.inf).argmax(axis=1)]
        true = votes.index.get_level_values(1).to_numpy()
        columns = {
            "y_true": true,
            "y_pred": verdict,
            "correct": verdict == true,
            "votes": votes.max(axis=1).to_numpy(),
            "n_predictions": calls.size().to_numpy(),
        }
        return pd.DataFrame(columns, index=self._subject_names[votes.index.get_level_values(0)])

    @property
    def _labels(self) -> list[Any]:
        return (self._targets or []) if self.classes is None else self.classes.tolist()

    def _by_label(self, values: Any) -> dict[Any, Any]:
        return dict(zip(self._labels, values, strict=True))

    def _columns(self, name: str, values: Array) -> dict[str, Array]:
        if values.ndim == 1:
            return {name: values}
        return {f"{name}_{label}": column for label, column in self._by_label(values.T).items()}

    def _weighted(self, weights: Array) -> Statistics:
        if self.classes is None:
            return _statistics.regression_statistics(self._true, self._predicted, weights)
        return _statistics.classification_statistics(
            self._true, self._predicted, self.classes, self._scores, weights
        )

    def _pool(self) -> dict[str, Any]:
        metrics: dict[str, Any] = {
            name: float(value[0]) if value.ndim == 1 else self._by_label(value[0].tolist())
            for name, value in self._weighted(np.ones((1, len(self._true)))).items()
        }
        if self.classes is not None:
            member = (self._true[:, None] == self.classes).astype(int)
            metrics["confusion_matrix"] = pd.DataFrame(
                member.T @ (self._predicted[:, None] == self.classes),
                index=pd.Index(self.classes, name="true"),
                columns=pd.Index(self.classes, name="predicted"),
            )
        return metrics

    @cached_property
    def _resampled(self) -> Statistics:
        batches = list(map(self._weighted, _statistics.resampled_weights(self._subjects)))
        return {name: np.concatenate([batch[name] for batch in batches]) for name in batches[0]}

    def _support(self, metric: str) -> list[int]:
        """The number of subjects that a rate rests on, for each of its values."""
        if metric == "accuracy":
            return [len(self._subject_names)]
        counted = ((self._true == label) != (metric == "specificity") for label in self._labels)
        counts = [len(np.unique(self._subjects[rows])) for rows in counted]
        return counts if metric in ("sensitivity", "specificity") else [min(counts)]

    def _overall(self) -> dict[str, Pooled]:
        """The metrics that are not per class; with several targets, as ``<metric>_<target>``."""
        overall = {}
        for metric in filter(self.metrics.__contains__, PRINTED):
            value, interval = self.metrics[metric], self.intervals[metric]
            if self._targets is None:
                overall[metric] = Pooled(metric, value, interval, self._resampled[metric])
            for target, draws in zip(self._targets or [], self._resampled[metric].T, strict=False):
                overall[f"{metric}_{target}"] = Pooled(
                    metric, value[target], interval[target], draws
                )
        return overall

    @property
    def heading(self) -> str:
        """One line on how the study was made: its spectra, groups and folds."""
        task = "Calibration" if self.classes is None else "Classification"
        groups = describe_groups(
            len(self._subject_names) if self._grouped else None, self._groups_carried
        )
        return (
            f"{task} of {self._n_spectra} spectra{groups}, {self.n_folds} folds; "
            f"95% intervals from resampling the {'groups' if self._grouped else 'spectra'}"
        )

    def _cell(self, metric: str, spec: str, label: Any = None) -> str:
        value, interval = self.metrics[metric], self.intervals[metric]
        if isinstance(value, dict):
            value, interval = value[label], interval[label]
        return with_interval(value, interval, spec)

    def _sections(self) -> list[str | pd.DataFrame]:
        overall = {
            target: {
                title: self._cell(metric, spec, target)
                for metric, (title, spec) in PRINTED.items()
                if metric in self.metrics
            }
            for target in self._targets or ["pooled"]
        }
        sections: list[str | pd.DataFrame] = [self.heading, pd.DataFrame(overall)]
        if self.classes is not None:
            rates = {
                metric: {label: self._cell(metric, ".1%", label) for label in self._labels}
                for metric in ("sensitivity", "specificity")
            }
            sections += [pd.DataFrame(rates), self.metrics["confusion_matrix"]]
            if self._grouped:
                correct = self.verdicts["correct"]
                sections.append(f"Verdicts by majority: {correct.sum()} of {len(correct)} correct")
        return sections
