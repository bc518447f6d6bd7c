"""HDF5 through h5py: within the budget, and never reaching into another file."""

from collections.abc import Iterator
from contextlib import contextmanager
from math import prod
from typing import Any

import numpy as np

from ramanprep._core.extras import import_extra
from ramanprep._core.types import Array
from ramanprep.io.budget import Budget
from ramanprep.io.errors import FormatError, decoding
from ramanprep.io.format import Source

ITEMS_PER_OBJECT = 16  # h5py takes as long to open an object as Python does for that many lines
COLOUR_CHANNELS = (3, 4)
MOST_LINKS = 16  # in a row, as the library itself allows


@contextmanager
def open_hdf5(source: Source, kind: str) -> Iterator[Any]:
    h5py = import_extra("h5py", "formats")
    with decoding(kind), h5py.File(source.path, "r", locking=False) as file:
        yield file


def is_group(node: Any) -> bool:
    return hasattr(node, "keys")


def member(group: Any, path: str, budget: Budget, links: int = 0) -> Any:
    """The group or dataset at `path`; None if it is missing or lies in another file."""
    node = group.file if path.startswith("/") else group
    for name in filter(None, path.split("/")):
        budget.charge_items(ITEMS_PER_OBJECT, "objects")
        link = node.get(name, getlink=True) if is_group(node) else None
        if link is None or hasattr(link, "filename") or links > MOST_LINKS:
            return None
        node = member(node, link.path, budget, links + 1) if hasattr(link, "path") else node[name]
    return node


def members(group: Any, budget: Budget) -> dict[str, Any]:
    found = {name: member(group, name, budget) for name in group}
    return {name: node for name, node in found.items() if is_group(node) or hasattr(node, "shape")}


def as_text(value: Any) -> str:
    return value.decode(errors="replace") if isinstance(value, bytes) else str(value)


def attribute(node: Any, name: str) -> str:
    """As text, and a list joined by colons; empty if there is none."""
    return ":".join(map(as_text, np.ravel(node.attrs.get(name, ()))))


def stated_unit(dataset: Any) -> str:
    return attribute(dataset, "units") or attribute(dataset, "unit")


def is_picture(dataset: Any) -> bool:
    return (
        attribute(dataset, "CLASS") == "IMAGE"
        or attribute(dataset, "interpretation").endswith("image")
        or (dataset.ndim == 3 and dataset.shape[2] in COLOUR_CHANNELS and dataset.dtype == np.uint8)
    )


def load(dataset: Any, budget: Budget) -> Array:
    """The values, with text as str. A dataset takes no room in the file until it is written."""
    if dataset.is_virtual or dataset.external:
        raise FormatError(f"{dataset.name} is kept in other files. Save it with the data inside.")
    if dataset.shape is None:
        return np.zeros(0)
    count, is_number = prod(dataset.shape), dataset.dtype.kind in "biuf"
    chunk = prod(dataset.chunks or (0,))
    budget.charge_values(max(count, chunk) * max(dataset.dtype.itemsize // 8, 1))
    budget.charge_items((not is_number) * count + count // (chunk or count or 1), "objects")
    values = np.asarray(dataset[()])
    if values.dtype.kind == "S" or (values.size and isinstance(values.flat[0], bytes | str)):
        texts = [as_text(value) for value in values.flat]
        budget.charge_values(len(texts) * max(map(len, texts), default=0))
        return np.array(texts).reshape(values.shape)
    return values
