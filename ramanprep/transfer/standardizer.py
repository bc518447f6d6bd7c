"""Standardisation between instruments."""

from typing import Any

import numpy as np

from ramanprep._core.base import SpectrumTransformer
from ramanprep._core.blocks import map_rows
from ramanprep._core.types import Array
from ramanprep._core.validation import (
    check_channel_values,
    check_choice,
    check_number,
    with_own_axis,
)
from ramanprep._core.wavenumbers import refuse_other_axis
from ramanprep.transfer._band_map import fit_band_map
from ramanprep.transfer._classic_maps import fit_direct, fit_piecewise, fit_spectral_space

MIN_STANDARDS = 3


class InstrumentStandardizer(SpectrumTransformer):
    """Make spectra from a secondary instrument look as if the primary one had measured them.

    The map is learned from standards, which are samples that were measured on both. It learns
    nothing from the spectra given to `fit`, so keep the standards out of the test set and nothing
    can leak.

    Parameters
    ----------
    secondary, primary : array-like of shape (n_standards, n_channels), optional
        The standards on the new instrument and on the one that the model knows, in the same order
        and on the axis of `X`. Without them, spectra pass unchanged.
    method : {"auto", "direct", "piecewise", "spectral-space"}, default="auto"
        "auto" maps the bands apart from scale and background, and needs no tuning. The others are
        direct and piecewise direct standardisation (Wang et al., 1991) and spectral space
        transformation (Du et al., 2011).
    n_components : int, default=2
        PLS factors per window for "piecewise"; principal components for "spectral-space".
    half_window : int, default=25
        For "piecewise", the channels on each side from which a channel is predicted.
    wavenumbers : array-like of shape (n_channels,), optional
        The axis, if `X` does not carry it as column labels.
    n_jobs : int, optional
        Number of threads.

    Notes
    -----
    The three published methods give the results of chemotools with its defaults. "auto" smooths
    lightly, and takes the bands relative to the mean standard, so it suits samples that resemble
    the standards, and models that normalise the spectra or use EMSC.

    Examples
    --------
    >>> primary = np.array([[1, 4, 1], [2, 2, 6], [5, 1, 1]])
    >>> standardizer = InstrumentStandardizer(primary * [1, 2, 3], primary, method="direct")
    >>> standardizer.fit_transform([[3, 6, 9]]).round(6)
    array([[3., 3., 3.]])
    """

    def __init__(
        self,
        secondary: Any = None,
        primary: Any = None,
        *,
        method: str = "auto",
        n_components: int = 2,
        half_window: int = 25,
        wavenumbers: Any = None,
        n_jobs: int | None = None,
    ) -> None:
        self.secondary = secondary
        self.primary = primary
        self.method = method
        self.n_components = n_components
        self.half_window = half_window
        self.wavenumbers = wavenumbers
        self.n_jobs = n_jobs

    def _fit(self, X: Array) -> None:
        check_choice("method", self.method, ("auto", "direct", "piecewise", "spectral-space"))
        check_number("n_components", self.n_components, at_least=1, integer=True)
        check_number("half_window", self.half_window, at_least=0, integer=True)
        self._map: Any = None
        if self.secondary is None and self.primary is None:
            return
        secondary, primary = self._check_standards(X.shape[1])
        if self.method == "auto":
            self._map = fit_band_map(secondary, primary, self.wavenumbers_)
        elif self.method == "direct":
            self._map = fit_direct(secondary, primary)
        else:
            check_number("n_components", self.n_components, below=len(primary), integer=True)
            self._map = (
                fit_piecewise(secondary, primary, self.half_window, self.n_components)
                if self.method == "piecewise"
                else fit_spectral_space(secondary, primary, self.n_components)
            )

    def _learns_nothing(self) -> bool:
        return True

    def _check_standards(self, n_channels: int) -> tuple[Array, Array]:
        if self.secondary is None or self.primary is None:
            raise ValueError("Give the standards of both instruments, as secondary and primary.")
        checked = []
        for name, given in (("secondary", self.secondary), ("primary", self.primary)):
            checked.append(check_channel_values(name, given, n_channels, several=True))
            refuse_other_axis(self.wavenumbers_, with_own_axis(given), f"that of {name}")
            if len(np.unique(checked[-1], axis=0)) < MIN_STANDARDS:
                raise ValueError(f"{name} must hold at least {MIN_STANDARDS} different standards.")
        secondary, primary = checked
        if len(secondary) != len(primary):
            raise ValueError(
                f"secondary holds {len(secondary)} standards and primary {len(primary)}. Give one "
                "spectrum of each standard in both, in the same order; average any replicates."
            )
        return secondary, primary

    def _transform(self, X: Array) -> Array:
        def standardize(block: Array, out: Array) -> None:
            out[:] = block if self._map is None else self._map.apply(block)

        return map_rows(standardize, X, self.n_jobs)
