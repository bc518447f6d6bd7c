"""Partial least squares, fitted to many subsets of the same rows at once.

The components are those of NIPALS, but X is never deflated: the cross-product X'Y is, as in Dayal
and MacGregor (1997). A subset is only a mask on the rows, so all subsets share one copy of X, and
each pass over it serves them all. A single fit is the case of one subset.
"""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from ramanprep._core.types import Array

NO_ROWS = np.empty(0, dtype=int)
MOST_SUBSETS, MOST_VALUES = 64, 2**23  # in the models that are fitted at once: 64 MB
ROUNDING = 1e-10  # scores and spreads below this share of the data's are rounding error
CANCELLATION = 1e-14  # and so is a difference below this share of its terms
# Those of scikit-learn's PLSRegression, so that several targets give its components too.
TOLERANCE, MAX_ITER = 1e-6, 500


class PLSFit(NamedTuple):
    """One model, with a column per component. It has fewer than asked if the data hold no more."""

    mean: Array
    y_mean: Array
    weights: Array
    loadings: Array
    y_loadings: Array  # in the units of the targets
    rotations: Array  # from the centred spectra to the scores
    scores: Array  # of all rows, the held-out ones too


def fit_pls(
    X: Array,
    Y: Array,
    n_components: int,
    held_out: Sequence[Array] = (NO_ROWS,),
    *,
    scale: bool,
    scale_targets: bool = False,
) -> Iterator[PLSFit]:
    """Fit the columns of `Y` once for each set of rows in `held_out`, to all the other rows."""
    origin = X.mean(axis=0, dtype=np.float64)
    centred = X - origin
    per_model = n_components * (3 * X.shape[1] + len(X))
    batch_size = max(1, min(MOST_SUBSETS, MOST_VALUES // per_model))
    for start in range(0, len(held_out), batch_size):
        batch = held_out[start : start + batch_size]
        trained = np.ones((len(batch), len(X)))
        for mask, rows in zip(trained, batch, strict=True):
            mask[rows] = 0
        for fit in _fit_subsets(centred, Y, trained, n_components, scale, scale_targets):
            yield fit._replace(mean=origin + fit.mean)


def _moments(centred: Array, trained: Array, scale: bool) -> tuple[Array, Array]:
    """Each subset's means, and the unit of each column: with `scale`, its standard deviation."""
    counts = trained.sum(axis=1, keepdims=True)
    means = trained @ centred / counts
    if not scale:
        return means, np.ones(means.shape)
    squares = np.einsum("sn,nc,nc->sc", trained, centred, centred)
    scatter = squares - counts * means**2
    scatter[scatter <= CANCELLATION * counts * squares] = 0
    spread = np.sqrt(scatter / np.maximum(counts - 1, 1))
    largest = spread.max(axis=1, keepdims=True)
    return means, np.where(spread > ROUNDING * largest, spread, np.where(largest, largest, 1))


def _dominant_direction(cross: Array) -> Array:
    """NIPALS's power iteration, on each subset's Y'X. Its weights are a mixture of the rows."""
    gram = cross @ cross.transpose(0, 2, 1)

    def length(mixture: Array) -> Array:
        return np.sqrt(np.abs(np.einsum("si,sij,sj->s", mixture, gram, mixture)))[:, None]

    sizes = np.einsum("sii->si", gram)
    first_usable = (sizes > ROUNDING**2 * sizes.max(axis=1, keepdims=True)).argmax(axis=1)
    mixture = np.eye(cross.shape[1])[first_usable]
    mixture /= length(mixture)
    moving = np.full((len(cross), 1), cross.shape[1] > 1)
    for _ in range(MAX_ITER - 1):
        if not moving.any():
            break
        new = np.einsum("sij,sj->si", gram, mixture)
        new = np.where(moving, new / length(new), mixture)
        moving, mixture = length(new - mixture) ** 2 >= TOLERANCE, new
    return _combine(mixture, cross)


def _overlap(vectors: Array, vector: Array) -> Array:
    """For each subset, the dot product of each of its `vectors` with its `vector`."""
    return (vectors @ vector[:, :, None])[:, :, 0]


def _combine(amounts: Array, vectors: Array) -> Array:
    """For each subset, the sum of its `vectors` in these `amounts`."""
    return (amounts[:, None] @ vectors)[:, 0]


@np.errstate(divide="ignore", invalid="ignore")  # in components beyond a subset's last
def _fit_subsets(
    X: Array, Y: Array, trained: Array, n_components: int, scale: bool, scale_targets: bool
) -> list[PLSFit]:
    """The first axis of every array here counts the subsets, and the second the components."""
    means, units = _moments(X, trained, scale)
    y_origin = Y.mean(axis=0)
    y_means, y_units = _moments(Y - y_origin, trained, scale_targets)
    y_means += y_origin
    targets = trained[:, None] * (Y.T - y_means[:, :, None]) / y_units[:, :, None]
    cross = (targets.reshape(-1, len(X)) @ X).reshape(*y_means.shape, -1) / units[:, None]
    x_size = np.sqrt(units**-2 @ np.einsum("nc,nc->c", X, X))
    least_cross = CANCELLATION * x_size * np.linalg.norm(targets, axis=(1, 2))

    shape = len(trained), n_components
    weights, loadings, rotations = np.empty((3, *shape, X.shape[1]))
    scores, y_loadings = np.empty((*shape, len(X))), np.empty((*shape, Y.shape[1]))
    squares, sound = np.empty(shape), np.zeros((len(trained), n_components + 1), dtype=bool)
    for k in range(n_components):
        weight = _dominant_direction(cross)
        weight -= _combine(_overlap(weights[:, :k], weight), weights[:, :k])  # only rounding
        weight /= np.linalg.norm(weight, axis=1, keepdims=True)
        weight *= np.sign(np.take_along_axis(weight, np.abs(weight).argmax(axis=1)[:, None], 1))
        rotation = weight / units
        score = rotation @ X.T - (rotation * means).sum(axis=1, keepdims=True)
        for _ in range(2):  # a second pass removes what rounding left of the earlier scores
            shared = _overlap(scores[:, :k], score * trained) / squares[:, :k]
            score -= _combine(shared, scores[:, :k])
            rotation -= _combine(shared, rotations[:, :k])
        weights[:, k], rotations[:, k], scores[:, k] = weight, rotation, score

        score *= trained
        squares[:, k] = (score**2).sum(axis=1)
        sound[:, k] = np.sqrt(squares[:, k]) > ROUNDING * x_size
        sound[:, k] &= np.linalg.norm(cross, axis=(1, 2)) > least_cross
        if not sound[:, k].any():
            break
        covariance = score @ X - score.sum(axis=1, keepdims=True) * means
        loadings[:, k] = covariance / units / squares[:, k, None]
        explained = _overlap(targets, score)
        y_loadings[:, k] = explained / squares[:, k, None] * y_units
        cross -= explained[:, :, None] * loadings[:, k, None]

    parts = weights, loadings, y_loadings, rotations, scores
    return [
        PLSFit(means[subset], y_means[subset], *(part[subset, :count].T.copy() for part in parts))
        for subset, count in enumerate(sound.argmin(axis=1))
    ]


def predict_by_size(fit: PLSFit, rows: Array) -> Array:
    """Predict with 1, 2, ... components: shape (n_components, n_rows, n_targets)."""
    return fit.y_mean + np.einsum("nk,tk->knt", fit.scores[rows], fit.y_loadings).cumsum(axis=0)


def variable_importance(weights: Array, scores: Array, y_loadings: Array) -> Array:
    """Each channel's squared weights, averaged by the share of y that a component explains."""
    explained = (scores**2).sum(axis=0) * (y_loadings**2).sum(axis=0)
    return np.sqrt(len(weights) * weights**2 @ explained / explained.sum())
