"""The choices that a study makes by itself: its task, groups and folds."""

from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd
from sklearn.base import is_classifier
from sklearn.model_selection import KFold

from ramanprep._core.validation import check_choice, check_number
from ramanprep.io import Spectra
from ramanprep.plot.data import is_quantity
from ramanprep.report.wording import listing, name_spectra
from ramanprep.workflows._notes import add_note

MAX_LEAVE_ONE_OUT = 40
N_FOLDS = 10


def require_labels(spectra: Spectra) -> None:
    if spectra.labels is None:
        columns = [name for name in spectra.annotations if name != "file"]
        choices = f" (one of {listing(columns)})" if columns else ""
        raise ValueError(
            "The spectra have no labels. Sort the files into a subfolder for each class, or give "
            f"labels= or label_column={choices}."
        )
    for name, values in (("label", spectra.labels), ("group", spectra.groups)):
        if values is not None and len(blank := np.flatnonzero(pd.isna(values) | (values == ""))):
            raise ValueError(
                f"There is no {name} for {name_spectra(spectra, blank)}. "
                "Fill it in, or remove those spectra."
            )


def choose_task(spectra: Spectra, task: str | None, model: Any, notes: list[str]) -> bool:
    """Whether to classify."""
    check_choice("task", task, [None, "classify", "calibrate"])
    if model is not None:
        if task is not None and is_classifier(model) != (task == "classify"):
            raise ValueError(f"The recipe ends in {type(model).__name__}, which cannot {task}.")
        return is_classifier(model)
    if task is not None:
        return task == "classify"
    labels = np.asarray(spectra.labels)
    if labels.dtype.kind in "fiu" and not is_quantity(labels):
        add_note(notes, "The labels are taken for classes. For amounts, give task='calibrate'.")
    return not is_quantity(labels)


def with_classes(spectra: Spectra) -> Spectra:
    """Name numbered classes by text where scikit-learn would take them for amounts."""
    labels = np.asarray(spectra.labels)
    return replace(spectra, labels=labels.astype(str)) if is_quantity(labels) else spectra


def with_groups(spectra: Spectra, notes: list[str]) -> Spectra:
    """Keep the groups that the spectra have; or else group them by file, if that joins any."""
    if spectra.groups is not None:
        return spectra
    files = spectra.annotations.get("file")
    if files is not None and 1 < len(np.unique(files)) < len(files):
        add_note(
            notes, "The spectra of each file are held out together. group_column= changes that."
        )
        return replace(spectra, groups=files)
    add_note(
        notes,
        "No groups are given, so each spectrum counts as a sample of its own. If some are of the "
        "same sample or patient, these scores are too good: give group_column=.",
    )
    return spectra


def count_samples(spectra: Spectra) -> int:
    """The number of groups, or of spectra if each stands alone."""
    return len(spectra) if spectra.groups is None else len(np.unique(spectra.groups))


def choose_folds(spectra: Spectra, folds: int | str | None, classify: bool, automatic: bool) -> Any:
    """The ``cv`` of `run_study`. An `automatic` model takes seconds to fit, so it gets fewer."""
    n_samples = count_samples(spectra)
    # Folds that keep the shares of the classes cannot outnumber the spectra of the largest class.
    most = int(pd.Series(spectra.labels).value_counts().max()) if classify else n_samples
    if folds is None:
        few = n_samples <= (N_FOLDS if automatic else MAX_LEAVE_ONE_OUT) or most < 2
        folds = "all" if few else min(N_FOLDS, most)
    check_number("folds", folds, at_least=2, integer=True, also=["all"])
    if isinstance(folds, str) or folds == n_samples:
        return None
    if folds > n_samples:
        raise ValueError(f"folds={folds} is too many: there are only {n_samples} to hold out.")
    if folds > most:
        raise ValueError(
            f"folds={folds} is too many: the largest class has only {most} spectra. "
            "Give fewer, or folds='all'."
        )
    if spectra.groups is None and not classify:
        # Tables are often sorted by the measured value, and whole ranges would be held out.
        return KFold(folds, shuffle=True, random_state=0)
    return folds
