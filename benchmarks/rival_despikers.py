"""The two methods with which Li et al. (2016) compare KPCARD, as their section 4.3 describes them.

The original papers were at hand as abstracts only, so each function says what it assumes.
"""

import numpy as np
from scipy.ndimage import binary_dilation, median_filter
from scipy.stats import median_abs_deviation

from ramanprep._core.types import Array


def neighbour_fits(X: Array) -> Array:
    """Fit each spectrum as ``a * neighbour + b`` by the one that correlates best with it.

    The simulated mixtures form no map, so any spectrum may be the neighbour. It is chosen, and
    the line fitted, after a median filter, so that spikes bend neither.
    """
    filtered = median_filter(X, (1, 5), mode="nearest")
    correlations = np.corrcoef(filtered)
    np.fill_diagonal(correlations, -np.inf)
    fits = np.empty(X.shape)
    for row, nearest in enumerate(correlations.argmax(axis=1)):
        slope, offset = np.polyfit(filtered[nearest], filtered[row], 1)
        fits[row] = slope * X[nearest] + offset
    return fits


def dtcsr(X: Array, fits: Array, lower: float = 0.098, higher: float = 0.3) -> Array:
    """Dual threshold cosmic spike removal (Zhang and Henson 2007), given the `neighbour_fits`.

    A channel that exceeds the fit by the threshold is replaced by it, as are two channels on each
    side. Assumed: the thresholds are shares of the highest signal of the set, and the `higher` one
    holds on bands, which are where the fit exceeds half of its maximum.
    """
    on_band = fits > median_filter(fits, (1, 3)).max(axis=1, keepdims=True) / 2
    highest = np.minimum(X, fits).max()
    hit = X - fits > highest * np.where(on_band, higher, lower)
    return np.where(binary_dilation(hit, np.ones((1, 5), bool)), fits, X)


def two_dcdr(X: Array, threshold: float = 4.0, n_passes: int = 1) -> Array:
    """Two-dimensionally coincident second difference removal (Schulze and Turner 2014).

    Where the second differences along the spectrum and across the spectra are both negative beyond
    the noise, half of the former is added. Assumed: the limit is `threshold` times the noise of a
    second difference, which is taken from their median size, and the edges are mirrored.
    """
    X, limit = X.copy(), None
    for _ in range(n_passes):
        padded = np.pad(X, 1, mode="reflect")
        along, across = np.diff(padded[1:-1], 2, axis=1), np.diff(padded[:, 1:-1], 2, axis=0)
        limit = limit or threshold * median_abs_deviation(along, axis=None, scale="normal")
        X += np.where((along < -limit) & (across < -limit), along / 2, 0)
    return X
