"""The list of formats, and reading one file by it."""

from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from ramanprep.io import instruments
from ramanprep.io.archives import ZIP, unpacked
from ramanprep.io.budget import Budget
from ramanprep.io.errors import FormatError, NoNumbersError, naming
from ramanprep.io.format import Format, Options, Source
from ramanprep.io.instruments.unread import refuse_unread
from ramanprep.io.spectra import Spectra
from ramanprep.io.tables import npy, npz, plain_text, witec_split, workbook
from ramanprep.io.tables.dialects import DIALECTS

# Tried in this order. Text that none of them recognises is a table, perhaps in a dialect.
FORMATS = (witec_split.FORMAT, workbook.FORMAT, npz.FORMAT, npy.FORMAT, *instruments.FORMATS)
ALL_FORMATS = (plain_text.FORMAT, *FORMATS, *DIALECTS)


@contextmanager
def open_source(path: Path, options: Options) -> Iterator[Source]:
    """The file, unpacked if need be, with a budget of its own."""
    budget = Budget(path.stat().st_size, options.max_unpacked_bytes)
    with unpacked(path, budget) as content:
        yield Source(content, path, options, budget)


def _find_format(source: Source) -> Format[Source]:
    if not source.head:
        raise FormatError("the file is empty.")
    for known in FORMATS:
        if known.recognise(source):
            return known
    if source.head.startswith(ZIP):
        raise NoNumbersError(
            "this zip archive is neither xlsx nor npz. Unpack it and read the folder."
        )
    refuse_unread(source)
    if plain_text.recognise(source):
        return plain_text.FORMAT
    names = ", ".join(known.name for known in FORMATS)
    raise NoNumbersError(
        f"this is neither text nor a known format ({names}). Export it as text from the "
        "instrument's software."
    )


def read_file(path: Path, options: Options) -> list[Spectra]:
    """The spectra of a file, in one part for each axis that it holds."""
    with naming(path), open_source(path, options) as source:
        parts = _find_format(source).read(source)
        if not parts:
            raise FormatError("the file holds no spectrum.")
    for part in parts:
        part.sources = part.sources or (path.resolve(),)
    return parts
