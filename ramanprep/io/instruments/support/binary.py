"""Fields of a binary file, each checked against the length of the file."""

import struct
from typing import Any

import numpy as np

from ramanprep._core.types import Array
from ramanprep.io.errors import FormatError, require_count


def fields_at(data: bytes | bytearray, layout: str, offset: int) -> tuple[Any, ...]:
    """The fields that the `struct` layout describes."""
    require_count("bytes", offset + struct.calcsize(layout), len(data))
    return struct.unpack_from(layout, data, offset)


def field_at(data: bytes | bytearray, layout: str, offset: int) -> Any:
    return fields_at(data, layout, offset)[0]


def array_at(data: bytes, dtype: str, count: int, offset: int) -> Array:
    """A copy of `count` numbers, in this machine's byte order."""
    if count < 0 or offset < 0:
        raise FormatError("a size in its header is negative. The file is damaged: copy it again.")
    stored = np.dtype(dtype)
    require_count("bytes", offset + count * stored.itemsize, len(data))
    return np.frombuffer(data, stored, count, offset).astype(stored.newbyteorder("="))


def text_of(field: bytes, encoding: str = "cp1252") -> str:
    """The text before the first NUL."""
    return field.decode(encoding, errors="replace").partition("\0")[0].strip()
