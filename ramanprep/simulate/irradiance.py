"""The light in a real instrument, recovered from what it recorded."""

from typing import Any

import numpy as np

from ramanprep._core.types import Array
from ramanprep._core.validation import check_number
from ramanprep.simulate.ccd import CCD
from ramanprep.simulate.inputs import (
    as_efficiency,
    as_irradiance,
    as_numbers,
    divide_by_efficiency,
    efficiency_at,
    is_largely_negative,
)


def estimate_irradiance(
    spectra: Any,
    dark_frames: Any,
    ccd: CCD,
    exposure: float,
    *,
    wavenumbers: Any = None,
    laser_nm: float | None = None,
) -> Array:
    """Photons per second in each channel, from repeated measurements (Barton 2018, 4.4.1).

    Parameters
    ----------
    spectra, dark_frames : array-like of shape (n, n_channels) or (n_channels,)
        Counts with and without light, at the same exposure and free of spikes. For spectra whose
        dark signal is already subtracted, pass ``dark_frames=0``.
    ccd : CCD
        The camera that recorded them. With its default quantum efficiency of 1, the result is in
        photoelectrons per second, which `transfer_irradiance` moves to another camera.
    exposure : float
        In seconds.
    wavenumbers, laser_nm : optional
        The axis in cm-1 and the laser's wavelength. Only a quantum efficiency curve needs them.

    Returns
    -------
    ndarray of shape (n_channels,)
        Ready for `CCD.acquire`. Channels that noise took below the dark level are 0.

    Examples
    --------
    >>> estimate_irradiance([[150, 290], [170, 310]], [100, 100], CCD(gain=2), exposure=4)
    array([ 30., 100.])
    """
    if not isinstance(ccd, CCD):
        raise ValueError(f"ccd must be a CCD, such as CCD(gain=4); got {ccd!r}.")
    check_number("exposure", exposure, above=0)
    lit = np.atleast_2d(as_numbers("spectra", spectra))
    dark = np.atleast_2d(as_numbers("dark_frames", dark_frames))
    if lit.ndim != 2 or dark.ndim != 2 or (dark.size > 1 and dark.shape[1] != lit.shape[1]):
        raise ValueError(
            "spectra and dark_frames must have the shape (n, n_channels), with the same channels; "
            f"got {np.shape(spectra)} and {np.shape(dark_frames)}."
        )
    if ccd.saturation is not None and lit.max() >= ccd.saturation * ccd.n_reads:
        raise ValueError(
            f"spectra are saturated at channel {lit.max(axis=0).argmax()}, so the light there is "
            "unknown. Leave those spectra out, or record with a shorter exposure."
        )
    electrons = (lit.mean(axis=0) - dark.mean(axis=0)) * ccd.gain / exposure
    if is_largely_negative(electrons):
        raise ValueError(
            "spectra are not brighter than dark_frames. Check the order of the two, their "
            "exposures, and that the dark signal was not subtracted already."
        )
    name = "quantum_efficiency"
    efficiency = efficiency_at(name, ccd.quantum_efficiency, electrons, wavenumbers, laser_nm)
    return divide_by_efficiency(name, np.maximum(electrons, 0), efficiency)


def transfer_irradiance(
    irradiance: Any,
    old_efficiency: Any,
    new_efficiency: Any,
    *,
    wavenumbers: Any = None,
    laser_nm: float | None = None,
) -> Array:
    """Move photoelectrons per second to another camera, by the ratio of quantum efficiencies.

    Each efficiency is a number or a (wavelengths in nm, efficiencies) curve, which `wavenumbers`
    and `laser_nm` bring onto the channels (Barton 2018, Eq. 7.4). The result holds the new
    efficiency already, so acquire it with a `CCD` whose `quantum_efficiency` is left at 1.

    Examples
    --------
    >>> falling = ([785, 1000], [0.6, 0.1])
    >>> transfer_irradiance([90, 90], 0.9, falling, wavenumbers=[0, 1800], laser_nm=785).round()
    array([60., 30.])
    """
    light = as_irradiance(irradiance)
    old, new = (
        efficiency_at(name, as_efficiency(name, efficiency), light, wavenumbers, laser_nm)
        for name, efficiency in [
            ("old_efficiency", old_efficiency),
            ("new_efficiency", new_efficiency),
        ]
    )
    return divide_by_efficiency("old_efficiency", light * new, old)
