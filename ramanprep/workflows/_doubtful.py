"""The spectra of a study that deserve a second look. They are listed, and never dropped."""

import numpy as np
import pandas as pd

from ramanprep.axis import Cropper, GapFiller
from ramanprep.despike.base import Despiker
from ramanprep.io import Spectra
from ramanprep.models.outliers import MIN_SPECTRA, OutlierDetector
from ramanprep.report.wording import name_spectra, spectrum_name
from ramanprep.workflows._clean import Cleaning
from ramanprep.workflows._faults import remarks_by_row
from ramanprep.workflows._notes import add_note
from ramanprep.workflows._steps import reapply


def _despiked(cleaning: Cleaning) -> Spectra:
    """The spectra with their background still in them, since that is where a burn shows."""
    spectra = cleaning.raw
    for step in cleaning.pipeline:
        if not isinstance(step, GapFiller | Cropper | Despiker):
            break
        spectra = reapply(step, spectra)
    return spectra


def find_doubtful(cleaning: Cleaning, classify: bool, notes: list[str]) -> pd.DataFrame:
    """The ``name``, ``label``, any ``group`` and the ``reason`` of each, indexed by its row."""
    spectra = _despiked(cleaning)
    # What most spectra share singles out none of them, and has its note.
    reasons = remarks_by_row([one for one in cleaning._faults if 2 * len(one.rows) <= len(spectra)])
    if len(spectra) >= MIN_SPECTRA:
        detector = OutlierDetector(wavenumbers=spectra.axis if spectra.unit == "cm-1" else None)
        detector.fit(spectra.X, spectra.labels if classify else None, spectra.groups)
        found = detector.explain(spectra.X)
        for row in np.flatnonzero(found["outlier"]).tolist():
            reason = found["reason"].iloc[row].replace("the training spectra", "the others")
            reasons[row] = f"{reasons[row]}; {reason}" if row in reasons else reason
    if rows := sorted(reasons):
        names = name_spectra(spectra, rows)
        add_note(notes, f"Doubtful, but kept in the study: {names}. The report lists the reasons.")
    known = {"label": spectra.labels, "group": spectra.groups}
    return pd.DataFrame(
        {"name": [spectrum_name(spectra, row) for row in rows]}
        | {name: values[rows] for name, values in known.items() if values is not None}
        | {"reason": [reasons[row] for row in rows]},
        index=rows,
    )
