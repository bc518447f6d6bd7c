"""How ``lam="auto"`` is learned.

The width of the bands says how stiff the baseline should be, but not how stiff the background lets
it be. As lam grows, the error falls slowly while the curve leaves the bands, and then jumps when
the curve can no longer follow the background. So a grid of values is tried, and the cost of each is
the logarithm of the residual background plus a prior that favours what the band width suggests.
"""

import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from scipy.ndimage import uniform_filter1d

from ramanprep._core.band_width import band_width, bin_channels
from ramanprep._core.blocks import as_block
from ramanprep._core.lanes import LANES
from ramanprep._core.morphology import flat_opening
from ramanprep._core.types import Array

Solver = Callable[[Array, Array, Array], object]  # solve(block, out, lams), with one lam per lane

# The grid has LANES values of log10(lam), half a decade apart, for second differences.
REFERENCE_CHANNELS = 1000  # the values of log10(lam) in this file hold for so many channels
LOWEST_LOG_LAM = 1.5
SOFT_CANDIDATE = 4  # the index of a value that follows any background and leaves the band tops
LARGEST_CHOLESKY_LAM = 1e12  # beyond this, the solver for third differences loses the weights
MOST_TRIAL_SPECTRA = 16
NEAR_TIE = 0.1  # a difference in cost

# The residual background.
BINS = 128
END_MARGIN = 0.02  # of the axis: a band that an end cuts through is no background
FLOOR_WINDOWS = (0.1, 0.2)  # of the axis: what is wider than these is background
CROWDING_OFFSET = 0.3  # limits the weight of a stretch without bands
TOLERATED_BACKGROUND = 0.12  # as a share of the bands' area

# The prior, tuned on simulated spectra with known backgrounds.
REFERENCE_WIDTH, REFERENCE_LOG_LAM = 0.01, 8.0  # bands of this share of the axis suggest this lam
WIDEST_BAND = 0.05  # of the axis: a wider band may be a hump of the background
SOFT_LIMIT = 4.0  # so many decades below the suggested lam, the baseline climbs into the bands
SOFT_PENALTY = 0.3  # per decade squared beyond that limit
USUAL_LAM_BONUS = 0.35  # the literature's value stays unless another is clearly better


class LamSearch(NamedTuple):
    """The settings of the search that differ between methods."""

    usual_lam: float = 1e6
    n_trial_spectra: int = 4  # on which the grid is run at first
    prior_weight: float = 0.06  # per decade squared from the suggested lam


def representative_rows(sample: Array, limit: int) -> Array:
    """Pick at most `limit` rows, evenly from the dimmest to the brightest."""
    if len(sample) > limit:
        ranks = ((np.arange(limit) + 0.5) * len(sample) / limit).astype(np.intp)
        sample = sample[np.argsort(sample.sum(axis=1), kind="stable")[ranks]]
    return as_block(sample)


def _residual_background(corrected: Array, rounding: float) -> Array:
    """Return for each lam how far the floor of its spectra, (n, LANES, bins), is from level."""
    n_bins = corrected.shape[-1]
    margin = int(END_MARGIN * n_bins)
    corrected = corrected[..., margin : n_bins - margin]
    half_windows = [max(1, round(share * n_bins / 2)) for share in FLOOR_WINDOWS]
    floors = np.array([flat_opening(corrected, half) for half in half_windows])
    levels = np.sort(floors)[..., [floors.shape[-1] // 2]]

    # Where bands crowd, their tails raise the floor too, so it counts for less there.
    peaks = (corrected - floors[0])[:, [SOFT_CANDIDATE]] + rounding
    crowding = uniform_filter1d(peaks, 2 * half_windows[-1] + 1) / peaks.mean(-1, keepdims=True)
    residual = (np.abs(floors - levels) / (CROWDING_OFFSET + crowding)).mean(axis=(0, 1, 3))
    band_area = np.median((corrected - floors[-1]).mean(axis=(0, 2)))
    return residual + TOLERATED_BACKGROUND * band_area + rounding


def _try_grid(solve: Solver, spectra: Array, lams: Array) -> Array:
    """Return the residual background that each of `lams` leaves in `spectra`."""
    trial = as_block(np.repeat(spectra, LANES, axis=0))
    corrected = np.empty(trial.shape)
    solve(trial, corrected, lams)
    np.subtract(trial, corrected, out=corrected)
    binned = bin_channels(corrected, BINS)
    rounding = max(1e-9 * np.abs(spectra).max(), 1e-300)
    return _residual_background(binned.reshape(-1, LANES, binned.shape[1]), rounding)


def choose_lam(solve: Solver, sample: Array, diff_order: int, search: LamSearch) -> float:
    """Choose the lam under which `solve` suits the spectra of `sample` best."""
    n_channels = sample.shape[1]
    # Under second differences, lam goes as a length to the fourth power.
    shift = 4 * math.log10(n_channels / REFERENCE_CHANNELS)
    log_lams = LOWEST_LOG_LAM + (round(2 * shift) + np.arange(LANES)) / 2
    lams = 10 ** (log_lams * diff_order / 2)
    if diff_order > 2:
        lams = np.minimum(lams, LARGEST_CHOLESKY_LAM)

    # The geometric mean of a band and of the axis sets the length over which the curve may bend.
    width = min(band_width(sample.mean(axis=0)) / n_channels, WIDEST_BAND)
    suggested = REFERENCE_LOG_LAM + shift + 2 * math.log10(width / REFERENCE_WIDTH)
    prior = search.prior_weight * (log_lams - suggested) ** 2
    prior += SOFT_PENALTY * np.maximum(0, suggested - SOFT_LIMIT - log_lams) ** 2
    prior -= USUAL_LAM_BONUS * (lams == search.usual_lam)

    # A near tie between distant values would fall otherwise in each fold, so more spectra decide.
    for n_spectra in (search.n_trial_spectra, MOST_TRIAL_SPECTRA):
        cost = np.log(_try_grid(solve, representative_rows(sample, n_spectra), lams)) + prior
        best = np.nanargmin(cost)
        distant = cost[np.abs(np.arange(LANES) - best) > 1]
        if len(sample) <= n_spectra or not (distant < cost[best] + NEAR_TIE).any():
            break
    return float(lams[best])
