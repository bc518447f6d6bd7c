"""The curves from which a background is made.

The background is taken to be a Gaussian process: a straight line, a large and very smooth part,
and a faint part that may bend sooner. The eigenvectors of its covariance are the curves, and one
over an eigenvalue is the cost of using that curve. Beyond the first ten or so, it is prohibitive.
"""

from functools import lru_cache
from typing import NamedTuple

import numpy as np

from ramanprep._core.types import Array
from ramanprep.baseline.auto._bins import bin_edges

FEWEST_BINS, BINS_PER_BAND, LEAST_BIN = 128, 4, 3  # the last in channels

# Lengths are in units of the broadest band, and sizes in units of the signal. They were chosen
# together on simulated spectra, and on real ones with known bands and backgrounds added.
SMOOTH_LENGTH, SMOOTH_SIZE = 4.0, 600.0
FAINT_LENGTH, FAINT_SIZE = 0.5, 0.0003
LINE_SIZE = 1e3
USUAL_SPAN, SPAN_LIMITS, SPAN_POWER = 5.0, (2.0, 10.0), 0.65  # longer spectra bend more slowly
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


@lru_cache(maxsize=16)
def _curves(packed_positions: bytes) -> Curves:
    positions = np.frombuffer(packed_positions)
    span = float(np.ptp(positions)) or 1.0
    positions = positions - positions.min() - span / 2
    wanted = max(FEWEST_BINS, round(BINS_PER_BAND * span))
    edges = bin_edges(len(positions), max(1, min(wanted, len(positions) // LEAST_BIN)))

    def binned(values: Array) -> Array:
        return np.add.reduceat(values, edges[:-1], axis=-1) / np.diff(edges)

    centres = binned(positions)
    variances, vectors = np.linalg.eigh(_covariance(centres, centres, span))
    kept = np.flatnonzero(variances > LEAST_VARIANCE)[-MOST_CURVES:]
    in_channels = (vectors[:, kept] / variances[kept]).T @ _covariance(centres, positions, span)
    return Curves(
        edges, np.ascontiguousarray(binned(in_channels)), in_channels, 1 / variances[kept]
    )


def background_curves(axis: Array, band_width: float) -> Curves:
    """Return the curves that cannot follow a band of `band_width`, in the unit of `axis`."""
    return _curves((axis / band_width).tobytes())
