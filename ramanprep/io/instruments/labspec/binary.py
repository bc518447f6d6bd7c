"""LabSpec 6 files of a spectrum (l6s) or a map (l6m).

A file is a series of sections, the measurement first and then images made from it. A
section is a header and a tree. A table of the tree is an array of records as they lay in memory,
followed by whatever they point to, in their order and once for each address. So no byte is
skipped, and a single size that is misjudged derails all that follows. That is the check: the tree
must end exactly at the header of the next section.
"""

import re
import struct
import warnings
from typing import Any

from ramanprep.io.budget import Budget
from ramanprep.io.errors import decoding, require_count
from ramanprep.io.format import Format, Source
from ramanprep.io.instruments.labspec import tree
from ramanprep.io.instruments.support.binary import array_at, text_of
from ramanprep.io.spectra import Spectra

FIRST_SECTION_AT = 20
SECTION = re.compile(rb".{8}\0{40}.{8}", re.DOTALL)  # the last is all zeros, and has no tree
MEASUREMENT_SECTION = re.compile(rb"\xd7ati.{4}\0{40}.{8}", re.DOTALL)
RECORD = struct.Struct("<H6xI4x8s")  # type, key, and a value or an address with a count
POINTER, SHARED = 0x1000, 0x8000
NEVER_SAVED = 0x786D6574  # the key of a table of temporary values
ELEMENT_BYTES = {tree.ARRAY: 4, tree.TEXT: 1, tree.WIDE_TEXT: 2, tree.TABLE: RECORD.size}
MOST_LEVELS = 32


class _TreeReader:
    def __init__(self, data: bytes, position: int, budget: Budget) -> None:
        self.data, self.position, self.budget = data, position, budget
        self._by_address: dict[tuple[int, int], Any] = {}

    def read_table(self, count: int, level: int = 0) -> tree.Table:
        if level > MOST_LEVELS:
            raise tree.unknown_variant("its tables are nested too deeply")
        content = self._take(count * RECORD.size)
        self.budget.charge_items(count, "records")
        return tree.Table(
            [
                (key, self._read_record(kind & ~SHARED, key, value, level))
                for kind, key, value in RECORD.iter_unpack(content)
            ]
        )

    def _take(self, size: int) -> bytes:
        start, self.position = self.position, self.position + size
        require_count("bytes", self.position, len(self.data))
        return self.data[start : self.position]

    def _read_record(self, kind: int, key: int, value: bytes, level: int) -> Any:
        if kind <= tree.TABLE:
            return None if kind == tree.ARRAY else _decode(kind, value)
        kind -= POINTER
        if kind not in ELEMENT_BYTES:
            raise tree.unknown_variant(f"a record before byte {self.position} has an unknown type")
        address, count = struct.unpack("<II", value)
        if key == NEVER_SAVED:
            return None
        if (kind, address) not in self._by_address:
            self.budget.charge_values(count)
            self._by_address[kind, address] = (
                self.read_table(count, level + 1)
                if kind == tree.TABLE
                else _decode(kind, self._take(count * ELEMENT_BYTES[kind]))
            )
        return self._by_address[kind, address]


def _decode(kind: int, content: bytes) -> Any:
    if kind in (tree.INTEGER, tree.REAL):
        return struct.unpack_from("<i" if kind == tree.INTEGER else "<d", content)[0]
    if kind in (tree.TEXT, tree.WIDE_TEXT):
        return text_of(content, "cp1252" if kind == tree.TEXT else "utf-16-le")
    return array_at(content, "<f4", len(content) // 4, 0) if kind == tree.ARRAY else None


def recognise(source: Source) -> bool:
    return source.head.startswith(b"LabSpec6\0")


def read(source: Source) -> list[Spectra]:
    data = source.path.read_bytes()
    section = MEASUREMENT_SECTION.match(data, FIRST_SECTION_AT)
    if section is None:
        raise tree.unknown_variant("it does not begin with a measurement")
    with decoding("LabSpec"):
        reader = _TreeReader(data, section.end(), source.budget)
        roots = reader.read_table(1).tables()
        if not roots or not SECTION.match(data, reader.position):
            raise tree.unknown_variant("its records do not end where they should")
        spectra = tree.to_spectra(roots[0])
    if data.find(b"Spectr\0", reader.position) >= 0:
        warnings.warn(
            f"{source.origin.name} holds further spectra after its measurement, such as an average "
            "or a fit. They were not read; export them as text if you need them.",
            stacklevel=2,
        )
    return [spectra]


FORMAT = Format(
    "Horiba LabSpec 6",
    recognise,
    read,
    "l6s, l6m",
    "Horiba does not describe it, so an unfamiliar variant is refused.",
)
