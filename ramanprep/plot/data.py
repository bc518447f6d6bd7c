"""Figures of the spectra themselves."""

from typing import Any

import numpy as np
import pandas as pd

from ramanprep._core.blocks import sample_indices
from ramanprep._core.types import Array
from ramanprep._core.validation import check_number
from ramanprep.io import Spectra
from ramanprep.plot import style
from ramanprep.plot.inputs import as_data
from ramanprep.plot.style import Axes

MAX_CLASSES = 30
MAX_NUMBERED_CLASSES = 10


def check_labels(y: Any, n_spectra: int) -> Array:
    labels = np.asarray(y)
    if labels.size != n_spectra:
        raise ValueError(f"y must hold one value for each of the {n_spectra} spectra.")
    return labels.ravel()


def is_quantity(y: Array) -> bool:
    """Whether labels are measured values rather than the names or numbers of classes."""
    if y.dtype.kind not in "fiu":
        return False
    levels = np.unique(y[np.isfinite(y)])
    return len(levels) > MAX_NUMBERED_CLASSES or bool((levels != np.round(levels)).any())


def split_classes(y: Array) -> dict[Any, Array]:
    """The rows of each class, in sorted order."""
    codes, classes = pd.factorize(y, sort=True, use_na_sentinel=False)
    return {label: np.flatnonzero(codes == code) for code, label in enumerate(classes)}


def mean_spectrum(X: Array) -> Array:
    """The mean of the finite values in each channel, or NaN where there is none."""
    finite = np.isfinite(X)
    counts = finite.sum(axis=0)
    return X.sum(axis=0, where=finite, dtype=np.float64) / np.where(counts, counts, np.nan)


def spectra(
    X: Any, y: Any = None, *, wavenumbers: Any = None, max_lines: int = 60, ax: Axes | None = None
) -> Axes:
    """Draw spectra as faint lines, under the mean of each class.

    Parameters
    ----------
    X : Spectra, DataFrame or array-like of shape (n_spectra, n_channels)
    y : array-like of shape (n_spectra,), optional
        The classes; by default the labels of a `Spectra`. Measured values colour the lines.
    wavenumbers : array-like of shape (n_channels,), optional
        The axis, if `X` does not carry it.
    max_lines : int, default=60
        The most single spectra to draw. The means are of all.
    ax : Axes, optional
    """
    check_number("max_lines", max_lines, at_least=0, integer=True)
    data = as_data(X, wavenumbers)
    y = data.labels if y is None else check_labels(y, len(data))
    ax = style.resolve_axes(ax)
    style.label_spectrum(ax, data.unit)
    shown = sample_indices(len(data), max_lines)
    if len(data) == 1:
        ax.plot(data.axis, data.X[0], color=style.BLUE, linewidth=0.9)
    elif y is not None and is_quantity(y):
        _draw_by_value(ax, data, y, shown)
    else:
        classes = {} if y is None else split_classes(y)
        if not 0 < len(classes) <= MAX_CLASSES:
            classes = {"mean": np.arange(len(data))}
        means = []
        for rows, colour in zip(classes.values(), style.colours(len(classes)), strict=True):
            faint = data.X[np.intersect1d(rows, shown)]
            if len(faint):
                alpha = float(np.clip(8 / len(shown), 0.25, 0.5))
                ax.plot(data.axis, faint.T, color=colour, linewidth=0.5, alpha=alpha, zorder=1)
            means += ax.plot(data.axis, mean_spectrum(data.X[rows]), color=colour, linewidth=1.2)
        style.legend(ax, means, [f"{label} (n={len(rows)})" for label, rows in classes.items()])
    return ax


