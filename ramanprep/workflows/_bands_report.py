"""The sections of the report on measured bands."""

import numpy as np
import pandas as pd

from ramanprep._core.blocks import sample_indices, sample_rows
from ramanprep.bands import BandIntegrator, PeakFit, PeakFitter
from ramanprep.io import Spectra
from ramanprep.plot.data import MAX_CLASSES, is_quantity
from ramanprep.report import figures
from ramanprep.report.facts import describe
from ramanprep.report.methods import Methods
from ramanprep.report.page import Page
from ramanprep.report.wording import (
    UNIT_NAMES,
    count,
    count_spectra,
    name_sources,
    spectrum_name,
)
from ramanprep.workflows import _clean_report
from ramanprep.workflows._clean import Cleaning

MOST_AVERAGED = 5000
MOST_ROWS = 2000  # in a table or a scatter plot
MOST_FIGURES = 24
MOST_PIXELS = 800_000  # in all images, which keeps the file under 20 MB
MOST_LABELLED_PEAKS = 25
MOST_DRAWN_WINDOWS = 8
ON_THE_AXIS = (" position", " fwhm", " centroid")
DARK, GREY = "#444444", "#9AA3AD"
SHAPE_WORDS = {
    "lorentzian": "Lorentzian",
    "gaussian": "Gaussian",
    "pseudo-voigt": "pseudo-Voigt",
    "voigt": "Voigt",
    "bwf": "Breit-Wigner-Fano",
}


def answer(spectra: Spectra, values: pd.DataFrame, peaks: pd.DataFrame) -> str:
    """The sentence above the summary."""
    one = len(spectra) == 1
    source = spectrum_name(spectra, 0) if one else count_spectra(len(spectra))
    if values.shape[1]:
        areas = [name for name in values if name.endswith(" area") and "/" not in name]
        n_measured = values[areas].notna().any().sum()
        of_all = f"{n_measured} of " if n_measured < len(areas) else ""
        bands = count(len(areas), "band") if areas else "the bands"
        return f"Measured {of_all}{bands} in {source}."
    where = source if one else f"the mean of {source}"
    return f"Found {count(len(peaks), 'peak')} above the noise in {where}."


def summarise(values: pd.DataFrame, peaks: pd.DataFrame, fit: PeakFit | None) -> pd.DataFrame:
    """A line for each measured quantity, or else for each peak."""
    if not values.shape[1]:
        return peaks.round({"position": 1, "fwhm": 1, "snr": 0})
    summary = {"value" if len(values) == 1 else "median": values.median()}
    if len(values) > 1:
        summary |= {"5%": values.quantile(0.05), "95%": values.quantile(0.95)}
    table = pd.DataFrame(summary).astype(object)
    for name, row in table.iterrows():
        digits = 6 if str(name).endswith((" position", " centroid")) else 4
        table.loc[name] = [_round(value, digits) for value in row]
    if fit is not None:
        errors = fit.errors.median().reindex(table.index)
        table["standard error"] = errors.map(lambda error: _round(error, 2)).astype(object)
    if len(values) > 1:
        table["spectra"] = values.count()
    return table.rename_axis("quantity").reset_index()


def _round(value: float, digits: int) -> float:
    return float(f"{value:.{digits}g}")


def open_page(
    spectra: Spectra,
    values: pd.DataFrame,
    peaks: pd.DataFrame,
    fit: PeakFit | None,
    notes: list[str],
) -> Page:
    several = len(spectra) > 1 and values.shape[1] > 0
    page = Page("Band report", name_sources(spectra))
    page.answer(answer(spectra, values, peaks))
    page.notes(notes)
    page.table(summarise(values, peaks, fit), "summary")
    page.hint(
        f"Positions and widths are in {UNIT_NAMES[spectra.unit] or 'the unit of the axis'}. The "
        "fwhm is the full width at half maximum. Heights and areas are above the local background."
        + " The snr is the height divided by the noise." * (not values.shape[1])
        + " Nine in ten spectra lie between the values under 5% and 95%." * several
        + " The standard error is that of one typical spectrum." * (several and fit is not None)
    )
    return page


