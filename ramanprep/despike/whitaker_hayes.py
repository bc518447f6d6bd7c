"""Despiking by modified Z-scores."""

from typing import Any

import numpy as np

from ramanprep._core.jit import kernel
from ramanprep._core.median import row_medians
from ramanprep._core.types import Array, Mask
from ramanprep._core.validation import check_choice, check_number
from ramanprep.despike.base import Despiker

MAD_FACTOR = 0.6745
MEAN_DEVIATION_FACTOR = 0.7979  # the same for the mean absolute deviation: sqrt(2 / pi)
ROUNDING = 1e-12


@kernel
def _deviations(block: Array, centres: Array, deviations: Array) -> None:
    """How far each step between channels lies from its row's centre."""
    for row in range(len(block)):
        earlier, later, centre = block[row], block[row, 1:], centres[row]
        for i in range(len(later)):
            deviations[row, i] = abs(later[i] - earlier[i] - centre)


def _centres_and_spreads(block: Array, space: Array) -> tuple[Array, Array]:
    """The median step of each row, and its robust spread. `space` is as large as `block`."""
    work = space.reshape(-1)[: block.size - len(block)].reshape(len(block), -1)
    np.subtract(block[:, 1:], block[:, :-1], out=work)
    centres = row_medians(work)
    _deviations(block, centres, work)
    spreads = row_medians(work) / MAD_FACTOR
    rounding = ROUNDING * np.abs(block[:, [0, -1]]).max(axis=1)
    flat = spreads <= rounding
    spreads[flat] = work[flat].mean(axis=1) / MEAN_DEVIATION_FACTOR
    return centres, np.maximum(spreads, rounding)


@kernel
def _despike_rows(
    block: Array,
    centres: Array,
    limits: Array,
    half_window: int,
    ends: bool,
    out: Array,
    mask: Mask,
) -> None:
    n = block.shape[1]
    for row in range(len(block)):
        spectrum, hit, cleaned = block[row], mask[row], out[row]
        later, flags, centre, limit = spectrum[1:], hit[1:], centres[row], limits[row]
        for i in range(n - 1):
            flags[i] = abs(later[i] - spectrum[i] - centre) > limit
        hit[0], hit[n - 1] = ends, ends or hit[n - 1]
        for i in range(n):
            cleaned[i] = spectrum[i]
        for i in range(n):
            if not hit[i]:
                continue
            total, count = 0.0, 0
            for j in range(max(i - half_window, 0), min(i + half_window + 1, n)):
                total += 0.0 if hit[j] else spectrum[j]
                count += not hit[j]
            reach = half_window
            while count == 0 and reach < n:
                reach += 1
                for j in (i - reach, i + reach):
                    if 0 <= j < n and not hit[j]:
                        total, count = total + spectrum[j], count + 1
            if count:
                cleaned[i] = total / count


class WhitakerHayesDespiker(Despiker):
    """Replace the channels whose step from the previous one is an outlier.

    The modified Z-score of a step is ``0.6745 * (step - median) / MAD``.

    Parameters
    ----------
    threshold : float, default=6.0
        The modified Z-score of the first differences above which a channel is flagged.
    half_window : int, default=5
        A flagged channel becomes the mean of the unflagged ones within this distance.
    replace_ends : bool, default=True
        Always flag the first and the last channel, as the paper does.
    protect : (float, float) or list of such pairs, optional
        Ranges in cm-1 that are never altered.
    wavenumbers : array-like of shape (n_channels,), optional
        The axis, if `X` does not carry it as column labels.
    n_jobs : int, optional
        Number of threads.

    Notes
    -----
    This is the method of Whitaker and Hayes (2018), with its faults: **it flattens sharp bands at
    high signal-to-noise ratio**, whose flanks are as steep as a spike's, and it leaves the middle
    of a flat-topped spike. Prefer `SharpnessDespiker` or `KPCARDDespiker`.

    Two cases that the paper leaves open: a window without an unflagged channel widens until it has
    one, and where the median absolute deviation is zero, the mean absolute deviation stands in.

    Examples
    --------
    >>> spectrum = [[5, 7, 4, 5, 3, 90, 5, 4, 6, 6, 3, 5]]
    >>> WhitakerHayesDespiker(half_window=2, replace_ends=False).fit_transform(spectrum).round()
    array([[5., 7., 4., 5., 3., 4., 4., 4., 6., 6., 3., 5.]])
    """

    def __init__(
        self,
        threshold: float = 6.0,
        *,
        half_window: int = 5,
        replace_ends: bool = True,
        protect: Any = None,
        wavenumbers: Any = None,
        n_jobs: int | None = None,
    ) -> None:
        self.threshold = threshold
        self.half_window = half_window
        self.replace_ends = replace_ends
        self.protect = protect
        self.wavenumbers = wavenumbers
        self.n_jobs = n_jobs

    def _learn(self, X: Array) -> None:
        check_number("threshold", self.threshold, above=0)
        check_number("half_window", self.half_window, at_least=1, integer=True)
        check_choice("replace_ends", self.replace_ends, [True, False])

    def _learns_nothing(self) -> bool:
        return True

    def _despike(self, block: Array, out: Array, mask: Mask) -> None:
        if block.shape[1] < 3:
            out[:], mask[:] = block, False
            return
        centres, spreads = _centres_and_spreads(block, out)
        settings = int(self.half_window), bool(self.replace_ends)
        _despike_rows(block, centres, self.threshold * spreads, *settings, out, mask)
