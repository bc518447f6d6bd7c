"""Whether a baseline, by whatever method, can be believed."""

from typing import Any

import numpy as np

from ramanprep._core.blocks import as_block, for_each_block
from ramanprep._core.morphology import flat_opening
from ramanprep._core.noise import difference_noise
from ramanprep._core.types import Array, Mask
from ramanprep._core.unusable import Kind, blocked_channels, faulty_channels
from ramanprep._core.validation import as_spectra, with_own_axis
from ramanprep._core.wavenumbers import resolve_axis

BINS = 128  # over which noise and single dead pixels average out
WIDEST_BAND = 1 / 5  # of the axis, in finding the tallest band
TOLERANCE = 0.1  # of the tallest band
NOISE_ALLOWANCE = 3  # deviations of a channel, since many methods follow the bottom of the noise
ROUNDING = 1e-5  # of the largest value; enough for float32


def _leaves(block: Array, baselines: Array, blocked: Mask) -> Mask:
    size = max(1, block.shape[1] // BINS)
    starts = np.arange(0, block.shape[1] - size + 1, size)

    def binned(values: Array) -> Array:
        return np.add.reduceat(values, starts, axis=1) / np.diff(starts, append=block.shape[1])

    judged = binned(1.0 * (blocked | (faulty_channels(block) != Kind.USABLE))) == 0
    y, z = binned(block), binned(baselines)
    lowest = y.min(axis=1, where=judged, initial=np.inf, keepdims=True)
    straying = np.maximum(z - y, lowest - z).max(axis=1, where=judged, initial=0)
    floor = flat_opening(y, max(1, round(WIDEST_BAND * len(starts) / 2)))
    tallest = (y - floor).max(axis=1, where=judged, initial=0)
    slack = NOISE_ALLOWANCE * difference_noise(block, 2) + ROUNDING * np.abs(y).max(axis=1)
    return straying > TOLERANCE * tallest + slack


def baseline_leaves_data(
    X: Any, baselines: Any, *, wavenumbers: Any = None, n_jobs: int | None = None
) -> Mask:
    """Tell in which spectra the baseline has left the data, so that the result holds false signal.

    That is so where it runs above the spectrum, or below everything that was measured, by more
    than a tenth of the tallest band and more than the noise explains. Unusable channels, such as
    those behind a filter's edge, are not judged.

    Parameters
    ----------
    X : array-like of shape (n_spectra, n_channels)
        The spectra before the baseline was subtracted.
    baselines : array-like of shape (n_spectra, n_channels)
        What was subtracted, as a step's ``baseline(X)`` gives it.
    wavenumbers : array-like of shape (n_channels,), optional
        The axis, if `X` does not carry it as column labels.
    n_jobs : int, optional
        Number of threads.

    Returns
    -------
    ndarray of bool, of shape (n_spectra,)

    Examples
    --------
    >>> import numpy as np
    >>> x = np.arange(500)
    >>> spectrum = 100 * np.exp(-(((x - 250) / 5) ** 2)) + 0.04 * x
    >>> baseline_leaves_data([spectrum, spectrum], [0.04 * x, 0.2 * x])
    array([False,  True])
    """
    X = with_own_axis(X)
    spectra, curves = as_spectra(X), as_spectra(with_own_axis(baselines))
    if curves.shape != spectra.shape:
        raise ValueError(
            f"baselines has the shape {curves.shape}, but X has {spectra.shape}. "
            "Give the spectra as the baseline step received them."
        )
    blocked = blocked_channels(spectra, resolve_axis(wavenumbers, X, spectra.shape[1])) > 0
    leaves = np.empty(len(spectra), bool)

    def judge(rows: slice) -> None:
        leaves[rows] = _leaves(as_block(spectra[rows]), as_block(curves[rows]), blocked)

    for_each_block(judge, spectra, n_jobs)
    return leaves
