"""``ramanprep info``."""

import argparse
import textwrap

from ramanprep.cli import _large, _reading
from ramanprep.cli._console import Console
from ramanprep.report.facts import describe

SUMMARY = "tell what a file holds"
USAGE = "INPUT [INPUT ...] [options]"
DESCRIPTION = """Tell what a file or folder holds: format, spectra, axis, map, labels and header.

examples:
  ramanprep info map.wdf
  ramanprep info "day1/*.txt" --metadata"""
MAX_HEADER_LINES = 12


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--metadata", action="store_true", help="print the whole header")
    _reading.add_arguments(parser)


def _aligned(facts: dict[str, str]) -> list[str]:
    width = max(map(len, facts), default=0)
    return [f"  {name:<{width}}  {' '.join(text.split())}" for name, text in facts.items()]


def run(arguments: argparse.Namespace, console: Console) -> None:
    for number, path in enumerate(_reading.expand(arguments.inputs)):
        if _large.is_large([path]):
            large = _large.load(path, arguments)
            spectra, n_spectra = large.sample, large.X.shape[0]
        else:
            spectra, n_spectra = _reading.load([path], arguments), None
        console.say(f"\n{path}" if number else str(path))
        console.say("\n".join(_aligned(describe(spectra, n_spectra))))
        header = {
            str(key): str(value) if arguments.metadata else textwrap.shorten(str(value), 70)
            for key, value in spectra.metadata.items()
            if key != "format" and str(value).strip()
        }
        shown = list(header.items())[: None if arguments.metadata else MAX_HEADER_LINES]
        if shown:
            console.say("\n  ".join(["  Header", *_aligned(dict(shown))]))
        if len(shown) < len(header):
            console.say(f"    and {len(header) - len(shown)} more; --metadata prints them all")
