"""Figures of the outcome of studies and searches."""

from numbers import Real
from typing import Any

import numpy as np

from ramanprep.plot import style
from ramanprep.plot.style import Axes
from ramanprep.study import StudyResult

MAX_ANNOTATED_CLASSES = 20
LOGARITHMIC_RATIO = 50


def _check_study(result: Any, classification: bool) -> None:
    if not isinstance(result, StudyResult):
        raise TypeError(f"result must be what run_study returns; got {type(result).__name__}.")
    if classification and result.classes is None:
        raise ValueError("This study is a calibration. Draw it with predicted_vs_measured.")
    if not classification and result.classes is not None:
        raise ValueError("This study is a classification. Draw it with confusion_matrix.")


def confusion_matrix(result: StudyResult, *, ax: Axes | None = None) -> Axes:
    """Draw the held-out predictions of a `run_study` classification, counted by true class.

    The shade of a cell is its share of the row, so that small classes show as well as large ones.
    """
    _check_study(result, classification=True)
    table = result.metrics["confusion_matrix"]
    counts, names = table.to_numpy(), [style.short(label) for label in table.index]
    shares = counts / np.maximum(counts.sum(axis=1, keepdims=True), 1)
    ax = style.resolve_axes(ax, style.SQUARE)
    ax.imshow(shares, cmap="Blues", vmin=0, vmax=1)
    size = "large" if len(names) <= 5 else "small"
    for row, column in np.ndindex(counts.shape) if len(names) <= MAX_ANNOTATED_CLASSES else ():
        colour = "white" if shares[row, column] > 0.55 else "#1C2733"
        ax.text(column, row, counts[row, column], ha="center", va="center", color=colour, size=size)
    slanted = len(names) * max(map(len, names)) > 30
    slant = {"rotation": 40, "ha": "right", "rotation_mode": "anchor"} if slanted else {}
    ax.set_xticks(range(len(names)), names, minor=False, parse_math=False, **slant)
    ax.set_yticks(range(len(names)), names, parse_math=False)
    ax.set(xlabel="Predicted class", ylabel="True class")
    ax.tick_params(length=0)
    ax.spines[:].set_visible(False)
    return ax


def predicted_vs_measured(
    result: StudyResult, *, target: Any = None, ax: Axes | None = None
) -> Axes:
    """Draw the held-out predictions of a `run_study` calibration against the measured values.

    If there are several targets, `target` names the one to draw; by default the first.
    """
    _check_study(result, classification=False)
    error, r2, suffix = result.metrics["rmsecv"], result.metrics["r2"], ""
    if isinstance(error, dict):
        target = next(iter(error)) if target is None else target
        if target not in error:
            raise ValueError(f"target must be one of {list(error)}; got {target!r}.")
        error, r2, suffix = error[target], r2[target], f"_{target}"
    measured, predicted = (result.predictions[name + suffix] for name in ("y_true", "y_pred"))
    ax = style.resolve_axes(ax, style.SQUARE)
    ends = [min(measured.min(), predicted.min()), max(measured.max(), predicted.max())]
    ax.plot(ends, ends, color=style.GREY, linewidth=1, zorder=1)
    dots = ax.scatter(measured, predicted, color=style.BLUE, **style.DOTS)
    name = "" if target is None else f" {style.short(target)}"
    ax.set_xlabel(f"Measured{name}", parse_math=False)
    ax.set_ylabel(f"Predicted{name}", parse_math=False)
    ax.set_aspect("equal")
    figures = f"RMSECV {error:.3g}\nR² {r2:.3f}"
    ax.legend([dots], [figures], frameon=False, handlelength=0, markerscale=0)  # finds free space
    return ax


def search_scores(search: Any, parameter: str | None = None, *, ax: Axes | None = None) -> Axes:
    """Draw the score against a searched parameter, with its standard error over the folds.

    Parameters
    ----------
    search : fitted PipelineSearchCV or GridSearchCV
    parameter : str, optional
        Needed if several were searched. Each of its values gets the best score over the others.
    ax : Axes, optional
    """
    if not hasattr(search, "cv_results_"):
        raise ValueError("search must be a fitted PipelineSearchCV or GridSearchCV. Call fit.")
    results = search.cv_results_
    searched = sorted({name for candidate in results["params"] for name in candidate})
    if parameter is None and len(searched) == 1:
        parameter = searched[0]
    if parameter not in searched:
        raise ValueError(f"parameter must be one of {', '.join(searched)}; got {parameter!r}.")
    metrics = [key.removeprefix("mean_test_") for key in results if key.startswith("mean_test_")]
    metric = search.refit if search.refit in metrics else metrics[0]
    means = np.asarray(results[f"mean_test_{metric}"])
    errors = np.asarray(results[f"std_test_{metric}"]) / np.sqrt(max(search.n_splits_ - 1, 1))
    merit = np.nan_to_num(means, nan=-np.inf)

    best: dict[str, int] = {}
    for index, candidate in enumerate(results["params"]):
        if parameter in candidate:
            key = str(candidate[parameter])
            best[key] = max(best.get(key, index), index, key=merit.__getitem__)
    rows = np.array(list(best.values()))
    values = [results["params"][row][parameter] for row in rows]
    ax = style.resolve_axes(ax, (6.0, 3.6))
    numeric = all(isinstance(value, Real) and not isinstance(value, bool) for value in values)
    if numeric:
        rows, places = rows[np.argsort(values)], np.sort(values)
        if 0 < places[0] * LOGARITHMIC_RATIO < places[-1]:
            ax.set_xscale("log")
        elif places.dtype.kind == "i":
            ax.locator_params(axis="x", integer=True)
    else:
        places = np.arange(len(rows))
        names = [style.short(name) for name in best]
        crowded = len(names) * max(map(len, names)) > 50
        slant = {"rotation": 25, "ha": "right"} if crowded else {}
        ax.set_xticks(places, names, minor=False, parse_math=False, **slant)
        ax.margins(x=0.15)
    marks = "o-" if numeric else "o"
    ax.errorbar(places, means[rows], errors[rows], fmt=marks, color=style.BLUE, markersize=4)
    top = merit[rows].argmax()
    ring = ax.plot(places[top], means[rows[top]], "o", color=style.RED, ms=11, fillstyle="none")
    style.legend(ax, ring, ["best"])
    scoring = search.scoring if isinstance(search.scoring, str) else metric
    ax.set_xlabel(str(parameter), parse_math=False)
    ax.set_ylabel(f"Cross-validated {scoring}", parse_math=False)
    return ax
