"""What a file says of the measurement: the laser, the technique and the points of a scan."""

import warnings
from math import prod
from typing import Any

import numpy as np

from ramanprep._core.types import Array
from ramanprep.io.budget import Budget
from ramanprep.io.errors import FormatError
from ramanprep.io.spectra import LASER_RANGE_NM

ITEMS_PER_PART = 64  # a `Spectra` takes as long to check and to join as that many lines to read


def charge_parts(count: int, budget: Budget) -> None:
    """For spectra that each have an axis of their own."""
    budget.charge_items(ITEMS_PER_PART * count, "blocks")


def plausible_laser(nm: float) -> float | None:
    """Headers hold zero or a leftover where no laser was set."""
    return nm if LASER_RANGE_NM[0] <= nm <= LASER_RANGE_NM[1] else None


def laser_of_wavenumber(per_cm: float) -> float | None:
    return plausible_laser(1e7 / per_cm) if per_cm else None


def warn_of_technique(quantity: str | None) -> None:
    """The same software, and so the same format, serves infrared and UV-Vis instruments."""
    if quantity:
        warnings.warn(f"A file holds {quantity}, not Raman intensities.", stacklevel=2)


def take_positions(columns: dict[str, Array], n_spectra: int) -> Array | None:
    """Remove the columns x, y and z, and return them as positions."""
    if not columns.keys() & set("xyz"):
        return None
    stage = "xyz" if "z" in columns else "xy"
    return np.column_stack([columns.pop(name, np.zeros(n_spectra)) for name in stage])


def describe_scan(axes: list[tuple[str, Array]], n_spectra: int) -> dict[str, Any]:
    """Arguments for `Spectra` from the named axes of a scan, the slowest first.

    Axes called x, y and z give the positions; others, such as time, become annotations.
    """
    shape = [len(values) for _, values in axes]
    if prod(shape) != n_spectra:
        sizes = " x ".join(map(str, shape)) or "1"
        raise FormatError(
            f"its axes describe {sizes} points, but it holds {n_spectra} spectra. It is damaged, "
            "or a kind of scan that is not read: export it as text."
        )
    columns = {
        name.lower(): np.tile(np.repeat(values, prod(shape[i + 1 :])), prod(shape[:i]))
        for i, (name, values) in enumerate(axes)
    }
    positions = take_positions(columns, n_spectra)
    scanned = tuple(size for size in shape if size > 1)
    map_shape = scanned if len(scanned) == 2 else None
    return {"annotations": columns, "positions": positions, "map_shape": map_shape}
