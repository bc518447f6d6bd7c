"""The sections of a study's report."""

from typing import Any

import numpy as np
import pandas as pd
from scipy.signal import find_peaks
from sklearn.metrics import roc_curve
from sklearn.pipeline import Pipeline

from ramanprep._core.types import Array
from ramanprep.io import Spectra
from ramanprep.plot.data import split_classes
from ramanprep.report import figures
from ramanprep.report.figures import Figure
from ramanprep.report.methods import Methods
from ramanprep.report.page import Page
from ramanprep.report.wording import UNIT_NAMES, count, count_spectra, listing, spectrum_name
from ramanprep.study import ComparisonResult, StudyResult
from ramanprep.workflows._scores import PREPROCESSED, RAW, positive_classes, tabulate

N_BANDS = 6
BAND_SPACING = 0.015  # of the axis; closer maxima are the two flanks of one band


def add_cards(page: Page, comparison: ComparisonResult) -> None:
    """Add the headline figures."""
    classes, scores = comparison.studies[PREPROCESSED].classes, tabulate(comparison)[PREPROCESSED]
    if classes is None:
        shown = scores.iloc[:3]
    else:
        shown = scores.iloc[[1, -2, -1]] if len(classes) == 2 else scores.iloc[:3]
    page.cards((score.split(" (")[0], str(name)) for name, score in shown.items())


def _class_scores(study: StudyResult, label: Any) -> pd.Series | None:
    table = study.predictions
    return table.get(f"proba_{label}", table.get(f"score_{label}"))


def _roc(comparison: ComparisonResult) -> Figure:
    study = comparison.studies[PREPROCESSED]
    labels = positive_classes(study)
    if len(labels) == 1:
        curves = [(name, comparison.studies[name], labels[0]) for name in (PREPROCESSED, RAW)]
    else:
        curves = [(label, study, label) for label in labels]
    figure = Figure("1 - specificity", "Sensitivity", height=380).diagonal(0, 1)
    for index, (name, one, label) in enumerate(curves):
        if (scores := _class_scores(one, label)) is not None:
            false, true, _ = roc_curve(one.predictions["y_true"] == label, scores)
            dash = {"dash": "dash"} if one is not study else {}
            figure.line(false, true, name, index, width=2, **dash)
    return figure


def _predicted_vs_measured(study: StudyResult, spectra: Spectra, target: str, index: int) -> Figure:
    table, name = study.predictions, target or "value"
    measured, predicted = table["y_true"], table["y_pred"]
    figure = Figure(f"Measured {name}", f"Predicted {name}", height=380)
    names = [spectrum_name(spectra, row) for row in table.index]
    figure.diagonal(measured.min(), measured.max())
    return figure.points(measured, predicted, index=index, labels=names)


def add_scores(page: Page, comparison: ComparisonResult, spectra: Spectra, target: str) -> None:
    """Add the table of scores, and the pictures of the held-out predictions."""
    study, raw = comparison.studies[PREPROCESSED], comparison.studies[RAW]
    page.heading("Scores")
    page.text(f"{study.heading}. Each spectrum is predicted by a model that was fitted without it.")
    page.table(tabulate(comparison).rename_axis("score").reset_index(), "scores")
    if study.classes is None:
        pair = [
            _predicted_vs_measured(one, spectra, target, i) for i, one in enumerate([study, raw])
        ]
        values = np.concatenate([one.predictions[["y_true", "y_pred"]] for one in (study, raw)])
        page.figures(
            (pair[0].scale_to(values), "With preprocessing.", "predicted"),
            (pair[1].scale_to(values), "A tuned model on the raw spectra.", "predicted-raw"),
        )
        return
    labels = positive_classes(study)
    which = labels[0] if len(labels) == 1 else "each class against the others"
    page.figures(
        (_roc(comparison), f"ROC curves for {which}. The dotted line is chance.", "roc"),
        (
            figures.confusion_figure(study.metrics["confusion_matrix"]),
            "The number of spectra of each class, by the class that they were given.",
            "confusion",
        ),
    )


def add_groups(page: Page, study: StudyResult) -> None:
    """Add the result of each patient, sample or batch, the worst first."""
    if "group" not in study.predictions:
        return
    table, verdicts = study.predictions, study.verdicts
    page.heading("Results by group")
    if study.classes is None:
        squares = (table["y_pred"] - table["y_true"]) ** 2
        shown = verdicts.assign(RMSE=np.sqrt(squares.groupby(table["group"]).mean()))
        shown = shown.sort_values("RMSE", ascending=False).reset_index()
        names = {"y_true": "mean measured", "y_pred": "mean predicted", "error": "mean error"}
        figure = Figure("Group", "RMSE", height=280).bars(shown["group"], shown["RMSE"])
        caption = "The error of each group's spectra, the largest first."
    else:
        right = (table["y_pred"] == table["y_true"]).groupby([table["group"], table["y_true"]])
        column = "spectra right (%)"
        shown = verdicts.drop(columns="votes").reset_index()
        shares = right.mean().loc[list(zip(shown["group"], shown["y_true"], strict=True))]
        shown = shown.assign(**{column: (100 * shares.to_numpy()).round(1)})
        shown = shown.sort_values(column, kind="stable")
        page.text(
            f"By the majority of their spectra, {shown['correct'].sum()} of {len(shown)} are right."
        )
        shown["correct"] = np.where(shown["correct"], "yes", "no")
        names = {"y_true": "class", "y_pred": "majority"}
        figure = Figure("Group", "Spectra right (%)", height=280).categories(shown["group"])
        for index, (label, rows) in enumerate(shown.groupby("y_true")):
            figure.points(rows["group"], rows[column], label, index)
        figure.scale_to([0, 100])
        caption = "The share of each group's spectra that were classified right, the worst first."
    page.figure(figure, caption, "groups")
    page.table(shown.rename(columns=names | {"n_predictions": "spectra"}), "groups")


