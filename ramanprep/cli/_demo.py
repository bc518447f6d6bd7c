"""``ramanprep demo``."""

import argparse
from pathlib import Path

from ramanprep.cli._console import Console
from ramanprep.workflows import demo

SUMMARY = "run a study of simulated spectra"
USAGE = ""
DESCRIPTION = """Simulate spectra of two kinds of cell, classify them with and without
preprocessing, and write ramanprep-demo.html into the current folder.
It needs no file and no network.

example:
  ramanprep demo"""
REPORT = Path("ramanprep-demo.html")


def add_arguments(_: argparse.ArgumentParser) -> None:
    """It has no flags."""


def run(_: argparse.Namespace, console: Console) -> None:
    console.note(demo.DESCRIPTION)
    console.say_compiling()
    result = demo.run_demo()
    console.say(f"\n{result}\n")
    try:
        console.write_report(result, REPORT)
    except (OSError, ValueError):
        console.note(
            f"{REPORT} cannot be written here. For the report, run this in another folder."
        )
