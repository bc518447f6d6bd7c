"""Wavelength calibration from the spectrum of a line lamp."""

from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from ramanprep._core.types import Array, Mask
from ramanprep._core.validation import check_choice, check_number
from ramanprep.axis._base import check_positions
from ramanprep.axis._correction import (
    find_seams,
    fit_correction,
    refuse_turning,
    warn_if_unsupported,
)
from ramanprep.axis._lamp_matching import CLOSE_GUESS_NM, Table, match_lamp
from ramanprep.axis._lines import NEON_STRONG, NEON_WEAK
from ramanprep.axis._measured import spectrum_and_axis
from ramanprep.axis._peaks import at_channels, locate_peaks

MAX_PEAKS = 40
MIN_PEAKS = 4
WEAK_WEIGHT = 0.2


@dataclass(frozen=True, eq=False)
class WavelengthCalibration:
    """What `calibrate_wavelengths` found.

    Attributes
    ----------
    wavelengths : ndarray of shape (n_channels,)
        The wavelength of each channel in nm; in air, for neon.
    lines : DataFrame
        A row per matched line: its ``channel``, the ``accepted`` wavelength, the ``residual``
        (calibrated minus accepted, in nm), and whether it was ``used`` or left out as a blend or
        an outlier.
    rms : float
        The root mean square residual of the lines used, in nm.
    order : int
        Of the polynomial.
    seams : ndarray
        The wavelengths at which the windows of a stitched scan meet, if they were fitted apart.
    """

    wavelengths: Array
    lines: pd.DataFrame
    rms: float
    order: int
    seams: Array


def _line_table(lines: Any) -> Table:
    if not isinstance(lines, str):
        wavelengths = np.unique(check_positions("lines", lines))
        if not MIN_PEAKS <= len(wavelengths) <= 100:
            raise ValueError(
                f"lines must hold {MIN_PEAKS} to 100 wavelengths, not {len(wavelengths)}: "
                "those that this lamp shows in the range of the detector."
            )
        return Table(wavelengths, np.ones(len(wavelengths)))
    check_choice("lines", lines, ["neon"])
    wavelengths = np.sort(NEON_STRONG + NEON_WEAK)
    return Table(wavelengths, np.where(np.isin(wavelengths, NEON_STRONG), 1, WEAK_WEIGHT))


def _starting_axis(guess: Any, n_channels: int) -> Array:
    if guess is None:
        return np.arange(float(n_channels))
    axis = check_positions("guess", guess)
    if len(axis) == 2:
        axis = np.linspace(axis[0], axis[1], n_channels)
    if len(axis) != n_channels:
        raise ValueError(
            f"guess must be the wavelengths of the first and last channel, or of all {n_channels}, "
            f"but holds {len(axis)} values."
        )
    if not (np.all(np.diff(axis) > 0) or np.all(np.diff(axis) < 0)):
        raise ValueError(
            "The guessed axis is not monotonic. Put the lamp spectrum on an ordered axis with "
            "Resampler."
        )
    return axis


def _unblended(table: Table, lines: Array, widths: Array) -> Mask:
    """Mark the lines that have no other as strong, or stronger, within their width."""
    near = np.abs(table.wavelengths - table.wavelengths[lines, None]) < widths[:, None]
    return np.asarray((near & (table.weights >= table.weights[lines, None])).sum(axis=1) == 1)


