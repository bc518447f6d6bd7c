"""The variables of a MAT file of level 4, 5 or 7.3, as SciPy's `simplify_cells` gives them.

SciPy trusts the sizes and types in a file, so they are walked first, after MathWorks' "MAT-File
Format". Level 7.3 is HDF5.
"""

import re
import struct
import zlib
from math import prod
from typing import Any

import numpy as np

from ramanprep.io.archives import CHUNK_BYTES
from ramanprep.io.budget import Budget
from ramanprep.io.errors import FormatError, require_count
from ramanprep.io.format import Source
from ramanprep.io.instruments.support.binary import fields_at
from ramanprep.io.instruments.support.hdf5_file import (
    ITEMS_PER_OBJECT,
    attribute,
    is_group,
    load,
    members,
    open_hdf5,
)

HEADER_BYTES, LEVEL_4_HEADER_BYTES, TAG_BYTES = 128, 20, 8
# The header is free text but for its last four bytes.
VERSIONS = {b"\0\1IM": "5", b"\1\0MI": "5", b"\0\2IM": "7.3", b"\2\0MI": "7.3"}
LEVEL_4_ITEM_BYTES = (8, 4, 4, 2, 2, 1)
MATRIX, COMPRESSED = 14, 15
DATA_TYPES = {1, 2, 3, 4, 5, 6, 7, 9, 12, 13, 16, 17, 18}
CELL, STRUCT, OBJECT, CHARACTERS, SPARSE, FUNCTION, OPAQUE = 1, 2, 3, 4, 5, 16, 17
COMPLEX = 0x800
MOST_LEVELS = 32
COMPARISONS_PER_ITEM = 64  # SciPy compares the name of each field with all before it
DAMAGED = "a variable is damaged. Copy the file again."


def _level_4_end(data: bytes, position: int) -> int | None:
    """Where the variable ends, if one begins at `position`."""
    if len(data) < position + LEVEL_4_HEADER_BYTES:
        return None
    for order, machine in (("<", 0), (">", 1000)):
        code, rows, columns, is_complex, length = struct.unpack_from(f"{order}5I", data, position)
        precision, kind = divmod(code - machine, 10)
        start = position + LEVEL_4_HEADER_BYTES
        is_known = 0 <= precision < len(LEVEL_4_ITEM_BYTES) and kind < 3 and is_complex < 2
        if is_known and re.fullmatch(rb"[A-Za-z][ -~]*\0+", data[start : start + length]):
            size = rows * columns * (1 + is_complex) * LEVEL_4_ITEM_BYTES[precision]
            return int(start + length + size)
    return None


def level_of(head: bytes) -> str | None:
    if level := VERSIONS.get(head[HEADER_BYTES - 4 : HEADER_BYTES]):
        return level
    return "4" if _level_4_end(head, 0) else "5" if head.startswith(b"MATLAB 5.0") else None


