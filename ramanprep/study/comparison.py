"""Several pipelines side by side, on the same folds."""

from collections.abc import Mapping, Sequence
from functools import cached_property
from typing import Any

import pandas as pd

from ramanprep._core.pipelines import flatten, is_passthrough
from ramanprep.study._statistics import percentile_interval
from ramanprep.study.design import check_rows, classifies, design_study
from ramanprep.study.display import Printable, with_interval
from ramanprep.study.result import PRINTED, StudyResult
from ramanprep.study.run import run_design


class ComparisonResult(Printable):
    """What `compare_pipelines` found. Print it for a summary.

    Attributes
    ----------
    studies : dict
        The `StudyResult` of each pipeline, by name.
    metrics : DataFrame
        A row per pipeline, and a column per overall metric (``<metric>_<target>`` with several
        targets).
    differences : DataFrame
        Indexed by pipeline and metric: the ``difference`` from the first pipeline, and the ``low``
        and ``high`` ends of its 95% interval, from resampling the same groups for both.
    """

    def __init__(self, studies: dict[Any, StudyResult]) -> None:
        self.studies = studies
        values = {
            name: {column: pooled.value for column, pooled in study._overall().items()}
            for name, study in studies.items()
        }
        self.metrics = pd.DataFrame.from_dict(values, orient="index").rename_axis("pipeline")

    @cached_property
    def differences(self) -> pd.DataFrame:
        """The gain or loss of each pipeline against the first, with its paired interval."""
        (_, reference), *others = ((name, study._overall()) for name, study in self.studies.items())
        rows = [
            (
                name,
                column,
                pooled.value - reference[column].value,
                *percentile_interval(pooled.resampled - reference[column].resampled),
            )
            for name, overall in others
            for column, pooled in overall.items()
            if column in reference
        ]
        columns = ["pipeline", "metric", "difference", "low", "high"]
        return pd.DataFrame(rows, columns=columns).set_index(columns[:2])

    def _sections(self) -> list[str | pd.DataFrame]:
        scores: dict[str, dict[Any, str]] = {}
        changes: dict[str, dict[Any, str]] = {}
        for name, study in self.studies.items():
            for column, pooled in study._overall().items():
                title, spec = PRINTED[pooled.metric]
                title += column.removeprefix(pooled.metric).replace("_", " ", 1)
                cell = with_interval(pooled.value, pooled.interval, spec)
                scores.setdefault(title, {})[name] = cell
                if (name, column) in self.differences.index:
                    change, low, high = self.differences.loc[[(name, column)]].iloc[0]
                    cell = with_interval(change, (low, high), f"+{spec}")
                    changes.setdefault(title, {})[name] = cell
        reference, study = next(iter(self.studies.items()))
        return [
            study.heading,
            pd.DataFrame(scores).fillna(""),
            f"Difference from {reference!r}; an interval that spans 0 shows no gain or loss",
            pd.DataFrame(changes).fillna(""),
        ]


def _named(pipelines: Any) -> dict[Any, Any]:
    if isinstance(pipelines, Mapping):
        return dict(pipelines)
    if not isinstance(pipelines, list | tuple):
        raise TypeError(f"pipelines must be a dict by name, or a list; got {pipelines!r:.60}.")
    named = {}
    for position, pipeline in enumerate(pipelines, 1):
        steps = [step for _, step in flatten(pipeline) if not is_passthrough(step)]
        named[f"{position}: {' > '.join(type(step).__name__ for step in steps)}"] = pipeline
    return named


def compare_pipelines(
    pipelines: Mapping[Any, Any] | Sequence[Any],
    X: Any,
    y: Any,
    groups: Any = None,
    cv: Any = None,
    n_jobs: int | None = None,
    *,
    progress: bool | None = None,
) -> ComparisonResult:
    """Run a study of each pipeline on the same folds, and compare each with the first.

    Parameters
    ----------
    pipelines : dict of estimators by name, or list of estimators
        All classifiers or all regressors. The first is the reference.
    X, y, groups, cv, n_jobs, progress
        As in `run_study`.

    Returns
    -------
    ComparisonResult
        With ``metrics``, ``differences`` and the single ``studies``.

    Examples
    --------
    >>> from ramanprep import PCALDA, PLSDA
    >>> X = [[1, 9, 2], [2, 8, 2], [1, 8, 1], [8, 1, 2], [9, 2, 1], [8, 2, 2]]
    >>> result = compare_pipelines({"pca": PCALDA(1), "pls": PLSDA(1)}, X, [0, 0, 0, 1, 1, 1])
    >>> result.metrics["accuracy"].to_dict()
    {'pca': 1.0, 'pls': 1.0}
    """
    named = _named(pipelines)
    if len(named) < 2:
        raise ValueError(f"A comparison needs at least two pipelines; got {len(named)}.")
    if len({classifies(pipeline) for pipeline in named.values()}) > 1:
        raise ValueError("The pipelines must be all classifiers or all regressors.")
    for pipeline in named.values():
        check_rows(X, pipeline)
    design = design_study(next(iter(named.values())), X, y, groups, cv)
    return ComparisonResult(
        {name: run_design(one, design, n_jobs, str(name), progress) for name, one in named.items()}
    )
