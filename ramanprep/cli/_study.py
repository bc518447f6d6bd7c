"""``ramanprep study``."""

import argparse

from ramanprep.cli import _arguments, _reading
from ramanprep.cli._console import Console
from ramanprep.cli._flags import naming_flags
from ramanprep.cli._targets import check_targets, list_inputs
from ramanprep.io.export import TABLE_ENDINGS
from ramanprep.workflows import study

SUMMARY = "cross-validate a model of the labels"
USAGE = "INPUT [INPUT ...] [options]"
DESCRIPTION = """Cross-validate a classifier or a calibration that chooses its own preprocessing,
or follows a recipe, beside a tuned model of the raw spectra.
All steps are refitted in every fold, and the spectra of a group stay together.
Subfolders give the labels and theirs the groups: tissue/tumour/patient7/1.txt.

examples:
  ramanprep study tissue --crop 600 1800 --save tissue.model
  ramanprep study table.csv --label-column diagnosis --group-column patient
  ramanprep study oils --labels iodine.xlsx --recipe pls.toml -o predictions.csv"""


def _folds(text: str) -> int | str:
    if text != "all" and not (text.isdecimal() and int(text) >= 2):
        raise argparse.ArgumentTypeError(f"give 2 or more, or 'all'; got {text!r}")
    return text if text == "all" else int(text)


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add(
        "-o",
        "--output",
        type=_arguments.path,
        metavar="OUT.csv",
        help="write the held-out predictions",
    )
    add("--save", type=_arguments.path, metavar="FILE", help="store the model for 'predict'")
    _arguments.add_crop(parser)
    _arguments.add_recipe(parser)
    _arguments.add_report(parser, "ramanprep-study.html")
    _arguments.add_jobs(parser)
    add(
        "--task",
        choices=["classify", "calibrate"],
        help="by default, text and up to ten whole numbers are classes",
    )
    add(
        "--folds",
        type=_folds,
        metavar="N",
        help="a number, or 'all' to leave out one group or spectrum at a time "
        "(default: all, up to 10 or with a recipe 40; beyond that 10)",
    )
    _reading.add_arguments(parser)


def run(arguments: argparse.Namespace, console: Console) -> None:
    paths = _reading.expand(arguments.inputs)
    check_targets(arguments, TABLE_ENDINGS, list_inputs(paths, arguments))
    raw = _reading.load(paths, arguments)
    check_targets(arguments, TABLE_ENDINGS, raw.sources)
    console.say_read(raw)

    with naming_flags():
        result = study(
            raw,
            recipe=arguments.recipe,
            crop=arguments.crop,
            task=arguments.task,
            folds=arguments.folds,
            n_jobs=arguments.jobs,
        )
    console.say(f"\n{result}\n")
    if arguments.output is not None:
        result.write(arguments.output)
        console.say(f"Wrote {arguments.output}")
    if arguments.save is not None:
        result.save(arguments.save)
        console.say(f"Wrote {arguments.save}")
    console.write_report(result, arguments.report)
