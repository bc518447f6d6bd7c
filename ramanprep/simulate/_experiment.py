"""From amounts of compounds to recorded spectra and the truth behind them."""

from collections.abc import Callable
from dataclasses import dataclass, fields
from typing import Any, Self

import numpy as np
from sklearn.utils import Bunch

from ramanprep._core.types import Array
from ramanprep._core.units import SHORTEST_NM
from ramanprep._core.validation import check_channel_values, check_choice, check_number
from ramanprep.simulate._compounds import Compounds, interpolator
from ramanprep.simulate._export import DEGREES, detector_channels, interpolate
from ramanprep.simulate.ccd import CCD, read_out
from ramanprep.simulate.inputs import efficiency_at

DEFAULT_CCD = CCD(dark_current=0.05, read_noise=6.0, gain=2.0, cosmic_ray_rate=1e-4)
DRIFT_STEPS = 8  # per standard deviation; spectra with the same step share their pure spectra
# Standard deviations of logarithms, in units of `variation`.
BRIGHTNESS_SPREAD, BACKGROUND_SPREAD, LOCAL_SPREAD = 2.0, 4.0, 0.2
N_LOCAL_REGIONS = 12
# Broad Gaussians: (centre, standard deviation, height), the first two as shares of the axis.
FLUORESCENCE = ((-0.1, 0.45, 0.8), (0.35, 0.3, 0.35), (0.7, 0.3, 0.25), (1.1, 0.4, 0.15))
# The same in cm-1: the silicate bands of glass, and its luminescence under a 785 nm laser.
GLASS = ((480, 110, 0.35), (790, 40, 0.08), (1090, 55, 0.2), (1380, 130, 1.0), (1650, 220, 0.25))


