"""Inputs that the parts of the simulator share: light and efficiency curves."""

from numbers import Real
from typing import Any

import numpy as np

from ramanprep._core.types import Array
from ramanprep._core.units import raman_shift_to_nm
from ramanprep._core.validation import check_number

Efficiency = float | tuple[tuple[float, ...], tuple[float, ...]]


def as_numbers(name: str, values: Any) -> Array:
    """Return `values` as a float64 array of finite numbers."""
    try:
        array = np.asarray(values, dtype=np.float64)
    except (TypeError, ValueError):
        raise ValueError(f"{name} must be an array of numbers; got {values!r:.60}.") from None
    if not array.size or not np.isfinite(array).all():
        raise ValueError(f"{name} must hold finite numbers, but is empty or has NaN or infinity.")
    return array


def as_irradiance(irradiance: Any) -> Array:
    """Return photon rates as an array of at most two dimensions."""
    light = as_numbers("irradiance", irradiance)
    if light.ndim > 2:
        raise ValueError(
            "irradiance must have the shape (n_channels,) or (n_spectra, n_channels), "
            f"but has {light.shape}."
        )
    if light.min() < 0:
        raise ValueError(
            f"irradiance counts photons and cannot be negative, but falls to {light.min():g}. "
            "If that is noise, pass np.maximum(irradiance, 0)."
        )
    return light


def is_largely_negative(spectrum: Array) -> bool:
    """Whether a spectrum has no light, or falls further below zero than its noise explains."""
    return bool(-np.minimum(spectrum, 0).sum() >= 0.5 * np.maximum(spectrum, 0).sum())


def as_efficiency(name: str, efficiency: Any) -> Efficiency:
    """Check a fraction, or a (wavelengths, fractions) curve, and return it in immutable form."""
    if isinstance(efficiency, Real):
        check_number(name, efficiency, above=0, at_most=1)
        return float(efficiency)
    curve = as_numbers(name, efficiency)
    if curve.ndim != 2 or len(curve) != 2 or len(np.unique(curve[0])) != max(curve.shape[1], 2):
        raise ValueError(
            f"{name} must be a number, or a pair (wavelengths in nm, efficiencies) with two or "
            f"more distinct wavelengths; got {efficiency!r:.60}."
        )
    wavelengths, fractions = curve[:, np.argsort(curve[0])]
    if fractions.min() < 0 or fractions.max() > 1:
        raise ValueError(
            f"{name} must lie between 0 and 1, but runs from {fractions.min():g} to "
            f"{fractions.max():g}. Give (wavelengths in nm, efficiencies), in fractions, not in %."
        )
    return tuple(wavelengths.tolist()), tuple(fractions.tolist())


def efficiency_at(
    name: str,
    efficiency: Efficiency,
    light: Array,
    wavenumbers: Any,
    laser_nm: float | None,
) -> Array:
    """The efficiency at each channel of `light`, by Eq. 7.4 of Barton (2018)."""
    if not isinstance(efficiency, tuple):
        return np.asarray(efficiency)
    if wavenumbers is None or laser_nm is None:
        raise ValueError(
            f"{name} is a curve over wavelength, so the wavelength of each channel is needed: "
            "pass wavenumbers= (cm-1) and laser_nm=."
        )
    shifts = as_numbers("wavenumbers", wavenumbers)
    if light.ndim and shifts.shape != light.shape[-1:]:
        raise ValueError(
            f"wavenumbers must hold one value for each of the {light.shape[-1]} channels, "
            f"but has the shape {shifts.shape}."
        )
    wavelengths = raman_shift_to_nm(shifts, laser_nm)
    known, fractions = efficiency
    if wavelengths.min() < known[0] - 1e-6 or wavelengths.max() > known[-1] + 1e-6:
        raise ValueError(
            f"The spectrum spans {wavelengths.min():.1f} to {wavelengths.max():.1f} nm, but the "
            f"curve of {name} only {known[0]:g} to {known[-1]:g} nm. Extend the curve."
        )
    return np.interp(wavelengths, known, fractions)


def divide_by_efficiency(name: str, values: Array, efficiency: Array) -> Array:
    """Undo an efficiency, which is possible only where some light got through."""
    if (efficiency == 0).any():
        raise ValueError(
            f"{name} is zero at channel {np.argmin(efficiency)}, so the light there is unknown. "
            "Crop the spectrum to where the efficiency is positive."
        )
    return values / efficiency
