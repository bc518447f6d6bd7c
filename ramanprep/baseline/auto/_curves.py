"""The curves from which a background is made.

The background is taken to be a Gaussian process: a straight line, a large and very smooth part, a
faint part that may bend sooner, and wings that fall away from the laser. The eigenvectors of its
covariance are the curves, and one over an eigenvalue is the cost of using that curve. Beyond the
first ten or so, it is prohibitive.
"""

from functools import lru_cache
from typing import NamedTuple

import numpy as np

from ramanprep._core.types import Array
from ramanprep.baseline.auto._bins import bin_edges, bin_means

USUAL_BINS, BINS_PER_BAND, LEAST_BIN = 96, 4, 3  # the last in channels

# Lengths are in units of the broadest band, and sizes in units of the signal. They and the
# constants of the fit were chosen together: on simulated spectra with broad bands, bands near an
# end and curved backgrounds, and on real ones with known bands and backgrounds added.
SMOOTH_LENGTH, SMOOTH_SIZE = 6.6, 380.0
FAINT_LENGTH, FAINT_SIZE = 0.63, 0.05
LINE_SIZE = 1e3
USUAL_SPAN, SPAN_LIMITS, SPAN_POWER = 5.0, (1.5, 10.0), 0.5  # longer spectra bend more slowly

# The wing of the laser line, or what is left of a filter's edge, as (length in cm-1, size).
WINGS = ((73.0, 2.0), (130.0, 1.1))
WING_REACH = 400.0  # cm-1; a spectrum that begins much further from the laser has none

LEAST_VARIANCE = 1e-4
MOST_CURVES = 64


class Curves(NamedTuple):
    """Curves that are orthonormal over the bins."""

    edges: Array  # (n_bins + 1,)
    in_bins: Array  # (n_curves, n_bins)
    in_channels: Array  # (n_curves, n_channels)
    costs: Array  # (n_curves,)


def _covariance(first: Array, second: Array, span: float) -> Array:
    """Between two sets of positions, which are centred and in units of the broadest band."""
    stretch = (np.clip(span, *SPAN_LIMITS) / USUAL_SPAN) ** SPAN_POWER
    squares = ((first[:, None] - second) / stretch) ** 2
    bending = SMOOTH_SIZE**2 * np.exp(-squares / (2 * SMOOTH_LENGTH**2))
    bending += FAINT_SIZE**2 * np.exp(-squares / (2 * FAINT_LENGTH**2))
    # A range that one band could fill leaves room for little more than a line.
    bending *= min(1.0, span / SPAN_LIMITS[0]) ** 8
    return bending + LINE_SIZE**2 * (1 + np.outer(first, second) / (span / 2) ** 2)


def _wings(axis: Array) -> Array:
    """Return shape (len(WINGS), n_channels)."""
    nearest = np.abs(axis).min()
    lengths, sizes = np.array(WINGS).T[:, :, None]
    return sizes * np.exp((nearest - np.abs(axis)) / lengths - (nearest / WING_REACH) ** 2)


@lru_cache(maxsize=16)
def _curves(packed_axis: bytes, band_width: float, is_shift: bool) -> Curves:
    axis = np.frombuffer(packed_axis)
    span = float(np.ptp(axis)) / band_width or 1.0
    positions = (axis - axis.min()) / band_width - span / 2
    wanted = max(USUAL_BINS, round(BINS_PER_BAND * span))
    edges = bin_edges(len(axis), max(1, min(wanted, len(axis) // LEAST_BIN)))

    centres, wings = bin_means(positions, edges), _wings(axis) * is_shift
    binned_wings = bin_means(wings, edges)
    variances, vectors = np.linalg.eigh(
        _covariance(centres, centres, span) + binned_wings.T @ binned_wings
    )
    kept = np.flatnonzero(variances > LEAST_VARIANCE)[-MOST_CURVES:]
    with_channels = _covariance(centres, positions, span) + binned_wings.T @ wings
    in_channels = (vectors[:, kept] / variances[kept]).T @ with_channels
    # Few bins would otherwise have too little say against the costs.
    costs = min(1.0, len(centres) / USUAL_BINS) / variances[kept]
    return Curves(edges, np.ascontiguousarray(bin_means(in_channels, edges)), in_channels, costs)


def background_curves(axis: Array, band_width: float, is_shift: bool) -> Curves:
    """Return the curves that cannot follow a band of `band_width`, in the unit of `axis`.

    `is_shift` says whether the zero of `axis` is the laser line.
    """
    return _curves(np.asarray(axis, np.float64).tobytes(), band_width, is_shift)
