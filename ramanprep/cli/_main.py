"""The entry point, which turns every failure into one line."""

import os
import warnings
from collections.abc import Sequence

from ramanprep._core.version import __version__
from ramanprep.cli import _bands, _clean, _demo, _info, _predict, _study
from ramanprep.cli._arguments import Parser, UsageError
from ramanprep.cli._console import Console

# Each module has SUMMARY, USAGE, DESCRIPTION, add_arguments(parser) and run(arguments, console).
COMMANDS = {
    "info": _info,
    "clean": _clean,
    "study": _study,
    "predict": _predict,
    "bands": _bands,
    "demo": _demo,
}
OVERVIEW = """examples:
  ramanprep demo
  ramanprep info map.wdf
  ramanprep clean map.wdf -o clean.csv --report clean.html
  ramanprep study tissue

'ramanprep COMMAND --help' tells more."""
FAILED, MISUSED, INTERRUPTED = 1, 2, 130


def build_parser() -> Parser:
    parser = Parser(
        prog="ramanprep",
        description="From the spectrometer's files to clean Raman spectra and a report.",
        epilog=OVERVIEW,
    )
    parser.add_argument("--version", action="version", version=f"ramanprep {__version__}")
    commands = parser.add_subparsers(dest="command", title="commands", metavar="COMMAND")
    for name, command in COMMANDS.items():
        usage = f"%(prog)s {command.USAGE}"
        command.add_arguments(
            commands.add_parser(
                name, help=command.SUMMARY, description=command.DESCRIPTION, usage=usage
            )
        )
    return parser


def _explain(error: Exception) -> str:
    if isinstance(error, MemoryError):
        return "There is not enough memory. Clean large data from a .npy file to a .npy file."
    if isinstance(error, OSError) and error.filename is not None:
        return f"{error.filename2 or error.filename}: {error.strerror}."
    text = " ".join([str(error), *getattr(error, "__notes__", [])])
    if isinstance(error, ValueError | OSError | ImportError):
        return text
    return f"{type(error).__name__}: {text} (Set RAMANPREP_DEBUG=1 for details.)"


def _run(argv: Sequence[str] | None, console: Console) -> None:
    parser = build_parser()
    try:
        arguments = parser.parse_args(argv)
    except SystemExit:  # after --help or --version
        return
    if arguments.command is None:
        console.say(parser.format_help().rstrip())
        return
    with warnings.catch_warnings(), console.watching():
        warnings.simplefilter("always", UserWarning)
        warnings.showwarning = console.show_warning
        COMMANDS[arguments.command].run(arguments, console)


def main(argv: Sequence[str] | None = None) -> int:
    """Run the command with these arguments, by default those of the process; give its exit code."""
    console = Console()
    try:
        _run(argv, console)
        console.finish()
    except KeyboardInterrupt:
        console.fail("Interrupted. No file was left half written.")
        return INTERRUPTED
    except Exception as error:
        if os.environ.get("RAMANPREP_DEBUG"):
            raise
        console.fail(_explain(error))
        return MISUSED if isinstance(error, UsageError) else FAILED
    return 0
