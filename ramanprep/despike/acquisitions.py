"""Merging repeated acquisitions of one spot."""

from typing import Any

import numpy as np

from ramanprep._core.blocks import as_block, result_dtype
from ramanprep._core.types import Array, Mask
from ramanprep._core.validation import as_spectra, check_number
from ramanprep.despike._comparison import flag_excess, running_median, with_band_noise
from ramanprep.despike._engine.noise import local_noise
from ramanprep.despike._engine.single import MIN_CHANNELS

DRIFT_HALF_WINDOW = 20  # more than the widest spike
ROUNDING = 1e-9


def _band_ratio(reference: Array, target: Array) -> float:
    """How much taller the bands of `target` are: a weighted median over what both show."""
    pair = as_block(np.array([reference, target]))
    heights = pair - running_median(pair, DRIFT_HALF_WINDOW)
    heights = heights[:, heights.min(axis=0) > 0]
    if not heights.size:
        return 1.0
    order = np.argsort(heights[1] / heights[0])
    weights = np.cumsum(heights.min(axis=0)[order] ** 2)
    middle = order[np.searchsorted(weights, weights[-1] / 2)]
    return float(np.clip(heights[1, middle] / heights[0, middle], 0.5, 2))


def _expected(repeats: Array, row: int) -> Array:
    """What the other repeats say that this one should be, allowing for bleaching and drift."""
    others = np.delete(repeats, row, axis=0)
    reference = np.quantile(others, 0.5, axis=0, method="lower" if len(others) < 5 else "linear")
    slope = _band_ratio(reference, repeats[row])
    difference = as_block(repeats[row] - slope * reference)
    return slope * reference + running_median(difference[None], DRIFT_HALF_WINDOW)[0]


def _merge(repeats: Array, threshold: float, neighbour_threshold: float) -> tuple[Array, Mask]:
    expected = np.array([_expected(repeats, row) for row in range(len(repeats))])
    differences = repeats - expected
    noise = with_band_noise(local_noise(as_block(differences)), repeats.min(axis=0))
    excess = differences / np.maximum(noise, ROUNDING * np.abs(repeats).max())
    hit = flag_excess(excess, threshold, neighbour_threshold)
    for _ in range(DRIFT_HALF_WINDOW):  # follow wide spikes to their feet
        hit = flag_excess(np.where(hit, np.inf, excess), threshold, neighbour_threshold)
    if hit.any():  # a wide spike has pulled up the level that was found for its repeat
        cleaned = np.where(hit, expected, repeats)
        expected = np.array([_expected(cleaned, row) for row in range(len(repeats))])
    return np.where(hit, expected, repeats).mean(axis=0), hit


def merge_acquisitions(
    repeats: Any,
    *,
    threshold: float = 5.0,
    neighbour_threshold: float = 2.0,
    return_mask: bool = False,
) -> Any:
    """Average repeated acquisitions, leaving out what only one of them shows.

    Parameters
    ----------
    repeats : array-like of shape (n_repeats, n_channels) or (n_spots, n_repeats, n_channels)
        Two or more acquisitions of the same spot, at the same exposure.
    threshold : float, default=5.0
        A value is a spike if it exceeds the other repeats by this many standard deviations of the
        difference.
    neighbour_threshold : float, default=2.0
        The same, for the channels that adjoin a spike.
    return_mask : bool, default=False
        Also return where the spikes were, in the shape of `repeats`.

    Returns
    -------
    ndarray of shape (n_channels,) or (n_spots, n_channels)
        The mean. Away from the spikes it is the plain mean.

    Notes
    -----
    The double-acquisition method, as Barton (2018) describes it in chapter 8, for any number of
    repeats. The noise is measured from the differences, so nothing need be known of the camera. A
    hit value is replaced by the median of the other repeats, brought to this repeat's level so that
    bleaching leaves no step.

    Examples
    --------
    >>> repeats = np.random.default_rng(0).normal(100, 1, (2, 200))
    >>> repeats[0, 50] += 900
    >>> bool(merge_acquisitions(repeats)[50] < 105)
    True
    """
    check_number("threshold", threshold, above=0)
    check_number("neighbour_threshold", neighbour_threshold, above=0)
    try:
        stack = np.asarray(repeats)
    except ValueError:
        raise ValueError("The repeats differ in length. Bring them onto one axis first.") from None
    if stack.ndim not in (2, 3) or stack.shape[-2] < 2 or stack.shape[-1] < MIN_CHANNELS:
        raise ValueError(
            "repeats must have the shape (n_repeats, n_channels) or (n_spots, n_repeats, "
            f"n_channels), with at least 2 repeats and {MIN_CHANNELS} channels, but has "
            f"{stack.shape}. For a lone spectrum, use SharpnessDespiker."
        )
    spots = as_spectra(stack.reshape(-1, stack.shape[-1])).reshape(-1, *stack.shape[-2:])
    merged, mask = np.empty(spots.shape[::2], result_dtype(spots)), np.empty(spots.shape, bool)
    for i, spot in enumerate(spots):
        merged[i], mask[i] = _merge(as_block(spot), threshold, neighbour_threshold)
    if stack.ndim == 2:
        merged, mask = merged[0], mask[0]
    return (merged, mask) if return_mask else merged