@dataclass(frozen=True, kw_only=True)
class Experiment:
    """The conditions that all data set makers share; `make_raman_classification` lists them."""

    ccd: CCD = DEFAULT_CCD
    exposure: float = 10.0
    n_acquisitions: int = 1
    laser_nm: float = 785.0
    peak_irradiance: float | None = 200.0
    fluorescence: float = 2.0
    substrate: float = 0.0
    substrate_spectrum: Any = None
    variation: float = 0.08
    drift: float = 0.3
    spikes_per_spectrum: float | None = None
    interpolation: str | None = None
    oversampling: float = 1.0

    def __post_init__(self) -> None:
        if not isinstance(self.ccd, CCD):
            raise ValueError(f"ccd must be a CCD, such as CCD.preset('idus'); got {self.ccd!r}.")
        check_number("exposure", self.exposure, above=0)
        check_number("n_acquisitions", self.n_acquisitions, at_least=1, integer=True)
        check_number("laser_nm", self.laser_nm, at_least=SHORTEST_NM)
        check_number("peak_irradiance", self.peak_irradiance, above=0, also=[None])
        check_number("variation", self.variation, at_least=0, at_most=1)
        check_number("spikes_per_spectrum", self.spikes_per_spectrum, at_least=0, also=[None])
        for name in ("fluorescence", "substrate", "drift"):
            check_number(name, getattr(self, name), at_least=0)
        if self.substrate_spectrum is not None and not self.substrate:
            raise ValueError("substrate_spectrum gives only a shape: set its height, substrate=.")
        check_choice("interpolation", self.interpolation, [None, *DEGREES])
        check_number("oversampling", self.oversampling, above=0)
        if self.oversampling != 1 and self.interpolation is None:
            raise ValueError("oversampling needs an interpolation, such as interpolation='cubic'.")

    @classmethod
    def from_conditions(cls, conditions: dict[str, Any]) -> Self:
        """Like the constructor, but a misspelt name is answered with the right ones."""
        known = [field.name for field in fields(cls)]
        if unknown := [name for name in conditions if name not in known]:
            raise TypeError(
                f"Unexpected argument {unknown[0]!r}. The size is set by n_spectra and n_channels, "
                f"the compounds by bands or spectra, and the conditions by {', '.join(known)}."
            )
        return cls(**conditions)

    def factors(
        self, rng: np.random.Generator, subjects: Array, n_factors: int, spread: float = 1.0
    ) -> Array:
        """Log-normal factors of mean 1, half of whose log-variance a subject's replicates share."""
        shared = rng.standard_normal((subjects.max() + 1, n_factors))[subjects]
        normal = (shared + rng.standard_normal(shared.shape)) / np.sqrt(2)
        sigma = spread * self.variation
        return np.exp(sigma * normal - sigma**2 / 2)

    def record(
        self,
        compounds: Compounds,
        amounts: Array,
        typical: Array,
        subjects: Array,
        unit_shifts: Array,
        rng: np.random.Generator,
    ) -> Bunch:
        """Measure mixtures, given as (n_spectra, n_compounds) `amounts`.

        The tallest band of the `typical` mixtures sets the scale of the light.
        """
        axis, ccd = compounds.axis, self._detector()
        if self.interpolation:
            axis, places = detector_channels(axis, self.oversampling, self.laser_nm)
        tallest = (typical @ compounds.at(axis)).max()
        peak = self.peak_irradiance or tallest
        shifts = self.drift * np.round(unit_shifts * DRIFT_STEPS) / DRIFT_STEPS
        along = (axis - axis.min()) / np.ptp(axis)

        brightness = self.factors(rng, subjects, 1, BRIGHTNESS_SPREAD)
        clean = _mix(compounds.at, axis, amounts * brightness * (peak / tallest), shifts)
        clean *= self.factors(rng, subjects, N_LOCAL_REGIONS, LOCAL_SPREAD) @ _regions(along)

        glow = _gaussians(FLUORESCENCE, along)
        glow *= self.fluorescence * peak / glow.sum(axis=0).max()
        material = brightness * amounts.sum(axis=1, keepdims=True) / typical.sum(axis=1).max()
        baseline = material * self.factors(rng, subjects, len(glow), BACKGROUND_SPREAD) @ glow
        if self.substrate:
            heights = self.substrate * peak * self.factors(rng, subjects, 1, BACKGROUND_SPREAD)
            shape = self._substrate_shape(compounds.axis)
            baseline += _mix(shape, axis, heights / shape(axis).max(), shifts)

        to_electrons = self.exposure * efficiency_at(
            "quantum_efficiency", ccd.quantum_efficiency, clean, axis, self.laser_nm
        )
        signal = clean + baseline
        signal *= to_electrons
        X, spikes = read_out(ccd, signal, self.exposure, self.n_acquisitions, rng)
        clean *= to_electrons / ccd.gain
        baseline *= to_electrons / ccd.gain
        baseline += ccd.dark_current * ccd.rows_read * self.exposure / ccd.gain
        baseline += ccd.n_reads * ccd.bias
        spike_mask = spikes > 0
        if self.interpolation:
            X, clean, baseline, spikes = (
                interpolate(part, places, self.interpolation)
                for part in (X, clean, baseline, spikes)
            )
            spike_mask = interpolate(spike_mask.astype(float), places, "linear") > 0
        return Bunch(
            X=X,
            wavenumbers=compounds.axis,
            clean=clean,
            baseline=baseline,
            spikes=spikes,
            spike_mask=spike_mask,
            shifts=shifts,
        )

    def _detector(self) -> CCD:
        if self.spikes_per_spectrum is None:
            return self.ccd
        row_seconds = self.ccd.rows_read * self.exposure * self.n_acquisitions
        return self.ccd.replace(cosmic_ray_rate=self.spikes_per_spectrum / row_seconds)

    def _substrate_shape(self, axis: Array) -> Callable[[Array], Array]:
        if self.substrate_spectrum is None:
            return lambda at: _gaussians(GLASS, at).sum(axis=0, keepdims=True)
        values = check_channel_values("substrate_spectrum", self.substrate_spectrum, len(axis))
        return interpolator("substrate_spectrum", axis, values[None])


def _mix(at: Callable[[Array], Array], axis: Array, amounts: Array, shifts: Array) -> Array:
    """Mixtures whose bands lie `shifts` higher on the axis."""
    mixed = np.empty((len(amounts), len(axis)))
    for shift in np.unique(shifts):
        rows = shifts == shift
        mixed[rows] = amounts[rows] @ at(axis - shift)
    return mixed


def _gaussians(table: Any, axis: Array) -> Array:
    centre, sigma, height = np.array(table).T[:, :, None]
    return height * np.exp(-0.5 * ((axis - centre) / sigma) ** 2)


def _regions(along: Array) -> Array:
    """Smooth overlapping windows that sum to 1, by which bands vary against each other."""
    centres = np.linspace(0, 1, N_LOCAL_REGIONS)
    windows = _gaussians([(centre, 0.5 / N_LOCAL_REGIONS, 1) for centre in centres], along)
    return windows / windows.sum(axis=0)
