"""The models at the end of a chain: ridge regression, straight or with a Gaussian kernel."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from sklearn.kernel_approximation import Nystroem
from sklearn.linear_model import Ridge, RidgeClassifier

from ramanprep._core.blocks import sample_indices
from ramanprep._core.targets import Targets
from ramanprep._core.types import Array
from ramanprep.auto._ridge import ridge_path, total_variance

# The kernel falls to exp(-1/4) at the median distance: it bends gently, and still extrapolates.
KERNEL_DECAY = 0.25
MAX_LANDMARKS = 1000  # the training spectra with which a kernel compares a new one
LEAST_EIGENVALUE = 1e-12  # of the largest; below it lies rounding error


def _distances(products: Array, row_squares: Array, column_squares: Array) -> Array:
    return np.maximum(row_squares[:, None] + column_squares - 2 * products, 0)


def gaussian_kernel(products: Array) -> tuple[Array, float]:
    """Turn the inner products among spectra into a Gaussian kernel, and give its gamma too."""
    squares = np.diag(products)
    distances = _distances(products, squares, squares)
    some = distances[:: len(distances) // 64 + 1]
    apart = some[some > LEAST_EIGENVALUE * squares.max()]
    gamma = KERNEL_DECAY / float(np.median(apart)) if len(apart) else 1.0
    return np.exp(-gamma * distances), gamma


def _features(centred: Array, landmarks: Array | None, gamma: float) -> Array:
    if landmarks is None:
        return centred
    landmarks = landmarks.astype(float)
    squares = (np.einsum("ij,ij->i", rows, rows) for rows in (centred, landmarks))
    return np.exp(-gamma * _distances(centred @ landmarks.T, *squares))


@dataclass
class RidgeModel:
    """A linear function of the centred spectrum or, given `landmarks`, of its likeness to them."""

    centre: Array
    alphas: Array  # the typical penalty of each column
    coef: Array
    intercept: Array
    landmarks: Array | None = None
    gamma: float = 0.0

    def predict(self, X: Array) -> Array:
        return _features(X - self.centre, self.landmarks, self.gamma) @ self.coef + self.intercept

    def slopes(self, X: Array, directions: Array) -> Array:
        """For each row, the gradient of ``prediction @ direction`` with respect to the spectrum."""
        if self.landmarks is None:
            return directions @ self.coef.T
        centred = X - self.centre
        pulls = (
            2
            * self.gamma
            * _features(centred, self.landmarks, self.gamma)
            * (directions @ self.coef.T)
        )
        return pulls @ self.landmarks - pulls.sum(axis=1, keepdims=True) * centred

    def as_steps(self, classify: bool) -> list[Any]:
        """The model at its typical penalty, as unfitted scikit-learn estimators."""
        alpha = self.alphas if np.ptp(self.alphas) else float(self.alphas[0])
        ridge = RidgeClassifier(alpha, class_weight="balanced") if classify else Ridge(alpha)
        if self.landmarks is None:
            return [ridge]
        return [Nystroem(gamma=self.gamma, n_components=len(self.landmarks), random_state=0), ridge]


def fit_ridge(
    X: Array, targets: Targets, penalties: Array, weights: Array, curved: bool
) -> RidgeModel:
    """Average the fits for the `penalties`, which are shares of the total variance.

    Their `weights` have a column for each target. With more spectra than landmarks the penalty
    matters less, and one fit at the typical penalty has to do.
    """
    rows = sample_indices(len(X), MAX_LANDMARKS)
    centre = X.mean(axis=0)
    # Landmarks make up nearly all of a stored model, so they are rounded to half the size.
    landmarks = (X[rows] - centre).astype(np.float32) if curved else None
    centred = X[rows] - centre if landmarks is None else landmarks.astype(float)
    kernel, gamma = gaussian_kernel(centred @ centred.T) if curved else (centred @ centred.T, 0.0)
    path = penalties * total_variance(kernel, targets.weights[rows]) * len(X) / len(rows)
    alphas = np.prod(path[:, None] ** weights, axis=0)
    if len(rows) < len(X):
        features = _features(X - centre, landmarks, gamma)
        coef, intercept = _fit_many(features, kernel if curved else None, targets, alphas)
    else:
        duals, intercepts = ridge_path(kernel, *targets, path)
        dual = np.einsum("pic,pc->ic", duals, weights)
        intercept = np.einsum("pic,pc->c", intercepts, weights)
        coef = dual if curved else centred.T @ dual
    return RidgeModel(centre, alphas, coef, intercept, landmarks, gamma)


def _fit_many(
    features: Array, landmark_kernel: Array | None, targets: Targets, alphas: Array
) -> tuple[Array, Array]:
    """Fit in time linear in the spectra; with a kernel, this is the Nystroem method."""
    basis = None
    if landmark_kernel is not None:
        values, vectors = np.linalg.eigh(landmark_kernel)
        real = values > LEAST_EIGENVALUE * values[-1]
        basis = vectors[:, real] / np.sqrt(values[real])
        features = features @ basis
    ridge = Ridge(alphas, copy_X=False).fit(features, *targets)
    coef = np.atleast_2d(ridge.coef_).T
    return coef if basis is None else basis @ coef, ridge.intercept_