def add_mean(
    page: Page,
    spectra: Spectra,
    peaks: pd.DataFrame,
    integrator: BandIntegrator | None,
    fitter: PeakFitter | None,
) -> None:
    """Add the mean spectrum, with its peaks and the ranges that were measured."""
    order = np.argsort(spectra.axis)
    mean = sample_rows(spectra.X, MOST_AVERAGED).mean(axis=0)
    x, y = spectra.axis[order], mean[order]
    figure = figures.spectrum_figure(spectra.unit).line(x, y)
    ranges = [*getattr(integrator, "ranges_", []), *getattr(fitter, "windows_", [])]
    for low, high in ranges:
        inside = (x >= low) & (x <= high)
        if inside.any():
            line = np.linspace(y[inside][0], y[inside][-1], inside.sum())
            figure.shade(x[inside], line, y[inside], 1)
    figure.points(peaks["position"], np.interp(peaks["position"], x, y), index=2)
    # Labels that would overlap give way to those of taller peaks.
    labelled: list[float] = []
    for position in peaks.nlargest(MOST_LABELLED_PEAKS, "height")["position"]:
        if all(abs(position - other) > np.ptp(x) / 30 for other in labelled):
            labelled.append(position)
    figure.annotate(labelled, np.interp(labelled, x, y), [f"{one:.0f}" for one in labelled])
    figure.scale_to(mean[figures.beyond_laser(spectra)])
    page.heading("The spectrum" if len(spectra) == 1 else "The mean spectrum")
    shaded = " What was measured is shaded." if ranges else ""
    page.figure(figure, f"The peaks are marked.{shaded} Drag to zoom.", "spectrum")


def _fit_figure(curves: pd.DataFrame, unit: str) -> figures.Figure:
    x, background = curves.index.to_numpy(), curves["background"].to_numpy()
    figure = figures.spectrum_figure(unit, height=380)
    figure.line(x, curves["spectrum"], "spectrum", color=DARK, width=1)
    figure.line(x, curves["fit"], "fit", 1, width=1.8)
    for index, name in enumerate(curves.columns[4:], 2):
        upper = background + curves[name].to_numpy()
        figure.shade(x, background, upper, index).line(x, upper, name, index, width=0.8)
    figure.line(x, background, color=GREY, dash="dash", width=1)
    bottom = curves[["spectrum", "background"]].min(axis=None)
    zero = bottom - curves["residual"].max() - 0.05 * np.ptp(curves["spectrum"])
    return figure.line(x, zero + curves["residual"], "residual, shifted", width=1).guide(y=zero)


