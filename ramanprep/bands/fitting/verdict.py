"""Fitting the spectra in one window, and deciding which of its bands were really measured."""

from collections.abc import Callable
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
# A wrong shape leaves residuals that pass for strong noise. A band is there all the same if it
# clears the threshold by these factors of variance, against the plain residuals and the true noise.
RESIDUAL_MARGIN, NOISE_MARGIN = 2.0, 9.0


class Status(IntEnum):
    OK = 0
    ABSENT = 1
    AT_BOUND = 2
    FAILED = 3
    SATURATED = 4


class Settings(NamedTuple):
    noise: NoiseModel
    threshold: float | Array  # for all bands, or for each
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


def fit_window(
    Y: Array, window: Window, settings: Settings, true_noise: Callable[[Array], Array] | None = None
) -> tuple[Fits, Array]:
    """Fit every row of `Y`, and give the `Status` of each band in each.

    `true_noise` gives the `noise_power` of some rows, from their spectra around the window.
    """
    everything = np.ones((len(Y), len(window.shapes)), bool)
    fits = _fit(Y, window, window.start, everything, settings)
    # A band that has moved by more than its width is not found from the usual start.
    doubtful = _doubtful(fits, window, settings)
    rows = np.flatnonzero(doubtful.any(axis=1) | (fits.n_steps > settings.max_iter))
    if len(rows):
        again = _fit(Y[rows], window, _start_at_maxima(Y[rows], window), everything[rows], settings)
        _adopt(fits, rows, again, again.misfit < (1 - 100 * settings.tol) * fits.misfit[rows])
        noise_power = fits.noise_power.copy()  # a band that is dropped must not count as noise
        if true_noise is not None:
            freedom = Y.shape[1] - np.count_nonzero(window.lower < window.upper)
            plain = fits.misfit[rows] / freedom
            most = np.maximum(RESIDUAL_MARGIN * plain, NOISE_MARGIN * true_noise(rows))
            noise_power[rows] = np.minimum(noise_power[rows], most[:, None])
        _drop_absent_bands(Y, window, fits, settings, noise_power)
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
    free = window.lower < window.upper
    pinned = (fits.parameters == window.lower) | (fits.parameters == window.upper)
    at_bound = per_band(pinned & free)[..., :FORM].any(axis=-1)
    if free[-2]:  # a band that does not come halfway down on both sides may be a bend of background
        bands, (low, high) = per_band(fits.parameters), window.x[[0, -1]]
        room = np.minimum(bands[..., POSITION] - low, high - bands[..., POSITION])
        at_bound |= (room < bands[..., FWHM] / 2) & per_band(free)[:, FWHM]
    return np.asarray(at_bound)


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


def _drop_absent_bands(
    Y: Array, window: Window, fits: Fits, settings: Settings, noise_power: Array
) -> None:
    """Refit without each doubtful band, the weakest first, and leave it out if little is lost.

    An uncertain height alone does not show that a band is absent: it may overlap with another.
    """
    tried = np.zeros_like(fits.included)
    thresholds = np.broadcast_to(settings.threshold, len(window.shapes))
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
        affordable = thresholds[bands] ** 2 * noise_power[rows, bands]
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
