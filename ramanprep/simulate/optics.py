"""How much light another laser, objective, grating or substrate would deliver."""

import math
from dataclasses import dataclass
from typing import Any

from ramanprep._core.types import Array
from ramanprep._core.units import SHORTEST_NM
from ramanprep._core.validation import check_number
from ramanprep.simulate.inputs import (
    as_efficiency,
    as_irradiance,
    divide_by_efficiency,
    efficiency_at,
)

NM_PER_UM = 1000


@dataclass(frozen=True, kw_only=True)
class Optics:
    """An immutable description of a confocal Raman microscope, for `scale_irradiance`.

    Parameters
    ----------
    laser_nm : float, default=785
    laser_power : float, default=1
        In any unit, the same for the systems compared.
    numerical_aperture, magnification : float, default=0.75 and 50
    transmittance : float, default=1
        Of the objective, one way.
    refractive_index : float, default=1
        Of the immersion medium.
    pinhole_um : float, default=100
        Diameter of the confocal aperture.
    attenuation : float, default=0
        Absorption plus reduced scattering of the sample, per micrometre.
    thickness_um : float, optional
        Of a sample that may be thinner than `section_um`, such as a dried cell.
    grating_efficiency : float or (wavelengths, efficiencies), default=1
        A curve is in nm and is interpolated linearly.
    substrate_reflectance : float, default=0
        0 under a transparent sample on glass or calcium fluoride, near 1 on gold.
    """

    laser_nm: float = 785.0
    laser_power: float = 1.0
    numerical_aperture: float = 0.75
    magnification: float = 50.0
    transmittance: float = 1.0
    refractive_index: float = 1.0
    pinhole_um: float = 100.0
    attenuation: float = 0.0
    thickness_um: float | None = None
    grating_efficiency: Any = 1.0
    substrate_reflectance: float = 0.0

    def __post_init__(self) -> None:
        check_number("laser_nm", self.laser_nm, at_least=SHORTEST_NM)
        for name in ("laser_power", "numerical_aperture", "magnification", "pinhole_um"):
            check_number(name, getattr(self, name), above=0)
        check_number("transmittance", self.transmittance, above=0, at_most=1)
        check_number("refractive_index", self.refractive_index, at_least=1)
        if self.numerical_aperture > self.refractive_index:
            raise ValueError(
                f"numerical_aperture={self.numerical_aperture} cannot exceed refractive_index="
                f"{self.refractive_index}. Give the index of the immersion medium."
            )
        check_number("attenuation", self.attenuation, at_least=0)
        check_number("thickness_um", self.thickness_um, above=0, also=[None])
        check_number("substrate_reflectance", self.substrate_reflectance, at_least=0, at_most=1)
        efficiency = as_efficiency("grating_efficiency", self.grating_efficiency)
        object.__setattr__(self, "grating_efficiency", efficiency)

    @property
    def airy_units(self) -> float:
        """The pinhole's size in Airy units (Barton 2018, Eq. 7.2)."""
        airy_disc = 1.22 * self.laser_nm / NM_PER_UM * self.magnification / self.numerical_aperture
        return self.pinhole_um / airy_disc

    @property
    def section_um(self) -> float:
        """The depth from which light is collected, at half maximum (Barton 2018, Eq. 7.1)."""
        n = self.refractive_index
        cone = n - math.sqrt(n**2 - self.numerical_aperture**2)
        return 0.67 * self.laser_nm / NM_PER_UM / cone * math.hypot(1, self.airy_units)


def scale_irradiance(
    irradiance: Any, old: Optics, new: Optics, *, wavenumbers: Any = None
) -> Array:
    """The irradiance that `new` optics would give, from that measured with `old` ones.

    It follows the laser's power and the fourth power of its frequency (Barton 2018, Eq. 4.10),
    the collection of objective and pinhole (Eq. 7.3), the grating's efficiency, and
    ``(1 + substrate_reflectance)**2``, as a mirror returns both the laser and the scattered light.
    Only a grating efficiency curve needs `wavenumbers`, in cm-1.

    The collection is ``(transmittance * numerical_aperture)**2`` times the integral of
    ``exp(-2 * attenuation * z)`` over `Optics.section_um`, which changes with the laser and the
    objective too. `thickness_um`, and reflectances between 0 and 1, extend Barton's model.

    Examples
    --------
    >>> scale_irradiance([100, 200], Optics(), Optics(substrate_reflectance=1))
    array([400., 800.])
    """
    if not (isinstance(old, Optics) and isinstance(new, Optics)):
        raise ValueError("old and new must be Optics. For another camera, use transfer_irradiance.")
    light = as_irradiance(irradiance)
    before, after = (
        _throughput(optics)
        * efficiency_at(
            "grating_efficiency", optics.grating_efficiency, light, wavenumbers, optics.laser_nm
        )
        for optics in (old, new)
    )
    return divide_by_efficiency("The old grating_efficiency", light * after, before)


def _throughput(optics: Optics) -> float:
    """Light collected, in a unit that cancels between two systems."""
    depth = min(optics.section_um, optics.thickness_um or math.inf)
    if loss := 2 * optics.attenuation:
        depth = -math.expm1(-loss * depth) / loss
    collection = (optics.transmittance * optics.numerical_aperture) ** 2 * depth
    mirror = (1 + optics.substrate_reflectance) ** 2
    return optics.laser_power / optics.laser_nm**4 * collection * mirror
