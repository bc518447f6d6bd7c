"""Fitting the spectra in one window, and deciding which of its bands were really measured."""

from enum import IntEnum
from typing import NamedTuple

import numpy as np
from scipy import ndimage

from ramanprep._core.types import Array, Mask
from ramanprep.bands.fitting.covariance import propagate_noise
from ramanprep.bands.fitting.noise_model import NoiseModel
from ramanprep.bands.fitting.shapes import FORM, FWHM, HEIGHT, PER_BAND, POSITION
from ramanprep.bands.fitting.solver import Window, solve

PLATEAU = 4  # equal channels at the very top, which noise hardly ever gives
SPIKE_STEP = 15.0  # median steps between channels, which are 10 standard deviations of noise


class Status(IntEnum):
    OK = 0
    ABSENT = 1
    AT_BOUND = 2
    FAILED = 3
    SATURATED = 4


class Settings(NamedTuple):
    noise: NoiseModel
    threshold: float
    max_iter: int
    tol: float


class Fits(NamedTuple):
    """The fields of `Solution` and of `Uncertainty`, and the bands in each spectrum's model."""

    parameters: Array
    misfit: Array
    n_steps: Array
    covariance: Array
    noise_power: Array
    significance: Array
    included: Mask


def per_band(values: Array) -> Array:
    """View the parameters of a window, less its background, as (..., n_bands, 4)."""
    return values[..., :-2].reshape(
        *values.shape[:-1], (values.shape[-1] - 2) // PER_BAND, PER_BAND
    )


def fit_window(Y: Array, window: Window, settings: Settings) -> tuple[Fits, Array]:
    """Fit every row of `Y`, and give the `Status` of each band in each."""
    everything = np.ones((len(Y), len(window.shapes)), bool)
    fits = _fit(Y, window, window.start, everything, settings)
    # A band that has moved by more than its width is not found from the usual start.
    doubtful = _doubtful(fits, window, settings)
    rows = np.flatnonzero(doubtful.any(axis=1) | (fits.n_steps > settings.max_iter))
    if len(rows):
        again = _fit(Y[rows], window, _start_at_maxima(Y[rows], window), everything[rows], settings)
        _adopt(fits, rows, again, again.misfit < (1 - 100 * settings.tol) * fits.misfit[rows])
        _drop_absent_bands(Y, window, fits, settings)
    status = np.where(_at_bound(fits, window), Status.AT_BOUND, Status.OK)
    status[fits.n_steps > settings.max_iter] = Status.FAILED
    status[_saturated(Y, window, fits)] = Status.SATURATED
    status[~fits.included | (per_band(fits.parameters)[..., HEIGHT] == 0)] = Status.ABSENT
    empty = np.flatnonzero((status == Status.ABSENT).all(axis=1))
    status[empty[_holds_spike(Y[empty])]] = Status.FAILED
    return fits, status


def _fit(Y: Array, window: Window, start: Array, included: Mask, settings: Settings) -> Fits:
    solution = solve(Y, window, start, included, settings.max_iter, settings.tol)
    uncertainty = propagate_noise(Y, window, solution, settings.noise)
    return Fits(*solution, *uncertainty, included)


def _adopt(fits: Fits, rows: Array, others: Fits, better: Mask) -> None:
    """Replace the fits of those `rows` for which the `others` are better."""
    for field, other in zip(fits, others, strict=True):
        field[rows[better]] = other[better]


def _doubtful(fits: Fits, window: Window, settings: Settings) -> Mask:
    return ~(fits.significance >= settings.threshold) | _at_bound(fits, window)


def _at_bound(fits: Fits, window: Window) -> Mask:
    """Bands whose position, height or width is that of a limit, and so not that of the data."""
    pinned = (fits.parameters == window.lower) | (fits.parameters == window.upper)
    return np.asarray(per_band(pinned & (window.lower < window.upper))[..., :FORM].any(axis=-1))


def _start_at_maxima(Y: Array, window: Window) -> Array:
    """Start each band at the highest point that it may reach."""
    x, start = window.x, np.tile(window.start, (len(Y), 1))
    smooth = ndimage.uniform_filter1d(Y, 3, axis=1)
    smooth -= np.outer(smooth[:, -1] - smooth[:, 0], (x - x[0]) / (x[-1] - x[0]))
    for j in range(POSITION, len(window.start) - 2, PER_BAND):
        allowed = np.flatnonzero((x > window.lower[j]) & (x < window.upper[j]))
        if len(allowed):
            start[:, j] = x[allowed[smooth[:, allowed].argmax(axis=1)]]
    return start


def _drop_absent_bands(Y: Array, window: Window, fits: Fits, settings: Settings) -> None:
    """Refit without each doubtful band, the weakest first, and leave it out if little is lost.

    An uncertain height alone does not show that a band is absent: it may overlap with another.
    """
    tried = np.zeros_like(fits.included)
    noise_power = fits.noise_power.copy()  # a band that is dropped must not count as noise
    for _ in window.shapes:
        doubtful = _doubtful(fits, window, settings) & ~tried
        rows = np.flatnonzero(doubtful.any(axis=1))
        if not len(rows):
            return
        weakest = np.where(doubtful, np.nan_to_num(fits.significance), np.inf)
        bands = weakest[rows].argmin(axis=1)
        tried[rows, bands] = True
        included = fits.included[rows]
        included[np.arange(len(rows)), bands] = False
        without = _fit(Y[rows], window, fits.parameters[rows], included, settings)
        affordable = settings.threshold**2 * noise_power[rows, bands]
        no_height = per_band(fits.parameters)[rows, bands, HEIGHT] == 0
        _adopt(fits, rows, without, (without.misfit - fits.misfit[rows] < affordable) | no_height)


def _holds_spike(Y: Array) -> Mask:
    """Rows with a jump such as that of a cosmic ray, which may have hidden their bands."""
    steps = np.abs(np.diff(Y, axis=1))
    usual = np.median(steps, axis=1)
    return (usual > 0) & (steps.max(axis=1) > SPIKE_STEP * usual)


def _saturated(Y: Array, window: Window, fits: Fits) -> Mask:
    """Bands with a flat top, at the highest value of the window, within their width."""
    at_top = Y.max(axis=1, keepdims=True) == Y
    saturated = np.zeros_like(fits.included)
    for row in np.flatnonzero(np.count_nonzero(at_top, axis=1) >= PLATEAU):
        flat = window.x[ndimage.minimum_filter1d(at_top[row], PLATEAU, mode="constant")]
        bands = per_band(fits.parameters[row])
        saturated[row] = (np.abs(flat[:, None] - bands[:, POSITION]) < bands[:, FWHM]).any(axis=0)
    return saturated
