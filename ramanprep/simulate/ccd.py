"""A detector: the spectra it records, and the SNR it can reach."""

import dataclasses
from typing import Any, Self

import numpy as np

from ramanprep._core.seeds import as_generator
from ramanprep._core.types import Array
from ramanprep._core.validation import check_choice, check_number
from ramanprep.simulate._spikes import draw_spikes
from ramanprep.simulate.inputs import as_efficiency, as_irradiance, efficiency_at

BLOCK_VALUES = 2**16  # small enough for the temporaries to stay in the cache
MAX_ELECTRONS = 1e18  # NumPy draws Poisson numbers as 64-bit integers
READ_MODES = ("fvb", "crop", "image")
# Barton (2018), Table 7.1, which gives no rows and no quantum efficiency.
PRESETS: dict[str, dict[str, Any]] = {
    "idus": {"dark_current": 0.2, "read_noise": 12.4, "gain": 12.6},
    "newton": {"dark_current": 0.002, "read_noise": 28.5, "gain": 9.0},
}


@dataclasses.dataclass(frozen=True, kw_only=True)
class CCD:
    """An immutable description of a detector, after Barton (2018), chapters 4 and 6.

    Parameters
    ----------
    dark_current : float, default=0
        Electrons per pixel per second, at `temperature`.
    read_noise : float, default=0
        Standard deviation of one read, in electrons.
    gain : float, default=1
        Electrons per count.
    n_rows : int, default=255
        Pixels in a column, that is, behind one channel.
    quantum_efficiency : float or (wavelengths, efficiencies), default=1
        Electrons per photon. A curve is in nm and is interpolated linearly.
    bias : float, default=0
        Counts added to each read.
    full_well : float, optional
        Most electrons in one read: of the binned column, or in image mode of a pixel.
    saturation : float, optional
        Highest count of one read, such as 65535.
    read_mode : {"fvb", "crop", "image"}, default="fvb"
        Full vertical binning sums all rows in one read, and "crop" only the lit rows.
        "image" reads each lit row on its own and sums the counts.
    lit_rows : int, optional
        Rows that the light falls on. All of them by default.
    cosmic_ray_rate : float, default=0
        Spikes per row read per second. 1e-4 puts one into every fourth 10 s spectrum of 255 rows.
    temperature : float, default=-80
        Celsius at which `dark_current` holds. ``replace(temperature=...)`` changes both.
    dark_doubling : float, default=6.02
        Degrees of warming that double the dark current: tenfold in 20, as Barton's iDus.

    Notes
    -----
    A channel collects a Poisson number of electrons, of mean ``e = (irradiance * efficiency +
    dark_current * rows_read) * exposure``. Each of its `n_reads` adds Gaussian read noise, is
    divided by the gain, gets the bias and is rounded. So the counts have the mean
    ``e / gain + n_reads * bias`` and the variance ``(e + n_reads * read_noise**2) / gain**2 +
    n_reads / 12``. The last term is the rounding; it holds if the noise of a read is half a count
    or more. Barton's Eq. 6.1 is printed without the square on the read noise; it is squared here,
    as in Eq. 4.12.

    As in real maps, 80% of the cosmic rays are 1 to 3 channels wide, 14% are smooth peaks of 4 to
    6, and 6% are ragged tracks of 7 to 15. Their tops hold 700 to 20,000 electrons, log-uniform.

    Examples
    --------
    >>> ccd = CCD(dark_current=0.1, read_noise=4, gain=2, n_rows=200)
    >>> counts = ccd.acquire([100, 400], exposure=1, n_spectra=10_000, random_state=0)
    >>> counts.mean(axis=0).round()  # (irradiance + 200 * 0.1) / 2
    array([ 60., 210.])
    >>> ccd.snr([100, 400], exposure=1).round(1)
    array([ 8.6, 19.2])
    """

    dark_current: float = 0.0
    read_noise: float = 0.0
    gain: float = 1.0
    n_rows: int = 255
    quantum_efficiency: Any = 1.0
    bias: float = 0.0
    full_well: float | None = None
    saturation: float | None = None
    read_mode: str = "fvb"
    lit_rows: int | None = None
    cosmic_ray_rate: float = 0.0
    temperature: float = -80.0
    dark_doubling: float = 6.02

    def __post_init__(self) -> None:
        for name in ("dark_current", "read_noise", "bias", "cosmic_ray_rate"):
            check_number(name, getattr(self, name), at_least=0)
        check_number("gain", self.gain, above=0)
        check_number("n_rows", self.n_rows, at_least=1, integer=True)
        check_number("full_well", self.full_well, above=0, also=[None])
        check_number("saturation", self.saturation, above=self.bias, also=[None])
        check_choice("read_mode", self.read_mode, READ_MODES)
        check_number("lit_rows", self.lit_rows, at_least=1, integer=True, also=[None])
        if self.lit_rows is not None and self.lit_rows > self.n_rows:
            raise ValueError(f"lit_rows={self.lit_rows} cannot exceed n_rows={self.n_rows}.")
        check_number("temperature", self.temperature, above=-273.15, below=100)
        check_number("dark_doubling", self.dark_doubling, above=0)
        efficiency = as_efficiency("quantum_efficiency", self.quantum_efficiency)
        object.__setattr__(self, "quantum_efficiency", efficiency)

    @classmethod
    def preset(cls, name: str, **changes: Any) -> Self:
        """The Andor "idus" (420 BR-DD) or "newton" (920 BVF) of Barton's Table 7.1.

        Dark current at -80 C, read noise and gain are set, to 0.2, 12.4 and 12.6 for the first and
        0.002, 28.5 and 9 for the second. The table gives no rows and no efficiency curves, so the
        rest are defaults or `changes`.
        """
        check_choice("name", name, tuple(PRESETS))
        return cls(**PRESETS[name]).replace(**changes)

    def replace(self, **changes: Any) -> Self:
        """A copy with other settings. `dark_current`, unless given, follows `temperature`."""
        changed = dataclasses.replace(self, **changes)
        if "dark_current" in changes:
            return changed
        growth = 2 ** ((changed.temperature - self.temperature) / changed.dark_doubling)
        return dataclasses.replace(changed, dark_current=self.dark_current * growth)

    @property
    def rows_read(self) -> int:
        """Rows whose dark current and cosmic rays end up in the spectrum."""
        return self.n_rows if self.read_mode == "fvb" else self.lit_rows or self.n_rows

    @property
    def n_reads(self) -> int:
        """Reads per channel, each with its own read noise, bias and rounding."""
        return self.rows_read if self.read_mode == "image" else 1

    def acquire(
        self,
        irradiance: Any,
        exposure: float = 1.0,
        n_spectra: int | None = None,
        *,
        n_acquisitions: int = 1,
        wavenumbers: Any = None,
        laser_nm: float | None = None,
        return_spikes: bool = False,
        random_state: Any = None,
    ) -> Any:
        """Record spectra with shot, dark and read noise, cosmic rays and digitisation.

        Parameters
        ----------
        irradiance : array-like of shape (n_channels,) or (n_spectra, n_channels)
            Photons per second that reach each channel, summed over its lit rows.
        exposure : float, default=1
            Seconds of each acquisition.
        n_spectra : int, optional
            By default one for each row of `irradiance`.
        n_acquisitions : int, default=1
            Acquisitions averaged into each spectrum.
        wavenumbers, laser_nm : optional
            The axis in cm-1 and the laser in nm. Only a quantum efficiency curve needs them.
        return_spikes : bool, default=False
            Also return the counts that cosmic rays added, before any saturation.
        random_state : int, Generator or RandomState, optional

        Returns
        -------
        counts : ndarray of shape (n_spectra, n_channels)
            Floats, whole for one acquisition. With ``e = (irradiance * quantum_efficiency +
            dark_current * rows_read) * exposure``, the mean is ``e / gain + n_reads * bias`` and
            the variance ``((e + n_reads * read_noise**2) / gain**2 + n_reads / 12) /
            n_acquisitions``. Without a bias, read noise can make counts negative.
        spikes : ndarray of shape (n_spectra, n_channels)
            Only with `return_spikes`.
        """
        check_number("exposure", exposure, at_least=0)
        check_number("n_spectra", n_spectra, at_least=1, integer=True, also=[None])
        check_number("n_acquisitions", n_acquisitions, at_least=1, integer=True)
        signal = np.atleast_2d(self._signal(irradiance, wavenumbers, laser_nm) * exposure)
        if n_spectra is not None and len(signal) not in (1, n_spectra):
            raise ValueError(
                f"n_spectra={n_spectra}, but irradiance has {len(signal)} rows. Leave n_spectra "
                "out, and repeat rows with np.repeat(irradiance, n, axis=0)."
            )
        signal = np.broadcast_to(signal, (n_spectra or len(signal), signal.shape[1]))
        recorded = read_out(self, signal, exposure, n_acquisitions, as_generator(random_state))
        return recorded if return_spikes else recorded[0]

    def snr(
        self,
        irradiance: Any,
        exposure: float = 1.0,
        *,
        n_acquisitions: int = 1,
        wavenumbers: Any = None,
        laser_nm: float | None = None,
    ) -> Array:
        """Signal over noise for each value of `irradiance`; the arguments are those of `acquire`.

        This is Barton's Eq. 6.1 with the read noise squared. It leaves out rounding to counts,
        saturation and cosmic rays.
        """
        check_number("exposure", exposure, at_least=0)
        check_number("n_acquisitions", n_acquisitions, at_least=1, integer=True)
        signal = self._signal(irradiance, wavenumbers, laser_nm) * exposure
        dark = self.dark_current * self.rows_read * exposure
        variance = (signal + dark + self.n_reads * self.read_noise**2) / n_acquisitions
        return signal / np.sqrt(np.where(variance > 0, variance, 1))

    def exposure_for_snr(
        self,
        irradiance: Any,
        snr: float,
        *,
        n_acquisitions: int = 1,
        wavenumbers: Any = None,
        laser_nm: float | None = None,
    ) -> Array:
        """Seconds of each acquisition until each value of `irradiance` reaches `snr`.

        The inverse of `snr`; infinite where there is no light.
        """
        check_number("snr", snr, above=0)
        check_number("n_acquisitions", n_acquisitions, at_least=1, integer=True)
        signal = self._signal(irradiance, wavenumbers, laser_nm)
        lit = np.where(signal > 0, signal, 1)
        # The positive root, in photoelectrons e, of e**2 = wanted * (e * excess + read variance).
        wanted = snr**2 / n_acquisitions
        half = wanted * (1 + self.dark_current * self.rows_read / lit) / 2
        electrons = half + np.hypot(half, np.sqrt(wanted * self.n_reads) * self.read_noise)
        return np.where(signal > 0, electrons / lit, np.inf)[()]

    def best_read_mode(self, exposure: float = 1.0, *, modes: Any = READ_MODES) -> str:
        """The one of `modes` with the highest SNR, or the first of those that tie.

        All modes collect the same light, so the answer holds for any irradiance.
        """
        check_number("exposure", exposure, above=0)
        if isinstance(modes, str) or not len(modes):
            raise ValueError(f"modes must be a list of read modes to choose from; got {modes!r}.")
        flat = self.replace(quantum_efficiency=1.0)
        return max(modes, key=lambda mode: float(flat.replace(read_mode=mode).snr(1, exposure)))

    def _signal(self, irradiance: Any, wavenumbers: Any, laser_nm: float | None) -> Array:
        """Photoelectrons per second."""
        light = as_irradiance(irradiance)
        return light * efficiency_at(
            "quantum_efficiency", self.quantum_efficiency, light, wavenumbers, laser_nm
        )


