"""The sections of a study's report."""

from typing import Any

import numpy as np
import pandas as pd
from sklearn.base import is_classifier
from sklearn.metrics import roc_curve
from sklearn.pipeline import Pipeline

from ramanprep._core.types import Array
from ramanprep.io import Spectra
from ramanprep.plot.data import split_classes
from ramanprep.report import figures
from ramanprep.report.figures import Figure
from ramanprep.report.methods import Methods, step_heading
from ramanprep.report.page import Page
from ramanprep.report.wording import UNIT_NAMES, count, count_spectra, listing, spectrum_name
from ramanprep.study import ComparisonResult, StudyResult
from ramanprep.workflows._scores import PREPROCESSED, RAW, positive_classes, tabulate

N_BANDS = 6
BAND_SPACING = 0.015  # of the axis; closer maxima are the two flanks of one band
CLASSIFICATION_TERMS = (
    "The sensitivity is the share of a class that was recognised, and the specificity the share of "
    "the other spectra that were not taken for it. The balanced accuracy is the mean sensitivity, "
    "so a large class cannot inflate it. The AUC is the area under the ROC curve; chance gives 0.5."
)
CALIBRATION_TERMS = (
    "The RMSECV is the root mean square error of the cross-validation, and the bias the mean "
    "error, both in the unit of the measured values. R2 is the share of their variance that is "
    "explained, and REP% the RMSECV as a percentage of their mean."
)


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
    unseen = "its group" if "group" in study.predictions else "it"
    page.text(f"{study.heading}. Each spectrum is predicted by a model fitted without {unseen}.")
    page.table(tabulate(comparison).rename_axis("score").reset_index(), "scores")
    page.hint(CALIBRATION_TERMS if study.classes is None else CLASSIFICATION_TERMS)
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


def _errors_by_group(study: StudyResult) -> tuple[pd.DataFrame, Figure, str]:
    spectra = study.predictions
    squares = (spectra["y_pred"] - spectra["y_true"]) ** 2
    table = study.verdicts.assign(RMSE=np.sqrt(squares.groupby(spectra["group"]).mean()))
    table = table.sort_values("RMSE", ascending=False).reset_index()
    figure = Figure("Group", "RMSE", height=280).bars(table["group"], table["RMSE"])
    names = {"y_true": "mean measured", "y_pred": "mean predicted", "error": "mean error"}
    return table.rename(columns=names), figure, "The error of each group, the largest first."


def _verdicts_by_group(study: StudyResult) -> tuple[pd.DataFrame, Figure, str]:
    spectra, share = study.predictions, "spectra right (%)"
    right = (100.0 * (spectra["y_pred"] == spectra["y_true"])).rename(share)
    shares = right.groupby([spectra["group"], spectra["y_true"]]).mean().round(1)
    table = study.verdicts.drop(columns="votes").reset_index().join(shares, on=["group", "y_true"])
    table = table.sort_values(share, kind="stable")
    figure = Figure("Group", "Spectra right (%)", height=280).categories(table["group"])
    for index, (label, rows) in enumerate(table.groupby("y_true")):
        figure.points(rows["group"], rows[share], label, index)
    caption = (
        "The share of each group's spectra that were classified right, the worst first. Their "
        f"majority is right in {table['correct'].sum()} of {len(table)} cases."
    )
    if study.verdicts.index.has_duplicates:
        caption += " A group counts once for each of its classes."
    names = {"y_true": "class", "y_pred": "majority"}
    return table.rename(columns=names), figure.scale_to([0, 100]), caption


def add_groups(page: Page, study: StudyResult) -> None:
    """Add the result of each patient, sample or batch, the worst first."""
    if "group" in study.predictions:
        by_group = _errors_by_group if study.classes is None else _verdicts_by_group
        table, figure, caption = by_group(study)
        page.heading("Results by group")
        page.figure(figure, caption, "groups")
        page.table(table.rename(columns={"n_predictions": "spectra"}), "groups")


def _thirds(values: Array, target: str) -> dict[str, Array]:
    """The rows with low, middling and high values. Equal values stay together."""
    levels = np.array_split(np.unique(values), 3)
    return {
        f"{target} {part[0]:.3g} to {part[-1]:.3g}".strip(): np.flatnonzero(np.isin(values, part))
        for part in levels
        if len(part)
    }


