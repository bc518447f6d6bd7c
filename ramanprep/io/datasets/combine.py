"""Joining spectra from several files, or with several axes, into one data set."""

from typing import Any

import numpy as np

from ramanprep._core.interpolation import common_axis, covered, resample
from ramanprep._core.types import Array
from ramanprep._core.wavenumbers import same_axis
from ramanprep.io.columns.annotations import join_descriptions
from ramanprep.io.errors import listing
from ramanprep.io.spectra import Spectra


def _span(part: Spectra) -> str:
    return f"{len(part.axis)} channels from {part.axis[0]:g} to {part.axis[-1]:g} {part.unit}"


def _on_axis(part: Spectra, axis: Array) -> Array | None:
    """The intensities, if they lie on `axis` already, in one direction or the other."""
    if same_axis(axis, part.axis):
        return part.X
    return part.X[:, ::-1] if same_axis(axis, part.axis[::-1]) else None


def _target_axis(parts: list[Spectra], origins: list[str], request: Any) -> Array:
    first = parts[0]
    for part, origin in zip(parts, origins, strict=True):
        if part.unit != first.unit:
            raise ValueError(
                f"{origin} is in {part.unit}, but {origins[0]} in {first.unit}. Read them apart "
                "with pattern=, or pass unit= if the files are wrong about it."
            )
    if not isinstance(request, bool):
        for part, origin in zip(parts, origins, strict=True):
            if not covered(part.axis, request).all():
                raise ValueError(
                    f"{origin} has {_span(part)}, which do not cover the axis in resample=. "
                    "Narrow that axis, or pass resample=True."
                )
        return np.asarray(request)
    odd = [i for i, part in enumerate(parts) if _on_axis(part, first.axis) is None]
    if not odd:
        return first.axis
    if request:
        return common_axis([part.axis for part in parts])
    others = f" (so do {listing(origins[i] for i in odd[1:])})" if len(odd) > 1 else ""
    raise ValueError(
        f"The axes differ: {origins[0]} has {_span(first)}, but {origins[odd[0]]} differs with "
        f"{_span(parts[odd[0]])}{others}. Pass resample=True to interpolate onto the shared range."
    )


def combine(parts: list[Spectra], origins: list[str], request: Any) -> Spectra:
    """Stack the parts, which `origins` name in errors; `request` is the option `resample`."""
    first = parts[0]
    if len(parts) == 1 and isinstance(request, bool):
        return first
    axis = _target_axis(parts, origins, request)
    blocks = []
    for part in parts:
        X = _on_axis(part, axis) if axis is first.axis else None
        blocks.append(resample(part.X, part.axis, axis) if X is None else X)
    return Spectra(
        np.concatenate(blocks),
        axis,
        first.unit,
        map_shape=first.map_shape if len(parts) == 1 else None,
        laser_nm=first.laser_nm if len({part.laser_nm for part in parts}) == 1 else None,
        metadata={
            key: value
            for key, value in first.metadata.items()
            if all(part.metadata.get(key) == value for part in parts)
        },
        sources=tuple(dict.fromkeys(source for part in parts for source in part.sources)),
        column_use=next((part.column_use for part in parts if part.column_use), None),
        **join_descriptions(parts),
    )
