"""The noise that smoothers have to remove: its size by row and by channel."""

import math

import numpy as np
from scipy.ndimage import correlate1d

from ramanprep._core.blocks import as_block, sample_rows, transposed
from ramanprep._core.jit import reordering_kernel
from ramanprep._core.median import median
from ramanprep._core.types import Array

CLIP = 3.0  # standard deviations; larger values count as bands
MOST_CLIPPINGS = 50  # it settles within about five
CLIPPED_RMS = 0.9848  # of unit Gaussian noise, once the clipping has settled
LEAST_NOISY_SHARE = 0.25  # a row with fewer values that are not 0 counts as noise-free
PROFILE_VALUES = 400  # differences behind each point of a noise profile
PROFILE_RANGE = 20  # either way from its median
PROFILE_ROWS = 64  # more would cost time and change little
PIECE_VARIANCE = 3.0  # about twice that of the logarithm of a size, times the values behind it
MIN_PIECE, MAX_PIECE = 32, 128  # channels: wider than a band, narrower than a background
DETAIL_MIN_ROWS = 16  # for quantiles across the rows
NARROWEST_AVERAGE = 7  # channels, since neighbouring differences share their noise
ONE_SIGMA_QUANTILES = np.array([0.1587, 0.8413])
MOST_RISE = 4  # of the noise at a band over that around it
ROUNDING = 1e-13  # a difference below this share of the values is no noise
FOURTH_VARIANCE = math.comb(8, 4)  # of the fourth differences of unit white noise
# The roughness of the roughness of unit white noise.
EIGHTH = math.sqrt(math.comb(16, 8)) / FOURTH_VARIANCE
# Fourth differences that exceed the eighth by this much are not noise but crowded bands.
ROW_RATIO, PIECE_RATIO = 1.4, 1.2


@reordering_kernel
def _clipped_rms(values: Array, out: Array) -> None:
    for row in range(len(values)):
        limit, previous, rms = np.inf, -1, 0.0
        for _ in range(MOST_CLIPPINGS):
            total, count = 0.0, 0
            for i in range(values.shape[1]):
                square = values[row, i] * values[row, i]
                # Exact zeros come from padding or saturation, which say nothing about the noise.
                inside = (square <= limit) & (square > 0)
                total += square if inside else 0.0
                count += inside
            if count == 0 or count == previous:
                break
            rms, previous = math.sqrt(total / count) / CLIPPED_RMS, count
            limit = (CLIP * rms) ** 2
        out[row] = rms if previous > LEAST_NOISY_SHARE * values.shape[1] else 0.0


def clipped_rms(values: Array) -> Array:
    """Each row's standard deviation about zero, leaving out values beyond three times itself."""
    out = np.empty(len(values))
    _clipped_rms(as_block(values), out)
    return out


@reordering_kernel
def _roughness(block: Array, weights: Array, out: Array) -> None:
    for row in range(len(block)):
        for i in range(out.shape[1]):
            outer, inner = block[row, i] + block[row, i + 4], block[row, i + 1] + block[row, i + 3]
            value = outer - 4 * inner + 6 * block[row, i + 2]
            out[row, i] = value * weights[i] if abs(value) > ROUNDING * abs(outer) else 0.0


def roughness(block: Array, scale: Array | float = 1.0) -> Array:
    """Fourth differences over `scale`, as large as white noise. Bands hardly reach them."""
    out = np.empty((len(block), max(0, block.shape[1] - 4)))
    _roughness(as_block(block), np.full(out.shape[1], FOURTH_VARIANCE**-0.5) / scale, out)
    return out


def row_noise(block: Array, profile: Array, *, white: bool = True) -> Array:
    """The factor by which each row's noise exceeds `profile`.

    It is 0 for noise-free rows and, if the noise must be `white`, where bands hide it throughout.
    """
    rough = roughness(block, profile[2:-2])
    noise = clipped_rms(rough)
    if white and rough.shape[1] >= MIN_PIECE:
        noise[noise > ROW_RATIO * clipped_rms(roughness(rough, EIGHTH))] = 0
    return noise


def noise_profile(sample: Array) -> Array:
    """How the noise varies along the axis in a sample of spectra, with a median of about 1."""
    rough = roughness(sample_rows(sample, PROFILE_ROWS))
    profile, noise = np.ones(sample.shape[1]), clipped_rms(rough)
    if not noise.any():
        return profile
    rough = rough[noise > 0]
    rough /= noise[noise > 0, None]
    sizes = _broad_sizes(rough)
    if not sizes.any():
        return profile
    typical = median(sizes[sizes > 0])
    if len(rough) >= DETAIL_MIN_ROWS and rough.shape[1] >= MIN_PIECE:
        sizes = np.clip(_detailed_sizes(rough), sizes, MOST_RISE * sizes)
    return np.pad(np.clip(sizes / typical, 1 / PROFILE_RANGE, PROFILE_RANGE), 2, mode="edge")


def _broad_sizes(rough: Array) -> Array:
    """The noise in pieces so long that no single band passes for it."""
    width = int(np.clip(PROFILE_VALUES / len(rough), MIN_PIECE, MAX_PIECE))
    count = max(1, rough.shape[1] // width)
    width = rough.shape[1] // count
    starts = np.linspace(0, rough.shape[1] - width, count).astype(int)
    pieces = np.concatenate([rough[:, start : start + width] for start in starts])
    sizes = clipped_rms(pieces.reshape(count, -1))
    if width >= MIN_PIECE:
        finer = clipped_rms(roughness(pieces, EIGHTH).reshape(count, -1))
        white = np.flatnonzero(sizes < PIECE_RATIO * finer)
        if len(white):
            sizes = np.minimum(sizes, np.interp(np.arange(len(sizes)), white, sizes[white]))
    if sizes.all():  # pull them together as far as chance explains their differences
        logs, chance = np.log(sizes), PIECE_VARIANCE * len(sizes) / rough.size
        sizes = np.exp(logs - (logs - logs.mean()) * chance / max(chance, logs.var()))
    if len(sizes) > 2:  # only what two neighbouring pieces agree on
        padded = np.pad(sizes, 1, mode="edge")
        sizes = np.minimum(sizes, np.maximum(padded[:-2], padded[2:]))
    return np.interp(np.arange(rough.shape[1]), starts + (width - 1) / 2, sizes)


def local_mean(values: Array, reach: int) -> Array:
    """Average along the last axis, under a Hann window that reaches so many channels each way."""
    window = np.hanning(2 * reach + 3)
    return np.asarray(correlate1d(values, window / window.sum(), mode="reflect"))


def _detailed_sizes(rough: Array) -> Array:
    """The noise channel by channel, which follows the shot noise of bands.

    Noise differs from row to row, and is as large in eighth differences as in fourth. A band is
    much larger in the fourth, so twice the first less the second leaves it out.
    """
    reach = max(NARROWEST_AVERAGE, 2 * PROFILE_VALUES // len(rough)) // 2

    def variance(values: Array) -> Array:
        ordered = np.sort(transposed(values))
        # The ranks at which Gaussian values are expected there, by Blom's formula.
        ranks = np.rint(ONE_SIGMA_QUANTILES * (len(values) + 0.25) - 0.625).astype(int)
        spread = (ordered[:, ranks[1]] - ordered[:, ranks[0]]) / 2
        return local_mean(spread**2, reach)

    fourth = variance(rough)
    eighth = np.pad(variance(roughness(rough, EIGHTH)), 2, mode="edge")
    return np.sqrt(np.clip(2 * eighth - fourth, 0, np.minimum(fourth, eighth)))
