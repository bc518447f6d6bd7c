"""Several files as one data set, labelled by the folders that they lie in."""

import os
import re
import warnings
from collections import Counter
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np

from ramanprep._core.progress import track
from ramanprep.io.catalogue import read_file
from ramanprep.io.column_use import SUBFOLDERS, ColumnUse
from ramanprep.io.columns.annotations import typed
from ramanprep.io.errors import NoNumbersError, listing, naming
from ramanprep.io.format import Options
from ramanprep.io.spectra import Spectra
from ramanprep.io.tables.witec_split import split_export

HIDDEN = re.compile(r"\..*|~\$.*|__MACOSX")
NOT_SPECTRA = re.compile(
    r"thumbs\.db|(readme|licen[cs]e)(\..*)?|.*\.(png|jpe?g|tiff?|bmp|gif|svg|pdf|docx?|pptx?|md|"
    r"rst|html?|json|toml|ya?ml|ini|log|py|ipynb|r|m|lnk|bak|tmp)",
    re.IGNORECASE,
)
# Files that instruments leave beside their spectra, and that need no mention if they hold none.
INFORMATION = re.compile(r".*information[^/]*\.txt", re.IGNORECASE)
COMPANIONS = re.compile(rf".*\.xml|{INFORMATION.pattern}", re.IGNORECASE)
# Native files that people keep beside their exports; a project holds many, under other names.
PROJECTS = {".wip", ".wid"}
ORIGINALS = {".l6s", ".l6m", ".spa", ".jws", ".tvf", ".xml", ".h5", ".hdf5", ".nxs", *PROJECTS}


def natural_order(path: Path) -> list[Any]:
    """Sorts 2 before 10, and alike on every system."""
    parts = (re.split(r"(\d+)", part.casefold()) for part in path.parts)
    return [[[int(s) if i % 2 else s for i, s in enumerate(part)] for part in parts], path.parts]


def list_folder(folder: Path, pattern: str | None) -> list[Path]:
    """The files at any depth that may hold spectra."""
    files = []
    for parent, folders, names in os.walk(folder, followlinks=True):
        here = Path(parent)
        above = {path.resolve() for path in (here, *here.parents)}  # a link may lead back up
        folders[:] = [
            name
            for name in folders
            if not HIDDEN.fullmatch(name) and (here / name).resolve() not in above
        ]
        files += [
            here / name
            for name in names
            if not (HIDDEN.fullmatch(name) or NOT_SPECTRA.fullmatch(name))
        ]
    if pattern is not None:
        files = [file for file in files if Path(str(file).lower()).match(pattern.lower())]
    return sorted(files, key=natural_order)


def _once_per_export(files: list[Path]) -> list[Path]:
    """Of the files of a split export, only the one with the intensities."""
    kept: dict[Path, None] = {}
    for file in files:
        with naming(file):
            kept[split_export(file).get("y", file)] = None
    return list(kept)


def _relative_names(files: list[Path], inputs: list[Path]) -> list[Path]:
    folders = [os.path.abspath(path if path.is_dir() else path.parent) for path in inputs]  # noqa: PTH100
    try:
        root = os.path.commonpath(folders)
    except ValueError:  # on different drives
        return [Path(*file.absolute().parts[-2:]) for file in files]
    return [Path(os.path.relpath(file, root)) for file in files]


def _named(parts: list[Spectra], file: str) -> list[Spectra]:
    """Name each spectrum after its file, and after its own name or row if there are several."""
    count, start, named = sum(map(len, parts)), 0, []
    for part in parts:
        rows = range(start, start := start + len(part))
        own = rows if part.names is None else part.names
        names = [file] if count == 1 else [f"{file}:{name}" for name in own]
        notes = part.annotations | {"file": np.full(len(part), file)}
        named.append(replace(part, names=np.array(names), annotations=notes))
    return named


def _warn_of_twins(names: list[Path]) -> None:
    stems = Counter(
        name.with_suffix("").as_posix() for name in names if not name.suffix[1:].isdigit()
    )
    if twins := [stem for stem, count in stems.items() if count > 1]:
        warnings.warn(
            f"{listing(twins)} came in more than one format, so may be in the data twice. "
            "Choose one with pattern=.",
            stacklevel=4,
        )


def read_files(files: list[Path], inputs: list[Path], options: Options) -> list[Spectra]:
    """The parts of all files. Those in a folder that hold no numbers at all are passed over."""
    files, given = _once_per_export(files), set(inputs)
    names = _relative_names(files, inputs)
    found: dict[int, list[Spectra]] = {}
    skipped, doubled, exported = [], [], set()
    exports_first = sorted(range(len(files)), key=lambda i: files[i].suffix.lower() in ORIGINALS)
    for i in track(exports_first, len(files), "Reading"):
        file, name, ending = files[i], names[i].as_posix(), files[i].suffix.lower()
        export = file.parent if ending in PROJECTS else file.with_suffix("")
        if ending in ORIGINALS and export in exported and file not in given:
            doubled.append(name)
            continue
        try:
            found[i] = _named(read_file(file, options), name)
        except NoNumbersError:
            if file in given:
                raise
            skipped.append(name)
        except ValueError:
            # Free text among its settings can make a WITec Information file look like a table.
            if file in given or not INFORMATION.fullmatch(name):
                raise
            warnings.warn(f"Passed over {name!r}, which holds no table.", stacklevel=3)
        else:
            exported |= set() if ending in ORIGINALS else {file.parent, file.with_suffix("")}
    if not found:
        raise ValueError(
            f"{listing(inputs)}: no file holds spectra (tried {listing(skipped)}). Read one of "
            "them alone to learn why."
        )
    for passed, reason in (
        (skipped, "no spectra in a known format. If one is a sample sheet, pass it as labels="),
        (doubled, "exports lie beside them. To read these files instead, pass pattern="),
    ):
        if passed := [name for name in passed if not COMPANIONS.fullmatch(name)]:
            warnings.warn(f"Passed over {listing(passed)}: {reason}.", stacklevel=3)
    _warn_of_twins([names[i] for i in sorted(found)])
    return [part for i in sorted(found) for part in found[i]]


def label_by_folder(spectra: Spectra) -> Spectra:
    """Take the labels from the first level of subfolders, and the groups from the second."""
    folders = [file.split("/")[:-1] for file in spectra.annotations["file"].tolist()]
    while min(map(len, folders)) > 1 and len({parents[0] for parents in folders}) == 1:
        folders = [parents[1:] for parents in folders]  # a wrapper, as unzipping leaves one
    found: dict[str, Any] = {}
    for level, role in enumerate(("labels", "groups")):
        deep = np.array([len(parents) > level for parents in folders])
        if getattr(spectra, role) is not None or not deep.any():
            continue
        if deep.all():
            found[role] = typed([parents[level] for parents in folders])
        else:
            loose = dict.fromkeys(spectra.annotations["file"][~deep].tolist())
            warnings.warn(
                f"No {role} were taken from the subfolders, since {listing(loose)} lie outside "
                "them. Move these files, or leave them out with pattern=.",
                stacklevel=3,
            )
    if found:
        origins: dict[str, Any] = dict.fromkeys(found, SUBFOLDERS)
        found["column_use"] = replace(spectra.column_use or ColumnUse(), **origins)
    return replace(spectra, **found)
