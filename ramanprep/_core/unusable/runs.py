"""Stretches of channels, and the roughness by which a stretch without noise is known."""

import numpy as np

from ramanprep._core.types import Array, Mask

NOISE_SAMPLES = 63
MIN_LEVELS = 50  # in a spectrum of fewer counts than this, equal channels are chance
SHORTEST_QUIET_RUN = 8  # channels; fewer can be quiet by chance
QUIET = 0.03  # of the usual roughness
NOISY = 0.25  # of the usual roughness: the noise must be back right beside a quiet run
NOISE_FREE = 1e-6  # of the range of a spectrum; above the rounding errors of float32


def runs(mask: Mask) -> Array:
    """The (start, stop) of each stretch of True."""
    return np.flatnonzero(np.diff(mask, prepend=False, append=False)).reshape(-1, 2)


def roughness(y: Array) -> Array:
    """The size of the second differences along the last axis."""
    return np.abs(y[..., :-2] - 2 * y[..., 1:-1] + y[..., 2:])


def usual_roughness(block: Array) -> Array:
    """Each row's median `roughness`, from a sample of channels; 0 for rows without noise."""
    step = max(1, (block.shape[1] - 2) // NOISE_SAMPLES)
    left, centre, right = block[:, :-2:step], block[:, 1:-1:step], block[:, 2::step]
    sizes = np.sort(np.abs(left - 2 * centre + right))
    usual, span = sizes[:, centre.shape[1] // 2], np.ptp(centre, axis=1)
    rounding = NOISE_FREE * span
    # Sparse counts are quiet for many channels by chance. Their noise is a count or two.
    count = sizes.min(axis=1, where=sizes > rounding[:, None], initial=np.inf)
    sparse = (usual < 2.5 * count) & (span < MIN_LEVELS * count)
    return np.where((usual > rounding) & ~sparse, usual, 0.0)


def quiet_length(block: Array, usual: Array) -> Array:
    """Count in each row the first channels that have no noise, if it then sets in abruptly."""
    limit = QUIET * usual[:, None]
    lengths = np.zeros(len(block), np.intp)
    rows = np.flatnonzero((roughness(block[:, :SHORTEST_QUIET_RUN]) < limit).all(axis=1))
    if len(rows):
        rough = roughness(block[rows])
        first = (rough >= limit[rows]).argmax(axis=1)
        beside = np.minimum(first[:, None] + np.arange(SHORTEST_QUIET_RUN), rough.shape[1] - 1)
        abrupt = np.median(np.take_along_axis(rough, beside, axis=1), axis=1) > NOISY * usual[rows]
        lengths[rows] = np.where(abrupt & (first > 0), first + 2, 0)
    return lengths
