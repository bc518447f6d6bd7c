"""The options of `read` as flags, and its messages in terms of them."""

import argparse
import glob
import re
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np

from ramanprep._core.types import Array
from ramanprep.cli._flags import flag, naming_flags
from ramanprep.io import Spectra, read
from ramanprep.io.datasets.folders import natural_order
from ramanprep.io.spectra import UNITS


def _delimiter(text: str) -> str:
    return {"tab": "\t", "\\t": "\t", "space": " "}.get(text, text)


READ_OPTIONS: dict[str, dict[str, Any]] = {
    "labels": {"metavar": "TABLE", "help": "a table with a row for each file or named spectrum"},
    "label_column": {"metavar": "NAME", "help": "the column of the classes or measured values"},
    "group_column": {"metavar": "NAME", "help": "the column of the patients or samples; or 'file'"},
    "pattern": {"metavar": "GLOB", "help": 'of a folder, read only files such as "*.wdf"'},
    "resample": {"action": "store_true", "help": "interpolate differing axes onto a shared one"},
    "unit": {"choices": UNITS, "help": "the unit of the axis, if the file is silent or wrong"},
    "layout": {"choices": ["rows", "columns", "long"], "help": "how the spectra lie in a table"},
    "delimiter": {"type": _delimiter, "metavar": "SIGN", "help": 'such as ";", tab or space'},
    "decimal": {"choices": [".", ","], "metavar": "MARK", "help": '"." or ","'},
    "encoding": {"metavar": "NAME", "help": "of a text file, such as cp1251 or gbk"},
    "skip_rows": {"type": int, "metavar": "N", "help": "lines to ignore at the top"},
    "sheet": {"metavar": "NAME", "help": "the sheet of a workbook"},
    "variable": {
        "metavar": "NAME",
        "help": "the array, block or column to read, if there are several",
    },
    "max_unpacked_bytes": {"type": int, "metavar": "N", "help": "the most a file may unpack to"},
}


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("inputs", nargs="+", metavar="INPUT", help="files, folders or wildcards")
    group = parser.add_argument_group("reading (seldom needed: an error names the flag to give)")
    for name, settings in READ_OPTIONS.items():
        group.add_argument(flag(name), **settings)
    add = group.add_argument
    add("--no-axis", dest="has_axis", action="store_false", help="there are only intensities")
    add("--axis", metavar="FILE", help="take the axis from a text file with one value per channel")
    add("--laser-nm", type=float, metavar="NM", help="convert wavelengths to Raman shift")


def expand(inputs: list[str]) -> list[Path]:
    """The paths that the arguments name, each once. Windows shells leave wildcards to us."""
    paths: dict[Path, Path] = {}
    for text in inputs:
        found = [Path(text).expanduser()]
        if re.search(r"[*?\[]", text) and not found[0].exists():
            # Path.glob takes no absolute pattern, and finds hidden files.
            matches = glob.glob(str(found[0]), recursive=True)  # noqa: PTH207
            found = sorted(map(Path, matches), key=natural_order)
            if not found:
                raise FileNotFoundError(f"{text}: no file matches.")
        for path in found:
            paths.setdefault(path.resolve(), path)
    # What lies in a folder that is named too would be read twice.
    return [path for place, path in paths.items() if paths.keys().isdisjoint(place.parents)]


def _read_axis(path: Path, n_channels: int) -> Array:
    try:
        cells = re.split(r"[\s,;]+", path.read_text(encoding="utf-8-sig").strip(" \t\r\n,;"))
        axis = np.array(cells, dtype=np.float64)
    except ValueError:
        raise ValueError(f"{path}: --axis must be a text file of numbers alone.") from None
    if len(axis) != n_channels:
        raise ValueError(f"{path} holds {len(axis)} values, but there are {n_channels} channels.")
    return axis


def settle_axis(spectra: Spectra, arguments: argparse.Namespace) -> Spectra:
    """Apply --axis and --laser-nm."""
    if arguments.axis is not None:
        path = Path(arguments.axis).expanduser()
        axis, unit = _read_axis(path, len(spectra.axis)), arguments.unit or "cm-1"
        spectra = replace(spectra, axis=axis, unit=unit, sources=(*spectra.sources, path))
    with naming_flags():
        return spectra if arguments.laser_nm is None else spectra.to_raman_shift(arguments.laser_nm)


def load(paths: list[Path], arguments: argparse.Namespace) -> Spectra:
    """Read the inputs as the flags say."""
    given = {name: getattr(arguments, name) for name in [*READ_OPTIONS, "has_axis"]}
    with naming_flags():
        spectra = read(paths, **{name: value for name, value in given.items() if value is not None})
    return settle_axis(spectra, arguments)