def add_fits(page: Page, spectra: Spectra, fit: PeakFit) -> None:
    """Add, for each window, a typical fit and the poorest one."""
    page.heading("Bands fitted")
    page.text(
        "The residual is the spectrum minus the fit, and should look like noise. A wave in it "
        "means that a band is missing or that another shape suits better."
    )
    windows = fit.curves(0)
    for index, curves in enumerate(windows[:MOST_DRAWN_WINDOWS]):
        names = fit.status.columns.intersection(curves.columns[4:])
        measured = np.flatnonzero((fit.status[names] == "ok").any(axis=1))
        rows = measured if len(measured) else np.arange(len(spectra))
        r_squared = fit.r_squared[names[0]].fillna(0).to_numpy()
        rows = rows[np.argsort(r_squared[rows])]
        shown = {rows[0]: "The poorest fit", rows[len(rows) // 2]: "A typical fit"}
        page.figures(
            *(
                (
                    _fit_figure(fit.curves(row)[index], spectra.unit),
                    f"{words if len(spectra) > 1 else 'The fit'}: {spectrum_name(spectra, row)}, "
                    f"with R² = {r_squared[row]:.4f}.",
                    f"fit-{names[0]}",
                )
                for row, words in reversed(shown.items())
            )
        )
    if len(windows) > MOST_DRAWN_WINDOWS:
        page.text(f"The first {MOST_DRAWN_WINDOWS} of {len(windows)} windows are shown.")


def _with_unit(column: str, spectra: Spectra) -> str:
    unit = UNIT_NAMES[spectra.unit]
    return f"{column} ({unit})" if unit and column.endswith(ON_THE_AXIS) else column


def _scatter(spectra: Spectra, values: pd.Series) -> figures.Figure:
    """One quantity by class, against the measured value, or in the order of the spectra."""
    rows, labels = sample_indices(len(spectra), MOST_ROWS), spectra.labels
    name = _with_unit(str(values.name), spectra)
    if labels is not None and is_quantity(labels):
        figure, x = figures.Figure("Measured value", name, height=300), labels
    elif labels is not None and len(np.unique(labels)) <= MAX_CLASSES:
        figure, x = figures.Figure("", name, height=300).categories(np.unique(labels)), labels
    else:
        figure = figures.Figure("Number of the spectrum", name, height=300)
        x = np.arange(len(spectra)) + 1
    names = [spectrum_name(spectra, row) for row in rows]
    return figure.points(x[rows], values.to_numpy()[rows], labels=names)


def add_values(page: Page, spectra: Spectra, values: pd.DataFrame, table: pd.DataFrame) -> None:
    """Add a figure of each quantity, and the table itself."""
    if len(spectra) > 1 and values.shape[1]:
        is_map = figures.is_map(spectra)
        most = min(MOST_FIGURES, max(2, MOST_PIXELS // len(spectra))) if is_map else MOST_FIGURES
        known = [name for name in values if values[name].notna().any()]
        names = sorted(known, key=lambda name: "/" not in name)[:most]  # ratios first
        page.heading("Images" if is_map else "From spectrum to spectrum")
        if len(names) < len(known):
            page.text(f"{len(names)} of the {len(known)} quantities are shown.")
        if len(spectra) > MOST_ROWS and not is_map:
            page.text(f"A random {MOST_ROWS:,} spectra are shown.")
        drawn = [
            (
                figures.map_figure(spectra, values[name], _with_unit(name, spectra))
                if is_map
                else _scatter(spectra, values[name]),
                name + ". Blank pixels have no value." * bool(is_map and values[name].hasnans),
                name.replace("/", " over "),
            )
            for name in names
        ]
        page.figures_in_pairs(drawn)
    if values.shape[1] or table["spectrum"].nunique() > 1:
        page.heading("The table")
        if len(table) > MOST_ROWS:
            page.text(f"This page holds the first {MOST_ROWS:,} of {len(table):,} rows.")
        page.table(table.head(MOST_ROWS), "bands")


def _in_words(items: list[str]) -> str:
    return " and ".join(filter(None, [", ".join(items[:-1]), items[-1]]))


def _spans(ranges: np.ndarray, unit: str) -> str:
    return f"{_in_words([f'{low:.5g} to {high:.5g}' for low, high in ranges])} {unit}"


def _describe_fit(fitter: PeakFitter, unit: str) -> str:
    shapes = np.atleast_1d(fitter.shape).tolist()
    positions = _in_words([f"{position:.5g}" for position in fitter.positions_])
    background = (
        f"over a {fitter.background} background" if fitter.background else "without a background"
    )
    n_others = int((fitter.members_[:, 1] < 0).sum())
    others = f", together with {count(n_others, 'neighbouring pseudo-Voigt band')}" * bool(n_others)
    limits = f" The limits were {fitter.bounds}." if fitter.bounds else ""
    return (
        f"The {'band' if len(fitter.positions_) == 1 else 'bands'} near {positions} {unit} "
        f"{'was' if len(fitter.positions_) == 1 else 'were'} fitted with "
        f"{_in_words([SHAPE_WORDS[shape] for shape in shapes])} profiles {background}{others}, "
        f"from {_spans(fitter.windows_, unit)}, by Levenberg-Marquardt least squares "
        f"(Marquardt, 1963).{limits} A band was taken to be absent if it improved the fit by less "
        f"than {fitter.threshold:g} standard deviations of the noise. Standard errors were "
        "estimated from the residuals, allowing for noise that grows with the signal and is "
        "correlated between channels."
    )


def add_methods(
    page: Page,
    spectra: Spectra,
    cleaning: Cleaning | None,
    integrator: BandIntegrator | None,
    fitter: PeakFitter | None,
) -> None:
    """Add what cleaning did, the paragraph for a paper, and the input."""
    methods, unit = Methods(), UNIT_NAMES[spectra.unit]
    if cleaning is not None:
        page.heading("Cleaning")
        page.facts(dict(cleaning._summaries()))
        methods.add_steps(cleaning.pipeline)
    if integrator is not None:
        methods.add(
            f"The area, height and centroid were measured from {_spans(integrator.ranges_, unit)}, "
            "by the trapezoidal rule, above a straight line through the mean intensity around each "
            "end, averaged over a tenth of the range."
        )
    if fitter is not None and len(fitter.names_):
        methods.add(_describe_fit(fitter, unit))
    elif integrator is None:
        methods.add(
            "Peaks were listed if they rose above the local background by at least three standard "
            "deviations of the noise, and were more prominent than any maximum of the noise itself."
        )
    page.methods(methods)
    page.heading("Input")
    page.facts(describe(spectra if cleaning is None else cleaning.raw, len(spectra)))
    if cleaning is not None:
        _clean_report.add_recipe(page, cleaning._recipe, "bands")
