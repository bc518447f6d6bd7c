"""``ramanprep clean``."""

import argparse
import os
import textwrap
from pathlib import Path
from typing import Any

from ramanprep._core.files import refuse_overwriting
from ramanprep.cli import _arguments, _large, _reading
from ramanprep.cli._console import Console
from ramanprep.cli._targets import check_targets, list_inputs
from ramanprep.io import Spectra
from ramanprep.io.export import TABLE_ENDINGS
from ramanprep.workflows import clean, large

SUMMARY = "despike and remove the baseline"
USAGE = "INPUT [INPUT ...] -o OUT [options]"
DESCRIPTION = """Fill gaps, remove cosmic-ray spikes and subtract the baseline, keeping every
spectrum and channel; or follow a recipe. Several inputs become one data set.

examples:
  ramanprep clean map.wdf -o clean.csv --report clean.html
  ramanprep clean "day1/*.txt" day2 -o clean.npz --resample --crop 600 1800
  ramanprep clean day1 -o day1-clean/
  ramanprep clean huge.npy -o clean.npy --jobs -1
  ramanprep clean map.wdf -o clean.csv --recipe fingerprint.toml

a recipe (each report holds one to start from):
  [[steps]]
  name = "KPCARDDespiker"

  [[steps]]
  name = "Cropper"
  ranges = [600, 1800]"""
ENDINGS = (".csv", ".npz", ".txt", ".tsv", ".dat", ".xlsx", *large.ENDINGS)


class _Output(argparse.Action):
    """Stores the path, and whether it was typed as a folder, which a `Path` would forget."""

    def __call__(self, _: Any, arguments: Any, text: Any, option: str | None = None) -> None:
        arguments.output = path = _arguments.path(text)
        ending = path.suffix.lower()
        arguments.to_folder = ending != ".zarr" and (not ending or text.endswith(("/", os.sep)))


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "-o",
        "--output",
        action=_Output,
        required=True,
        metavar="OUT",
        help=".csv or .npz, with a row per spectrum; .txt or .xlsx, with a column per spectrum; "
        "a folder/ for a file per spectrum; .npy or .zarr, for intensities alone and of any size",
    )
    parser.add_argument(
        "--columns", action="store_true", help="write a .csv with a column per spectrum too"
    )
    _arguments.add_crop(parser)
    _arguments.add_recipe(parser)
    _arguments.add_report(parser)
    _arguments.add_jobs(parser)
    _reading.add_arguments(parser)


def _open(paths: list[Path], arguments: argparse.Namespace) -> Spectra | large.LargeArray:
    streams = arguments.output.suffix.lower() in large.ENDINGS
    if not _large.is_large(paths, _large.LARGE_BYTES if streams else _large.MAX_LOADED_BYTES):
        return _reading.load(paths, arguments)
    if not streams:
        raise ValueError(f"{paths[0]} is cleaned block by block, so -o must end in .npy or .zarr.")
    return _large.load(paths[0], arguments)


def run(arguments: argparse.Namespace, console: Console) -> None:
    paths, output = _reading.expand(arguments.inputs), arguments.output
    inputs = list_inputs(paths, arguments)
    layout = "files" if arguments.to_folder else "columns" if arguments.columns else None
    endings = None if arguments.to_folder else TABLE_ENDINGS if arguments.columns else ENDINGS
    check_targets(arguments, endings, inputs)
    data = _open(paths, arguments)
    raw, n_spectra = data.sample if isinstance(data, large.LargeArray) else data, data.X.shape[0]
    check_targets(arguments, endings, raw.sources)  # one file can bring others with it
    if output.suffix.lower() in large.ENDINGS:
        refuse_overwriting(large.axis_path(output), [*inputs, *raw.sources])
    console.say_read(raw, n_spectra)

    result = clean(data, recipe=arguments.recipe, crop=arguments.crop, n_jobs=arguments.jobs)
    result.write(output, layout)
    console.say(textwrap.indent(str(result), "  "))
    if any(output.resolve().is_relative_to(path.resolve()) for path in paths):
        console.note(f"{output} lies in an input folder. Move it before reading that folder again.")
    console.say(f"Wrote {output}")
    console.write_report(result, arguments.report)
