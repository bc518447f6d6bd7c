"""The fit of the curves to binned spectra.

It is iteratively reweighted least squares in two stages, with a fixed number of fits, so that a
small change in a spectrum makes a small change in its baseline. Heights are in units of the
signal: the root mean square of what a plain fit leaves, which no smooth background alters.
"""

import numpy as np

from ramanprep._core.lanes import LANES
from ramanprep._core.types import Array
from ramanprep.baseline.auto._curves import Curves
from ramanprep.baseline.auto._kernels import fit_curves, weigh_bins

PLAIN_FIT_COST = 0.005

# Lowering. A bin loses weight once it is a tolerance above the curve, and the tolerance shrinks.
LOWERING_FITS = 12
FIRST_TOLERANCE, LAST_TOLERANCE, LAST_TOLERANCE_IN_NOISE = 0.23, 0.0024, 0.2
USUAL_BENDING = 6e-4  # a background that bends more than this pays less for bending further
RELIEF_POWER = 0.7
END_PULL, END_BINS = 1.0, 2.8

# Centring. The curve now lies at the bottom of the noise.
CENTRING_FITS = 3
NOISE_REACH = 3.0  # noise deviations above the curve, beyond which a bin belongs to a band
CENTRING_COST = 0.15  # keeps the curve in place where no bin is near it

ROUNDING = 1e-12  # of the largest value of a spectrum


def _in_groups(rows: Array) -> Array:
    """Put rows side by side, as (n_groups, n_columns, LANES). Spare lanes repeat the last row."""
    padded = rows.take(np.arange(len(rows) + -len(rows) % LANES), axis=0, mode="clip")
    return np.ascontiguousarray(padded.reshape(len(padded) // LANES, LANES, -1).swapaxes(1, 2))


def _lower_and_centre(
    y: Array, z: Array, amounts: Array, noise: Array, trust: Array, curves: Curves
) -> Array:
    """Start from the plain fit `z` and its `amounts`. The first four arguments are in groups."""
    n_curves, n_bins = curves.in_bins.shape
    weights, system = np.empty_like(y), np.empty((n_curves**2, LANES))
    costs, bins = curves.costs[:, None], np.arange(n_bins)
    end_pull = END_PULL * np.exp(-np.minimum(bins, bins[::-1]) / END_BINS)

    last = np.hypot(LAST_TOLERANCE, LAST_TOLERANCE_IN_NOISE * noise)
    for progress in np.linspace(0, 1, LOWERING_FITS):
        tolerance = FIRST_TOLERANCE * (last / FIRST_TOLERANCE) ** progress
        bending = (amounts**2 * costs).sum(axis=1, keepdims=True) / (n_bins * USUAL_BENDING)
        last_costs = costs * tolerance**2 / (last * (1 + bending) ** RELIEF_POWER)
        amounts[:] = last_costs
        weigh_bins(y, z, tolerance, trust, end_pull, weights)
        fit_curves(y, weights, curves.in_bins, system, amounts, z)

    rest, lift = y - z, np.empty_like(amounts)
    z[:] = 0
    for _ in range(CENTRING_FITS):
        heights = np.maximum(rest - z, 0) / (NOISE_REACH * noise)
        weights[:] = trust[:, None] / np.square(1 + np.square(heights**2))
        lift[:] = last_costs + CENTRING_COST
        fit_curves(rest, weights, curves.in_bins, system, lift, z)
    return amounts + lift


def fit_background(y: Array, noise: Array, trust: Array, curves: Curves) -> Array:
    """Return the amount of each curve under each row of bins `y`, whose mean is zero.

    `trust` is the weight of each bin, and `noise` the standard deviation of each row's bins.
    """
    weighted = curves.in_bins * trust
    normal = weighted @ curves.in_bins.T + np.diag(PLAIN_FIT_COST * curves.costs)
    amounts = y @ np.linalg.solve(normal, weighted).T
    plain = amounts @ curves.in_bins
    signal = np.sqrt((y - plain) ** 2 @ trust / trust.sum())[:, None]
    signal += ROUNDING * np.abs(y).max(axis=1, keepdims=True) + np.finfo(float).tiny
    noise = np.maximum(noise[:, None] / signal, ROUNDING)
    y, plain, amounts = (_in_groups(rows / signal) for rows in (y, plain, amounts))
    amounts = _lower_and_centre(y, plain, amounts, _in_groups(noise), trust, curves)
    return np.concatenate(amounts.swapaxes(1, 2))[: len(signal)] * signal
