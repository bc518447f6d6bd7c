"""Writing spectra: in ramanprep's own files, as plain columns, or as a folder of files."""

import os
import re
from collections import Counter
from pathlib import Path, PurePosixPath

import numpy as np

from ramanprep._core.files import PathLike, atomic_write, refuse_overwriting
from ramanprep._core.progress import track
from ramanprep._core.types import Array
from ramanprep._core.validation import check_choice
from ramanprep.io.export import TABLE_ENDINGS, plain_numbers, write_rows
from ramanprep.io.native import Writable, write_csv, write_npz

LAYOUTS = ("rows", "columns", "files")
NATIVE_WRITERS = {".csv": write_csv, ".npz": write_npz}
AXIS_HEADINGS = {
    "cm-1": "Raman shift (cm-1)",
    "nm": "Wavelength (nm)",
    "pixel": "Pixel",
    "arbitrary": "Axis (arbitrary)",
}
# What Windows forbids in the name of a file, and the names that it keeps for devices.
FORBIDDEN = re.compile(r'[<>:"/\\|?*\x00-\x1f]')
DEVICES = re.compile(r"(con|prn|aux|nul|com\d|lpt\d)(\..*)?", re.IGNORECASE)
MAX_NAME_BYTES = 200  # of the 255 that file systems allow, the rest is for a number and the ending


def choose_layout(path: PathLike, layout: str | None = None) -> str:
    """The layout in which `Spectra.write` writes to `path`; raises if the two do not fit."""
    ending = Path(path).suffix.lower()
    if layout is None:
        is_folder = os.fspath(path).endswith(("/", os.sep)) or not ending
        known = ending in (*NATIVE_WRITERS, *TABLE_ENDINGS)
        if is_folder or (not known and Path(path).expanduser().is_dir()):
            return "files"
        layout = "rows" if ending in NATIVE_WRITERS else "columns"
    check_choice("layout", layout, LAYOUTS)
    if layout != "files" and ending not in (NATIVE_WRITERS if layout == "rows" else TABLE_ENDINGS):
        raise ValueError(
            f"{path}: spectra are written in rows as .csv or .npz, in columns as "
            f"{', '.join(TABLE_ENDINGS)}, or to a folder, whose name ends in a slash."
        )
    return layout


def _write_columns(spectra: Writable, X: Array, names: list[str], path: Path) -> None:
    rows = (
        [position, *plain_numbers(values)]
        for position, values in zip(spectra.axis.tolist(), X.T, strict=True)
    )
    write_rows(path, [AXIS_HEADINGS[spectra.unit], *names], rows, len(spectra.axis), ())


def _names(spectra: Writable) -> list[str]:
    given = [""] * len(spectra) if spectra.names is None else spectra.names.tolist()
    return [name or f"spectrum {row}" for row, name in enumerate(given, 1)]


def _safe(part: str) -> str:
    """A name that every system accepts, that is not hidden, and that leads to no other folder."""
    part = FORBIDDEN.sub("_", part).encode()[:MAX_NAME_BYTES].decode(errors="ignore").strip(". ")
    return f"_{part}" if not part or DEVICES.fullmatch(part) else part


def _file_stems(spectra: Writable) -> list[str]:
    """Each spectrum's place in the folder: that of its input, if it was read from one."""
    names, files = _names(spectra), spectra.annotations.get("file")
    if files is None and len(spectra) == len(spectra.sources) == 1:
        return [_safe(spectra.sources[0].stem)]
    stems = []
    for row, name in enumerate(names):
        file = PurePosixPath("" if files is None else str(files[row]))
        if file.name and (name == str(file) or name.startswith(f"{file}:")):
            numbered = file.suffix[1:].isdigit()  # OPUS counts its files by the ending
            own = (file.name if numbered else file.stem) + name.removeprefix(str(file))
            stems.append("/".join(map(_safe, [*file.parent.parts, own])))
        else:
            stems.append(_safe(name))
    return stems


def _write_files(spectra: Writable, folder: Path) -> None:
    if folder.is_file():
        raise ValueError(f"{folder} is a file. Give the name of a folder.")
    paths: dict[str, Path] = {}
    copies: Counter[str] = Counter()
    for stem in _file_stems(spectra):
        free = stem
        while free.casefold() in paths:  # Windows and macOS ignore the letter case
            copies[stem] += 1
            free = f"{stem} ({copies[stem] + 1})"
        paths[free.casefold()] = folder / f"{free}.txt"
    # Checked for all before any is written, and without comparing every pair of files.
    inputs = {path.stat().st_ino: path for path in spectra.sources if path.exists()}
    for path in paths.values():
        if path.exists() and path.stat().st_ino in inputs:
            refuse_overwriting(path, spectra.sources)
    for row, path in track(enumerate(paths.values()), len(paths), "Writing"):
        _write_columns(spectra, spectra.X[row, np.newaxis], ["Intensity"], path)


def write(spectra: Writable, path: PathLike, layout: str | None) -> None:
    layout, path = choose_layout(path, layout), Path(path).expanduser()
    if layout == "files":
        _write_files(spectra, path)
    elif layout == "columns":
        refuse_overwriting(path, spectra.sources)
        _write_columns(spectra, spectra.X, _names(spectra), path)
    else:
        with atomic_write(path, spectra.sources) as temporary:
            NATIVE_WRITERS[path.suffix.lower()](spectra, temporary)