def _check_level_4(data: bytes, budget: Budget) -> None:
    position = 0
    while position < len(data):
        end = _level_4_end(data, position)
        if end is None:
            raise FormatError(DAMAGED)
        require_count("bytes", end, len(data))
        budget.charge_items(1, "variables")
        budget.charge_values((end - position) // 4)
        position = end


def _inflate(packed: Any, budget: Budget) -> bytearray:
    inflater, content, step = zlib.decompressobj(), bytearray(), CHUNK_BYTES // 64
    for start in range(0, len(packed), step):
        chunk = inflater.decompress(packed[start : start + step])
        budget.charge_bytes(len(chunk))
        content += chunk
    return content


class _Level5Walk:
    """Steps through a variable as SciPy will: by its shapes, as some writers misstate its sizes."""

    def __init__(self, data: Any, position: int, order: str, budget: Budget) -> None:
        self.data, self.position, self.order, self.budget = data, position, order, budget

    def _pair(self) -> tuple[int, ...]:
        self.budget.charge_items(1, "cells")
        self.position += TAG_BYTES
        return fields_at(self.data, f"{self.order}II", self.position - TAG_BYTES)

    def _element(self) -> memoryview:
        kind, size = self._pair()
        start = self.position
        if kind >> 16:  # up to four bytes share the tag
            kind, size, start = kind & 0xFFFF, kind >> 16, start - 4
        else:
            self.position += size + -size % TAG_BYTES
        if kind not in DATA_TYPES:
            raise FormatError(DAMAGED)
        require_count("bytes", start + size, len(self.data))
        return memoryview(self.data)[start : start + size]

    def _integers(self) -> list[int]:
        return list(np.frombuffer(self._element()[: 4 * MOST_LEVELS], f"{self.order}u4").tolist())

    def _count_children(self, flags: int) -> int:
        """Step over all of a matrix but the matrices within it."""
        kind = flags & 0xFF
        if kind == OPAQUE:
            for _ in range(3):  # three names, and no shape
                self._element()
            return 1
        shape = self._integers()
        if len(shape) < 2:  # SciPy crashes the interpreter on text without a shape
            raise FormatError(DAMAGED)
        count = prod(shape)
        for _ in range(1 + (kind == OBJECT)):  # its name, and that of its class
            self._element()
        if kind in (STRUCT, OBJECT):
            name_length = max(self._integers()[0], 1)
            n_fields = len(self._element()) // name_length
            self.budget.charge_items(count + n_fields**2 // COMPARISONS_PER_ITEM, "cells")
            return count * n_fields
        if kind in (CELL, FUNCTION):
            return count if kind == CELL else 1
        self.budget.charge_values(0 if kind == SPARSE else count)
        for _ in range(1 + 2 * (kind == SPARSE) + (bool(flags & COMPLEX) and kind != CHARACTERS)):
            self._element()
        return 0

    def check_matrix(self, level: int = 0) -> None:
        kind, size = self._pair()
        if kind != MATRIX or level > MOST_LEVELS or size == level == 0:
            raise FormatError(DAMAGED)
        if size:
            self._pair()  # the tag of the flags
            n_children = self._count_children(self._pair()[0])
            require_count("cells", n_children, (len(self.data) - self.position) // TAG_BYTES)
            for _ in range(n_children):
                self.check_matrix(level + 1)


def _check_level_5(data: bytes, budget: Budget) -> None:
    require_count("bytes", HEADER_BYTES, len(data))
    order = "<" if data[HEADER_BYTES - 2 : HEADER_BYTES] == b"IM" else ">"
    position = HEADER_BYTES
    while position + TAG_BYTES <= len(data):
        kind, size = fields_at(data, f"{order}II", position)
        end = position + TAG_BYTES + size
        require_count("bytes", end, len(data))
        if kind == COMPRESSED:
            content = _inflate(memoryview(data)[position + TAG_BYTES : end], budget)
            _Level5Walk(content, 0, order, budget).check_matrix()
        else:
            _Level5Walk(data, position, order, budget).check_matrix()
        position = end


def _from_hdf5(node: Any, budget: Budget, level: int = 0) -> Any:
    """MATLAB stores arrays transposed, text as numbers, and cells as references."""
    kind = attribute(node, "MATLAB_class")
    if level > MOST_LEVELS:
        raise FormatError(DAMAGED)
    if "MATLAB_sparse" in node.attrs or "MATLAB_object_decode" in node.attrs:
        return None
    if is_group(node):
        return {
            name: _from_hdf5(child, budget, level + 1)
            for name, child in members(node, budget).items()
            if not name.startswith("#")
        }
    if attribute(node, "MATLAB_empty") == "1":
        return np.zeros(0)
    values = load(node, budget).T
    if kind == "char":
        budget.charge_items(len(values), "lines")
        rows = [row.astype("<u2").tobytes().decode("utf-16-le", "replace") for row in values]
        return rows[0] if len(rows) == 1 else np.array(rows)
    if values.dtype.kind == "O":
        budget.charge_items(ITEMS_PER_OBJECT * values.size, "cells")
        for index in np.ndindex(values.shape):
            values[index] = _from_hdf5(node.file[values[index]], budget, level + 1)
    return values.item() if values.size == 1 else np.squeeze(values)


def load_variables(source: Source) -> dict[str, Any]:
    from scipy.io import loadmat

    level = level_of(source.head)
    if level == "7.3":
        with open_hdf5(source, "MATLAB") as file:
            return dict(_from_hdf5(file, source.budget))
    (_check_level_4 if level == "4" else _check_level_5)(source.path.read_bytes(), source.budget)
    with source.path.open("rb") as file:
        return dict(loadmat(file, simplify_cells=True))
