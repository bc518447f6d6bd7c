"""Checks of the files to be written, made before any work."""

import argparse
import os
from collections.abc import Iterable, Sequence
from pathlib import Path

from ramanprep._core.files import refuse_overwriting
from ramanprep.io.datasets.folders import list_folder

REPORT_ENDINGS = (".html", ".htm")


def list_inputs(paths: list[Path], arguments: argparse.Namespace) -> list[Path]:
    """Every file that the command may read."""
    others = [arguments.recipe, arguments.labels, arguments.axis]
    files = [*paths, *(Path(other).expanduser() for other in others if other is not None)]
    for folder in filter(Path.is_dir, paths):
        files += list_folder(folder, arguments.pattern)
        files += [folder / arguments.labels] if arguments.labels else []
    return files


def _check_target(flag: str, target: Path, endings: Sequence[str]) -> None:
    if target.suffix.lower() not in endings:
        choices = " or ".join(filter(None, [", ".join(endings[:-1]), endings[-1]]))
        raise ValueError(f"{flag} must be a file that ends in {choices}; got '{target}'.")
    if target.is_dir() and target.suffix.lower() != ".zarr":
        raise ValueError(f"{target} is a folder. Give {flag} the name of a file.")
    folder = next(parent for parent in target.resolve().parents if parent.exists())
    if not (folder.is_dir() and os.access(folder, os.W_OK)):
        raise PermissionError(f"Cannot write in {folder}. Give {flag} another place.")


def check_targets(
    arguments: argparse.Namespace, endings: Sequence[str], inputs: Iterable[Path]
) -> None:
    """Refuse an output or a report that would replace an input or the other, or cannot be made."""
    output, report, inputs = arguments.output, arguments.report, list(inputs)
    for target in filter(None, [output, report]):
        refuse_overwriting(target, inputs)
    if output is not None and report is not None:
        same = output.exists() and report.exists() and output.samefile(report)
        if same or output.resolve() in (report.resolve(), *report.resolve().parents):
            raise ValueError(f"--report {report} would overwrite the output. Choose another name.")
    if output is not None:
        _check_target("-o", output, endings)
    if report is not None:
        _check_target("--report", report, REPORT_ENDINGS)