def _thirds(values: Array, target: str) -> dict[str, Array]:
    """The rows with low, middling and high values. Equal values stay together."""
    levels = np.array_split(np.unique(values), 3)
    return {
        f"{target} {part[0]:.3g} to {part[-1]:.3g}".strip(): np.flatnonzero(np.isin(values, part))
        for part in levels
        if len(part)
    }


def add_means(page: Page, cleaned: Spectra, study: StudyResult, target: str) -> None:
    """Add the mean spectrum of each class, or of each third of the values, and the differences."""
    labels, axis = np.asarray(cleaned.labels), cleaned.axis
    parts = _thirds(labels, target) if study.classes is None else split_classes(labels)
    means = {name: cleaned.X[rows].mean(axis=0) for name, rows in parts.items()}
    if len(positive := positive_classes(study)) == 1:
        (other,) = means.keys() - positive
        differences = {positive[0]: means[positive[0]] - means[other]}
        caption = f"The mean of {positive[0]} minus that of {other}."
    else:
        centre = np.mean(list(means.values()), axis=0)
        differences = {name: mean - centre for name, mean in means.items()}
        caption = "How each mean differs from the average of the means."
    page.heading("Mean spectra" if study.classes is None else "Class means")
    for curves, title, text, file in (
        (means, "Intensity", "The means of the clean spectra.", "means"),
        (differences, "Difference", caption, "differences"),
    ):
        figure = figures.spectrum_figure(cleaned.unit, title, height=300).guide(y=0)
        for name, curve in curves.items():
            figure.line(axis, curve, name, list(means).index(name))
        figure.scale_to(np.array(list(curves.values()))[:, figures.beyond_laser(cleaned)])
        page.figure(figure, text, file)


def _importance(model: Any, cleaned: Spectra) -> tuple[Array, Array] | None:
    """How much each channel moves the prediction, with the axis, if the model can tell."""
    if hasattr(model, "importance_"):
        return model.wavenumbers_, model.importance_
    weights = getattr(getattr(model, "best_estimator_", model), "coef_", None)
    if weights is None or np.shape(weights)[-1] != len(cleaned.axis):
        return None
    return cleaned.axis, np.linalg.norm(np.atleast_2d(weights), axis=0) * cleaned.X.std(axis=0)


def add_model(page: Page, model: Pipeline, cleaned: Spectra) -> None:
    """Add the bands that drive the model that was fitted on all the spectra."""
    found = _importance(model[-1], cleaned)
    if found is None or not found[1].any():
        return
    axis, curve = found[0], found[1] / found[1].max()
    peaks, _ = find_peaks(curve, distance=max(1, BAND_SPACING * len(curve)))
    tops = peaks[np.argsort(-curve[peaks])[:N_BANDS]]
    places = [f"{place:.0f}" if np.ptp(axis) > 100 else f"{place:.4g}" for place in axis[tops]]
    figure = figures.spectrum_figure(cleaned.unit, "Relative importance", height=300)
    page.heading("Bands that drive the model")
    page.text(
        f"The prediction depends most on {listing(places)} {UNIT_NAMES[cleaned.unit]}. These "
        "should be bands of the sample, rather than of the substrate or the instrument."
    )
    page.figure(
        figure.line(axis, curve).annotate(axis[tops], curve[tops], places),
        "From the model that was fitted on all the spectra.",
        "importance",
    )


def write_methods(model: Pipeline, study: StudyResult) -> Methods:
    table = study.predictions
    if "group" in table:
        held_out = f" in {count(table['group'].nunique(), 'group')}, with whole groups held out"
        units = "groups"
    else:
        held_out, units = "", "spectra"
    plain = "PLS regression" if study.classes is None else "the better of PLS-DA and PCA-LDA"
    return (
        Methods()
        .add_steps(model)
        .add(
            f"Performance was estimated by {study.n_folds}-fold cross-validation of "
            f"{count_spectra(len(table))}{held_out}. Every step was fitted, and every automatic "
            "choice made, anew on the training spectra of each fold; the values given here are "
            "those of the final fit on all the spectra. The comparator on the same folds was "
            f"{plain} of the raw spectra, with the number of components chosen by inner "
            f"cross-validation. The 95% intervals come from a bootstrap over the {units} (Efron "
            "and Tibshirani, 1993)."
        )
    )
