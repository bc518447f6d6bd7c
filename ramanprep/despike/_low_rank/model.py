"""The components of a set of spectra, and the noise to expect around their fit."""

from typing import NamedTuple

import numpy as np

from ramanprep._core.jit import kernel
from ramanprep._core.noise import difference_noise
from ramanprep._core.types import Array
from ramanprep.despike._engine.grid import DetectorGrid


class Model(NamedTuple):
    """The noise of a value is ``row scale * noise * sqrt(1 + gain * max(fit - level, 0))``."""

    components: Array
    noise: Array
    thresholds: Array
    gain: float
    level: float
    typical_roughness: float  # the `roughness` at which the row scale is 1
    grid: DetectorGrid | None = None  # if the spectra were interpolated or smoothed

    def fit(self, spectra: Array) -> Array:
        """Project `spectra` on the components."""
        return spectra @ self.components.T @ self.components


@kernel
def _fill_noise(fit: Array, least: Array, gain: float, level: float, noise: Array) -> None:
    for row in range(len(fit)):
        for i in range(len(least)):
            noise[row, i] = least[i] * np.sqrt(max(fit[row, i] * gain + (1 - gain * level), 1.0))


def with_shot_noise(least: Array, fit: Array, gain: float, level: float) -> Array:
    """Raise the `least` noise of each channel by the signal in each row of `fit`."""
    noise = np.empty(fit.shape)
    _fill_noise(fit, least, gain, level, noise)
    return noise


def roughness(residuals: Array, noise: Array, grid: DetectorGrid | None) -> Array:
    """The size of each row's residual in units of `noise`, blind to spikes and to smooth misfit."""
    lag = 2 if grid is None else max(2, round(len(grid.places) / len(grid.points)))
    return difference_noise(residuals / noise, lag)


@kernel
def _scale_rows(noise: Array, scales: Array, floors: Array, ratios: Array, limits: Array) -> None:
    for row in range(len(noise)):
        scale, floor = scales[row], floors[row]
        for i in range(len(ratios)):
            noise[row, i] = max(noise[row, i] * scale, floor)
            limits[row, i] = noise[row, i] * ratios[i]


def expect_noise(model: Model, fit: Array, residuals: Array, floors: Array) -> tuple[Array, Array]:
    """Return the noise of every value, and the limit above which it is examined."""
    noise, limits = with_shot_noise(model.noise, fit, model.gain, model.level), np.empty(fit.shape)
    scales = roughness(residuals, noise, model.grid) / model.typical_roughness
    _scale_rows(noise, scales, floors, model.thresholds / model.noise, limits)
    return noise, limits
