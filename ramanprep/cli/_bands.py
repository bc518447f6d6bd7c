"""``ramanprep bands``."""

import argparse
import re
from typing import Any

from ramanprep.bands.fitting.shapes import SHAPES
from ramanprep.cli import _arguments, _reading
from ramanprep.cli._console import Console
from ramanprep.cli._flags import naming_flags
from ramanprep.cli._targets import check_targets, list_inputs
from ramanprep.io.export import TABLE_ENDINGS
from ramanprep.workflows import bands

SUMMARY = "list peaks, or measure and fit bands"
USAGE = "INPUT [INPUT ...] [--band LOW HIGH] [--fit POSITION ...] [-o TABLE.xlsx] [options]"
DESCRIPTION = """Remove cosmic rays, then measure bands above a straight local background.
The table has a row for each spectrum. With neither --band nor --fit, the peaks are listed.

examples:
  ramanprep bands sample.txt
  ramanprep bands tablets --band 1580 1635 --band 1420 1480 -o areas.xlsx
  ramanprep bands map.wdf --fit 1350 1585 2690 --ratio 1350 1585 -o carbon.xlsx"""
# How the estimators' messages name what the flags set.
PARAMETERS = {"ranges": "--band", "bands": "--fit", "window": "--window", "shape": "--shape"}
PARAMETER = re.compile(rf"^({'|'.join(PARAMETERS)})\b|(?<=Widen )window|(?<=leave )window")


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    pair: dict[str, Any] = {"type": float, "nargs": 2, "action": "append"}
    add("-o", "--output", type=_arguments.path, metavar="TABLE.xlsx", help="or .csv, or .txt")
    add("--band", metavar=("LOW", "HIGH"), help="area, height and centroid; may repeat", **pair)
    add(
        "--fit",
        type=float,
        nargs="+",
        action="extend",
        metavar="POSITION",
        help="fit a band near each position",
    )
    add(
        "--shape",
        nargs="+",
        choices=[shape.name for shape in SHAPES],
        default=["lorentzian"],
        metavar="SHAPE",
        help="one for all, or one for each: %(choices)s (default: lorentzian)",
    )
    add("--window", metavar=("LOW", "HIGH"), help="the range to fit; may repeat", **pair)
    add("--ratio", metavar=("A", "B"), help="divide the band at A by that at B", **pair)
    add("--no-clean", dest="clean", action="store_false", help="measure the spectra as they are")
    _arguments.add_crop(parser)
    _arguments.add_recipe(parser)
    _arguments.add_report(parser, "ramanprep-bands.html")
    _arguments.add_jobs(parser)
    _reading.add_arguments(parser)


def run(arguments: argparse.Namespace, console: Console) -> None:
    paths = _reading.expand(arguments.inputs)
    check_targets(arguments, TABLE_ENDINGS, list_inputs(paths, arguments))
    raw = _reading.load(paths, arguments)
    check_targets(arguments, TABLE_ENDINGS, raw.sources)
    console.say_read(raw)
    if raw.unit == "nm":
        console.note("To work in Raman shifts, give the wavelength of the laser as --laser-nm.")

    try:
        with naming_flags():
            result = bands(
                raw,
                ranges=arguments.band,
                fit=arguments.fit,
                shape=arguments.shape if len(arguments.shape) > 1 else arguments.shape[0],
                window=arguments.window,
                ratios=arguments.ratio,
                clean=arguments.clean,
                recipe=arguments.recipe,
                crop=arguments.crop,
                n_jobs=arguments.jobs,
            )
    except ValueError as error:
        message = PARAMETER.sub(lambda name: PARAMETERS[name[0]], str(error))
        raise ValueError(message.replace(" cm-1", f" {raw.unit}")) from error
    console.say(f"\n{result}\n")
    if arguments.output is not None:
        result.write(arguments.output)
        console.say(f"Wrote {arguments.output}")
    console.write_report(result, arguments.report)
