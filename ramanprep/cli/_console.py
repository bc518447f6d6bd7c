"""Talking to the user, on any console and through a pipe that may close."""

import _thread
import io
import os
import sys
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any, TextIO

from numba.core import event

from ramanprep.cli._flags import as_flags
from ramanprep.io import Spectra
from ramanprep.report.page import Reportable
from ramanprep.report.wording import count_spectra, describe_axis

COMPILING = "The first run compiles the methods for this computer; later runs start at once."
ERASE_BAR = "\r" + " " * 70 + "\r"  # old Windows consoles know no escape codes
RETRY_SECONDS = 0.05


def _on_terminal() -> bool:
    return sys.stdout is not None and sys.stdout.isatty()


def _write(stream: TextIO | None, text: str) -> bool:
    """Print at once; say whether it arrived."""
    if stream is None:
        return True
    try:
        stream.write(text)
        stream.flush()
    except OSError:
        # Or Python would fail again on what is still buffered, as it exits.
        os.dup2(os.open(os.devnull, os.O_WRONLY), stream.fileno())
        return False
    return True


class _CompileNotice(event.Listener):
    """Explains the wait, if there is one and somebody is watching."""

    def __init__(self, console: "Console") -> None:
        self.console = console

    def on_start(self, _: Any) -> None:
        if _on_terminal():
            self.console.say_compiling()

    def on_end(self, _: Any) -> None:
        pass


class Console:
    """Results and notes go to stdout; stderr gets only progress bars and one line of error."""

    def __init__(self) -> None:
        self.notes: list[str] = []
        self._delivered = True
        self._said_compiling = False
        for stream in (sys.stdout, sys.stderr):
            if isinstance(stream, io.TextIOWrapper):
                stream.reconfigure(errors="backslashreplace")

    def say(self, text: str = "") -> None:
        """Print a line. If nobody reads any more, the work still goes on to its files."""
        self._delivered &= _write(sys.stdout, f"{ERASE_BAR if _on_terminal() else ''}{text}\n")

    def say_compiling(self) -> None:
        if not self._said_compiling:
            self._said_compiling = True
            self.say(COMPILING)

    def say_read(self, spectra: Spectra, n_spectra: int | None = None) -> None:
        """Say what was read. `spectra` may be a sample of `n_spectra`."""
        self.say(f"Read {count_spectra(n_spectra or len(spectra))} of {describe_axis(spectra)}")
        if spectra.column_use is not None:
            self.say(str(spectra.column_use))

    def write_report(self, result: Reportable, path: Path | None) -> None:
        """Write the report, if one is wanted, with the notes as they were printed."""
        if path is not None:
            result.notes = list(self.notes)
            result.write_report(path)
            self.say(f"Wrote {path}")

    def note(self, text: str) -> None:
        """Say once, in one line, what the user should know; and keep it for the report."""
        text = " ".join(text.split())
        if text not in self.notes:
            self.notes.append(text)
            self.say(f"Note: {text}")

    def show_warning(self, message: Warning | str, *_: Any, **__: Any) -> None:
        self.note(as_flags(str(message)))

    def fail(self, text: str) -> None:
        _write(sys.stdout, "")
        _write(sys.stderr, f"ramanprep: error: {' '.join(text.split())}\n")

    def finish(self) -> None:
        """Raise if some of the output reached nobody."""
        if not (_write(sys.stdout, "") and self._delivered):
            raise OSError("The output was closed before all was printed. Any files were written.")

    @contextmanager
    def watching(self) -> Iterator[None]:
        """Announce compiling, and keep Ctrl-C from getting lost in the compiler's callbacks."""
        usual = sys.unraisablehook

        def interrupt_again(lost: Any) -> None:
            if isinstance(lost.exc_value, KeyboardInterrupt):
                threading.Timer(RETRY_SECONDS, _thread.interrupt_main).start()
            else:
                usual(lost)

        sys.unraisablehook = interrupt_again
        try:
            with event.install_listener("numba:compile", _CompileNotice(self)):
                yield
        finally:
            sys.unraisablehook = usual
