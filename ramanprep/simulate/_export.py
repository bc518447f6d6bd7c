"""Interpolation from the detector's channels onto the axis of an exported file."""

import numpy as np
from scipy.fft import dct, idct
from scipy.interpolate import make_interp_spline

from ramanprep._core.types import Array

DEGREES = {"linear": 1, "cubic": 3, "sinc": 3}
ZERO_FILLING = 8  # on so fine a grid, a spline follows the sinc curve to 1e-4 of a spike's height
MIN_CHANNELS = 4  # for a cubic spline


def detector_channels(axis: Array, oversampling: float, laser_nm: float) -> tuple[Array, Array]:
    """Span `axis` with channels that are evenly spaced in wavelength, as behind a grating.

    Return their wavenumbers, and the place of each channel of `axis` among them.
    """
    laser, n_channels = 1e7 / laser_nm, round(len(axis) / oversampling)
    if axis.max() >= laser:
        raise ValueError(
            f"A laser of {laser_nm} nm gives no Raman shift of {axis.max():g} cm-1. "
            "Check laser_nm and wavenumbers."
        )
    if n_channels < MIN_CHANNELS:
        raise ValueError(
            f"oversampling={oversampling} leaves the detector {n_channels} channels, and it needs "
            f"{MIN_CHANNELS}. Lower it, or raise n_channels."
        )
    exported_nm = 1e7 / (laser - axis)
    detector_nm = np.linspace(exported_nm.min(), exported_nm.max(), n_channels)
    return laser - 1e7 / detector_nm, np.interp(exported_nm, detector_nm, np.arange(n_channels))


def interpolate(rows: Array, places: Array, kind: str) -> Array:
    """The values of `rows` at `places`, which count their channels."""
    n = rows.shape[1]
    channels = np.arange(n, dtype=float)
    if kind == "sinc":  # the cosine transform mirrors the ends, so that they do not ring
        rows = idct(dct(rows, norm="forward"), n=ZERO_FILLING * n, norm="forward")
        channels = (np.arange(ZERO_FILLING * n) + 0.5) / ZERO_FILLING - 0.5
    return np.ascontiguousarray(make_interp_spline(channels, rows, DEGREES[kind], axis=1)(places))
