"""``ramanprep clean``."""

import argparse
import textwrap
from pathlib import Path

from ramanprep._core.files import refuse_overwriting
from ramanprep.cli import _arguments, _large, _reading
from ramanprep.cli._console import Console
from ramanprep.cli._targets import check_targets, list_inputs
from ramanprep.io import Spectra
from ramanprep.workflows import clean, large

SUMMARY = "despike and remove the baseline"
USAGE = "INPUT [INPUT ...] -o OUT [options]"
DESCRIPTION = """Fill gaps, remove cosmic-ray spikes and subtract the baseline, keeping every
spectrum and channel; or follow a recipe. Several inputs become one data set.

examples:
  ramanprep clean map.wdf -o clean.csv --report clean.html
  ramanprep clean "day1/*.txt" day2 -o clean.npz --resample --crop 600 1800
  ramanprep clean huge.npy -o clean.npy --jobs -1
  ramanprep clean map.wdf -o clean.csv --recipe fingerprint.toml

a recipe (each report holds one to start from):
  [[steps]]
  name = "KPCARDDespiker"

  [[steps]]
  name = "Cropper"
  ranges = [600, 1800]"""
ENDINGS = (".csv", ".npz", *large.ENDINGS)


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "-o",
        "--output",
        type=_arguments.path,
        required=True,
        metavar="OUT",
        help=".csv or .npz; or, for intensities alone and of any size, .npy or .zarr",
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
    check_targets(arguments, ENDINGS, inputs)
    data = _open(paths, arguments)
    raw, n_spectra = data.sample if isinstance(data, large.LargeArray) else data, data.X.shape[0]
    check_targets(arguments, ENDINGS, raw.sources)  # one file can bring others with it
    if output.suffix.lower() in large.ENDINGS:
        refuse_overwriting(large.axis_path(output), [*inputs, *raw.sources])
    console.say_read(raw, n_spectra)

    result = clean(data, recipe=arguments.recipe, crop=arguments.crop, n_jobs=arguments.jobs)
    result.write(output)
    console.say(textwrap.indent(str(result), "  "))
    if any(path.resolve() in output.resolve().parents for path in paths):
        console.note(f"{output} lies in an input folder. Move it before reading that folder again.")
    console.say(f"Wrote {output}")
    console.write_report(result, arguments.report)
