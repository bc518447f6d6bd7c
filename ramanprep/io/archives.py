"""Unpacking, within a limit."""

import gzip
import lzma
import zipfile
import zlib
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

from ramanprep.io.budget import Budget
from ramanprep.io.errors import FormatError
from ramanprep.io.format import Source

OPENERS: dict[bytes, Any] = {b"\x1f\x8b\x08": gzip.open, b"\xfd7zXZ\0": lzma.open}
CHUNK_BYTES = 1 << 20
ZIP = b"PK\x03\x04"


@contextmanager
def unpacked(path: Path, budget: Budget) -> Iterator[Path]:
    """The file itself, or a temporary file with its content if it is packed with gzip or xz."""
    with path.open("rb") as file:
        head = file.read(6)
    opener = next((opener for magic, opener in OPENERS.items() if head.startswith(magic)), None)
    if opener is None:
        yield path
        return
    with TemporaryDirectory() as folder:
        content = Path(folder, "content")
        try:
            with opener(path) as source, content.open("wb") as target:
                while chunk := source.read(CHUNK_BYTES):
                    budget.charge_bytes(len(chunk))
                    target.write(chunk)
        except (EOFError, gzip.BadGzipFile, lzma.LZMAError, zlib.error) as error:
            raise FormatError(f"the archive is truncated or damaged ({error}).") from error
        yield content


def zip_members(source: Source) -> dict[str, int]:
    """The names in a zip archive, with the sizes that they cannot outgrow; none for other files."""
    if not source.head.startswith(ZIP):
        return {}
    try:
        with zipfile.ZipFile(source.path) as archive:
            return {member.filename: member.file_size for member in archive.infolist()}
    except zipfile.BadZipFile as error:
        raise FormatError(f"the archive is truncated or damaged ({error}).") from error


def charge_zip(source: Source) -> None:
    """Charge the members of a zip archive, unless they are stored as they are."""
    size = sum(zip_members(source).values())
    if size > source.path.stat().st_size:
        source.budget.charge_bytes(size)
