"""One NumPy array."""

import math
from typing import IO

import numpy as np

from ramanprep._core.types import Array
from ramanprep.io.arrays import from_arrays
from ramanprep.io.errors import FormatError, decoding, require_count
from ramanprep.io.format import Format, Source
from ramanprep.io.spectra import Spectra


def load_array(file: IO[bytes], size: int, name: str) -> Array:
    """Read an npy stream, if its header is honest and it needs no unpickling."""
    npy = np.lib.format
    old = npy.read_magic(file) == (1, 0)
    shape, _, dtype = (npy.read_array_header_1_0 if old else npy.read_array_header_2_0)(file)
    if dtype.hasobject:
        raise FormatError(
            f"{name} holds Python objects, and unpickling them could run code. Save it as "
            "numbers or text, with astype(float) or astype(str)."
        )
    require_count("bytes", math.prod(shape) * max(dtype.itemsize, 1), size - file.tell())
    file.seek(0)
    return npy.read_array(file, allow_pickle=False)


def recognise(source: Source) -> bool:
    return source.head.startswith(b"\x93NUMPY")


def read(source: Source) -> list[Spectra]:
    with decoding("npy"), source.path.open("rb") as file:
        array = load_array(file, source.path.stat().st_size, "the array")
    source.budget.charge_values(array.size)
    return [from_arrays({"data": array}, source.options, "npy")]


FORMAT = Format("NumPy array", recognise, read, "npy", "An array of three dimensions is a map.")
