"""HDF5 files: NeXus, whose NXdata groups name their signal and axes, or plain named arrays."""

from dataclasses import replace
from posixpath import basename, commonpath, dirname
from typing import Any

import numpy as np

from ramanprep.io.arrays import from_arrays
from ramanprep.io.axes import axis_rank, is_spectral, named_unit
from ramanprep.io.budget import Budget
from ramanprep.io.columns.annotations import find_laser
from ramanprep.io.errors import FormatError, NoNumbersError, listing
from ramanprep.io.format import Format, Source
from ramanprep.io.instruments.support.hdf5_file import (
    attribute,
    is_group,
    is_picture,
    load,
    members,
    open_hdf5,
    stated_unit,
)
from ramanprep.io.instruments.support.nexus import read_nexus
from ramanprep.io.spectra import Spectra

SIGNATURE = b"\x89HDF\r\n\x1a\n"
SIGNATURE_OFFSETS = (0, *(512 << i for i in range(7)))  # after a block of the writer's own


def recognise(source: Source) -> bool:
    return any(source.head.startswith(SIGNATURE, offset) for offset in SIGNATURE_OFFSETS)


def _all_nodes(file: Any, budget: Budget) -> dict[str, Any]:
    """Groups and datasets by their path. A group that several links lead to is entered once."""
    nodes, pending, entered = {}, [("", file)], {file}
    while pending:
        parent, group = pending.pop(0)
        for name, node in members(group, budget).items():
            path = f"{parent}/{name}".lstrip("/")
            if is_group(node):
                if node in entered:
                    continue
                entered.add(node)
                pending.append((path, node))
            nodes[path] = node
    return nodes


def _by_name(datasets: dict[str, Any], wanted: str) -> dict[str, Any]:
    """The datasets by the last part of their path. Of namesakes, the nearest to `wanted` stays."""
    if wanted in datasets:
        nearness = {path: len(commonpath([dirname(path), dirname(wanted)])) for path in datasets}
        paths = sorted(datasets, key=lambda path: (nearness[path], -len(path)))
        return {basename(path): datasets[path] for path in (*paths, wanted)}
    arrays = {path: one for path, one in datasets.items() if one.shape and one.size > 1}
    named = {basename(path): one for path, one in arrays.items()}
    if any(named[basename(path)] != one for path, one in arrays.items()):
        raise FormatError(
            f"several groups hold arrays of one name. Pass variable= one of {listing(arrays, 20)}."
        )
    return {basename(path): one for path, one in datasets.items()} | named


def _read_plain(file: Any, nodes: dict[str, Any], source: Source) -> Spectra:
    wanted = (source.options.variable or "").strip("/")
    datasets = {
        path: node
        for path, node in nodes.items()
        if not is_group(node) and (path == wanted or not is_picture(node))
    }
    if not any(dataset.shape for dataset in datasets.values()):
        raise NoNumbersError("this HDF5 file holds no spectra, perhaps only a picture.")
    arrays, settings = {}, {key: attribute(file, key) for key in file.attrs}
    for name, dataset in _by_name(datasets, wanted).items():
        values, unit = np.squeeze(load(dataset, source.budget)), stated_unit(dataset)
        if values.ndim == 0 and values.dtype.kind in "iufU":
            settings[name] = str(values)
        if values.ndim == 1 and values.dtype.kind in "iuf" and named_unit(unit):
            is_axis = axis_rank(name) is not None or is_spectral(values.astype(np.float64))
            name = f"{name} ({unit})" if is_axis else name
        arrays[name] = values
    options = replace(source.options, variable=basename(wanted) or None)
    spectra = from_arrays(arrays, options, "HDF5")
    return replace(spectra, laser_nm=find_laser(settings), metadata=settings | spectra.metadata)


def read(source: Source) -> list[Spectra]:
    wanted = (source.options.variable or "").strip("/")
    with open_hdf5(source, "HDF5") as file:
        nodes = _all_nodes(file, source.budget)
        groups = {
            path: node
            for path, node in nodes.items()
            if is_group(node) and attribute(node, "NX_class") == "NXdata"
        }
        if groups and (not wanted or wanted in groups):
            chosen = {wanted: groups[wanted]} if wanted else groups
            if parts := read_nexus(chosen, nodes, source.budget):
                return parts
            raise NoNumbersError(
                "no NXdata group has a spectral axis. To read an array all the same, pass "
                "its path as variable=."
            )
        return [_read_plain(file, nodes, source)]


FORMAT = Format(
    "HDF5 and NeXus",
    recognise,
    read,
    "h5, nxs",
    "NXdata, or arrays as in npz; `variable=` takes a path.",
    needs_extra=True,
)
