"""Correction of the wavenumber axis from a Raman standard, a neon lamp, or both."""

from typing import Any

import numpy as np

from ramanprep._core.blocks import sample_rows
from ramanprep._core.interpolation import HOLE_STEPS, resample
from ramanprep._core.types import Array
from ramanprep._core.units import SHORTEST_NM, nm_to_raman_shift, raman_shift_to_nm
from ramanprep._core.validation import check_channel_values, check_choice, check_number
from ramanprep._core.wavenumbers import channel_step, require_axis
from ramanprep.axis._band_matching import match_bands
from ramanprep.axis._base import (
    NewAxisTransformer,
    check_positions,
    float_copy,
    refuse_extrapolation,
)
from ramanprep.axis._correction import fit_correction, refuse_turning, warn_if_unsupported
from ramanprep.axis._lines import STANDARDS
from ramanprep.axis._measured import spectrum_and_axis
from ramanprep.axis.lamp import calibrate_wavelengths

MAX_ROWS = 1000


def _in_pixels(axis: Array) -> bool:
    return axis.min() in (0, 1) and bool(np.all(np.abs(np.diff(axis)) == 1))


def _on_ordered_axis(name: str, value: Any, default_axis: Array) -> tuple[Array, Array]:
    """A spectrum on its own axis or else on that of X, ascending and without repeats."""
    y, axis = spectrum_and_axis(name, value)
    if axis is None:
        y, axis = check_channel_values(name, y, len(default_axis)), default_axis
    if _in_pixels(axis) != _in_pixels(default_axis):
        raise ValueError(
            f"Only one of {name} and X has an axis in cm-1; the other's is in pixels or unknown. "
            f"Give both their wavenumbers, or give {name} as a plain array with the channels of X."
        )
    ordered = np.unique(axis)
    return resample(y[None], axis, ordered)[0], ordered


def _move(positions: Array, old: Array, new: Array) -> Array:
    """Correct `positions` as the ascending axis `old` was corrected to `new`."""
    slack = HOLE_STEPS * channel_step(old)
    if positions.min() < old[0] - slack or positions.max() > old[-1] + slack:
        raise ValueError(
            f"The neon spectrum runs from {old[0]:g} to {old[-1]:g}, but has to calibrate an axis "
            f"from {positions.min():g} to {positions.max():g}. Record all with the same settings, "
            "or crop the others."
        )
    return positions + np.interp(positions, old, new - old)


