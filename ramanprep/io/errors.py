"""The errors of the readers, and the checks that raise them."""

from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from pathlib import Path


class FormatError(ValueError):
    """A fault in the content of a file; `read` adds the name of the file."""

    def __init__(self, cause: str, line: int | None = None) -> None:
        super().__init__(cause)
        self.line = line


class NoNumbersError(FormatError):
    """The file is something else altogether, such as a note or a picture."""


def require_count(what: str, claimed: float | None, found: int) -> None:
    """Raise if the header promises more than the file holds."""
    if claimed is not None and found < claimed:
        raise FormatError(
            f"the header claims {claimed:.0f} {what}, but there are only {found}. "
            "The file is truncated or damaged: copy or export it again."
        )


def listing(items: Iterable[object], limit: int = 5) -> str:
    """The first few items, for a message."""
    names = [repr(str(item)) for item in items]
    rest = f" and {len(names) - limit} more" if len(names) > limit else ""
    return ", ".join(names[:limit]) + rest


@contextmanager
def decoding(kind: str) -> Iterator[None]:
    """Report whatever another package's reader raises on a bad file as a fault of the file."""
    try:
        yield
    except (FormatError, ImportError):
        raise
    except Exception as error:
        raise FormatError(
            f"this {kind} file is truncated, damaged or of an unknown version "
            f"({type(error).__name__}: {error}). Copy it again, or export it as text."
        ) from error


@contextmanager
def naming(path: Path) -> Iterator[None]:
    """Put the file and the line in front of an error, and keep it to one line."""
    try:
        yield
    except ValueError as error:
        line = getattr(error, "line", None)
        message = f"{path}{f', line {line}' if line else ''}: {' '.join(str(error).split())}"
        raise (NoNumbersError if isinstance(error, NoNumbersError) else ValueError)(
            message
        ) from None