def _draw_by_value(ax: Axes, data: Spectra, y: Array, shown: Array) -> None:
    from matplotlib.cm import ScalarMappable

    scale = ScalarMappable(cmap="viridis")
    scale.set_clim(np.nanmin(y), np.nanmax(y))
    for row, colour in zip(shown, scale.to_rgba(y[shown]), strict=True):
        ax.plot(data.axis, data.X[row], color=colour, linewidth=0.6, alpha=0.7)
    ax.figure.colorbar(scale, ax=ax, label="Measured value", pad=0.02)


def _centres(coordinates: Array) -> Array:
    """The places of the lines of a map, from the positions in each; some may be unmeasured."""
    centres = mean_spectrum(coordinates)
    known = np.flatnonzero(np.isfinite(centres))
    return np.interp(np.arange(len(centres)), known, centres[known])


def _on_stage(data: Spectra, image: Array) -> tuple[Array, Array, Array, list[str]] | None:
    if data.positions is None or data.map_fast_axis is None or min(image.shape) < 2:
        return None
    moving = np.flatnonzero(np.ptp(data.positions, axis=0) > 0)[:2]
    across, down = (data.to_image(data.positions[:, axis]) for axis in moving)
    if data.map_fast_axis != "xyz"[moving[0]]:
        image, across, down = image.T, across.T, down.T
    return image, _centres(across), _centres(down.T), [f"Stage {'xyz'[i]} (µm)" for i in moving]


def lay_out_map(data: Spectra, values: Array) -> tuple[Array, Array, Array, list[str]]:
    """The image of one value per spectrum, its pixel centres across and down, and their titles.

    It is on the stage's coordinates where they are known, with the first moving axis across.
    """
    image = data.to_image(values)
    lines, points = map(np.arange, image.shape)
    return _on_stage(data, image) or (image, points, lines, ["Point", "Line"])


def band_map(
    X: Any,
    band: float | tuple[float, float],
    *,
    map_shape: tuple[int, int] | None = None,
    wavenumbers: Any = None,
    ax: Axes | None = None,
) -> Axes:
    """Draw the image of a band, on the stage's coordinates where they are known.

    The colours span the middle 99% of the values, so that one spike does not darken the map.

    Parameters
    ----------
    X : Spectra, DataFrame or array-like of shape (n_spectra, n_channels)
    band : float or (float, float)
        The nearest channel, or the mean over a range.
    map_shape : (int, int), optional
        (lines, points per line), if `X` is not a `Spectra` that knows its layout.
    wavenumbers : array-like of shape (n_channels,), optional
        The axis, if `X` does not carry it.
    ax : Axes, optional
    """
    data = as_data(X, wavenumbers)
    if map_shape is not None:
        data = Spectra(data.X, data.axis, data.unit, map_shape=map_shape)
    image = data.band_image(band)
    finite = image[np.isfinite(image)]
    low, high = np.percentile(finite, [0.5, 99.5]) if len(finite) else (0, 1)
    limits: dict[str, Any] = {"vmin": low, "vmax": high} if low < high else {}
    ax = style.resolve_axes(ax, style.SQUARE)
    drawn: Any
    if grid := _on_stage(data, image):
        image, across, down, names = grid
        drawn = ax.pcolormesh(across, down, image, shading="nearest", **limits)
        ax.yaxis.set_inverted(True)  # downwards, as in the microscope's picture
        ax.ticklabel_format(useOffset=False)
        proportion = np.ptp(across) / np.ptp(down)
    else:
        drawn = ax.imshow(image, interpolation="nearest", **limits)
        names, proportion = ["Point", "Line"], image.shape[1] / image.shape[0]
    ax.locator_params(nbins=4, integer=True)
    ax.set(xlabel=names[0], ylabel=names[1], aspect="equal" if 0.2 < proportion < 5 else "auto")
    where = " to ".join(f"{end:.6g}" for end in np.atleast_1d(band))
    unit = {"cm-1": " cm$^{-1}$", "nm": " nm"}.get(data.unit, "")
    ax.figure.colorbar(drawn, ax=ax, label=f"Intensity at {where}{unit}", shrink=0.85)
    return ax
