"""Counts, lists and the names of spectra, as reports and commands write them."""

from collections.abc import Iterable

import numpy as np

from ramanprep._core.types import Mask
from ramanprep._core.unusable import runs
from ramanprep.io import Spectra

MAX_LISTED = 6
UNIT_NAMES = {"cm-1": "cm⁻¹", "nm": "nm", "pixel": "pixel", "arbitrary": ""}


def count(number: int | np.integer, one: str, several: str | None = None) -> str:
    """A number with its noun."""
    return f"{number:,} {one if number == 1 else several or one + 's'}"


def count_spectra(number: int | np.integer) -> str:
    return count(number, "spectrum", "spectra")


def listing(items: Iterable[str], total: int | None = None) -> str:
    """The first few of `items`, which may themselves be only the first of `total`."""
    texts = list(items)
    shown = texts[:MAX_LISTED]
    rest = (total or len(texts)) - len(shown)
    return ", ".join(shown) + (f" and {rest:,} more" if rest else "")


def sentence(text: str) -> str:
    return f"{text[:1].upper()}{text[1:]}."


def describe_axis(spectra: Spectra) -> str:
    axis, steps = spectra.axis, np.diff(spectra.axis)
    text = f"{count(len(axis), 'channel')}, {axis[0]:.6g} to {axis[-1]:.6g} {spectra.unit}"
    return text if (steps > 0).all() or (steps < 0).all() else f"{text}; it repeats or turns"


def name_sources(spectra: Spectra) -> str:
    """Where the spectra come from: a few files, or the folder of many."""
    if len(spectra.sources) <= MAX_LISTED:
        return listing(path.name for path in spectra.sources)
    shared = (
        folder
        for folder in spectra.sources[0].parents
        if all(path.is_relative_to(folder) for path in spectra.sources)
    )
    folder = next(shared, None)
    return count(len(spectra.sources), "file") + (f" in {folder.name}" if folder else "")


def spectrum_name(spectra: Spectra, row: int) -> str:
    """What the user knows a spectrum by: its name, or its file and its place in that file."""
    if spectra.names is not None and spectra.names[row]:
        return str(spectra.names[row])
    file = spectra.sources[0].name if spectra.sources else ""
    if len(spectra) == 1:
        return file or "the spectrum"
    name = f"{file} #{row + 1}" if file else f"spectrum {row + 1}"
    if spectra.positions is not None and np.isfinite(spectra.positions[row, :2]).all():
        name += " (x {:.6g}, y {:.6g})".format(*spectra.positions[row])
    return name


def name_spectra(spectra: Spectra, rows: Iterable[int], total: int | None = None) -> str:
    """List spectra by name, for a message."""
    rows = list(rows)
    return listing([spectrum_name(spectra, row) for row in rows[:MAX_LISTED]], total or len(rows))


def name_ranges(spectra: Spectra, channels: Mask) -> str:
    """List the stretches of the axis that `channels` marks, such as "590 to 610 cm-1"."""
    digits = 0 if spectra.unit in ("cm-1", "pixel") else 1
    ends = sorted(
        (spectra.axis[start:stop].min(), spectra.axis[start:stop].max())
        for start, stop in runs(channels).tolist()
    )
    spans = (" to ".join(dict.fromkeys(f"{end:z.{digits}f}" for end in pair)) for pair in ends)
    return listing(f"{span} {spectra.unit}" for span in spans)
