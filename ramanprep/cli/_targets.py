"""Checks of the files to be written, made before any work."""

import argparse
import os
from collections.abc import Iterable, Sequence
from itertools import combinations
from pathlib import Path

from ramanprep._core.files import refuse_overwriting
from ramanprep.io.datasets.folders import list_folder

REPORT_ENDINGS = (".html", ".htm")
FLAGS = {"-o": "output", "--report": "report", "--save": "save"}


def list_inputs(paths: list[Path], arguments: argparse.Namespace) -> list[Path]:
    """Every file that the command may read."""
    others = [arguments.recipe, arguments.labels, arguments.axis]
    files = [*paths, *(Path(other).expanduser() for other in others if other is not None)]
    for folder in filter(Path.is_dir, paths):
        files += list_folder(folder, arguments.pattern)
        files += [folder / arguments.labels] if arguments.labels else []
    return files


def _check_ending(flag: str, target: Path, endings: Sequence[str]) -> None:
    if target.suffix.lower() not in endings:
        choices = " or ".join(filter(None, [", ".join(endings[:-1]), endings[-1]]))
        raise ValueError(f"{flag} must be a file that ends in {choices}; got '{target}'.")


def _check_place(flag: str, target: Path, is_folder: bool) -> None:
    if target.is_dir() and not is_folder:
        raise ValueError(f"{target} is a folder. Give {flag} the name of a file.")
    places = [target.resolve()] if is_folder else []
    folder = next(place for place in [*places, *target.resolve().parents] if place.exists())
    if not (folder.is_dir() and os.access(folder, os.W_OK)):
        raise PermissionError(f"Cannot write in {folder}. Give {flag} another place.")


def _collide(first: Path, second: Path, first_takes_files: bool) -> bool:
    if first.exists() and second.exists() and first.samefile(second):
        return True
    first, second = first.resolve(), second.resolve()
    return first.is_relative_to(second) or (second.is_relative_to(first) and not first_takes_files)


def check_targets(
    arguments: argparse.Namespace, endings: Sequence[str] | None, inputs: Iterable[Path]
) -> None:
    """Refuse a file to be written that would replace an input or another, or cannot be made.

    `endings` are those that the output may have, or None if it is a folder.
    """
    inputs = list(inputs)
    targets = {
        flag: path for flag, name in FLAGS.items() if (path := getattr(arguments, name, None))
    }
    for target in targets.values():
        refuse_overwriting(target, inputs)
    for (flag, first), (later, second) in combinations(targets.items(), 2):
        if _collide(first, second, flag == "-o" and endings is None):
            raise ValueError(
                f"{later} {second} would overwrite the {FLAGS[flag]}. Choose another name."
            )
    for flag, target in targets.items():
        if allowed := {"-o": endings, "--report": REPORT_ENDINGS}.get(flag):
            _check_ending(flag, target, allowed)
        is_folder = flag == "-o" and (endings is None or target.suffix.lower() == ".zarr")
        _check_place(flag, target, is_folder)
