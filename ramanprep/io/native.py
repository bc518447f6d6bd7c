"""Writing ramanprep's own CSV and npz files. Every later release must open them."""

import json
from collections.abc import Iterator
from pathlib import Path
from typing import Any, Protocol

import numpy as np

from ramanprep._core.types import Array
from ramanprep.io.errors import FormatError
from ramanprep.io.text import is_number, text_cell, to_number

VERSION = 1
ROLES = {"label": "labels", "group": "groups"}


class Writable(Protocol):
    """What the writers use of `Spectra`, which imports them."""

    X: Array
    axis: Array
    unit: str
    names: Array | None
    labels: Array | None
    groups: Array | None
    annotations: dict[str, Array]
    positions: Array | None
    map_shape: tuple[int, int] | None
    laser_nm: float | None
    metadata: dict[str, Any]
    sources: tuple[Path, ...]

    def __len__(self) -> int: ...


def _plain(value: Any) -> Any:
    if isinstance(value, np.generic | np.ndarray):
        return value.tolist()
    raise ValueError(f"metadata must be text, numbers, lists and dicts; got {value!r}.")


def _describe(spectra: Writable, **more: Any) -> str:
    facts = {"unit": spectra.unit, "laser_nm": spectra.laser_nm, "map_shape": spectra.map_shape}
    description = {"ramanprep": VERSION, **facts, **more, "metadata": spectra.metadata}
    return json.dumps(description, default=_plain)


def parse_description(text: str) -> dict[str, Any]:
    description = json.loads(text)
    if description["ramanprep"] > VERSION:
        raise FormatError(
            f"a newer ramanprep wrote this file (format {description['ramanprep']}). Upgrade it."
        )
    return dict(description)


def stated_facts(description: dict[str, Any]) -> dict[str, Any]:
    return {key: description[key] for key in ("unit", "laser_nm", "map_shape", "metadata")}


def write_npz(spectra: Writable, path: Path) -> None:
    names = ("X", "axis", "names", "labels", "groups", "positions")
    arrays = {name: getattr(spectra, name) for name in names if getattr(spectra, name) is not None}
    arrays |= {f"annotation_{i}": values for i, values in enumerate(spectra.annotations.values())}
    with path.open("wb") as file:
        np.savez(
            file, ramanprep=_describe(spectra, annotations=list(spectra.annotations)), **arrays
        )


def _side_columns(spectra: Writable) -> Iterator[tuple[str, str, Array]]:
    """The heading, the role and the values of each column between the name and the channels."""
    taken = {"name": None, **dict.fromkeys(ROLES)}
    for heading, role in ROLES.items():
        if getattr(spectra, role) is not None:
            yield heading, role, getattr(spectra, role)
    if spectra.positions is not None:
        for heading, values in zip("xyz", spectra.positions.T, strict=False):
            taken[heading] = None
            yield heading, "positions", values
    for name, values in spectra.annotations.items():
        heading = name
        while heading in taken or to_number(heading) is not None or is_number(heading):
            heading += "_"
        taken[heading] = None
        yield heading, f"annotation:{name}", values


def write_csv(spectra: Writable, path: Path) -> None:
    side = list(_side_columns(spectra))
    description = _describe(
        spectra,
        n_spectra=len(spectra),
        dtype=spectra.X.dtype.name,
        named=spectra.names is not None,
        columns={
            heading: [role, "str" if values.dtype.kind == "U" else values.dtype.name]
            for heading, role, values in side
        },
    )
    names = np.arange(len(spectra)) if spectra.names is None else spectra.names
    columns = [
        map(text_cell if values.dtype.kind == "U" else str, values.astype(str).tolist())
        for values in (names, *(values for _, _, values in side))
    ]
    headings = [f"name {description}", *(heading for heading, _, _ in side)]
    row_format = ",".join(["%.9g" if spectra.X.dtype == np.float32 else "%r"] * len(spectra.axis))
    # Without the byte-order mark, Excel garbles every letter beyond ASCII.
    with path.open("w", encoding="utf-8-sig", newline="") as file:
        file.write(
            ",".join([*map(text_cell, headings), *map(repr, spectra.axis.tolist())]) + "\r\n"
        )
        for row, *cells in zip(spectra.X, *columns, strict=True):
            numbers = (row_format % tuple(row.tolist())).replace("nan", "")
            file.write(",".join([*cells, numbers]) + "\r\n")
