"""From raw spectra to a table of their bands."""

from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from ramanprep._core.blocks import sample_rows
from ramanprep._core.files import PathLike
from ramanprep._core.unusable import blocked_channels
from ramanprep.bands import BandIntegrator, PeakFit, PeakFitter, find_peaks
from ramanprep.chains import make_default_chain
from ramanprep.io import Spectra, write_table
from ramanprep.report.figures import is_map
from ramanprep.report.page import Page, Reportable
from ramanprep.report.tables import for_reading
from ramanprep.report.wording import count_spectra, name_spectra, spectrum_name
from ramanprep.workflows import _bands_notes, _bands_report
from ramanprep.workflows._clean import Cleaning, run_cleaning
from ramanprep.workflows._inputs import open_recipe, open_spectra, with_crop
from ramanprep.workflows._notes import add_note, noting_warnings
from ramanprep.workflows._steps import is_baseline

MOST_LISTED_SPECTRA = 200  # of more, only the peaks of the mean are listed
MOST_AVERAGED = 5000


@dataclass(eq=False, repr=False)
class Bands(Reportable):
    """What `bands` measured. Print it for a summary; in a notebook it shows its report.

    Attributes
    ----------
    table : DataFrame
        A row for each spectrum, with its name, label, group and stage position, and the columns
        of `BandIntegrator` and of `PeakFit.to_frame`. Without those, a row for each peak.
    peaks : DataFrame
        The peaks of the mean spectrum, from `find_peaks`.
    spectra : Spectra
        The spectra as they were measured, after cleaning.
    fit : PeakFit or None
        The peak fits, for `plot.peak_fit`.
    integrator : BandIntegrator or None
    fitter : PeakFitter or None
        The fitted estimators, which measure further spectra alike.
    notes : list of str
        What looks wrong, and where. Each note is also given as a warning.
    """

    table: pd.DataFrame
    peaks: pd.DataFrame
    spectra: Spectra
    fit: PeakFit | None
    integrator: BandIntegrator | None
    fitter: PeakFitter | None
    notes: list[str]
    _values: pd.DataFrame  # the measured columns of the table, without errors
    _cleaning: Cleaning | None

    def __repr__(self) -> str:
        summary = _bands_report.summarise(self._values, self.peaks, self.fit)
        answer = _bands_report.answer(self.spectra, self._values, self.peaks)
        shown = for_reading(summary).replace("", "-").to_string(index=False)
        return f"{answer}\n{shown}" if len(summary) else answer

    def write(self, path: PathLike) -> None:
        """Save the table as ``.xlsx``, ``.csv`` or text."""
        write_table(self.table, path, index=False, inputs=self.spectra.sources)

    def _inputs(self) -> Iterable[PathLike]:
        return self.spectra.sources

    def _page(self) -> Page:
        page = _bands_report.open_page(self.spectra, self._values, self.peaks, self.fit, self.notes)
        _bands_report.add_mean(page, self.spectra, self.peaks, self.integrator, self.fitter)
        if self.fit is not None:
            _bands_report.add_fits(page, self.spectra, self.fit)
        _bands_report.add_values(page, self.spectra, self._values, self.table)
        _bands_report.add_methods(page, self.spectra, self._cleaning, self.integrator, self.fitter)
        return page


