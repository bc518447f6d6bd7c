"""All that a peak fit has to tell."""

from dataclasses import dataclass, field

import numpy as np
import pandas as pd

from ramanprep._core.types import Array
from ramanprep.bands.fitting.shapes import FORM, PER_BAND, SHAPES, area, parts
from ramanprep.bands.fitting.solver import Window

QUANTITIES = ("position", "height", "fwhm", "area")
DIFFERENCE_STEP = 1e-6


def quantities(shape: int) -> tuple[str, ...]:
    """The columns of a band of that shape."""
    form = SHAPES[shape].form
    return QUANTITIES if form is None else (*QUANTITIES, form)


def band_values(shape: int, band: Array, ends: Array) -> Array:
    """The `quantities` of one band, from its parameters in each spectrum."""
    values = np.insert(band, FORM, area(shape, band, ends), axis=1)
    return values[:, : len(quantities(shape))]


def band_errors(shape: int, band: Array, covariance: Array, ends: Array) -> Array:
    """The standard errors of `band_values`."""
    errors = np.sqrt(np.abs(np.einsum("rii->ri", covariance)))
    steps = DIFFERENCE_STEP * np.maximum(np.abs(band), np.finfo(float).tiny)
    steps[:, FORM] = DIFFERENCE_STEP
    moved = band[:, None] - steps[:, None] * np.eye(PER_BAND)
    gradient = (area(shape, band, ends)[:, None] - area(shape, moved, ends)) / steps
    of_area = np.sqrt(np.abs(np.einsum("ri,rij,rj->r", gradient, covariance, gradient)))
    return np.insert(errors, FORM, of_area, axis=1)[:, : len(quantities(shape))]


@dataclass(frozen=True)
class FittedWindow:
    """The parameters of each spectrum in one window, the channels of that, and its bands' names."""

    window: Window
    channels: Array
    names: list[str]
    parameters: Array


@dataclass(frozen=True, eq=False, repr=False)
class PeakFit:
    """What `PeakFitter.measure` returns. Each table has a row for each spectrum.

    Attributes
    ----------
    values : DataFrame
        The output of `PeakFitter.transform`: NaN for every band whose status is not "ok".
    errors : DataFrame
        The standard error of each value. The value plus or minus 1.96 of them is a 95% interval.
    status : DataFrame
        For each band: "ok"; "absent" if it does not stand out from the noise; "at bound" if its
        position, height or width ran into a limit; "saturated" if its top is cut off; or "failed"
        if the fit did not converge or a cosmic ray spoiled it.
    r_squared : DataFrame
        For each band, the share of the variance in its window that the fit explains.
    X : ndarray of shape (n_spectra, n_channels)
        The spectra that were fitted.
    wavenumbers : ndarray of shape (n_channels,) or None
    """

    values: pd.DataFrame
    errors: pd.DataFrame
    status: pd.DataFrame
    r_squared: pd.DataFrame
    X: Array
    wavenumbers: Array | None
    _windows: list[FittedWindow] = field(default_factory=list)

    def __repr__(self) -> str:
        counts = pd.Series(self.status.to_numpy().ravel()).value_counts()
        verdicts = "".join(f", {count} {status}" for status, count in counts.items())
        return f"<PeakFit: {len(self.X)} spectra x {self.status.shape[1]} bands{verdicts}>"

    def to_frame(self) -> pd.DataFrame:
        """One table: for each band its values, each followed by its error, then R² and status."""
        columns: dict[str, pd.Series] = {}
        for band in self.status:
            for quantity in (*QUANTITIES, *dict.fromkeys(shape.form for shape in SHAPES)):
                if (name := f"{band} {quantity}") in self.values:
                    columns |= {name: self.values[name], f"{name} error": self.errors[name]}
            columns |= {f"{band} R2": self.r_squared[band], f"{band} status": self.status[band]}
        arrays = {name: column.to_numpy() for name, column in columns.items()}
        return pd.DataFrame(arrays, index=self.values.index)

    def curves(self, row: int = 0) -> list[pd.DataFrame]:
        """The fit of the spectrum in that row, as a table for each window.

        The index is the wavenumber. The columns are ``spectrum``, ``fit``, ``residual``,
        ``background`` and each band without the background, under its name.
        """
        if not -len(self.X) <= row < len(self.X):
            raise ValueError(f"row must be below {len(self.X)}, the number of spectra; got {row}.")
        tables = []
        for one in self._windows:
            *bands, background = parts(one.window.x, one.window.shapes, one.parameters[[row]])[0]
            spectrum, fit = self.X[row, one.channels], background + np.sum(bands, axis=0)
            tables.append(
                pd.DataFrame(
                    np.column_stack([spectrum, fit, spectrum - fit, background, *bands]),
                    index=pd.Index(one.window.x, name="wavenumber"),
                    columns=["spectrum", "fit", "residual", "background", *one.names],
                )
            )
        return tables

    @property
    def fitted(self) -> Array:
        """The fitted curves, in the shape of `X`, with NaN outside the windows."""
        curves = np.full(self.X.shape, np.nan)
        for one in self._windows:
            curves[:, one.channels] = parts(one.window.x, one.window.shapes, one.parameters).sum(1)
        return curves

    @property
    def residuals(self) -> Array:
        """`X` minus `fitted`."""
        return self.X - self.fitted
