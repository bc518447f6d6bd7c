"""Prediction intervals from the errors of a cross-validation."""

import numpy as np
import pandas as pd

from ramanprep._core.types import Array

COVERAGE = 0.9


def interval_half_widths(errors: Array, groups: Array | None) -> Array:
    """Give for each column of held-out `errors` the size that 90% of new errors stay within.

    This is a cross-conformal interval (Vovk, 2015) in which every group weighs the same, and the
    group still to come counts as one more that might lie outside. With fewer than ten groups that
    leaves the largest error seen.
    """
    codes = np.arange(len(errors)) if groups is None else pd.factorize(groups)[0]
    sizes = np.bincount(codes)
    half_widths = []
    for column in np.abs(errors).reshape(len(errors), -1).T:
        order = np.argsort(column)
        within = np.cumsum(1 / sizes[codes[order]]) / (len(sizes) + 1)
        rank = int(np.searchsorted(within.round(12), COVERAGE))
        half_widths.append(column[order[min(rank, len(order) - 1)]])
    return np.array(half_widths)
