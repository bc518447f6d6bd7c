"""The pure spectra that a data set is mixed from: built-in, from bands, or the user's own."""

from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np
from scipy.interpolate import CubicSpline
from scipy.linalg import block_diag

from ramanprep._core.types import Array
from ramanprep._core.validation import check_channel_values, check_number
from ramanprep._core.wavenumbers import require_monotonic, resolve_axis
from ramanprep.simulate.inputs import as_numbers, is_largely_negative

FINGERPRINT = (400.0, 1800.0)
DEFAULT_CHANNELS = 1024

# (position, full width, height) at the usual assignments; a likeness, not reference data.
PROTEIN = (
    (525, 30, 0.10), (621, 10, 0.10), (643, 11, 0.12), (758, 13, 0.20), (828, 14, 0.15),
    (853, 16, 0.27), (938, 32, 0.27), (1003, 8, 0.90), (1032, 12, 0.22), (1127, 18, 0.20),
    (1174, 16, 0.10), (1208, 14, 0.17), (1252, 50, 0.45), (1338, 42, 0.48), (1450, 32, 0.72),
    (1554, 18, 0.10), (1606, 18, 0.18), (1660, 42, 0.85),
)  # fmt: skip
LIPID = (
    (717, 16, 0.20), (875, 36, 0.14), (1064, 18, 0.30), (1085, 28, 0.24), (1129, 16, 0.20),
    (1265, 26, 0.30), (1301, 22, 0.62), (1440, 30, 1.00), (1656, 20, 0.58), (1742, 24, 0.12),
)  # fmt: skip
NUCLEIC_ACID = (
    (498, 22, 0.18), (669, 20, 0.22), (728, 14, 0.38), (785, 18, 1.00), (812, 18, 0.22),
    (1094, 26, 0.50), (1245, 36, 0.42), (1336, 28, 0.62), (1375, 20, 0.42), (1485, 20, 0.58),
    (1577, 18, 0.62),
)  # fmt: skip
GLYCOGEN = (
    (480, 20, 1.00), (577, 20, 0.20), (855, 28, 0.42), (940, 26, 0.52), (1048, 26, 0.35),
    (1084, 24, 0.45), (1126, 26, 0.55), (1337, 34, 0.50), (1381, 30, 0.40), (1460, 26, 0.32),
)  # fmt: skip


class Compounds(NamedTuple):
    """An axis, and the (n_compounds, n_channels) spectra on it or on a shifted copy of it."""

    axis: Array
    at: Callable[[Array], Array]
    n_compounds: int


def resolve_compounds(
    bands: Any, spectra: Any, wavenumbers: Any, n_channels: int | None, default: Any
) -> Compounds:
    """Turn the arguments of a data set maker into spectra, from `default` bands if need be."""
    check_number("n_channels", n_channels, at_least=2, integer=True, also=[None])
    if bands is not None and spectra is not None:
        raise ValueError("Give either bands or spectra, not both.")
    if spectra is not None:
        return _from_spectra(spectra, wavenumbers, n_channels)
    tables = _band_tables(default if bands is None else bands)
    if wavenumbers is None:
        position, width, _ = np.vstack(tables).T
        low = min(FINGERPRINT[0], (position - 2 * width).min())
        high = max(FINGERPRINT[1], (position + 2 * width).max())
        wavenumbers = np.linspace(low, high, n_channels or DEFAULT_CHANNELS)
    axis = _checked_axis(wavenumbers, n_channels)
    positions = np.vstack(tables)[:, 0]
    if not ((positions >= axis.min()) & (positions <= axis.max())).any():
        raise ValueError(
            f"No band lies within the wavenumbers, {axis.min():g} to {axis.max():g} cm-1: the "
            f"bands run from {positions.min():g} to {positions.max():g}. Give bands to match."
        )
    return Compounds(axis, _lorentzians(tables), len(tables))


def interpolator(name: str, axis: Array, spectra: Array) -> Callable[[Array], Array]:
    """Evaluate measured spectra between their channels, holding the end values beyond them."""
    if any(map(is_largely_negative, spectra)):
        raise ValueError(
            f"{name} must be intensities, but a row is zero or largely negative. "
            "Give them before any centring, SNV or derivative."
        )
    order = np.argsort(axis)
    spline = CubicSpline(axis[order], spectra[:, order], axis=1)
    return lambda at: np.maximum(spline(np.clip(at, axis.min(), axis.max())), 0)


def _from_spectra(spectra: Any, wavenumbers: Any, n_channels: int | None) -> Compounds:
    values = np.atleast_2d(as_numbers("spectra", spectra))
    if values.ndim != 2:
        raise ValueError(
            f"spectra must have the shape (n_compounds, n_channels), but has {values.shape}."
        )
    known = resolve_axis(wavenumbers, spectra, values.shape[1])
    known = np.linspace(*FINGERPRINT, values.shape[1]) if known is None else known
    at = interpolator("spectra", _checked_axis(known, None), values)
    if n_channels is not None and n_channels != len(known):
        known = np.linspace(known[0], known[-1], n_channels)
    return Compounds(known, at, len(values))


def _checked_axis(wavenumbers: Any, n_channels: int | None) -> Array:
    size = np.size(wavenumbers)
    if size < 2 or n_channels not in (None, size):
        raise ValueError(
            f"The axis needs at least 2 wavenumbers, and n_channels of them if that is given; "
            f"got {size} with n_channels={n_channels}."
        )
    axis = check_channel_values("wavenumbers", wavenumbers, size)
    require_monotonic(axis)
    return axis


def _band_tables(bands: Any) -> list[Array]:
    tables = [as_numbers("bands", table) for table in bands] if np.iterable(bands) else []
    if not tables or any(table.ndim != 2 or table.shape[1] != 3 for table in tables):
        raise ValueError(
            "bands must hold, for each class or compound, a list of (position, width, height), "
            "such as [[(1003, 8, 1), (1450, 30, 0.7)], [(1003, 8, 1), (1450, 30, 0.9)]]."
        )
    if any(table[:, 1:].min() <= 0 for table in tables):
        raise ValueError("bands must have positive widths and heights.")
    return tables


def _lorentzians(tables: list[Array]) -> Callable[[Array], Array]:
    position, width, _ = np.vstack(tables).T[:, :, None]
    squared_half_width = (width / 2) ** 2
    heights = block_diag(*(table[:, 2] for table in tables))

    def at(axis: Array) -> Array:
        shapes = axis - position
        shapes *= shapes
        shapes += squared_half_width
        return heights @ np.divide(squared_half_width, shapes, out=shapes)

    return at
