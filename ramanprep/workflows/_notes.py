"""Warnings as notes for a report, which name spectra as the user knows them."""

import re
import sys
import warnings
from collections.abc import Iterator
from contextlib import contextmanager

from ramanprep.io import Spectra
from ramanprep.report.wording import name_spectra

# As `_core.validation.name_rows` writes them.
NAMED_ROWS = re.compile(r"\brows? (\d+(?:, \d+)*)(?: and (\d+) more)?")
# Advice on classes and methods, which whoever runs a workflow does not call.
FOR_PROGRAMMERS = re.compile(r" GapFiller\.detect marks.*")
OWN_MODULES = ("ramanprep.", "contextlib")
TOO_FEW_SPECTRA = "Too few spectra to learn from"


def with_names(message: str, spectra: Spectra) -> str:
    """Put the names of `spectra` in place of the row numbers in an estimator's message."""

    def rename(match: re.Match[str]) -> str:
        rows = [int(row) for row in match[1].split(", ")]
        if max(rows) >= len(spectra):
            return match[0]
        return name_spectra(spectra, rows, len(rows) + int(match[2] or 0))

    return NAMED_ROWS.sub(rename, message)


def _level_of_caller() -> int:
    """The ``stacklevel`` at which a warning names the user's line, and none of ours."""
    level, frame = 1, sys._getframe(1)
    while frame.f_back and frame.f_globals.get("__name__", "").startswith(OWN_MODULES):
        level, frame = level + 1, frame.f_back
    return level


def add_note(notes: list[str], text: str) -> None:
    """Keep a note for the report and give it as a warning, once."""
    if text not in notes:
        notes.append(text)
        warnings.warn(text, stacklevel=_level_of_caller())


@contextmanager
def noting_warnings(
    notes: list[str], spectra: Spectra | None = None, *, in_folds: bool = False
) -> Iterator[None]:
    """Turn warnings into notes, in which the names of `spectra` stand for their row numbers.

    Row numbers `in_folds` would mislead, so warnings on rows are then dropped: run the same steps
    on all the spectra too.
    """
    try:
        with warnings.catch_warnings(record=True) as caught:
            warnings.simplefilter("always", UserWarning)
            # Which spikes were removed from so few spectra is noted instead.
            warnings.filterwarnings("ignore", TOO_FEW_SPECTRA)
            # A fold may lack a class, since the predictions of all folds are scored together.
            warnings.filterwarnings("ignore", "The least populated class in y")
            yield
    finally:
        for one in caught:
            text = FOR_PROGRAMMERS.sub("", " ".join(str(one.message).split()))
            if not issubclass(one.category, UserWarning):
                warnings.warn_explicit(one.message, one.category, one.filename, one.lineno)
            elif not (in_folds and NAMED_ROWS.search(text)):
                add_note(notes, text if spectra is None else with_names(text, spectra))
