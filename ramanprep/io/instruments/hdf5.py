"""HDF5 files: NeXus, whose NXdata groups name their signal and axes, or plain named arrays."""

from dataclasses import replace
from posixpath import basename, commonpath, dirname
from typing import Any

import numpy as np

from ramanprep._core.types import Array
from ramanprep.io.annotations import find_laser
from ramanprep.io.arrays import from_arrays
from ramanprep.io.axes import assumed_unit, axis_rank, is_spectral, named_unit
from ramanprep.io.budget import Budget
from ramanprep.io.errors import FormatError, NoNumbersError, listing
from ramanprep.io.format import Format, Source
from ramanprep.io.instruments.support.hdf5_file import (
    attribute,
    is_group,
    load,
    member,
    members,
    open_hdf5,
)
from ramanprep.io.instruments.support.measurement import describe_scan
from ramanprep.io.spectra import Spectra

SIGNATURE = b"\x89HDF\r\n\x1a\n"
SIGNATURE_OFFSETS = (0, *(512 << i for i in range(7)))  # after a block of the writer's own
COLOUR_CHANNELS = (3, 4)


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


def _unit_of(dataset: Any) -> str:
    return attribute(dataset, "units") or attribute(dataset, "unit")


def _is_picture(dataset: Any) -> bool:
    return (
        attribute(dataset, "CLASS") == "IMAGE"
        or attribute(dataset, "interpretation").endswith("image")
        or (dataset.ndim == 3 and dataset.shape[2] in COLOUR_CHANNELS and dataset.dtype == np.uint8)
    )


def _signal_of(group: Any, budget: Budget) -> Any:
    """The group names its signal, or in older files the signal marks itself."""
    if name := attribute(group, "signal"):
        signal = member(group, name, budget)
        if signal is None:
            raise FormatError(f"{group.name}/{name} is missing, or kept in another file.")
        return signal
    marked = (one for one in members(group, budget).values() if attribute(one, "signal") == "1")
    return next(marked, None)


def _axes_of(group: Any, signal: Any, budget: Budget) -> list[tuple[str, Array, str]]:
    """The name, the values and the stated unit of each dimension of the signal."""
    stated = (attribute(group, "axes") or attribute(signal, "axes")).replace(",", ":")
    axes = [(f"index {i}", np.zeros(0), "") for i in range(signal.ndim)]
    names = stated.split(":")
    for place, name in enumerate(name.strip() for name in names):
        dataset = member(group, name, budget) if name not in ("", ".") else None
        if dataset is None or is_group(dataset) or dataset.ndim != 1:
            continue
        indices = attribute(group, f"{name}_indices")
        fitting = [i for i, size in enumerate(signal.shape) if size == len(dataset)]
        place = int(indices) if indices else place if len(names) == signal.ndim else fitting[-1]
        if place not in fitting:
            raise FormatError(f"{dataset.name} does not fit the signal of shape {signal.shape}.")
        axes[place] = name, load(dataset, budget), _unit_of(dataset)
    return axes


def _spectral_dimension(axes: list[tuple[str, Array, str]]) -> int | None:
    ranks = [
        (rank, -dimension)
        for dimension, (name, values, unit) in enumerate(axes)
        if len(values) and values.dtype.kind in "iuf"
        if (rank := axis_rank(f"{name} {unit}")) is not None
        # A stage may move in nm too.
        if axis_rank(name) is not None or len(axes) == 1 or named_unit(unit) != "nm"
    ]
    return -min(ranks)[1] if ranks else 0 if len(axes) == 1 and len(axes[0][1]) else None


def _read_nxdata(group: Any, budget: Budget) -> Spectra | None:
    """None for a group without a spectral axis, such as a camera picture."""
    signal = _signal_of(group, budget)
    if signal is None or _is_picture(signal):
        return None
    axes = _axes_of(group, signal, budget)
    dimension = _spectral_dimension(axes)
    if dimension is None:
        return None
    name, axis, unit = axes.pop(dimension)
    cube = np.moveaxis(load(signal, budget), dimension, -1)
    X = cube.reshape(-1, len(axis))
    scan = [
        (name, values if len(values) else np.arange(size))
        for (name, values, _), size in zip(axes, cube.shape, strict=False)
    ]
    unit = (named_unit(unit) or "arbitrary") if unit else named_unit(name) or assumed_unit(axis)
    return Spectra(X, axis, unit, metadata={"format": "NeXus"}, **describe_scan(scan, len(X)))


def _read_nexus(groups: dict[str, Any], nodes: dict[str, Any], source: Source) -> list[Spectra]:
    """One NXdata for each entry, since further ones are the same measurement, raw or processed."""
    wanted = (source.options.variable or "").strip("/")
    if wanted:
        groups = {wanted: groups[wanted]}
    entries: dict[str, dict[str, Spectra]] = {}
    for path, group in groups.items():
        if spectra := _read_nxdata(group, source.budget):
            entries.setdefault(path.partition("/")[0], {})[path] = spectra
    parts = []
    for entry, found in entries.items():
        default = f"{entry}/{attribute(nodes[entry], 'default')}"
        if len(found) > 1 and default not in found:
            raise FormatError(f"it holds several spectra. Pass variable= one of {listing(found)}.")
        part = found[default if default in found else next(iter(found))]
        is_one_of_many = len(entries) > 1 and len(part) == 1
        parts.append(replace(part, names=np.array([entry])) if is_one_of_many else part)
    return parts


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
        if not is_group(node) and (path == wanted or not _is_picture(node))
    }
    if not any(dataset.shape for dataset in datasets.values()):
        raise NoNumbersError("this HDF5 file holds no spectra, perhaps only a picture.")
    arrays, settings = {}, {key: attribute(file, key) for key in file.attrs}
    for name, dataset in _by_name(datasets, wanted).items():
        values, unit = np.squeeze(load(dataset, source.budget)), _unit_of(dataset)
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
            if parts := _read_nexus(groups, nodes, source):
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
