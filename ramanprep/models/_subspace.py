"""Principal components about the centre of each class, and a spectrum's distances from them."""

from dataclasses import dataclass

import numpy as np

from ramanprep._core.noise import MAD_TO_SIGMA
from ramanprep._core.types import Array

SMALLEST = 1e-9  # of the size of a spectrum: any spread below it is rounding error


@dataclass
class Subspace:
    """Centres, with the loadings and the spread of the scores that they all share."""

    centres: Array  # (n_classes, n_channels)
    loadings: Array  # (n_components, n_channels)
    spreads: Array
    usual_q: float

    def split(self, X: Array) -> tuple[Array, Array]:
        """Give standardised scores and residuals, from the class that fits each row best."""
        scores, centre_scores = X @ self.loadings.T, self.centres @ self.loadings.T
        residuals = X - scores @ self.loadings
        centre_residuals = self.centres - centre_scores @ self.loadings
        misfits = [
            ((residuals - residual) ** 2).sum(axis=1) / self.usual_q
            + (((scores - score) / self.spreads) ** 2).sum(axis=1) / max(len(self.spreads), 1)
            for score, residual in zip(centre_scores, centre_residuals, strict=True)
        ]
        nearest = np.argmin(misfits, axis=0)
        standardised = (scores - centre_scores[nearest]) / self.spreads
        return standardised, residuals - centre_residuals[nearest]

    def distances(self, X: Array) -> Array:
        """Give Q and Hotelling's T2 of each row, as two columns."""
        scores, residuals = self.split(X)
        return np.column_stack([(residuals**2).sum(axis=1), (scores**2).sum(axis=1)])


def fit_subspace(X: Array, codes: Array, n_components: int, *, robust: bool) -> Subspace:
    """Fit plain PCA or, if `robust`, spherical PCA (Locantore et al., 1999) about the medians."""
    present, codes = np.unique(codes, return_inverse=True)
    middle = np.median if robust else np.mean
    centres = np.array([middle(X[codes == code], axis=0) for code in range(len(present))])
    centred = X - centres[codes]
    floor = SMALLEST * (float(np.median(np.linalg.norm(X, axis=1))) or 1.0)
    weighted = centred
    if robust:  # every row gets the same pull on the components, however far out it lies
        weighted = centred / np.maximum(np.linalg.norm(centred, axis=1, keepdims=True), floor)
    # The smaller cross-product is several times as quick as an SVD.
    wide = len(X) < X.shape[1]
    variances, vectors = np.linalg.eigh(weighted @ weighted.T if wide else weighted.T @ weighted)
    count = min(n_components, np.count_nonzero(variances > 1e-12 * variances[-1]))
    leading = vectors[:, ::-1][:, :count].T
    loadings = leading @ weighted if wide else leading
    loadings = loadings / np.linalg.norm(loadings, axis=1, keepdims=True)
    scores = centred @ loadings.T
    spreads = MAD_TO_SIGMA * np.median(np.abs(scores), axis=0) if robust else scores.std(axis=0)
    usual_q = np.median(((centred - scores @ loadings) ** 2).sum(axis=1))
    return Subspace(centres, loadings, np.maximum(spreads, floor), max(float(usual_q), floor**2))
