"""The NXdata groups of a NeXus file, each of which names its signal and the axes of it."""

from dataclasses import replace
from typing import Any

import numpy as np

from ramanprep._core.types import Array
from ramanprep.io.axes import assumed_unit, axis_rank, named_unit
from ramanprep.io.budget import Budget
from ramanprep.io.errors import FormatError, listing
from ramanprep.io.instruments.support.hdf5_file import (
    attribute,
    is_group,
    is_picture,
    load,
    member,
    members,
    stated_unit,
)
from ramanprep.io.instruments.support.measurement import describe_scan
from ramanprep.io.spectra import Spectra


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
        if indices:
            place = int(indices)
        elif len(names) != signal.ndim and fitting:
            place = fitting[-1]
        if place not in fitting:
            raise FormatError(f"{dataset.name} does not fit the signal of shape {signal.shape}.")
        axes[place] = name, load(dataset, budget), stated_unit(dataset)
    return axes


def _spectral_dimension(axes: list[tuple[str, Array, str]]) -> int | None:
    """That of the best-named axis, the last among equals; or the only one, if it has values."""
    ranks = [
        (rank, -dimension)
        for dimension, (name, values, unit) in enumerate(axes)
        if len(values) and values.dtype.kind in "iuf"
        if (rank := axis_rank(f"{name} {unit}")) is not None
        # A stage may move in nm too.
        if axis_rank(name) is not None or len(axes) == 1 or named_unit(unit) != "nm"
    ]
    if ranks:
        return -min(ranks)[1]
    return 0 if len(axes) == 1 and len(axes[0][1]) else None


def _read_nxdata(group: Any, budget: Budget) -> Spectra | None:
    """None for a group without a spectral axis, such as a camera picture."""
    signal = _signal_of(group, budget)
    if signal is None or is_picture(signal):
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


def read_nexus(groups: dict[str, Any], nodes: dict[str, Any], budget: Budget) -> list[Spectra]:
    """One NXdata for each entry, since further ones are the same measurement, raw or processed."""
    entries: dict[str, dict[str, Spectra]] = {}
    for path, group in groups.items():
        if spectra := _read_nxdata(group, budget):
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