class WavenumberCalibrator(NewAxisTransformer):
    """Correct the wavenumber axis with a Raman standard, a neon lamp, or both.

    The intensities stay as they are and the channels get new wavenumbers, unless `target` is given.
    With neither `standard` nor `neon`, nothing changes.

    Parameters
    ----------
    standard : {"silicon", "polystyrene", "cyclohexane", "paracetamol"} or array-like, optional
        The substance, or the true positions of its bands in cm-1.
    measured : array-like, Series, DataFrame or the result of `read`, optional
        The spectrum of the standard, on the axis of `X` unless it brings its own. By default it is
        the median of the spectra given to `fit`.
    neon : like `measured`, optional
        The spectrum of a neon lamp. It sets the shape of the axis, after which the standard need
        only set the zero. With it, the axis of `X` may be in pixels, or unknown.
    laser_nm : float, optional
        Needed with `neon`: the laser wavelength by which the instrument computed its axis or, for
        an axis in pixels, the best value known. Without a standard, it must be exact.
    order : int or "auto", default="auto"
        Of the polynomial fitted to the bands of the standard; 0 is a plain shift. "auto" is 0
        after `neon`, and otherwise the order up to 3 that the bands support.
    max_shift : float, default=20
        How far in cm-1 a band may lie from its true place.
    target : array-like of shape (n_channels_out,), optional
        Interpolate the calibrated spectra onto this axis, such as that of an existing model.
    wavenumbers : array-like of shape (n_channels,), optional
        The uncalibrated axis, if `X` does not carry it as column labels.
    n_jobs : int, optional
        Number of threads.

    Attributes
    ----------
    calibrated_wavenumbers_ : ndarray of shape (n_channels,) or None
        The true wavenumber of each channel of the input.
    wavenumbers_out_ : ndarray of shape (n_channels_out,) or None
        The axis of the output: `target` if given, or else the calibrated wavenumbers.
    bands_, residuals_ : ndarray of shape (n_bands,)
        The accepted positions of the bands fitted, and calibrated minus accepted, in cm-1.
    neon_lines_, neon_residuals_ : ndarray of shape (n_lines,)
        The same for the lines of the lamp, in nm.

    Notes
    -----
    Follows Barton (2018), section 3.2. A band lies at the centroid of its top tenth, or of more if
    it is noisy, and ``order="auto"`` goes by the Bayesian information criterion.

    `fit` refuses a spectrum that shows fewer than half of a named standard's bands within
    `max_shift`, lacks its marker band, or has too many tall foreign peaks. Of your own positions,
    two thirds must be found; a single one is the tallest peak within `max_shift`.

    Examples
    --------
    >>> axis = np.arange(400.0, 700)
    >>> silicon = 1 / (1 + ((axis - 523) / 2) ** 2)
    >>> calibrator = WavenumberCalibrator("silicon", wavenumbers=axis).fit([silicon])
    >>> calibrator.wavenumbers_out_[:3].round(2)
    array([397.45, 398.45, 399.45])
    """

    def __init__(
        self,
        standard: Any = None,
        measured: Any = None,
        *,
        neon: Any = None,
        laser_nm: float | None = None,
        order: int | str = "auto",
        max_shift: float = 20.0,
        target: Any = None,
        wavenumbers: Any = None,
        n_jobs: int | None = None,
    ) -> None:
        self.standard = standard
        self.measured = measured
        self.neon = neon
        self.laser_nm = laser_nm
        self.order = order
        self.max_shift = max_shift
        self.target = target
        self.wavenumbers = wavenumbers
        self.n_jobs = n_jobs

    def _learns_nothing(self) -> bool:
        return self.standard is None or self.measured is not None

    def _fit(self, X: Array) -> None:
        check_number("laser_nm", self.laser_nm, at_least=SHORTEST_NM, also=[None])
        check_number("order", self.order, at_least=0, integer=True, also=["auto"])
        check_number("max_shift", self.max_shift, above=0)
        if self.standard is None and self.measured is not None:
            raise ValueError("measured is given, but not which standard it shows: set standard.")

        self.bands_, self.residuals_, self.neon_lines_, self.neon_residuals_ = np.empty((4, 0))
        axis = self.wavenumbers_
        lamp = None
        if self.neon is not None:
            axis = np.arange(float(X.shape[1])) if axis is None else axis
            lamp = self._calibrate_lamp(axis)
        calibrated = axis if axis is None or lamp is None else _move(axis, *lamp)
        if self.standard is not None:
            measured = sample_rows(X, MAX_ROWS) if self.measured is None else self.measured
            y, own = _on_ordered_axis("measured", measured, require_axis(axis, "standard"))
            own = own if lamp is None else _move(own, *lamp)
            calibrated = self._fit_standard(y, own, require_axis(calibrated, "standard"))

        self.calibrated_wavenumbers_ = self.wavenumbers_out_ = calibrated
        if self.target is not None:
            self.wavenumbers_out_ = check_positions("target", self.target)
            source = require_axis(calibrated, "target")
            refuse_extrapolation(
                source, self.wavenumbers_out_, "The calibrated axis", "narrow target"
            )

    def _calibrate_lamp(self, axis: Array) -> tuple[Array, Array]:
        """The ascending axis of the neon spectrum, and the Raman shifts that it stands for."""
        if self.laser_nm is None:
            raise ValueError("neon needs laser_nm, to turn its wavelengths into Raman shifts.")
        y, own = _on_ordered_axis("neon", self.neon, axis)
        guess = None if _in_pixels(own) else raman_shift_to_nm(own, self.laser_nm)
        lamp = calibrate_wavelengths(y, guess)
        used = lamp.lines[lamp.lines["used"]]
        self.neon_lines_, self.neon_residuals_ = used[["accepted", "residual"]].to_numpy().T
        return own, nm_to_raman_shift(lamp.wavelengths, self.laser_nm, in_air=True)

    def _fit_standard(self, y: Array, own: Array, axis: Array) -> Array:
        """Correct `axis` by the standard's spectrum `y`, which lies on the axis `own`."""
        name = self.standard if isinstance(self.standard, str) else None
        if name is not None:
            check_choice("standard", name, list(STANDARDS))
        lines = np.unique(check_positions("standard", STANDARDS[name] if name else self.standard))
        found, accepted, precision = match_bands(y, own, lines, self.max_shift, name)
        if isinstance(self.order, str):
            orders = range(4 if self.neon is None else 1)
        else:
            orders = range(self.order, self.order + 1)
        # A bend that is left in errs most between the bands, by up to three times its RMS at them.
        correction, used = fit_correction(
            found, accepted, orders, precision, close_fit=precision / 2
        )
        calibrated = correction.apply(axis)
        refuse_turning(axis, calibrated)
        warn_if_unsupported(correction, found[used], accepted[used], axis, "cm-1")
        self.bands_ = accepted[used]
        self.residuals_ = correction.apply(found[used]) - self.bands_
        return calibrated

    def _transform(self, X: Array) -> Array:
        source, target = self.calibrated_wavenumbers_, self.wavenumbers_out_
        if source is None or target is None or np.array_equal(source, target):
            return float_copy(X)
        return resample(X, source, target, "cubic", self.n_jobs)
