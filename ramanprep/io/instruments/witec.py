"""WITec projects (wip) and data files (wid), through witio.

A project holds many objects. The spectra, series and maps are the "graphs" with a spectral axis;
camera pictures, images of a band, histograms and notes are left out.
"""

import warnings
from dataclasses import replace
from typing import Any

import numpy as np

from ramanprep._core.extras import import_extra
from ramanprep._core.types import Array
from ramanprep._core.wavenumbers import same_axis
from ramanprep.io.budget import Budget
from ramanprep.io.errors import FormatError, NoNumbersError, decoding, listing, require_count
from ramanprep.io.format import Format, Source
from ramanprep.io.instruments.support.binary import field_at, fields_at
from ramanprep.io.instruments.support.measurement import plausible_laser
from ramanprep.io.spectra import Spectra

SIGNATURES = (b"WIT_PRCT", b"WIT_DATA", b"WIT_PR06", b"WIT_DA06")
BRANCH, TEXTS = 0, 9  # types of tag
RELATIVE_WAVENUMBERS = 3
UNDEFINED_IN_CP1252 = bytes.maketrans(b"\x81\x8d\x8f\x90\x9d", b"?????")
COMPARISONS_PER_ITEM = 256  # witio finds each child of a branch by searching all of them


def recognise(source: Source) -> bool:
    return source.head.startswith(SIGNATURES) and b"\0" in source.head


def _mend_texts(data: bytearray, start: int, end: int, budget: Budget) -> None:
    """Text is in the code page of the writer's Windows. witio fails on five bytes of others."""
    while start < end:
        budget.charge_items(1, "entries")
        text = slice(start + 4, start := min(start + 4 + field_at(data, "<I", start), end))
        data[text] = data[text].translate(UNDEFINED_IN_CP1252)


def _check_tag(data: bytearray, position: int, limit: int, budget: Budget) -> int:
    """Where the tag ends. witio trusts the offsets, and would follow them in a circle."""
    position += 4 + field_at(data, "<I", position)  # past the name
    kind, start, end = fields_at(data, "<IQQ", position)
    require_count("bytes", end, len(data))
    if not position + 20 == start <= end <= limit:
        raise FormatError(f"the entry at byte {position} is damaged. Copy the file again.")
    budget.charge_items(1, "entries")
    if kind == TEXTS:
        _mend_texts(data, start, end, budget)
    n_children = 0
    while kind == BRANCH and start < end:
        start = _check_tag(data, start, end, budget)
        n_children += 1
    budget.charge_items(n_children**2 // COMPARISONS_PER_ITEM, "entries")
    return int(end)


def _linked(graph: Any, link: str, class_name: str) -> Any:
    """The object that the graph refers to, if it is of that class."""
    tag = graph.payload.find(link)
    found = None if tag is None else graph.project.find_by_id(tag.scalar())
    return found if found is not None and found.class_name == class_name else None


def _is_spectral(graph: Any) -> bool:
    return bool(
        _linked(graph, "XTransformationID", "TDSpectralTransformation")
        or _linked(graph, "XInterpretationID", "TDSpectralInterpretation")
    )


def _read_axis(graph: Any) -> tuple[Array, str, float | None]:
    """In Raman shift if the project shows it so, and otherwise in the nm that it stores."""
    laser, shown = None, None
    if meaning := _linked(graph, "XInterpretationID", "TDSpectralInterpretation"):
        laser = plausible_laser(float(meaning.payload["ExcitationWaveLength"].scalar()))
        shown = meaning.tag["TDInterpretation"]["UnitIndex"].scalar()
    axis, unit = graph.x_axis("rel. 1/cm" if laser and shown == RELATIVE_WAVENUMBERS else "nm")
    return axis, {"rel. 1/cm": "cm-1", "nm": "nm"}.get(unit, "pixel"), laser


def _read_positions(graph: Any, height: int, width: int) -> Array | None:
    space = _linked(graph, "SpaceTransformationID", "TDSpaceTransformation")
    if space is None:
        return None
    is_line = space.payload.find("LineInformationValid")
    rows, columns = np.indices((height, width)).reshape(2, -1)
    if height == 1 and is_line is not None and not is_line.scalar():  # a series at one spot
        columns = rows
    return np.asarray(space.apply_space_transform(np.c_[columns, rows, 0 * rows])[0])


def _read_graph(graph: Any, budget: Budget) -> Spectra:
    sizes = [int(graph.payload[name].scalar()) for name in ("SizeY", "SizeX", "SizeGraph")]
    height, width, n_channels = sizes
    if min(sizes) < 1:
        raise FormatError(f"{graph.caption!r} is empty. Delete it, or choose with variable=.")
    budget.charge_values(height * width * n_channels)
    lines = graph.array().swapaxes(0, 1)
    # The lines that an interrupted scan did not reach are NaN.
    measured = np.array([not np.isnan(line).all() for line in lines])
    measured |= not measured.any()
    positions = _read_positions(graph, height, width)
    axis, unit, laser = _read_axis(graph)
    is_map = width > 1 and measured.sum() > 1
    return Spectra(
        lines[measured].reshape(-1, n_channels),
        axis,
        unit,
        positions=None if positions is None else positions[np.repeat(measured, width)],
        map_shape=(int(measured.sum()), width) if is_map else None,
        laser_nm=laser,
        metadata={"format": "WITec project", "name": str(graph.caption)},
    )


def _named(part: Spectra) -> Spectra:
    name = part.metadata["name"]
    names = [name] if len(part) == 1 else [f"{name}:{row}" for row in range(len(part))]
    notes = {"measurement": np.full(len(part), name)}
    return replace(part, names=np.array(names), annotations=notes)


def read(source: Source) -> list[Spectra]:
    witio = import_extra("witio", "formats")
    data, wanted = bytearray(source.path.read_bytes()), source.options.variable
    with decoding("WITec"):
        _check_tag(data, len(SIGNATURES[0]), len(data), source.budget)
        graphs = list(filter(_is_spectral, witio.read_bytes(data).find("TDGraph")))
        if not graphs:
            raise NoNumbersError("this WITec project holds no spectra, perhaps only pictures.")
        captions = listing((graph.caption for graph in graphs), 20)
        parts = [_read_graph(one, source.budget) for one in graphs if wanted in (None, one.caption)]
    if not parts:
        raise FormatError(f"it holds no {wanted!r}. Pass variable= one of {captions}.")
    if len(parts) == 1 and len(parts[0]) > 1:
        return parts
    # A project often keeps a map beside its average or its processed copy.
    if any(len(part) > 1 or not same_axis(part.axis, parts[0].axis) for part in parts):
        warnings.warn(
            f"{source.origin.name} holds several measurements, which were all read: {captions}. "
            "To read one, and a map with its shape, pass its name as variable=.",
            stacklevel=2,
        )
    source.budget.charge_values(sum(len(part) * len(part.metadata["name"]) for part in parts))
    return [_named(part) for part in parts]


FORMAT = Format(
    "WITec project",
    recognise,
    read,
    "wip, wid",
    "All its spectra and maps; `variable=` picks one by name.",
    needs_extra=True,
)
