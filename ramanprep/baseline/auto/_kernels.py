"""The two hot loops of the fit, on groups of 16 spectra side by side.

Every array of spectra has the shape (n_groups, n_bins or n_curves, 16). Neither kernel calls
another, which keeps the time to compile them short.
"""

from ramanprep._core.jit import kernel
from ramanprep._core.lanes import load, spread, store, where
from ramanprep._core.types import Array

BAND_HEIGHT = 0.2  # of the signal; a bin far above this no longer draws the curve up
NEIGHBOUR_PULL = 1.5  # how much the heights on either side add to that of a bin
NEIGHBOUR_FADING = 0.23  # from one bin to the next


@kernel
def fit_curves(
    y: Array, weights: Array, curves: Array, system: Array, amounts: Array, z: Array
) -> None:
    """Given the costs in `amounts`, replace them by the best amounts, and put their sum in `z`.

    The normal equations are factorised as L D L' as they are formed, row by row, in `system`.
    """
    n_curves, n_bins = curves.shape
    for group in range(len(y)):
        bins, first = group * n_bins, group * n_curves
        for j in range(n_curves):
            right = spread(0.0)
            for i in range(n_bins):
                weighted = load(weights, bins + i) * curves[j, i]
                store(z, bins + i, weighted)
                right += weighted * load(y, bins + i)
            for k in range(j + 1):
                entry = load(amounts, first + j) * (1.0 if k == j else 0.0)
                for i in range(n_bins):
                    entry += load(z, bins + i) * curves[k, i]
                for m in range(k):
                    pair = load(system, j * n_curves + m) * load(system, k * n_curves + m)
                    entry -= pair * load(system, m * n_curves + m)
                if k < j:
                    entry /= load(system, k * n_curves + k)
                    right -= entry * load(amounts, first + k)
                store(system, j * n_curves + k, entry)
            store(amounts, first + j, right)
        for j in range(n_curves - 1, -1, -1):
            amount = load(amounts, first + j) / load(system, j * n_curves + j)
            for m in range(j + 1, n_curves):
                amount -= load(system, m * n_curves + j) * load(amounts, first + m)
            store(amounts, first + j, amount)
        for i in range(n_bins):
            level = spread(0.0)
            for j in range(n_curves):
                level += load(amounts, first + j) * curves[j, i]
            store(z, bins + i, level)


@kernel
def weigh_bins(
    y: Array, z: Array, tolerances: Array, trust: Array, end_pull: Array, weights: Array
) -> None:
    """Take weight from the bins that lie more than a tolerance above the curve `z`.

    A bin loses more if its neighbours are high too, since a valley between two bands lies above
    the background. The ends keep their `end_pull`, so that the curve does not fall away there.
    """
    n_bins = len(trust)
    for group in range(len(y)):
        bins, tolerance = group * n_bins, load(tolerances, group)
        before, after = spread(0.0), spread(0.0)
        for i in range(bins, bins + n_bins):
            height = load(y, i) - load(z, i)
            before += NEIGHBOUR_FADING * (where(height > 0.0, height, 0.0) - before)
            store(weights, i, before)
        for k in range(n_bins - 1, -1, -1):
            height = load(y, bins + k) - load(z, bins + k)
            height = where(height > 0.0, height, 0.0)
            after += NEIGHBOUR_FADING * (height - after)
            share = tolerance / (tolerance + height)
            around = height + NEIGHBOUR_PULL * (load(weights, bins + k) + after) * (1.0 - share)
            pull = BAND_HEIGHT / (BAND_HEIGHT + around) + end_pull[k]
            store(weights, bins + k, trust[k] * pull * share)
