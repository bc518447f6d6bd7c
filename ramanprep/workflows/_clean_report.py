"""The sections of a report that show what the steps did to the spectra."""

import numpy as np
import pandas as pd

from ramanprep._core.blocks import sample_indices, sample_rows
from ramanprep._core.types import Array
from ramanprep.io import Spectra
from ramanprep.report import explorer, figures
from ramanprep.report.methods import SPIKES
from ramanprep.report.page import Page
from ramanprep.report.wording import count, sentence, spectrum_name
from ramanprep.workflows._faults import Fault, nearest_channels, remarks_by_row
from ramanprep.workflows._steps import Change, Spikes, baselines_under

MAX_SPIKES = 5000
MANY_SPIKES = 5
MAX_SUMMARISED = 5000


def _order(raw: Spectra, cleaned: Spectra, spikes: list[Spikes], faulty: list[int]) -> Array:
    """Faulty spectra, then those with the highest spikes, then those whose level fell most."""
    highest = np.zeros(len(raw))
    for found in spikes:
        np.maximum.at(highest, found.rows, found.heights)
    fall = np.nan_to_num(np.abs(raw.X.mean(axis=1) - cleaned.X.mean(axis=1)))
    return np.lexsort([-fall, -highest, ~np.isin(np.arange(len(raw)), faulty)])


def add_spectra(
    page: Page,
    raw: Spectra,
    cleaned: Spectra,
    changes: list[Change],
    faults: list[Fault],
    max_bytes: int = explorer.MAX_BYTES,
) -> None:
    """Add the spectra one by one, raw against clean, and the image of a map."""
    spikes = [change.spikes for change in changes if change.spikes is not None]
    remarks = remarks_by_row(faults)

    def details(rows: Array) -> explorer.Details:
        channels, texts = [], []
        for row in rows.tolist():
            hits = [(one, slice(*np.searchsorted(one.rows, [row, row + 1]))) for one in spikes]
            places = np.concatenate([[], *(one.places[own] for one, own in hits)])
            channels.append(nearest_channels(raw.axis, places))
            removed = sum(one.starts[own].sum() for one, own in hits)
            said = [remarks.get(row), f"{count(removed, 'spike')} removed" if removed else None]
            texts.append("; ".join(filter(None, said)))
        baselines = baselines_under([change.step for change in changes], raw, rows)
        return explorer.Details(baselines, channels, texts)

    page.heading("Raw and clean spectra")
    order = "" if len(raw) == 1 else "Spectra that look wrong, or changed most, come first. "
    drag = (
        "Drag across a band to see its image, and click a pixel to see its spectrum. The "
        "magnifier above the spectrum switches to zooming."
        if figures.is_map(cleaned)
        else "Drag to zoom, and double-click to see all."
    )
    page.text(order + drag)
    rows = _order(raw, cleaned, spikes, list(remarks))
    explorer.add_explorer(page, raw, cleaned, rows, details, max_bytes)


def add_overview(page: Page, cleaned: Spectra) -> None:
    """Add the typical clean spectrum, and how much the others differ from it."""
    if len(cleaned) == 1:
        return
    low, middle, high = np.percentile(sample_rows(cleaned.X, MAX_SUMMARISED), [5, 50, 95], axis=0)
    figure = figures.spectrum_figure(cleaned.unit).shade(cleaned.axis, low, high)
    figure.line(cleaned.axis, middle).scale_to(np.c_[low, high][figures.beyond_laser(cleaned)])
    sample = f", from a random {MAX_SUMMARISED:,}" if len(cleaned) > MAX_SUMMARISED else ""
    page.heading("All the clean spectra")
    page.figure(figure, f"The median, and the range that holds 90% of them{sample}.", "median")


def add_spikes(page: Page, raw: Spectra, changes: list[Change]) -> None:
    """Add where each despiker found spikes."""
    for change in changes:
        if (spikes := change.spikes) is None:
            continue
        rows, places = spikes.rows[spikes.starts], spikes.places[spikes.starts]
        heights = np.maximum.reduceat(spikes.heights, np.flatnonzero(spikes.starts))
        shown = sample_indices(len(rows), MAX_SPIKES)
        names = [spectrum_name(raw, row) for row in rows[shown]]
        page.heading(SPIKES)
        sample = f" A random {len(shown):,} are shown." if len(shown) < len(rows) else ""
        page.text(sentence(change.summary) + sample)
        if len(rows) >= MANY_SPIKES and np.ptp(rows):
            figure = figures.spectrum_figure(raw.unit, "Number of the spectrum", height=300)
            page.figure(
                figure.points(places[shown], rows[shown] + 1, index=1, labels=names),
                "Cosmic rays fall at random. A vertical line of dots would be a bad pixel or a "
                "real band, which protect = [low, high] in the recipe keeps.",
                "spikes",
            )
        height = "height (% of the spectrum's range)"
        columns = {"spectrum": names, f"position ({raw.unit})": places[shown]}
        table = pd.DataFrame(columns | {height: (100 * heights[shown]).round(1)})
        page.table(table.sort_values(height, ascending=False), "spikes")


def add_recipe(page: Page, recipe: str | None, command: str) -> None:
    if recipe is not None:
        page.heading("Recipe")
        page.text(
            f"To repeat or adjust this, save it as recipe.toml and give 'ramanprep {command}' "
            "the flag --recipe recipe.toml."
        )
        page.code(recipe)
