"""The figure of the bands that drive an automatic model."""

from typing import Any

import numpy as np
from sklearn.utils.validation import check_is_fitted

from ramanprep._core.validation import check_number
from ramanprep.plot import style
from ramanprep.plot.inputs import as_data, list_steps
from ramanprep.plot.style import Axes

LABEL_ROOM = 1 / 25  # of the axis
LEAST_LABELLED = 0.1  # of the highest peak


def importance(model: Any, *, n_labels: int = 6, ax: Axes | None = None) -> Axes:
    """Draw how much each part of the spectrum drives the predictions of an automatic model.

    A peak shows where the model looks, not what causes the difference: a band of the substrate
    stands out just as well if the substrate differs between the classes.

    Parameters
    ----------
    model : fitted AutoClassifier or AutoRegressor, or fitted Pipeline that ends in one
    n_labels : int, default=6
        How many of the highest peaks to mark with their position.
    ax : Axes, optional
    """
    from scipy.signal import find_peaks  # slow to import

    check_number("n_labels", n_labels, at_least=0, integer=True)
    last = list_steps(model)[-1]
    check_is_fitted(last)
    if not hasattr(last, "importance_"):
        raise ValueError(
            "This figure needs a fitted AutoClassifier or AutoRegressor; got "
            f"{type(last).__name__}. For PLS and PCA-LDA, use plot.loadings."
        )
    data = as_data(last.importance_ / (last.importance_.max() or 1), last.wavenumbers_)
    axis, curve = data.axis, data.X[0]
    ax = style.resolve_axes(ax)
    ax.fill_between(axis, curve, color=style.BLUE, alpha=0.25, linewidth=0)
    ax.plot(axis, curve, color=style.BLUE, linewidth=0.9)
    peaks = find_peaks(curve, height=LEAST_LABELLED, distance=1 + LABEL_ROOM * len(curve))[0]
    for peak in peaks[np.argsort(-curve[peaks])][:n_labels]:
        ax.text(axis[peak], curve[peak] + 0.02, f"{axis[peak]:.0f}", ha="center", size="small")
    style.label_spectrum(ax, data.unit, "Relative importance")
    ax.set_ylim(0, 1.1)
    return ax
