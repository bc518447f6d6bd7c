"""Named NumPy arrays, and the npz file that ramanprep writes."""

import zipfile
from typing import Any

from ramanprep._core.types import Array
from ramanprep.io.archives import charge_zip, zip_members
from ramanprep.io.arrays import from_arrays
from ramanprep.io.errors import decoding
from ramanprep.io.format import Format, Source
from ramanprep.io.native import parse_description, stated_facts
from ramanprep.io.spectra import Spectra
from ramanprep.io.tables.npy import load_array


def _read_native(arrays: dict[str, Array]) -> Spectra:
    description = parse_description(str(arrays["ramanprep"]))
    notes = {key: arrays[f"annotation_{i}"] for i, key in enumerate(description["annotations"])}
    known: dict[str, Any] = {
        key: arrays.get(key) for key in ("names", "labels", "groups", "positions")
    }
    return Spectra(
        arrays["X"], arrays["axis"], annotations=notes, **known, **stated_facts(description)
    )


def recognise(source: Source) -> bool:
    names = zip_members(source)
    return bool(names) and all(name.endswith(".npy") for name in names)


def read(source: Source) -> list[Spectra]:
    charge_zip(source)
    arrays = {}
    with decoding("npz"), zipfile.ZipFile(source.path) as archive:
        for member in archive.infolist():
            name = member.filename.removesuffix(".npy")
            with archive.open(member) as file:
                arrays[name] = load_array(file, member.file_size, repr(name))
        if "ramanprep" in arrays:
            return [_read_native(arrays)]
    source.budget.charge_values(max(array.size for array in arrays.values()))
    return [from_arrays(arrays, source.options, "npz")]


FORMAT = Format(
    "NumPy archive",
    recognise,
    read,
    "npz",
    "It holds `X` and an axis such as `wavenumbers`, perhaps also `y`, `groups` and `names`.",
)
