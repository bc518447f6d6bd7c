"""The report of a prediction."""

import numpy as np
import pandas as pd
from sklearn.base import is_classifier

from ramanprep._core.pipelines import flatten
from ramanprep.io import Spectra
from ramanprep.prediction import TrainedModel
from ramanprep.report import figures
from ramanprep.report.figures import Figure, beyond_laser, spectrum_figure
from ramanprep.report.methods import Methods, model_name
from ramanprep.report.page import Page
from ramanprep.report.wording import count, count_spectra, listing, name_sources

MAX_POINTS, MAX_CURVES, MAX_IMAGES = 5000, 6, 6
SCORES = {"balanced_accuracy": ("balanced accuracy", ".1%"), "rmsecv": ("error (RMSECV)", ".4g")}
ORDER = "Spectrum, in the order of the table"
Drawn = tuple[Figure, str, str]  # with its caption and the name of its file


def _labelled(model: TrainedModel, table: pd.DataFrame) -> pd.DataFrame:
    """The rows that came with a label which the model could have given."""
    if not {"label", "predicted"} <= set(table):
        return table[:0]
    if is_classifier(model.estimator):
        known = table.astype({"label": str, "predicted": str})
        return known[known["label"].isin(set(map(str, model.classes_)))]
    known = table.assign(label=pd.to_numeric(table["label"], errors="coerce"))
    return known.dropna(subset="label")


def _agreement(model: TrainedModel, table: pd.DataFrame) -> str:
    known = _labelled(model, table)
    if known.empty:
        return ""
    if is_classifier(model.estimator):
        right = (known["label"] == known["predicted"]).sum()
        return f" {right:,} of {len(known):,} agree with their label."
    error = ((known["predicted"] - known["label"]) ** 2).mean() ** 0.5
    return f" Against their labels the RMSE is {error:.4g}."


def answer(model: TrainedModel, table: pd.DataFrame) -> str:
    """What was predicted for the spectra that can be trusted, and how many cannot."""
    trusted, n_outliers = table[~table["outlier"]], int(table["outlier"].sum())
    if trusted.empty:
        which = "The spectrum is an outlier" if len(table) == 1 else "All the spectra are outliers"
        return f"{which}, so no prediction can be trusted."
    text = f"Predicted {', '.join(model.target)} for {count_spectra(len(trusted))}"
    if is_classifier(model.estimator):
        counts = trusted["predicted"].value_counts().items()
        calls = (f"{label}" + f" ({number:,})" * (len(trusted) > 1) for label, number in counts)
        text += f": {listing(calls)}"
    elif "predicted" in table:
        ends = (f"{end:.4g}" for end in trusted["predicted"].agg(["min", "max"]))
        text += f": {' to '.join(dict.fromkeys(ends))}"
        if model.half_widths is not None:
            text += f"{', each' * (len(trusted) > 1)} ± {model.half_widths[0]:.3g} (90% interval)"
    others = f"Not counted: {count(n_outliers, 'outlier')}." if n_outliers else "No outlier found."
    return f"{text}.{_agreement(model, trusted)} {others}"


def _scores(model: TrainedModel) -> dict[str, str]:
    scores = {}
    for name, (title, style) in SCORES.items():
        if (score := model.score.get(name)) is not None:
            values = score.values() if isinstance(score, dict) else [score]
            scores[title] = ", ".join(format(one, style) for one in values)
    return scores


def _model_facts(model: TrainedModel) -> dict[str, str]:
    last = flatten(model.estimator)[-1][1]
    facts = {"Model": model_name(last), "Predicts": ", ".join(model.target)}
    facts["Needs"] = model.expected.describe()
    if model.n_spectra is not None:
        groups = "" if model.n_groups is None else f" in {count(model.n_groups, 'group')}"
        facts["Trained on"] = count_spectra(model.n_spectra) + groups
    return facts | {"Made with": ", ".join(map(" ".join, model.versions.items()))}


def _quantities(model: TrainedModel, table: pd.DataFrame) -> dict[str, pd.Series]:
    """The probability of each class, or each predicted amount, by its title."""
    if is_classifier(model.estimator):
        columns = {f"Probability of {one}": f"proba_{one}" for one in model.classes_}
        return {title: table[column] for title, column in columns.items() if column in table}
    if "predicted" in table:
        return {f"Predicted {model.target[0]}": table["predicted"]}
    amounts = table.filter(regex="^predicted_")
    return {f"Predicted {name.partition('_')[2]}": amounts[name] for name in amounts}


