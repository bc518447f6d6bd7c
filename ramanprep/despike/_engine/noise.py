"""The noise along one spectrum, measured on that spectrum."""

import numpy as np

from ramanprep._core.blocks import as_block
from ramanprep._core.jit import kernel, reordering_kernel
from ramanprep._core.lanes import LANES
from ramanprep._core.median import row_ranks
from ramanprep._core.noise import MAD_TO_SIGMA
from ramanprep._core.types import Array

SHOT_NOISE = 0.1  # variance that a band may bring, per unit of its height over the noise
SEGMENT = 96  # channels: enough for the noise to be known to about 15%
RANGE_FLOOR = 1e-5  # of a spectrum's range: stands in for the noise of noise-free data
MIN_QUANTA = 12  # so many equal least steps show that the values are whole counts


@reordering_kernel
def noise_floors(block: Array) -> Array:
    """The least noise to assume in each row: a small share of its range, or one count.

    In a faint spectrum of whole counts most differences are zero, yet a count is no spike.
    """
    floors = np.empty(len(block))
    for row in range(len(block)):
        values, later = block[row], block[row, 1:]
        largest, least = 0.0, np.inf
        for i in range(len(later)):
            step = abs(later[i] - values[i])
            largest = max(largest, abs(later[i] - values[0]))
            least = min(least, step if step > 0 else np.inf)
        n_quanta = 0
        for i in range(len(later)):
            n_quanta += abs(abs(later[i] - values[i]) - least) < 1e-3 * least
        floor = max(RANGE_FLOOR * largest, 1e-12 * abs(values[0]), 1e-150)
        floors[row] = max(floor, least) if n_quanta >= MIN_QUANTA else floor
    return floors


@kernel
def _cut_segments(
    block: Array, starts: Array, lag: int, length: int, sizes: Array, segments: Array
) -> None:
    """Copy the `sizes` of `length` fourth differences from each of `starts` into `segments`."""
    for row in range(len(block)):
        a, b, c = block[row], block[row, lag:], block[row, 2 * lag :]
        d, e = block[row, 3 * lag :], block[row, 4 * lag :]
        for i in range(len(e)):
            left, right = (c[i] - b[i]) - (b[i] - a[i]), (e[i] - d[i]) - (d[i] - c[i])
            middle = (d[i] - c[i]) - (c[i] - b[i])
            sizes[i] = abs((right - middle) - (middle - left))
        for k in range(len(starts)):
            source, segment = sizes[starts[k] :], segments[row * len(starts) + k]
            for i in range(length):
                segment[i] = source[i]


def _segment_noise(block: Array, starts: Array, size: int, lag: int) -> Array:
    """The noise from median fourth differences, which even narrow bands hardly raise."""
    length = size - 4 * lag
    segments = np.empty((len(block) * len(starts), length + -length % LANES))
    segments[:, length:] = np.inf  # whole vectors are counted in half the time
    _cut_segments(as_block(block), starts, lag, length, np.empty(block.shape[1]), segments)
    medians = row_ranks(segments, length // 2).reshape(len(block), len(starts))
    return medians * (MAD_TO_SIGMA / np.sqrt(70))


@kernel
def _interpolate(levels: Array, places: Array, floors: Array, noise: Array) -> None:
    """Read each row of `levels` at the fractional `places`, but never below its floor."""
    last = levels.shape[1] - 1
    for row in range(len(levels)):
        for i in range(len(places)):
            k = int(places[i])
            left, right = levels[row, np.uintp(k)], levels[row, np.uintp(min(k + 1, last))]
            noise[row, i] = max(left + (places[i] - k) * (right - left), floors[row])


def measure_noise(block: Array) -> tuple[Array, Array]:
    """Estimate the noise of every value from overlapping segments of its row.

    Also return, for each row, how much rougher it is at a lag of two channels than of one.
    """
    n = block.shape[1]
    size = min(SEGMENT, n)
    starts = np.linspace(0, n - size, 1 + 2 * (n - size) // size + (n > size)).round().astype(int)
    levels, coarse = (_segment_noise(block, starts, size, lag) for lag in (1, 2))
    # Interpolation hides noise from close channels. The segments without bands tell how much.
    ratios = np.divide(coarse, levels, out=np.ones_like(levels), where=levels > 0)
    hidden = np.maximum(np.quantile(ratios, 0.25, axis=1, method="lower"), 1)
    levels *= hidden[:, None]
    places = np.interp(np.arange(n), starts + (size - 1) / 2, np.arange(len(starts)))
    noise = np.empty(block.shape)
    _interpolate(levels, places, noise_floors(block), noise)
    return noise, hidden


def local_noise(block: Array) -> Array:
    """The noise of every value, from its own row."""
    return measure_noise(block)[0]
