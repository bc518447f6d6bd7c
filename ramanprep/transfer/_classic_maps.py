"""The published linear maps from a secondary instrument's spectra to a primary one's."""

from dataclasses import dataclass

import numpy as np
from sklearn.cross_decomposition import PLSRegression

from ramanprep._core.types import Array


@dataclass
class LowRankMap:
    """``X * kept + X @ left @ right + offset``."""

    kept: float
    left: Array
    right: Array
    offset: Array

    def apply(self, X: Array) -> Array:
        return X * self.kept + X @ self.left @ self.right + self.offset


@dataclass
class WindowedMap:
    """Each channel is a weighted sum of the window around it, plus an offset."""

    weights: Array  # (n_channels, window)
    offset: Array

    def apply(self, X: Array) -> Array:
        window = self.weights.shape[1]
        padded = np.pad(X, ((0, 0), (window // 2, window // 2)))
        windows = np.lib.stride_tricks.sliding_window_view(padded, window, axis=1)
        return np.einsum("rcw,cw->rc", windows, self.weights) + self.offset


def fit_direct(secondary: Array, primary: Array) -> LowRankMap:
    """Direct standardisation (Wang et al., 1991): least squares from all channels to each."""
    return LowRankMap(0.0, np.linalg.pinv(secondary), primary, np.zeros(primary.shape[1]))


def fit_piecewise(
    secondary: Array, primary: Array, half_window: int, n_components: int
) -> WindowedMap:
    """Piecewise direct standardisation (Wang et al., 1991): PLS from a window to its centre."""
    n_channels = primary.shape[1]
    weights, offset = np.zeros((n_channels, 2 * half_window + 1)), primary.mean(axis=0)
    for channel in np.flatnonzero(np.ptp(primary, axis=0)):
        start, stop = max(0, channel - half_window), min(n_channels, channel + half_window + 1)
        window = secondary[:, start:stop]
        rank = min(n_components, np.linalg.matrix_rank(window - window[0]))
        if rank:
            slopes = PLSRegression(rank).fit(window, primary[:, channel]).coef_[0]
            first = max(0, half_window - int(channel))
            weights[channel, first : first + len(slopes)] = slopes
            offset[channel] -= window.mean(axis=0) @ slopes
    return WindowedMap(weights, offset)


def fit_spectral_space(secondary: Array, primary: Array, n_components: int) -> LowRankMap:
    """Spectral space transformation (Du et al., 2011): swap the loadings of a joint PCA."""
    means = primary.mean(axis=0), secondary.mean(axis=0)
    joint = np.hstack([primary - means[0], secondary - means[1]])
    loadings = np.linalg.svd(joint, full_matrices=False)[2][:n_components]
    of_primary, of_secondary = np.hsplit(loadings, 2)
    left, right = np.linalg.pinv(of_secondary), of_primary - of_secondary
    return LowRankMap(1.0, left, right, means[0] - means[1] - means[1] @ left @ right)
