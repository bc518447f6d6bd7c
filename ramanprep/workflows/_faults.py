"""What looks wrong in cleaned spectra. It is noted by name and place, and nothing is dropped."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from ramanprep._core import unusable
from ramanprep._core.types import Array, Mask
from ramanprep._core.unusable import Kind
from ramanprep.axis import GapFiller
from ramanprep.io import Spectra
from ramanprep.report.wording import listing, name_ranges, name_spectra
from ramanprep.workflows._steps import Change

NO_ROWS = np.empty(0, np.intp)


class Fault(NamedTuple):
    """A few words on what is wrong with some `rows`, and the note that tells the user, if any."""

    remark: str
    rows: Array
    note: str = ""


def nearest_channels(axis: Array, places: Array) -> Array:
    order = np.argsort(axis, kind="stable")
    return order[np.rint(np.interp(places, axis[order], np.arange(len(axis)))).astype(int)]


def _name(spectra: Spectra, rows: Array) -> str:
    return "all the spectra" if 1 < len(rows) == len(spectra) else name_spectra(spectra, rows)


def _kinds(raw: Spectra, cleaned: Spectra, changes: list[Change]) -> Array:
    """The `Kind` of each raw value, but for what was cropped away or removed as a spike."""
    kinds = unusable.find_unusable(raw.X, raw.axis if raw.unit == "cm-1" else None)
    if raw.unit == cleaned.unit:
        kinds[:, (raw.axis < cleaned.axis.min()) | (raw.axis > cleaned.axis.max())] = Kind.USABLE
    for spikes in filter(None, (change.spikes for change in changes)):
        kinds[spikes.rows, nearest_channels(raw.axis, spikes.places)] = Kind.USABLE
    return kinds


def _where(found: Mask, raw: Spectra) -> tuple[Array, str]:
    rows = np.flatnonzero(found.any(axis=1))
    return rows, f"at {name_ranges(raw, found.max(axis=0))} in {_name(raw, rows)}"


def _saturated(raw: Spectra, kinds: Array, changes: list[Change]) -> Iterator[Fault]:
    rows, where = _where(kinds == Kind.SATURATED, raw)
    fillers = (change.step for change in changes if isinstance(change.step, GapFiller))
    if any(step.saturation is not None for step in fillers):  # which warns by itself
        yield Fault(Kind.SATURATED.words, rows)
    elif len(rows):
        note = (
            f"The detector seems saturated {where}, so bands there are too low. They are not "
            'rebuilt, unless a recipe gives GapFiller saturation = "auto".'
        )
        yield Fault(Kind.SATURATED.words, rows, note)


def _unusable(raw: Spectra, kinds: Array) -> Iterator[Fault]:
    findings, cure = [], "crop='auto'"
    for kind in (Kind.LASER_LINE, Kind.FILTER_EDGE, Kind.DEAD_END, Kind.GARBAGE_END):
        rows, where = _where(kinds == kind, raw)
        findings += [f"{kind.words} {where}"] if len(rows) else []
        if 0 < 2 * len(rows) <= len(raw):  # too rare for the automatic crop, so a fault of these
            cure = "crop= with the range to keep"
            yield Fault(kind.words, rows)
    if findings:
        note = (
            f"Found {'; '.join(findings)}. These channels are kept, but hold no usable signal. "
            f"To cut them off, give {cure}."
        )
        yield Fault("", NO_ROWS, note)


def _axis_holes(spectra: Spectra) -> Iterator[Fault]:
    if len(holes := unusable.axis_holes(spectra.axis)):
        jumps = listing(f"{spectra.axis[i]:.5g} to {spectra.axis[i + 1]:.5g}" for i in holes)
        yield Fault("", NO_ROWS, f"The axis has no channels from {jumps} {spectra.unit}.")


def _empty(raw: Spectra) -> Iterator[Fault]:
    missing = ~np.isfinite(raw.X)
    yield Fault("missing values", np.flatnonzero(missing.any(axis=1)))
    if len(rows := np.flatnonzero((raw.X[:, :1] == raw.X).all(axis=1))):
        where = "any of the spectra" if 1 < len(rows) == len(raw) else name_spectra(raw, rows)
        yield Fault("no signal", rows, f"There is no signal in {where}.")


def _doubtful_spikes(raw: Spectra, changes: list[Change]) -> Iterator[Fault]:
    for change in changes:
        if change.spikes is not None and change.step.fallback_:
            places = np.unique(change.spikes.places[change.spikes.starts])
            note = (
                f"Spikes were removed near {listing(f'{place:.5g}' for place in places)} "
                f"{raw.unit} in {_name(raw, np.unique(change.spikes.rows))}. Check that none was "
                "a very sharp band; in a recipe, protect = [low, high] keeps a range."
            )
            yield Fault("", NO_ROWS, note)


def _stray_baselines(raw: Spectra, changes: list[Change]) -> Iterator[Fault]:
    for rows in (change.strays for change in changes):
        if rows is not None and len(rows):
            note = (
                f"The baseline leaves the data in {_name(raw, rows)}, so the result has a dip or "
                "signal that was never measured. Look at it; a narrower range, given by crop=, "
                "often helps."
            )
            yield Fault("baseline leaves the data", rows, note)


def faults_of_spectra(raw: Spectra, cleaned: Spectra, changes: list[Change]) -> list[Fault]:
    """What is wrong with the measurement, and was neither cropped away nor mended."""
    kinds = _kinds(raw, cleaned, changes)
    return [
        *_empty(raw),
        *_saturated(raw, kinds, changes),
        *_unusable(raw, kinds),
        *_axis_holes(raw),
    ]


def faults_of_steps(raw: Spectra, changes: list[Change]) -> list[Fault]:
    """What the steps may have got wrong."""
    return [*_doubtful_spikes(raw, changes), *_stray_baselines(raw, changes)]


def remarks_by_row(faults: list[Fault]) -> dict[int, str]:
    """What is wrong with each spectrum that has a fault."""
    remarks: dict[int, list[str]] = {}
    for fault in faults:
        for row in fault.rows.tolist():
            remarks.setdefault(row, []).append(fault.remark)
    return {row: "; ".join(texts) for row, texts in remarks.items()}
