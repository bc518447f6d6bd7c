"""The parser, and the flags that several commands share."""

import argparse
from pathlib import Path
from typing import Any, NoReturn


class UsageError(ValueError):
    """A mistake in the command line itself."""


class Parser(argparse.ArgumentParser):
    def __init__(self, **options: Any) -> None:
        # An abbreviation would stop working when a later flag starts alike.
        formatter = argparse.RawDescriptionHelpFormatter
        super().__init__(allow_abbrev=False, formatter_class=formatter, **options)

    def error(self, message: str) -> NoReturn:
        raise UsageError(f"{message}. See '{self.prog} --help'.")


def path(text: str) -> Path:
    return Path(text).expanduser()  # Windows shells leave the tilde to the program


def _jobs(text: str) -> int:
    if not text.removeprefix("-").isdecimal() or int(text) == 0:
        raise argparse.ArgumentTypeError(f"give a number, or -1 for all cores; got {text!r}")
    return int(text)


def add_recipe(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--recipe", type=path, metavar="FILE.toml", help="the steps and their parameters"
    )


def add_crop(parser: argparse.ArgumentParser) -> None:
    add = parser.add_mutually_exclusive_group().add_argument
    add("--crop", type=float, nargs=2, metavar=("LOW", "HIGH"), help="keep only this range")
    add(
        "--crop-unusable",
        dest="crop",
        action="store_const",
        const="auto",
        help="cut off the laser line, a filter edge and dead ends",
    )


def add_report(parser: argparse.ArgumentParser, default: str | None = None) -> None:
    parser.add_argument(
        "--report",
        type=path,
        default=default,
        metavar="FILE.html",
        help="write a page to explore the result" + (f" (default: {default})" if default else ""),
    )


def add_jobs(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--jobs", type=_jobs, metavar="N", help="cores to use; -1 for all (default: 1)"
    )