def add_means(
    page: Page, cleaned: Spectra, steps: Pipeline, study: StudyResult, target: str
) -> None:
    """Add the mean spectrum of each class, or of each third of the values, and the differences."""
    labels, axis = np.asarray(cleaned.labels), cleaned.axis
    parts = _thirds(labels, target) if study.classes is None else split_classes(labels)
    means = {name: cleaned.X[rows].mean(axis=0) for name, rows in parts.items()}
    bands = figures.beyond_laser(cleaned)
    sizes = {name: np.linalg.norm(mean[bands]) or 1 for name, mean in means.items()}
    # Or the differences would show little but which class is brighter.
    scaled = {name: means[name] * np.mean([*sizes.values()]) / sizes[name] for name in means}
    if len(positive := positive_classes(study)) == 1:
        (other,) = means.keys() - positive
        differences = {positive[0]: scaled[positive[0]] - scaled[other]}
        caption = f"The mean of {positive[0]} minus that of {other}"
    else:
        centre = np.mean(list(scaled.values()), axis=0)
        differences = {name: mean - centre for name, mean in scaled.items()}
        caption = "Each mean minus the average of the means"
    caption += ", after scaling them to the same overall intensity."
    done = ", ".join(step_heading(step).lower() for step in steps)
    page.heading("Mean spectra" if study.classes is None else "Class means")
    for curves, title, text, file in (
        (means, "Intensity", f"The means after these steps: {done}.", "means"),
        (differences, "Difference", caption, "differences"),
    ):
        figure = figures.spectrum_figure(cleaned.unit, title, height=300).guide(y=0)
        for name, curve in curves.items():
            figure.line(axis, curve, name, list(means).index(name))
        figure.scale_to(np.array(list(curves.values()))[:, bands])
        page.figure(figure, text, file)


def _importance(model: Any, raw: Spectra, cleaned: Spectra) -> tuple[Array, Array] | None:
    """How much each channel moves the prediction, with the axis, if the model can tell."""
    if hasattr(model, "importance_"):
        return raw.axis if model.wavenumbers_ is None else model.wavenumbers_, model.importance_
    weights = getattr(getattr(model, "best_estimator_", model), "coef_", None)
    if weights is None or np.shape(weights)[-1] != len(cleaned.axis):
        return None
    return cleaned.axis, np.linalg.norm(np.atleast_2d(weights), axis=0) * cleaned.X.std(axis=0)


def add_importance(page: Page, model: Any, raw: Spectra, cleaned: Spectra) -> None:
    """Add the bands that drive the model that was fitted on all the spectra."""
    from scipy.signal import find_peaks  # slow to import

    found = _importance(model, raw, cleaned)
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


def add_candidates(page: Page, model: Any) -> None:
    """Add what an automatic model is made of."""
    if not hasattr(model, "candidates_"):
        return
    table = model.candidates_.sort_values("weight", ascending=False, kind="stable")
    score = "balanced accuracy" if is_classifier(model) else "R2"
    page.heading("Preprocessing that the model chose")
    page.text(
        f"The model blends {np.count_nonzero(table['weight'])} of {len(table)} candidates, each a "
        "chain of steps with its own model. Their inner scores served to choose, so they are too "
        "good to be reported. The spectra in the figures of this report do not show these chains."
    )
    table = table.drop(columns="inner_error").rename(columns={"inner_score": f"inner {score}"})
    page.table(table.round(3), "candidates")


def add_doubtful(page: Page, doubtful: pd.DataFrame) -> None:
    page.heading("Doubtful spectra")
    if doubtful.empty:
        page.text("No spectrum looks faulty, or far from the others.")
        return
    page.text(
        "These are part of every score above. Look at them below, and leave one out only if you "
        "know what went wrong with it: dropping whatever fits badly makes a score too good."
    )
    page.table(doubtful, "doubtful")


def add_predictions(page: Page, spectra: Spectra, predictions: pd.DataFrame) -> None:
    page.heading("Held-out predictions")
    names = [spectrum_name(spectra, row) for row in predictions.index]
    page.table(predictions.assign(name=names), "predictions")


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
