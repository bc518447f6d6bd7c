"""Wavelength in nm to Raman shift in cm-1, and back."""

from typing import Any

import numpy as np

from ramanprep._core.types import Array
from ramanprep._core.validation import check_number

NM_PER_CM = 1e7
SHORTEST_NM = 190.0  # air absorbs below this; a smaller number is most likely in micrometres


def _air_index(wavenumber: Array) -> Array:
    """The refractive index of standard air at a vacuum wavenumber in cm-1 (Morton 2000)."""
    squared = (wavenumber / 1e4) ** 2
    return 1 + 8.34254e-5 + 2.406147e-2 / (130 - squared) + 1.5998e-4 / (38.9 - squared)


def _absolute_wavenumber(nm: Any, in_air: bool) -> Array:
    wavenumber = NM_PER_CM / np.asarray(nm, dtype=np.float64)
    return wavenumber / _air_index(wavenumber / _air_index(wavenumber)) if in_air else wavenumber


def nm_to_raman_shift(wavelengths: Any, laser_nm: float, *, in_air: bool = False) -> Array:
    """Convert wavelengths to Raman shifts, ``1e7 / laser_nm - 1e7 / wavelengths``.

    Parameters
    ----------
    wavelengths : array-like
        In nm.
    laser_nm : float
        The wavelength of the laser. At 785 nm, an error of 0.1 nm moves every band by 1.6 cm-1.
    in_air : bool, default=False
        Take both as measured in air, and convert them to vacuum first. This lowers a shift of
        3000 cm-1 by 0.9 cm-1. Use it after `calibrate_wavelengths`, whose lines are given in air.

    Returns
    -------
    ndarray
        In cm-1, positive on the Stokes side.

    Examples
    --------
    >>> nm_to_raman_shift([785, 852], laser_nm=785).round(1).tolist()
    [0.0, 1001.8]
    """
    check_number("laser_nm", laser_nm, at_least=SHORTEST_NM)
    if not np.all(np.asarray(wavelengths, dtype=np.float64) >= SHORTEST_NM):
        raise ValueError(
            f"wavelengths must be in nm and at least {SHORTEST_NM:g}; got {np.min(wavelengths):g}. "
            "An axis in pixels needs calibrate_wavelengths first."
        )
    return _absolute_wavenumber(laser_nm, in_air) - _absolute_wavenumber(wavelengths, in_air)


def raman_shift_to_nm(wavenumbers: Any, laser_nm: float, *, in_air: bool = False) -> Array:
    """Convert Raman shifts to wavelengths; the inverse of `nm_to_raman_shift`.

    Parameters
    ----------
    wavenumbers : array-like
        Raman shifts in cm-1, positive on the Stokes side.
    laser_nm : float
        The wavelength of the laser.
    in_air : bool, default=False
        Take `laser_nm`, and give the result, as wavelengths in air.

    Returns
    -------
    ndarray
        In nm.

    Examples
    --------
    >>> raman_shift_to_nm([0, 1001.4], laser_nm=785).round(2).tolist()
    [785.0, 851.97]
    """
    check_number("laser_nm", laser_nm, at_least=SHORTEST_NM)
    laser = _absolute_wavenumber(laser_nm, in_air)
    scattered = laser - np.asarray(wavenumbers, dtype=np.float64)
    if not np.all(scattered > 0):
        raise ValueError(
            f"wavenumbers must be Raman shifts below the laser's own {laser:.0f} cm-1; "
            f"got {np.max(wavenumbers):g}. Check laser_nm and the unit of the axis."
        )
    return NM_PER_CM / scattered / (_air_index(scattered) if in_air else 1)
