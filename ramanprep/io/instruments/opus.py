"""Bruker OPUS files, through brukeropus."""

import struct
import warnings

from ramanprep._core.extras import import_extra
from ramanprep.io.budget import Budget
from ramanprep.io.errors import FormatError, decoding, listing, require_count
from ramanprep.io.format import Format, Source
from ramanprep.io.spectra import Spectra

UNITS = {"WN": "cm-1", "NM": "nm", "PNT": "pixel"}


def _check_directory(data: bytes, budget: Budget) -> None:
    """The package passes over blocks that the file lacks, and trusts the number of points."""
    start, _, count = struct.unpack_from("<III", data, 12)
    require_count("bytes", start + 12 * count, len(data))
    budget.charge_items(count, "blocks")
    for _, words, offset in struct.iter_unpack("<III", data[start : start + 12 * count]):
        require_count("bytes", offset + 4 * words, len(data))
        budget.charge_values(words)


def recognise(source: Source) -> bool:
    return source.head.startswith(b"\n\n\xfe\xfe")


def read(source: Source) -> list[Spectra]:
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", ".*invalid escape sequence")  # in its docstrings
        brukeropus = import_extra("brukeropus", "formats")
    with decoding("OPUS"):
        _check_directory(source.path.read_bytes(), source.budget)
        file = brukeropus.read_opus(str(source.path))
        key = source.options.variable or "ra"
        if key not in file.all_data_keys:
            raise FormatError(
                f"there is no block {key!r}, so this may be an infrared file. To read another "
                f"block, pass variable= one of {listing(file.all_data_keys, 20)}."
            )
        block = getattr(file, key)
        require_count("points", block.params.npt, block.y.shape[-1])
        settings = {
            name: value
            for name, value in file.params.items()
            if isinstance(value, str | int | float)
        }
        laser = settings.get("rlw")  # in cm-1
        return [
            Spectra(
                block.y,
                block.x,
                UNITS.get(block.params.dxu, "arbitrary"),
                laser_nm=1e7 / float(laser) if laser else None,
                metadata={**settings, "format": "Bruker OPUS"},
            )
        ]


FORMAT = Format(
    "Bruker OPUS",
    recognise,
    read,
    "0, 1, ...",
    "The Raman block; `variable=` picks another.",
    needs_extra=True,
)
