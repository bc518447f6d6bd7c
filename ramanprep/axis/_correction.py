"""The polynomial that takes measured positions to accepted ones."""

import warnings
from typing import NamedTuple

import numpy as np
from numpy.polynomial import Polynomial
from numpy.polynomial.polynomial import polyvander
from numpy.polynomial.polyutils import mapdomain

from ramanprep._core.noise import MAD_TO_SIGMA
from ramanprep._core.types import Array, Mask

OUTLIER_SIGMAS = 5
NO_SEAMS = np.empty(0)


class Correction(NamedTuple):
    """What to add to a position: a polynomial, and a jump at each seam of a stitched scan."""

    polynomial: Polynomial
    seams: Array
    jumps: Array

    def apply(self, positions: Array) -> Array:
        # A jump is spread over three times its size, so that the axis never runs backwards.
        spread = 3 * np.abs(self.jumps) + 1e-9
        passed = np.clip((positions[:, None] - self.seams) / spread + 0.5, 0, 1)
        return positions + self.polynomial(positions) + passed @ self.jumps


def find_seams(axis: Array) -> Array:
    """Where the spacing of an ordered axis breaks, as between the windows of a stitched scan."""
    steps = np.abs(np.diff(axis))
    change = np.abs(np.diff(steps)) / np.median(steps)
    rounding = np.quantile(change, 0.95)
    breaks = np.flatnonzero(change > max(2.5 * rounding, 0.01)) + 1
    if len(breaks) == 0:
        return NO_SEAMS
    clusters = np.split(breaks, np.flatnonzero(np.diff(breaks) > 3) + 1)
    return np.sort([axis[cluster].mean() for cluster in clusters])


class _Fit(NamedTuple):
    correction: Correction
    residuals: Array
    leverages: Array

    def standardised(self) -> Array:
        """Residual sizes on one scale: a lone line at an end pulls the curve to itself."""
        return np.abs(self.residuals) / np.sqrt(np.maximum(1 - self.leverages, 1e-6))


def _fit(found: Array, accepted: Array, order: int, seams: Array) -> _Fit:
    domain = (found.min() - 1, found.max() + 1)
    seams = seams[(seams > found.min()) & (seams < found.max())]
    powers = polyvander(mapdomain(found, domain, (-1, 1)), order)
    basis = np.hstack([powers, found[:, None] > seams])
    # Seams with no line between them share their jump equally, as the solution of least norm.
    inverse = np.linalg.pinv(basis, 1e-12)
    terms = inverse @ (accepted - found)
    correction = Correction(Polynomial(terms[: order + 1], domain), seams, terms[order + 1 :])
    return _Fit(correction, correction.apply(found) - accepted, (basis * inverse.T).sum(axis=1))


def _best_fit(found: Array, accepted: Array, orders: range, close_fit: float, seams: Array) -> _Fit:
    """The fit with the lowest Bayesian information criterion, corrected for few lines."""
    n = len(found)

    def criterion(fit: _Fit) -> float:
        # Beyond a cubic, a term that rests on one lone line more likely hides a mismatch.
        if fit.correction.polynomial.degree() > max(3, orders[0]) and fit.leverages.max() > 0.95:
            return np.inf
        terms = round(fit.leverages.sum())
        variance = max(np.mean(fit.residuals**2), close_fit**2)
        spare = n - terms - 1
        return n * np.log(variance) + terms * np.log(n) * n / spare if spare > 0 else np.inf

    fits = (_fit(found, accepted, order, cuts) for cuts in (NO_SEAMS, seams) for order in orders)
    return min(fits, key=criterion)


def fit_correction(
    found: Array,
    accepted: Array,
    orders: range,
    precision: float,
    seams: Array = NO_SEAMS,
    *,
    close_fit: float | None = None,
) -> tuple[Correction, Mask]:
    """Fit the best of `orders`, and mark the lines used: all but a fifth at most, as outliers.

    Residuals below `precision` make no outlier. Those with an RMS below `close_fit`, by default
    the same, buy no further term.
    """
    close_fit = precision if close_fit is None else close_fit
    if len(found) <= orders[0]:
        raise ValueError(
            f"order={orders[0]} needs at least {orders[0] + 1} lines, but {len(found)} could be "
            "used. Lower it, or leave it at 'auto'."
        )
    used = np.ones(len(found), dtype=bool)
    fit = _best_fit(found, accepted, orders, close_fit, seams)
    for _ in range(len(found) // 5):
        if used.sum() < fit.leverages.sum() + 2.5:  # too few to tell which one is wrong
            break
        others = used.copy()
        others[np.flatnonzero(used)[fit.standardised().argmax()]] = False
        refit = _best_fit(found[others], accepted[others], orders, close_fit, seams)
        scatter = max(MAD_TO_SIGMA * np.median(refit.standardised()), precision)
        if fit.standardised().max() <= OUTLIER_SIGMAS * scatter:
            break
        fit, used = refit, others
    return fit.correction, used


def refuse_turning(axis: Array, calibrated: Array) -> None:
    """Raise unless the calibrated axis keeps the order of the old one, or wholly reverses it."""
    steps = np.diff(calibrated[np.unique(axis, return_index=True)[1]])
    if not (np.all(steps > 0) or np.all(steps < 0)):
        raise ValueError(
            "The calibrated axis is not monotonic: the polynomial turns where there are no lines. "
            "Lower order, or crop the spectra to the range of the lines."
        )


def warn_if_unsupported(
    correction: Correction, found: Array, accepted: Array, axis: Array, unit: str
) -> None:
    """Warn if, for want of lines, an end of the axis may be more than two channels off."""
    order, domain = correction.polynomial.degree(), correction.polynomial.domain
    if order == 0 or len(found) <= order + 1:
        return
    scatter = np.sqrt(np.sum((correction.apply(found) - accepted) ** 2) / (len(found) - order - 1))
    # One order more than was fitted, since lines close together cannot show that it is missing.
    at_lines, at_ends = (
        polyvander(mapdomain(x, domain, (-1, 1)), order + 1)
        for x in (found, np.array([axis.min(), axis.max()]))
    )
    error = scatter * np.linalg.norm(at_ends @ np.linalg.pinv(at_lines), axis=1).max()
    if error > 2 * np.ptp(correction.apply(axis)) / len(axis):
        warnings.warn(
            f"The lines cover only {accepted.min():.1f} to {accepted.max():.1f} {unit}. Beyond "
            f"them the calibration is extrapolated, and may be {error:.2g} {unit} off at the end "
            "of the axis. Crop the spectra if that matters.",
            stacklevel=3,
        )