def _mark_outliers(figure: Figure, table: pd.DataFrame, values: pd.Series) -> Figure:
    rows = table[table["outlier"]]
    if len(rows):
        figure.crosses(rows.index + 1, values[rows.index], "outlier", labels=rows["name"])
    return figure


def _draw_classes(model: TrainedModel, table: pd.DataFrame) -> list[Drawn]:
    if not (shares := _quantities(model, table)):
        return []
    surest = pd.DataFrame(shares).max(axis=1)
    figure = Figure(ORDER, "Probability of that class").scale_to([0, 1])
    for index, label in enumerate(model.classes_):
        rows = table[(table["predicted"] == label) & ~table["outlier"]]
        figure.points(rows.index + 1, surest[rows.index], label, index, labels=rows["name"])
    _mark_outliers(figure.guide(y=1 / len(shares)), table, surest)
    caption = "The predicted class, and how sure the model is of it. The dotted line is chance."
    return [(figure, caption, "predictions")]


def _draw_amounts(model: TrainedModel, table: pd.DataFrame) -> list[Drawn]:
    drawn, rows = [], table[~table["outlier"]]
    for index, (title, values) in enumerate(_quantities(model, table).items()):
        figure, caption = Figure(ORDER, title), "The prediction for each spectrum"
        figure.points(rows.index + 1, values[rows.index], labels=rows["name"])
        if model.half_widths is not None:
            figure.error_bars(model.half_widths[index])
            caption += ", with its 90% interval"
        drawn.append((_mark_outliers(figure, table, values), f"{caption}.", "predictions"))
    return drawn


def _add_predictions(
    page: Page, model: TrainedModel, spectra: Spectra, table: pd.DataFrame
) -> None:
    page.heading("Each spectrum")
    shown = table.iloc[:: 1 + len(table) // MAX_POINTS]
    if len(shown) < len(table):
        page.text(f"The points are those of {len(shown):,} evenly spaced spectra.")
    draw = _draw_classes if is_classifier(model.estimator) else _draw_amounts
    for drawn in draw(model, shown) if len(table) > 1 else []:
        page.figure(*drawn)
    if figures.is_map(spectra):
        images = [
            (
                figures.map_figure(spectra, values.mask(table["outlier"]), title),
                f"{title}, across the map. Outliers are left blank.",
                "map",
            )
            for title, values in list(_quantities(model, table).items())[:MAX_IMAGES]
        ]
        page.figures_in_pairs(images)
    page.table(table.drop(columns="reason").assign(reason=table["reason"]), "predictions")


def _add_agreement(page: Page, model: TrainedModel, table: pd.DataFrame) -> None:
    """Add the predictions against the labels that the new spectra came with."""
    known = _labelled(model, table[~table["outlier"]])
    if len(known) < 2:
        return
    if is_classifier(model.estimator):
        classes = list(map(str, model.classes_))
        counts = pd.crosstab(known["label"], known["predicted"])
        figure = figures.confusion_figure(counts.reindex(classes, columns=classes, fill_value=0))
    else:
        known, target = known.iloc[:: 1 + len(known) // MAX_POINTS], model.target[0]
        figure = Figure(f"Measured {target}", f"Predicted {target}", height=380)
        figure.diagonal(known["label"].min(), known["label"].max())
        figure.points(known["label"], known["predicted"], labels=known["name"])
    page.heading("Against the known labels")
    caption = "Outliers are left out. This tests the model only if it was not trained on these."
    page.figure(figure, caption, "agreement")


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
    onto_axis = ", which were interpolated onto the axis of the training spectra" * interpolated
    methods.add(f"Before prediction, cosmic rays were removed from the new spectra{onto_axis}.")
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
    for title, score in _scores(model).items():
        page.text(f"In its cross-validation, the model's {title} was {score}.")
    page.notes(notes)
    if samples is not None:
        page.heading("One prediction for each sample")
        page.table(samples, "samples")
        pooled = "majority" if is_classifier(model.estimator) else "mean"
        page.hint(
            f"Each is the {pooled} of the sample's spectra, without its outliers. A sample is an "
            "outlier if all its spectra are."
        )
    _add_predictions(page, model, spectra, table)
    _add_agreement(page, model, table)
    _add_outliers(page, model, spectra, table)
    page.heading("The model")
    page.facts(_model_facts(model))
    page.methods(_write_methods(model, interpolated))
    return page
