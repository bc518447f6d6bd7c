"""How wide the bands of a spectrum are."""

import numpy as np

from ramanprep._core.jit import kernel
from ramanprep._core.types import Array

MOST_BINS = 512
WIDEST_BAND = 1 / 7  # of the axis: anything wider is background
USUAL_BAND = 1 / 100  # of the axis: assumed where no band stands out
LEAST_PROMINENCE = 8  # noise deviations


def bin_channels(X: Array, most_bins: int) -> Array:
    """Average neighbouring channels, along the last axis, into at most `most_bins` bins."""
    size = -(-X.shape[-1] // most_bins)
    whole = X[..., : X.shape[-1] // size * size]  # bins of unequal size would turn slopes ragged
    return whole.reshape(*X.shape[:-1], -1, size) @ np.full(size, 1 / size)


@kernel
def _measure_peaks(y: Array, prominences: Array, widths: Array) -> None:
    """At each local maximum, fill in its prominence and its full width at half of that."""
    for top in range(1, len(y) - 1):
        if not y[top - 1] < y[top] >= y[top + 1]:
            continue
        foot = -np.inf
        for step in (-1, 1):
            i, lowest = top, y[top]
            while 0 <= i < len(y) and y[i] <= y[top]:
                lowest = min(lowest, y[i])
                i += step
            foot = max(foot, lowest)
        prominences[top] = y[top] - foot
        half = 0.5 * (y[top] + foot)
        if half < y[top]:
            for step in (-1, 1):
                i = top
                while y[i] > half:
                    i += step
                widths[top] += abs(i - top) - (half - y[i]) / (y[i - step] - y[i])


def peak_widths(y: Array, least_prominence: Array | float) -> tuple[Array, Array]:
    """Return the channels of the peaks that are more prominent than that, and their widths."""
    prominences, widths = np.zeros(len(y)), np.zeros(len(y))
    _measure_peaks(np.array(y, dtype=float), prominences, widths)
    peaks = np.flatnonzero(prominences > least_prominence)
    return peaks, widths[peaks]


def band_width(spectrum: Array) -> float:
    """Return the typical full width at half maximum in channels, of the larger bands above all.

    Peaks count by the square of their area, so noise and spikes have little say.
    """
    y = bin_channels(spectrum, MOST_BINS)
    usual = max(1.0, USUAL_BAND * len(spectrum))
    if len(y) < 5 or np.ptp(y) == 0:
        return usual
    # On a slope, a weak band has no maximum.
    x = np.linspace(-1, 1, len(y))
    y = (y - y.mean()) / np.ptp(y)
    for trend in (x, x**2 - np.mean(x**2)):
        y = y - trend * (trend @ y) / (trend @ trend)
    prominences, widths = np.zeros(len(y)), np.zeros(len(y))
    _measure_peaks(y, prominences, widths)
    noise = max(1e-9, 0.6 * float(np.median(np.abs(y[:-4] - 2 * y[2:-2] + y[4:]))))
    bands = (prominences > LEAST_PROMINENCE * noise) & (widths < WIDEST_BAND * len(y))
    if not bands.any():
        return usual
    weights = (prominences * widths)[bands] ** 2
    return float(np.exp(weights @ np.log(widths[bands]) / weights.sum()) * len(spectrum) / len(y))
