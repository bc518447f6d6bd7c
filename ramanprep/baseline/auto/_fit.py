"""The fit of the curves to binned spectra, 16 at a time.

It is iteratively reweighted least squares in two stages, with a fixed number of fits, so that a
small change in a spectrum makes a small change in its baseline. Heights are in units of the
signal: the root mean square of what a plain fit leaves, which no smooth background alters.
"""

import numpy as np

from ramanprep._core.blocks import as_block
from ramanprep._core.jit import kernel
from ramanprep._core.lanes import (
    LANES,
    Lanes,
    empty_groups,
    gather,
    load,
    scatter,
    spread,
    sqrt,
    store,
    where,
)
from ramanprep._core.types import Array
from ramanprep.baseline.auto._curves import Curves

# Lowering. A bin loses weight once it is a tolerance above the curve, and the tolerance shrinks.
LOWERING_FITS = 14
FIRST_TOLERANCE, LAST_TOLERANCE, LAST_TOLERANCE_IN_NOISE = 2.5, 0.0064, 0.2
BAND_HEIGHT = 0.185  # a bin far above this no longer draws the curve up at all
PLAIN_FIT_COST = 0.01
USUAL_BENDING = 1.5e-3  # a background that bends more than this pays less for bending further

# Centring. The curve now lies at the bottom of the noise.
CENTRING_FITS = 3
NOISE_REACH = 2.2  # noise deviations above the curve, beyond which a bin belongs to a band
CENTRING_COST = 1.8  # keeps the curve in place where no bin is near it

ROUNDING = 1e-12  # of the largest value of a spectrum


@kernel
def _fit_curves(
    y: Array, weights: Array, curves: Array, system: Array, amounts: Array, z: Array
) -> None:
    """Fill `amounts` and their sum of curves `z`, given the costs in `amounts`.

    The normal equations are factorised as L D L' as they are formed, row by row, in `system`.
    """
    n_curves, n_bins = curves.shape
    for j in range(n_curves):
        right = spread(0)
        for i in range(n_bins):
            weighted = load(weights, i) * curves[j, i]
            store(z, i, weighted)
            right += weighted * load(y, i)
        for k in range(j + 1):
            entry = load(amounts, j) * (1.0 if k == j else 0.0)
            for i in range(n_bins):
                entry += load(z, i) * curves[k, i]
            for m in range(k):
                pair = load(system, j * n_curves + m) * load(system, k * n_curves + m)
                entry -= pair * load(system, m * n_curves + m)
            if k < j:
                entry /= load(system, k * n_curves + k)
                right -= entry * load(amounts, k)
            store(system, j * n_curves + k, entry)
        store(amounts, j, right)
    for j in range(n_curves - 1, -1, -1):
        amount = load(amounts, j) / load(system, j * n_curves + j)
        for m in range(j + 1, n_curves):
            amount -= load(system, m * n_curves + j) * load(amounts, m)
        store(amounts, j, amount)
    for i in range(n_bins):
        level = spread(0)
        for j in range(n_curves):
            level += load(amounts, j) * curves[j, i]
        store(z, i, level)


@kernel
def _positive(x: Lanes) -> Lanes:
    return where(x > 0, x, 0)


@kernel
def _lower_and_centre(
    table: Array, out: Array, trust: Array, curves: Array, costs: Array, space: Array
) -> None:
    """A row of `table` holds the bins, their plain fit and its amounts, and three settings."""
    n_curves, n_bins = curves.shape
    row = space[0, : table.shape[1]]
    y, z, amounts, settings = row, row[n_bins:], row[2 * n_bins :], row[2 * n_bins + n_curves :]
    weights, lowered, system = space[1], space[2, :n_curves], space[3]
    for start in range(0, len(table), LANES):
        gather(table, start, row)
        noise, last_tolerance, shrink = load(settings, 0), load(settings, 1), load(settings, 2)
        tolerance, stiffness = spread(FIRST_TOLERANCE), spread(0)
        for _ in range(LOWERING_FITS):
            bending = spread(0)
            for j in range(n_curves):
                bending += load(amounts, j) * load(amounts, j) * costs[j]
            relief = sqrt(1 + bending / (n_bins * USUAL_BENDING))
            stiffness = tolerance * tolerance / (last_tolerance * relief * sqrt(relief))
            for j in range(n_curves):
                store(amounts, j, stiffness * costs[j])
            for i in range(n_bins):
                height = _positive(load(y, i) - load(z, i))
                falling = (tolerance + height) * (BAND_HEIGHT + height)
                store(weights, i, trust[i] * BAND_HEIGHT * tolerance / falling)
            _fit_curves(y, weights, curves, system, amounts, z)
            tolerance *= shrink

        for j in range(n_curves):
            store(lowered, j, load(amounts, j))
        for i in range(n_bins):
            store(y, i, load(y, i) - load(z, i))
            store(z, i, 0)
        for _ in range(CENTRING_FITS):
            for j in range(n_curves):
                store(amounts, j, CENTRING_COST + stiffness * costs[j])
            for i in range(n_bins):
                height = _positive(load(y, i) - load(z, i)) / (NOISE_REACH * noise)
                falling = 1 + height * height * height * height
                store(weights, i, trust[i] / (falling * falling))
            _fit_curves(y, weights, curves, system, amounts, z)
        for j in range(n_curves):
            store(lowered, j, load(lowered, j) + load(amounts, j))
        scatter(lowered, start, out)


def fit_background(y: Array, noise: Array, trust: Array, curves: Curves) -> Array:
    """Return the amount of each curve under each row of bins `y`, whose mean is zero.

    `trust` is the weight of each bin, and `noise` the standard deviation of each row's bins.
    """
    weighted = curves.in_bins * trust
    normal = weighted @ curves.in_bins.T + np.diag(PLAIN_FIT_COST * curves.costs)
    amounts = y @ np.linalg.solve(normal, weighted).T
    plain = amounts @ curves.in_bins
    signal = np.sqrt((y - plain) ** 2 @ trust / trust.sum())
    signal += ROUNDING * np.abs(y).max(axis=1) + np.finfo(float).tiny
    noise = np.maximum(noise / signal, ROUNDING)
    last = np.hypot(LAST_TOLERANCE, LAST_TOLERANCE_IN_NOISE * noise)
    shrink = (last / FIRST_TOLERANCE) ** (1 / (LOWERING_FITS - 1))
    table = np.c_[np.c_[y, plain, amounts] / signal[:, None], noise, last, shrink]
    space = empty_groups(4, max(table.shape[1], len(curves.costs) ** 2))
    _lower_and_centre(as_block(table), amounts, trust, curves.in_bins, curves.costs, space)
    return amounts * signal[:, None]
