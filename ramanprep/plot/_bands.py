"""Figures of measured bands."""

from dataclasses import replace
from typing import Any

import numpy as np

from ramanprep.bands import PeakFit
from ramanprep.io import Spectra
from ramanprep.plot import style
from ramanprep.plot.data import band_map
from ramanprep.plot.style import Axes

MOST_NAMED_BANDS = 12
RESIDUAL_GAP = 0.05  # of the height of the spectrum


def peak_fit(fit: PeakFit, row: int = 0, *, ax: Axes | None = None) -> Axes:
    """Draw the fit of one spectrum, with each band on its background and the residual beneath.

    Parameters
    ----------
    fit : PeakFit
        From `PeakFitter.measure`.
    row : int, default=0
        The number of the spectrum.
    ax : Axes, optional
    """
    if not isinstance(fit, PeakFit):
        raise TypeError(f"fit must be the result of PeakFitter.measure(X); got {fit!r:.60}.")
    windows = fit.curves(row)
    if not windows:
        raise ValueError("There is no fit to draw, since no band was found.")
    ax = style.resolve_axes(ax)
    style.label_spectrum(ax, "pixel" if fit.wavenumbers is None else "cm-1")
    top = max(curves["spectrum"].max() for curves in windows)
    bottom = min(curves[["spectrum", "background"]].min(axis=None) for curves in windows)
    zero = bottom - RESIDUAL_GAP * (top - bottom) - max(one["residual"].max() for one in windows)
    status, n_drawn = fit.status.iloc[row], 0
    handles: dict[str, Any] = {}
    for curves in windows:
        x, background = curves.index, curves["background"]
        (handles["spectrum"],) = ax.plot(x, curves["spectrum"], ".", color="#444444", markersize=3)
        (handles["fit"],) = ax.plot(x, curves["fit"], color=style.RED, linewidth=1.2)
        (handles["background"],) = ax.plot(x, background, "--", color=style.GREY, linewidth=1)
        ax.hlines(zero, x[0], x[-1], color=style.GREY, linewidth=0.5)
        (handles["residual, shifted"],) = ax.plot(
            x, zero + curves["residual"], color=style.BLUE, linewidth=0.8
        )
        for name in curves.columns[4:]:
            colour = style.COLOURS[2:-1][n_drawn % len(style.COLOURS[2:-1])]
            n_drawn += 1
            upper = background + curves[name]
            part = ax.fill_between(x, background, upper, color=colour, alpha=0.35, linewidth=0.6)
            verdict = status.get(name, "ok")
            if len(status) <= MOST_NAMED_BANDS:
                handles[name if verdict == "ok" else f"{name} ({verdict})"] = part
    style.legend(ax, list(handles.values()), handles)
    return ax


def column_map(spectra: Any, values: Any, column: Any = None, *, ax: Axes | None = None) -> Axes:
    """Draw the image of one number per spectrum, in µm where the stage positions are known.

    The colours span the middle 99% of the values. Pixels without a value are grey.

    Parameters
    ----------
    spectra : Spectra or (int, int)
        The map, or else its shape as (lines, points per line).
    values : DataFrame, Series or array-like of shape (n_spectra,)
        Such as the output of `PeakFitter`, `BandIntegrator` or `MCRALS`.
    column : str or int, optional
        The column of a table to draw, such as ``"1605 position"``. It also labels the colours.
    ax : Axes, optional
    """
    if np.ndim(values) == 2:
        names = list(getattr(values, "columns", range(np.shape(values)[1])))
        if column not in names:
            raise ValueError(f"column must be one of {', '.join(map(str, names))}; got {column!r}.")
        values = values[column] if hasattr(values, "columns") else np.asarray(values)[:, column]
    label = getattr(values, "name", None) if column is None else column
    numbers = np.asarray(values, dtype=np.float64)
    if not isinstance(spectra, Spectra):
        if np.shape(spectra) != (2,):
            raise ValueError("spectra must be a Spectra, or the shape (lines, points per line).")
        spectra = Spectra(np.zeros((len(numbers), 1)), np.zeros(1), map_shape=spectra)
    if numbers.shape != (len(spectra),):
        raise ValueError(f"values must hold one number for each of the {len(spectra)} spectra.")
    ax = band_map(replace(spectra, X=numbers[:, None], axis=np.zeros(1)), 0, ax=ax)
    image: Any = (ax.images or ax.collections)[-1]
    image.colorbar.set_label("" if label is None else style.short(label), parse_math=False)
    image.colorbar.formatter.set_useOffset(False)
    ax.set_facecolor("#DDDDDD")
    return ax