def bands(
    spectra: Any,
    *,
    ranges: Any = None,
    fit: Any = None,
    shape: Any = "lorentzian",
    window: Any = None,
    ratios: Any = None,
    clean: bool = True,
    recipe: Any = None,
    crop: Any = None,
    n_jobs: int | None = None,
    **reading: Any,
) -> Bands:
    """Measure bands in raw spectra, as ``ramanprep bands`` does.

    With neither `ranges` nor `fit`, the peaks are listed: those of each spectrum, or those of the
    mean for a map or more than 200 spectra.

    Parameters
    ----------
    spectra : Spectra, paths to `read`, or DataFrame labelled with its axis
    ranges : (float, float), list of such pairs, or dict of them, optional
        Ranges whose area, height and centroid `BandIntegrator` measures.
    fit : list of float, dict of float, or PeakFitter, optional
        The rough positions of bands to fit, or a `PeakFitter` with settings of your own.
    shape, window
        As in `PeakFitter`.
    ratios : pair or list of pairs, optional
        The bands whose heights and areas to divide, each by its name or by a wavenumber in it.
    clean : bool, default=True
        Whether to fill gaps and remove cosmic rays first. These are the steps of the default chain
        without its baseline, since each band is measured above a straight background of its own.
    recipe : path, Pipeline or transformer, optional
        Steps to run in place of those.
    crop : (float, float) or "auto", optional
        As in `clean`.
    n_jobs : int, optional
        Number of threads.
    **reading
        Options of `read`, such as ``resample=True``.

    Returns
    -------
    Bands
        With the ``table``, ``write(path)`` and ``write_report(path)``.

    Examples
    --------
    >>> from ramanprep import Spectra, make_raman_map
    >>> data = make_raman_map(map_shape=(6, 8), random_state=0)
    >>> result = bands(Spectra(data.X, data.wavenumbers), ranges=(1400, 1500), clean=False)
    >>> list(result.table)
    ['spectrum', '1400-1500 area', '1400-1500 height', '1400-1500 centroid']
    """
    if fit is None and (window is not None or shape != "lorentzian"):
        raise ValueError(
            "A shape or a window applies to fitted bands. Give their positions as fit=."
        )
    steps = _cleaning_steps(clean, recipe, crop)
    notes: list[str] = []
    raw = open_spectra(spectra, notes, reading)
    if raw.unit != "cm-1":
        add_note(notes, f"The axis is not in cm-1, so positions and widths are in {raw.unit}.")
    cleaning = run_cleaning(raw, steps, n_jobs, notes) if steps else None
    data = raw if cleaning is None else cleaning.spectra
    missing = np.flatnonzero(~np.isfinite(data.X).all(axis=1))
    if len(missing):
        raise ValueError(
            f"Values are missing in {name_spectra(data, missing)}. Let the spectra be cleaned, "
            "which fills such gaps."
        )
    settings: dict[str, Any] = {"wavenumbers": data.axis, "n_jobs": n_jobs}
    integrator = fitter = fitted = None
    values = table = pd.DataFrame(index=range(len(data)))
    with noting_warnings(notes, data):
        if ranges is not None:
            integrator = BandIntegrator(ranges, ["area", "height", "centroid"], **settings)
            areas = np.asarray(integrator.fit_transform(data.X))
            values = table = pd.DataFrame(areas, columns=integrator.columns_)
        if fit is not None:
            own = isinstance(fit, PeakFitter)
            options = fit.get_params() if own else {"bands": fit, "shape": shape, "window": window}
            fitter = PeakFitter(**options | settings).fit(data.X)
            fitted = fitter.measure(data.X)
            values, table = _join(values, fitted.values), _join(table, fitted.to_frame())
    mean = sample_rows(data.X, MOST_AVERAGED).mean(axis=0, keepdims=True)
    peaks = _usable_peaks(data, mean)
    if integrator is not None:
        _bands_notes.note_ranges(notes, data, integrator, mean)
    if fitter is not None and fitted is not None:
        _bands_notes.note_fits(notes, data, fitter, fitted)
    quotients = _divide(values, ratios, integrator, fitter)
    values, table = _join(values, quotients), _join(table, quotients)
    table = _join(_describe_rows(data), table) if table.shape[1] else _list_peaks(data, peaks)
    return Bands(table, peaks, data, fitted, integrator, fitter, notes, values, cleaning)


