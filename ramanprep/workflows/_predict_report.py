"""The report of a prediction."""

import numpy as np
import pandas as pd
from sklearn.base import is_classifier

from ramanprep.io import Spectra
from ramanprep.prediction import TrainedModel
from ramanprep.report.figures import Figure, beyond_laser, is_map, map_figure, spectrum_figure
from ramanprep.report.methods import Methods
from ramanprep.report.page import Page
from ramanprep.report.wording import count, count_spectra, listing, name_sources

MAX_POINTS, MAX_CURVES = 5000, 6
SCORES = {"balanced_accuracy": ("balanced accuracy", ".1%"), "rmsecv": ("RMSECV", ".4g")}


def _agreement(model: TrainedModel, table: pd.DataFrame) -> str:
    """How the predictions compare with labels that the new spectra came with."""
    if not {"label", "predicted"} <= set(table):
        return ""
    if is_classifier(model.estimator):
        known = table[table["label"].astype(str).isin(set(map(str, model.classes_)))]
        right = (known["label"].astype(str) == known["predicted"].astype(str)).sum()
        return f" {right} of {len(known)} agree with their label." if len(known) else ""
    errors = (table["predicted"] - pd.to_numeric(table["label"], errors="coerce")).dropna()
    return f" Against their labels the RMSE is {(errors**2).mean() ** 0.5:.4g}." * bool(len(errors))


def answer(model: TrainedModel, table: pd.DataFrame) -> str:
    """What was predicted, and how much of it is in doubt."""
    text = f"Predicted {', '.join(model.target)} for {count_spectra(len(table))}"
    if is_classifier(model.estimator):
        counts = table["predicted"].value_counts().items()
        text += f": {listing(f'{number} {label}' for label, number in counts)}"
    elif "predicted" in table:
        text += f": {table['predicted'].min():.4g} to {table['predicted'].max():.4g}"
        if model.half_widths is not None:
            text += f", each ± {model.half_widths[0]:.3g} (90% interval)"
    return f"{text}.{_agreement(model, table)} {count(table['outlier'].sum(), 'outlier')} found."


def _model_facts(model: TrainedModel) -> dict[str, str]:
    facts = {"Predicts": ", ".join(model.target), "Needs": model.expected.describe()}
    if model.n_spectra is not None:
        groups = "" if model.n_groups is None else f" in {count(model.n_groups, 'group')}"
        facts["Trained on"] = count_spectra(model.n_spectra) + groups
    for name, (title, style) in SCORES.items():
        if (score := model.score.get(name)) is not None:
            values = score.values() if isinstance(score, dict) else [score]
            facts[f"Cross-validated {title}"] = ", ".join(format(one, style) for one in values)
    return facts | {"Made with": ", ".join(map(" ".join, model.versions.items()))}


def _add_predictions(
    page: Page, model: TrainedModel, spectra: Spectra, table: pd.DataFrame
) -> None:
    shown = table.iloc[:: 1 + len(table) // MAX_POINTS]
    sampled = "" if len(shown) == len(table) else f" {len(shown):,} of them are shown."
    if is_classifier(model.estimator):
        title, columns = "Probability", [one for one in table if one.startswith("proba_")]
    else:
        title, columns = ", ".join(model.target), [one for one in table if one.startswith("pred")]
    if not columns:
        return
    figure = Figure("Spectrum, in the order of the table", title)
    for index, column in enumerate(columns):
        name = column.partition("_")[2] or "predicted"
        figure.points(shown.index + 1, shown[column], name, index, labels=shown["name"])
    if "lower_90" in shown:
        figure.shade(shown.index.to_numpy() + 1, *shown[["lower_90", "upper_90"]].to_numpy().T)
    page.figure(figure, f"The prediction for each spectrum.{sampled}", "predictions")
    if is_map(spectra):
        name = f"{title} of {columns[-1].partition('_')[2]}".removesuffix(" of ")
        image = map_figure(spectra, table[columns[-1]].mask(table["outlier"]), name)
        page.figure(image, f"{name}, across the map. Outliers are left blank.", "map")


def _add_outliers(page: Page, model: TrainedModel, spectra: Spectra, table: pd.DataFrame) -> None:
    rows = np.flatnonzero(table["outlier"])
    if not len(rows):
        return
    page.heading("Spectra not to trust")
    page.table(table.iloc[rows][["name", "reason"]], "outliers")
    curves = {table["name"][row]: spectra.X[row] for row in rows[:MAX_CURVES]}
    figure, scale_on = spectrum_figure(spectra.unit, "Scaled intensity"), beyond_laser(spectra)

    def scaled(y: np.ndarray) -> np.ndarray:
        return (y - y[scale_on].min()) / (np.ptp(y[scale_on]) or 1)

    if (typical := model.expected.typical) is not None:
        figure.line(spectra.axis, scaled(typical), "Typical in training", color="black", width=2)
    for index, (name, y) in enumerate(curves.items()):
        figure.line(spectra.axis, scaled(y), name, index)
    caption = "Outliers" if len(rows) == len(curves) else f"The first {len(curves)} outliers"
    page.figure(figure.scale_to([0, 1]), f"{caption}, after despiking.", "outliers")


def _write_methods(model: TrainedModel, interpolated: bool) -> Methods:
    methods = Methods().add_steps(model.estimator)
    onto_axis = " and interpolated onto the axis of the training spectra" * interpolated
    methods.add(f"New spectra were despiked{onto_axis}.")
    if model.half_widths is not None:
        methods.add(
            "The 90% prediction intervals were taken from the errors of the cross-validation "
            "(Vovk, 2015)."
        )
    if (detector := model.outlier_detector) is not None:
        methods.add(
            "Outliers were flagged by their Q residuals and Hotelling's T2 on "
            f"{count(detector.n_components_, 'principal component')} (Jackson and Mudholkar, "
            "1979), with limits set on held-out training spectra."
        )
    return methods


def build_page(
    model: TrainedModel,
    spectra: Spectra,
    table: pd.DataFrame,
    samples: pd.DataFrame | None,
    notes: list[str],
    interpolated: bool,
) -> Page:
    page = Page("Prediction report", name_sources(spectra))
    page.answer(answer(model, table))
    page.notes(notes)
    if samples is not None:
        page.heading("One call for each sample")
        page.table(samples, "samples")
    page.heading("Each spectrum")
    _add_predictions(page, model, spectra, table)
    page.table(table, "predictions")
    _add_outliers(page, model, spectra, table)
    page.heading("The model")
    page.facts(_model_facts(model))
    page.methods(_write_methods(model, interpolated))
    return page
