"""What the reader should know about measured bands, and what to do about it."""

import numpy as np

from ramanprep._core.blocks import sample_indices
from ramanprep._core.types import Array
from ramanprep._core.unusable import find_saturated
from ramanprep.bands import BandIntegrator, PeakFit, PeakFitter, find_peaks
from ramanprep.io import Spectra
from ramanprep.report.wording import count, count_spectra, name_spectra
from ramanprep.workflows._notes import add_note

POOR_R_SQUARED = 0.9
VISIBLE_MISFIT = 3.0  # residuals this many times their own roughness are not noise
NOT_MEASURED = {
    "absent": "does not stand out from the noise",
    "at bound": "ran into a limit of its position or width",
    "saturated": "is saturated",
    "failed": "could not be fitted",
}
NEARBY = 40.0  # cm-1 within which a peak may be the one that was meant
SAME_PEAK = 5.0  # cm-1
MOST_NAMED = 3
OFTEN = 0.25  # of the spectra
MOST_AVERAGED = 1000


def note_ranges(notes: list[str], data: Spectra, integrator: BandIntegrator, mean: Array) -> None:
    _note_saturation(notes, data, integrator)
    for name, span in zip(integrator.names_, integrator.ranges_, strict=True):
        # Upside down, a dip is a band, and has a centroid only if it stands out from the noise.
        dip = BandIntegrator(span, "centroid", wavenumbers=data.axis).fit_transform(-mean)
        if np.isfinite(np.asarray(dip)).all():
            add_note(
                notes,
                f"The area of the range {name} is negative, because the spectrum sags below the "
                "straight line between its ends. Let it end in the valleys beside a band.",
            )


def note_fits(notes: list[str], data: Spectra, fitter: PeakFitter, fit: PeakFit) -> None:
    _note_unmeasured(notes, data, fit)
    for band, position in zip(fitter.names_, fitter.positions_, strict=True):
        missed = fit.status[band].isin(["absent", "at bound"]).to_numpy()
        if missed.mean() > OFTEN:
            _note_missed_peak(notes, data, band, position, np.flatnonzero(missed))
    _note_misfit(notes, fit)


def _note_missed_peak(notes: list[str], data: Spectra, band: str, at: float, rows: Array) -> None:
    """Say so if the spectra in which a band was not measured do show a peak there, or nearby."""
    mean = data.X[rows[sample_indices(len(rows), MOST_AVERAGED)]].mean(axis=0)
    places = find_peaks(mean, data.axis)["position"].to_numpy()
    nearest = min(places, key=lambda place: abs(place - at), default=np.inf)
    peak = f"a peak at {nearest:.0f} {data.unit}"
    if abs(nearest - at) <= SAME_PEAK:
        add_note(
            notes,
            f"Where the band {band} was not measured, there is still {peak} on average. If the "
            "report shows other bands beside it, fit them too. If it is weak, measure the area of "
            "a range.",
        )
    elif abs(nearest - at) <= NEARBY and len(rows) == len(data):
        add_note(notes, f"There is {peak}. If that is the band {band}, give this position.")


def _note_saturation(notes: list[str], data: Spectra, integrator: BandIntegrator) -> None:
    saturated = find_saturated(data.X.astype(np.float64))
    for name, (low, high) in zip(integrator.names_, integrator.ranges_, strict=True):
        rows = np.flatnonzero(saturated[:, (data.axis >= low) & (data.axis <= high)].any(axis=1))
        if len(rows):
            where = name_spectra(data, rows)
            add_note(notes, f"The range {name} is saturated, and its values too low, in {where}.")


def _note_unmeasured(notes: list[str], data: Spectra, fit: PeakFit) -> None:
    """One note for each band, which names a few spectra and counts many."""
    for band, status in fit.status.items():
        findings = []
        for verdict, words in NOT_MEASURED.items():
            rows = np.flatnonzero(status == verdict)
            if 1 < len(rows) == len(data):
                findings.append(f"{words} in {'any' if verdict == 'absent' else 'every'} spectrum")
            elif len(rows):
                many = len(rows) > MOST_NAMED
                where = count_spectra(len(rows)) if many else name_spectra(data, rows)
                findings.append(f"{words} in {where}")
        if findings:
            add_note(
                notes,
                f"The band {band} {'; it '.join(findings)}. In the table its cells are empty "
                "there, and its status says why.",
            )


def _note_misfit(notes: list[str], fit: PeakFit) -> None:
    """Say where the typical fit is poor for a reason other than noise."""
    for band, r_squared in fit.r_squared.where(fit.status == "ok").items():
        if r_squared.isna().all() or r_squared.median() > POOR_R_SQUARED:
            continue
        row = int((r_squared - r_squared.median()).abs().idxmin())
        residual = next(curves["residual"] for curves in fit.curves(row) if band in curves)
        if residual.std() > VISIBLE_MISFIT * residual.diff().std() / np.sqrt(2):
            add_note(
                notes,
                f"The fit around {band} is poor (R² {r_squared.median():.2f}, from "
                f"{count(r_squared.count(), 'fit')}). Look at it in the report, and add the bands "
                "that are missing, or choose another shape or window.",
            )