def _cleaning_steps(clean: bool, recipe: Any, crop: Any) -> list[Any]:
    if recipe is None:
        default = open_recipe(make_default_chain())[0] if clean else []
        return with_crop([step for step in default if not is_baseline(step)], crop)
    steps, model = open_recipe(recipe)
    if model is not None:
        raise ValueError(
            f"The recipe's {type(model).__name__} is a model, and leaves no bands to measure. "
            "Remove that step."
        )
    if not clean:
        raise ValueError("A recipe cleans the spectra, but no cleaning was asked for. Drop one.")
    return with_crop(steps, crop)


def _join(left: pd.DataFrame, right: pd.DataFrame) -> pd.DataFrame:
    if shared := left.columns.intersection(right.columns).tolist():
        raise ValueError(f"Two columns would be called {shared[0]!r}. Give the bands other names.")
    return pd.concat([left, right], axis=1)


def _describe_rows(data: Spectra) -> pd.DataFrame:
    """The columns that say which spectrum a row is."""
    columns: dict[str, Any] = {"spectrum": [spectrum_name(data, row) for row in range(len(data))]}
    columns |= {"label": data.labels, "group": data.groups}
    if data.positions is not None:
        columns |= {f"{name} (µm)": one for name, one in zip("xyz", data.positions.T, strict=False)}
    columns |= {name: one for name, one in data.annotations.items() if name not in columns}
    return pd.DataFrame({name: one for name, one in columns.items() if one is not None})


def _usable_peaks(data: Spectra, X: Any) -> pd.DataFrame:
    """The peaks of the rows of `X`, leaving out the laser line, filter edges and dead ends."""
    usable = blocked_channels(data.X, data.axis if data.unit == "cm-1" else None) == 0
    return find_peaks(X[:, usable], data.axis[usable])


def _list_peaks(data: Spectra, of_mean: pd.DataFrame) -> pd.DataFrame:
    if len(data) == 1 or len(data) > MOST_LISTED_SPECTRA or is_map(data):
        name = spectrum_name(data, 0) if len(data) == 1 else f"mean of {count_spectra(len(data))}"
        return _join(pd.DataFrame({"spectrum": name}, index=of_mean.index), of_mean)
    peaks = _usable_peaks(data, data.X)
    rows = _describe_rows(data).iloc[peaks.pop("spectrum")].reset_index(drop=True)
    return _join(rows.drop(columns=peaks.columns, errors="ignore"), peaks)


def _divide(
    values: pd.DataFrame, ratios: Any, integrator: BandIntegrator | None, fitter: PeakFitter | None
) -> pd.DataFrame:
    """The ratios of heights and of areas."""
    spans: dict[str, Any] = {}  # where a wavenumber stands for each band; fitted ones come first
    if fitter is not None:
        spans |= {name: (at, at) for name, at in zip(fitter.names_, fitter.positions_, strict=True)}
    if integrator is not None:
        spans |= dict(zip(integrator.names_, integrator.ranges_, strict=True))

    def find(band: Any) -> str:
        for name, (low, high) in spans.items():
            if band == name or (not isinstance(band, str) and low <= band <= high):
                return name
        wanted = band if isinstance(band, str) else f"{band:g}"
        raise ValueError(
            f"The ratio names {wanted}, which is neither a fitted position nor within a range. "
            f"The bands that are measured: {', '.join(spans) or 'none'}."
        )

    pairs = np.empty((0, 2)) if ratios is None else np.array(ratios, dtype=object, ndmin=2)
    if pairs.shape[1:] != (2,):
        raise ValueError(f"ratios must be a pair of bands or a list of pairs; got {ratios!r}.")
    columns = {}
    for top, bottom in (map(find, pair) for pair in pairs):
        for measure in ("height", "area"):
            divisor = values[f"{bottom} {measure}"]
            quotient = values[f"{top} {measure}"] / divisor.where(divisor > 0)
            columns[f"{top}/{bottom} {measure}"] = quotient
    return pd.DataFrame(columns, index=values.index)
