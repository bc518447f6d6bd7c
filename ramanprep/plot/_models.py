"""Figures of a fitted model's components."""

from typing import Any

import numpy as np
from sklearn.utils.validation import check_is_fitted

from ramanprep._core.types import Array
from ramanprep._core.validation import check_number
from ramanprep.plot import style
from ramanprep.plot.data import check_labels, is_quantity, split_classes
from ramanprep.plot.inputs import as_data, as_input, list_steps, reach_step
from ramanprep.plot.style import Axes


def _components(chain: list[Any]) -> tuple[int, Array, list[str]]:
    """The place of the last step that has loadings, these as rows, and their names."""
    check_is_fitted(chain[-1])
    for index, step in reversed(list(enumerate(chain))):
        if hasattr(step, "x_loadings_"):
            vectors = step.x_loadings_.T
            return index, vectors, [f"LV {number + 1}" for number in range(len(vectors))]
        if hasattr(step, "components_") and hasattr(step, "explained_variance_ratio_"):
            shares = enumerate(step.explained_variance_ratio_, 1)
            return index, step.components_, [f"PC {i} ({share:.1%})" for i, share in shares]
    raise ValueError(
        "This figure needs a fitted PCALDA, PLSDA, PCA or PLSRegression, or a pipeline with one; "
        f"got {type(chain[-1]).__name__}."
    )


def _choose(components: Any, default: int, available: int) -> list[int]:
    if components is None:
        return list(range(min(default, available)))
    numbers = np.atleast_1d(components).tolist()
    for number in numbers:
        check_number("each of components", number, at_least=1, at_most=available, integer=True)
    return [number - 1 for number in numbers]


def scores(
    model: Any, X: Any, y: Any = None, *, components: Any = None, ax: Axes | None = None
) -> Axes:
    """Draw each spectrum as a point on two principal components or latent variables.

    Parameters
    ----------
    model : fitted PCALDA, PLSDA, PCA or PLSRegression, or fitted Pipeline with one
    X : Spectra, DataFrame or array-like of shape (n_spectra, n_channels)
    y : array-like of shape (n_spectra,), optional
        Classes or measured values to colour by; by default the labels of a `Spectra`.
    components : (int, int), optional
        Counted from 1; by default the first two. A single one is drawn against the row.
    ax : Axes, optional
    """
    chain = list_steps(model)
    index, vectors, names = _components(chain)
    chosen = _choose(components, 2, len(vectors))
    if len(chosen) not in (1, 2):
        raise ValueError(f"components must name one or two components; got {components!r}.")
    data = reach_step(chain, index, as_data(X, None, chain[0]))
    y = data.labels if y is None else check_labels(y, len(data))
    step = chain[index]
    project = getattr(step, "pca_scores", step.transform)
    points = np.asarray(project(as_input(step, data)))[:, chosen]
    titles = [names[number] for number in chosen]
    if len(chosen) == 1:
        points, titles = np.c_[np.arange(len(points)), points], ["Row", *titles]

    ax = style.resolve_axes(ax, style.SQUARE)
    ax.set(xlabel=titles[0], ylabel=titles[1])
    ax.locator_params(nbins=5)
    if y is None:
        ax.scatter(*points.T, color=style.BLUE, **style.DOTS)
    elif is_quantity(y):
        shaded = ax.scatter(points[:, 0], points[:, 1], c=y, **style.DOTS)
        ax.figure.colorbar(shaded, ax=ax, label="Measured value", pad=0.02)
    else:
        classes = split_classes(y)
        dots = [
            ax.scatter(*points[rows].T, color=colour, **style.DOTS)
            for rows, colour in zip(classes.values(), style.colours(len(classes)), strict=True)
        ]
        style.legend(ax, dots, classes)
    return ax


def loadings(
    model: Any, *, components: Any = None, wavenumbers: Any = None, ax: Axes | None = None
) -> Axes:
    """Draw the loadings of a model one above the other, each about its own zero line.

    Parameters
    ----------
    model : fitted PCALDA, PLSDA, PCA or PLSRegression, or fitted Pipeline with one
    components : list of int, optional
        Counted from 1; by default the first three.
    wavenumbers : array-like of shape (n_channels,), optional
        The axis of the spectra as the model gets them, if no step knows it.
    ax : Axes, optional
    """
    chain = list_steps(model)
    index, vectors, names = _components(chain)
    chosen = _choose(components, 3, len(vectors))
    for step in reversed(chain[: index + 1]):
        known = getattr(step, "wavenumbers_out_", getattr(step, "wavenumbers_", None))
        if wavenumbers is None and known is not None and len(known) == vectors.shape[1]:
            wavenumbers = known
    data = as_data(vectors[chosen], wavenumbers)
    offsets = -np.r_[0, np.cumsum(data.X.max(axis=1)[1:] - data.X.min(axis=1)[:-1])]
    offsets -= 0.1 * np.ptp(data.X) * np.arange(len(chosen))

    ax = style.resolve_axes(ax)
    for vector, offset, colour in zip(data.X, offsets, style.colours(len(chosen)), strict=True):
        ax.axhline(offset, color=style.GREY, linewidth=0.5)
        ax.plot(data.axis, vector + offset, color=colour, linewidth=0.9)
    ax.set_yticks(offsets, [names[number] for number in chosen])
    style.label_spectrum(ax, data.unit, "Loading")
    return ax
