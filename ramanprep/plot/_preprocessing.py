"""Figures of what fitted steps do to spectra."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from sklearn.base import is_classifier, is_regressor

from ramanprep._core.extras import import_extra
from ramanprep._core.types import Array
from ramanprep.despike.base import Despiker
from ramanprep.io import Spectra
from ramanprep.plot import style
from ramanprep.plot.inputs import (
    apply_step,
    as_data,
    as_input,
    list_steps,
    reach_step,
    take_rows,
)
from ramanprep.plot.style import Axes

MAX_SPIKED_ROWS = 4
SHARED_SCALE = 8  # beyond this ratio of sizes, one of two curves would look flat


def _span(y: Array) -> float:
    finite = y[np.isfinite(y)]
    return float(np.ptp(finite)) if len(finite) else 0.0


def _draw_step(ax: Axes, step: Any, before: Spectra, after: Spectra) -> None:
    spans = sorted(_span(data.X[0]) for data in (before, after))
    # What a step leaves in place, a despiker for one, shows that the scale is the same.
    kept = before.X.shape == after.X.shape and (before.X == after.X).mean() > 0.5
    rescaled = spans[1] > SHARED_SCALE * spans[0] > 0 and not kept
    behind: Any = ax
    if rescaled:
        behind = ax.twinx()
        behind.spines["top"].set_visible(False)
        behind.set_ylabel("Before", color="#66707A")
        behind.margins(x=style.X_MARGIN)
        ax.set_zorder(behind.get_zorder() + 1)
        ax.patch.set_visible(False)
    lines = behind.plot(before.axis, before.X[0], color=style.GREY, linewidth=1.1)
    lines += ax.plot(after.axis, after.X[0], color=style.BLUE, linewidth=0.8)
    if np.isnan(before.X).any() and before.X.shape == after.X.shape:
        filled = np.where(np.isfinite(before.X[0]), np.nan, after.X[0])
        lines += ax.plot(after.axis, filled, ".", color=style.RED, markersize=3)
    style.legend(ax, lines, ["before", "after", "filled"][: len(lines)])
    style.title(ax, type(step).__name__)
    style.label_spectrum(ax, after.unit, "After" if rescaled else "Intensity")


def steps(
    pipeline: Any,
    X: Any,
    *,
    row: int = 0,
    wavenumbers: Any = None,
    ax: Axes | Sequence[Axes] | None = None,
) -> Array:
    """Draw one spectrum before and after each step of a fitted pipeline.

    Parameters
    ----------
    pipeline : fitted Pipeline or transformer
        A classifier or regressor at its end is left out.
    X : Spectra, DataFrame or array-like of shape (n_spectra, n_channels)
    row : int, default=0
        The spectrum to follow.
    wavenumbers : array-like of shape (n_channels,), optional
        The axis, if neither `X` nor the pipeline knows it.
    ax : sequence of Axes, optional
        One for each step.

    Returns
    -------
    ndarray of Axes
    """
    shown = [one for one in list_steps(pipeline) if not (is_classifier(one) or is_regressor(one))]
    if not shown:
        raise ValueError(f"There is no preprocessing step to draw in {pipeline!r:.60}.")
    stages = [take_rows(as_data(X, wavenumbers, shown[0]), row)]
    for step in shown:
        stages.append(apply_step(step, stages[-1]))
    if ax is None:
        size = style.WIDE[0], 0.6 + 2 * len(shown)
        pyplot = import_extra("matplotlib.pyplot", "plot")
        ax = pyplot.subplots(len(shown), figsize=size, layout="constrained")[1]
    panels = np.array(ax, dtype=object).ravel()
    if len(panels) != len(shown):
        raise ValueError(f"ax must hold {len(shown)} axes, one for each step; got {len(panels)}.")
    for panel, step, before, after in zip(panels, shown, stages, stages[1:], strict=False):
        _draw_step(style.resolve_axes(panel), step, before, after)
    for panel in panels[:-1]:
        panel.set_xlabel("")
    return panels


def _find_step(chain: list[Any], wanted: Sequence[bool], kind: str) -> int:
    if not any(wanted):
        names = ", ".join(type(step).__name__ for step in chain)
        raise ValueError(f"This figure needs a fitted {kind}, or a pipeline with one; got {names}.")
    return list(wanted).index(True)


def most_changed(before: Array, after: Array, limit: int = MAX_SPIKED_ROWS) -> Array:
    """The rows with the largest change in one channel, the largest first; or else row 0."""
    change = np.abs(before - after).max(axis=1)
    return np.argsort(-change, kind="stable")[: np.clip(np.count_nonzero(change), 1, limit)]


def spikes(
    despiker: Any, X: Any, *, rows: Any = None, wavenumbers: Any = None, ax: Axes | None = None
) -> Axes:
    """Draw despiked spectra one above the other, with what was removed from them in red.

    Parameters
    ----------
    despiker : fitted despiker, or fitted Pipeline with one
    X : Spectra, DataFrame or array-like of shape (n_spectra, n_channels)
    rows : int or list of int, optional
        By default the four spectra with the highest spikes.
    wavenumbers : array-like of shape (n_channels,), optional
        The axis, if neither `X` nor the despiker knows it.
    ax : Axes, optional
    """
    chain = list_steps(despiker)
    index = _find_step(chain, [isinstance(step, Despiker) for step in chain], "despiker")
    step, data = chain[index], as_data(X, wavenumbers, chain[0])
    data = reach_step(chain, index, data if rows is None else take_rows(data, rows))
    if rows is None:
        data = take_rows(data, most_changed(data.X, apply_step(step, data).X))
    cleaned, mask = apply_step(step, data).X, step.detect(as_input(step, data))

    ax = style.resolve_axes(ax, (style.WIDE[0], 4.4))
    stacked, lines = len(data) > 1, []
    for place, (raw, clean, hit) in enumerate(zip(data.X, cleaned, mask, strict=True)):
        if stacked:
            # A spike many times higher than the bands would flatten them, so it is cut off.
            height = min(_span(raw), 3 * _span(clean)) or _span(raw) or 1.0
            raw, clean = (
                0.85 * np.minimum((y - clean.min()) / height, 1) - place for y in (raw, clean)
            )
        feet = hit | np.r_[hit[1:], False] | np.r_[False, hit[:-1]]
        removed = ax.plot(data.axis, np.where(feet, raw, np.nan), color=style.RED, linewidth=1)
        lines = ax.plot(data.axis, clean, color=style.BLUE, linewidth=0.7) + removed
        ax.plot(data.axis[hit], raw[hit], ".", color=style.RED, markersize=4)
    names = [style.short(name) for name in np.asarray(data.names)]
    style.label_spectrum(ax, data.unit, "" if stacked else "Intensity")
    style.legend(ax, lines, ["despiked", "removed"])
    if stacked:
        ax.set_yticks(0.2 - np.arange(len(data)), names, parse_math=False)
        ax.tick_params(axis="y", length=0)
    else:
        style.title(ax, names[0] if mask.any() else "No spike found")
    return ax


def baseline(
    estimator: Any, X: Any, *, row: int = 0, wavenumbers: Any = None, ax: Axes | None = None
) -> Axes:
    """Draw a spectrum with the baseline that is fitted under it.

    Parameters
    ----------
    estimator : fitted baseline step, or fitted Pipeline with one
    X : Spectra, DataFrame or array-like of shape (n_spectra, n_channels)
    row : int, default=0
    wavenumbers : array-like of shape (n_channels,), optional
        The axis, if neither `X` nor the estimator knows it.
    ax : Axes, optional
    """
    chain = list_steps(estimator)
    index = _find_step(chain, [hasattr(step, "baseline") for step in chain], "baseline step")
    data = reach_step(chain, index, take_rows(as_data(X, wavenumbers, chain[0]), row))
    fitted = chain[index].baseline(as_input(chain[index], data))[0]
    ax = style.resolve_axes(ax)
    lines = ax.plot(data.axis, data.X[0], color=style.BLUE, linewidth=0.8)
    lines += ax.plot(data.axis, fitted, color=style.RED, linewidth=1.4)
    style.label_spectrum(ax, data.unit)
    style.legend(ax, lines, ["spectrum", "baseline"])
    style.title(ax, np.asarray(data.names)[0])
    return ax