def read_out(
    ccd: CCD, signal: Array, exposure: float, n_acquisitions: int, rng: np.random.Generator
) -> tuple[Array, Array]:
    """Return the counts, and the spikes in them, for mean photoelectrons `signal` in 2-D."""
    counts, spikes = np.zeros(signal.shape), np.zeros(signal.shape)
    dark = ccd.dark_current * ccd.rows_read * exposure
    spikes_per_read = ccd.cosmic_ray_rate * ccd.rows_read * exposure / ccd.n_reads
    n_channels = signal.shape[1]
    step = max(BLOCK_VALUES // n_channels, 1)
    for start in range(0, len(signal), step):
        rows = slice(start, start + step)
        # In image mode each lit row takes an equal share and is digitised on its own.
        mean = (signal[rows] + dark) / ccd.n_reads
        if mean.max() > MAX_ELECTRONS:
            raise ValueError(
                f"irradiance, dark_current and exposure give {mean.max():.1e} electrons in one "
                "channel, more than can be drawn. Check their units."
            )
        for _ in range(n_acquisitions * ccd.n_reads):
            electrons = rng.poisson(mean).astype(np.float64)
            if spikes_per_read:
                row, channel, charge = draw_spikes(rng, len(mean), n_channels, spikes_per_read)
                np.add.at(electrons, (row, channel), charge)
                np.add.at(spikes[rows], (row, channel), charge / (ccd.gain * n_acquisitions))
            counts[rows] += _digitise(ccd, electrons, rng)
        counts[rows] /= n_acquisitions
    return counts, spikes


def _digitise(ccd: CCD, electrons: Array, rng: np.random.Generator) -> Array:
    """One read of the wells, in place."""
    if ccd.full_well is not None:
        np.minimum(electrons, ccd.full_well, out=electrons)
    if ccd.read_noise:
        electrons += rng.normal(0, ccd.read_noise, electrons.shape)
    electrons /= ccd.gain
    electrons += ccd.bias
    counts = np.rint(electrons, out=electrons)
    return counts if ccd.saturation is None else np.minimum(counts, ccd.saturation, out=counts)