def calibrate_wavelengths(
    spectrum: Any, guess: Any = None, *, lines: Any = "neon", order: int | str = "auto"
) -> WavelengthCalibration:
    """Give each channel a wavelength, from the spectrum of a lamp.

    The peaks are found, matched to the lamp's lines and fitted with a polynomial, as in Barton
    (2018), section 3.2. Lines may be saturated, missing or foreign; the axis may run either way.
    Blended, doubtful and outlying lines are left out. Beyond the outermost lines the polynomial is
    extrapolated, with a warning if its estimated error there exceeds two channels.

    Parameters
    ----------
    spectrum : array-like of shape (n_channels,) or (n_spectra, n_channels)
        The lamp as measured, or the result of `read`, whose axis is ignored. Of several rows the
        median is taken.
    guess : (float, float) or array-like of shape (n_channels,), optional
        Rough wavelengths in nm of the first and last channel, or the instrument's own axis in nm.
        It helps when there are few lines. A scan stitched from several windows needs its own axis
        here: the seams show in the spacing, and each window then gets an offset of its own.
    lines : "neon" or array-like, default="neon"
        The lamp, or its wavelengths in nm.
    order : int or "auto", default="auto"
        Of the polynomial. "auto" takes the order up to 4 that the lines support.

    Returns
    -------
    WavelengthCalibration

    Raises
    ------
    ValueError
        If no match is beyond doubt, if the match contradicts `guess`, or if the fitted axis is not
        monotonic.

    Examples
    --------
    >>> true = np.linspace(580, 660, 1024)
    >>> lamp = sum(np.exp(-(((true - line) / 0.2) ** 2)) for line in NEON_STRONG)
    >>> calibrate_wavelengths(lamp).wavelengths[[0, -1]].round(2).tolist()
    [580.0, 660.0]
    """
    check_number("order", order, at_least=int(guess is None), integer=True, also=["auto"])
    table = _line_table(lines)
    y, _ = spectrum_and_axis("spectrum", getattr(spectrum, "X", spectrum))
    axis = _starting_axis(guess, len(y))
    peaks = locate_peaks(y, depth=0.5, limit=MAX_PEAKS)
    if len(peaks.channels) < MIN_PEAKS:
        raise ValueError(
            f"The lamp spectrum shows {len(peaks.channels)} lines, and at least {MIN_PEAKS} are "
            "needed. Expose for longer, or calibrate with a Raman standard."
        )
    positions = at_channels(axis, peaks.channels)
    width = float(np.median(peaks.widths))
    precision = max(0.05, width / 30) * np.ptp(axis) / len(axis)
    match = match_lamp(positions, precision, table, guessed=guess is not None)
    if match is None:
        raise ValueError(
            f"The {len(positions)} peaks of the lamp spectrum match the lines in no way that is "
            "beyond doubt. Check that it is the right lamp, give a closer guess of the axis in nm, "
            "or record more lines."
        )
    matched = np.flatnonzero(match >= 0)
    matched = matched[np.argsort(peaks.channels[matched])]
    found, accepted = positions[matched], table.wavelengths[match[matched]]
    if guess is not None and np.abs(accepted - found).max() > np.ptp(axis) / 2 + CLOSE_GUESS_NM:
        raise ValueError(
            f"The lamp's lines run from {accepted[0]:.1f} to {accepted[-1]:.1f} nm, but were "
            f"guessed at {found[0]:.1f} to {found[-1]:.1f}. Check the guess, its unit and its "
            "direction, or the wavelength of the laser."
        )

    nm_per_channel = np.ptp(accepted) / np.ptp(peaks.channels[matched])
    used = _unblended(table, match[matched], np.full(len(found), width * nm_per_channel))
    orders = range(int(guess is None), 5) if isinstance(order, str) else range(order, order + 1)
    correction, fitting = fit_correction(
        found[used], accepted[used], orders, 0.02 * nm_per_channel, find_seams(axis)
    )
    used[used] = fitting
    wavelengths = correction.apply(axis)
    refuse_turning(axis, wavelengths)
    warn_if_unsupported(correction, found[used], accepted[used], axis, "nm")
    residuals = correction.apply(found) - accepted
    report = {"channel": peaks.channels[matched], "accepted": accepted, "residual": residuals}
    return WavelengthCalibration(
        wavelengths,
        pd.DataFrame({**report, "used": used}),
        rms=float(np.sqrt(np.mean(residuals[used] ** 2))),
        order=correction.polynomial.degree(),
        seams=correction.apply(correction.seams),
    )
