"""Settling the labels and the groups, from the options, a sample sheet, the data or the folders."""

import warnings
from dataclasses import replace
from pathlib import Path

import numpy as np

from ramanprep.io.column_use import SUBFOLDERS, ColumnUse
from ramanprep.io.columns.annotations import choose_column
from ramanprep.io.columns.roles import (
    choose_roles,
    find_heading,
    find_role,
    is_aside,
    names_individual,
    names_repeat,
    repeats,
    subdivides,
)
from ramanprep.io.columns.spelling import tidy
from ramanprep.io.datasets.sample_sheets import Sheet, read_sheet
from ramanprep.io.errors import FormatError, listing, naming
from ramanprep.io.format import Options
from ramanprep.io.spectra import Spectra


def _roles_in_sheet(
    sheet: Sheet, spectra: Spectra, label_column: str | None, group_column: str | None
) -> tuple[str | None, str | None]:
    """The headings of the labels and of the groups, where the sheet provides them."""
    sample = sheet.sample_column
    asked = find_heading(label_column, sheet.columns) if label_column else None
    taken = find_heading(group_column, sheet.columns) if group_column else None
    columns = {
        key: values
        for key, values in sheet.columns.items()
        if key == asked or (key != taken and (key != sample or names_individual(key)))
    }
    label, group = choose_roles(columns, asked)
    # Subfolders that name the samples are no classes.
    by_folder = spectra.column_use is not None and spectra.column_use.labels == SUBFOLDERS
    has_labels = spectra.labels is not None and not (
        sample and by_folder and len(np.unique(spectra.labels)) == len(set(sheet.lines))
    )
    if label is None and label_column is None and not has_labels:
        rest = [key for key in columns if key != sample]
        rest = [key for key in rest if not is_aside(key)] or rest
        if len(rest) != 1 or (names_individual(rest[0]) and find_role("groups", rest)):
            headings = listing(sheet.columns, 20)
            raise FormatError(f"which column is the label? Pass label_column= one of {headings}.")
        label, group = rest[0], None if group == rest[0] else group
    if group is None and sample and spectra.groups is None and not find_role("labels", [sample]):
        group = sample
    return label, group


def _note_unused(spectra: Spectra, use: ColumnUse) -> ColumnUse:
    unused = [
        key
        for key, values in spectra.annotations.items()
        if key not in (use.labels, use.groups, "file")
        and not (find_role("names", [key]) and not repeats(values))
    ]
    likely = []
    if spectra.labels is not None and spectra.groups is None:
        columns = {key: spectra.annotations[key] for key in unused}
        likely = [
            key
            for key, values in columns.items()
            if repeats(values) and (names_repeat(key) or subdivides(values, spectra.labels))
        ]
    if likely:
        warnings.warn(
            f"There are no groups, and {listing(likely)} was not used. If spectra that share a "
            f"value there come from one sample, pass group_column={likely[0]!r}, so that "
            "cross-validation keeps them together.",
            stacklevel=4,
        )
    return replace(use, unused=tuple(unused))


def label_spectra(
    spectra: Spectra,
    path: Path | None,
    options: Options,
    label_column: str | None,
    group_column: str | None,
) -> Spectra:
    """Add the sample sheet at `path`, take the columns that were asked for, and record which."""
    use, sheet = spectra.column_use, None
    if use is None and path is None and label_column is None and group_column is None:
        return spectra
    use = use or ColumnUse(
        None if spectra.labels is None else "label", None if spectra.groups is None else "group"
    )
    label = group = None
    if path is not None:
        with naming(path):
            sheet = read_sheet(path, spectra, options)
            label, group = _roles_in_sheet(sheet, spectra, label_column, group_column)
        use = replace(use, sheet=sheet.name)
        spectra = replace(
            spectra,
            annotations=spectra.annotations | sheet.columns,
            sources=(*spectra.sources, path.resolve()),
        )
    elif label_column and group_column is None and find_heading(label_column, [use.groups or ""]):
        # The column that was taken for the groups turns out to hold the classes.
        others = {key: values for key, values in spectra.annotations.items() if key != use.labels}
        if use.groups in others:
            group = choose_roles(others, use.groups)[1]
            spectra, use = replace(spectra, groups=None), replace(use, groups=None)
    asked = {"labels": label if label_column is None else label_column}
    asked["groups"] = group if group_column is None else group_column
    for role, heading in asked.items():
        if heading is not None:
            heading, values = choose_column(spectra, f"{role[:-1]}_column", heading)
            if sheet is not None and heading in sheet.columns:
                values = tidy(values, role, heading, sheet.place)
            elif heading != "file":
                values = tidy(values, role, heading)
            setattr(spectra, role, values)
            use = replace(use, labels=heading) if role == "labels" else replace(use, groups=heading)
    spectra.column_use = _note_unused(spectra, use)
    return spectra
