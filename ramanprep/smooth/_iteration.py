"""The MLE-SG iteration and its schedule: Barton (2018), chapter 9 and Appendix B."""

from functools import lru_cache
from typing import Any, NamedTuple

import numpy as np

from ramanprep._core.jit import kernel
from ramanprep._core.lanes import LANES, lane_bits, load, lowest_bit, store, where
from ramanprep._core.savgol import filter_bank
from ramanprep._core.types import Array
from ramanprep.smooth._folded import folded_places, folded_rows, smooth_folded

# Appendix B.1.2: iterations at a peak and far from any, as polynomials in the SNR.
PEAK_ITERATIONS = (
    -2.0511637148964194e-13,
    1.745673860681900e-10,
    -6.108370350381462e-08,
    1.1326343084825262e-05,
    -1.196766893248055e-03,
    7.227893271070195e-02,
    -2.3738144356931863,
    36.54396284816273,
)
FLAT_ITERATIONS = (
    4.9662053296461795e-08,
    -4.5735657830153646e-05,
    1.3867582814278393e-02,
    -1.7581457324626106,
    88.68008255933953,
)
LOWEST_SNR, HIGHEST_SNR = 20, 200
BEYOND_HIGHEST_SNR = (2, 5)
BAND_REACH = 32  # channels from the top of a band to its feet
TABLE_SIZE = 1024  # steps of the shrinkage, between which it is interpolated
BISECTIONS = 50  # enough for the last digit
LATE_SHARE = 5  # in the last fifth of the iterations, the window and the penalty grow
WORD_BITS = 64


class Plan(NamedTuple):
    """What is to be done to each value of a block of rows."""

    noise: Array  # by row
    profile: Array  # the factor on that noise, by channel
    counts: Array  # the iterations of each value
    stages: Array  # the stage of each row's iterations, from `schedule`


@kernel
def band_heights(block: Array, heights: Array) -> None:
    """How far each row's tallest band stands above its surroundings, whatever lies under it."""
    reach = min(BAND_REACH, (block.shape[1] - 1) // 2)
    for row in range(len(block)):
        left, centre, right = block[row], block[row, reach:], block[row, 2 * reach :]
        tallest = previous = 0.0
        for i in range(block.shape[1] - 2 * reach):
            height = centre[i] - 0.5 * (left[i] + right[i])
            tallest = max(tallest, min(height, previous))  # one channel alone is no band
            previous = height
        heights[row] = tallest


def iteration_range(snr: Array) -> tuple[Array, Array]:
    """Barton's m_min and m_max for each SNR."""
    within = np.clip(snr, LOWEST_SNR, HIGHEST_SNR)
    fewest, most = (
        np.where(snr > HIGHEST_SNR, beyond, np.rint(np.polyval(curve, within))).astype(np.int64)
        for curve, beyond in zip(
            (PEAK_ITERATIONS, FLAT_ITERATIONS), BEYOND_HIGHEST_SNR, strict=True
        )
    )
    return fewest, most


def stage_filters(most: int) -> tuple[tuple[int, int], ...]:
    """The half-window and order of each stage that a run of that length can reach."""
    return ((3, 5), *((2 + 2 * late, 3) for late in range(round(most / LATE_SHARE) + 1)))


def schedule(fewest: Array, most: Array) -> Array:
    """The stage of each row's iterations: 0 up to m_min, then 1, and rising in the last fifth.

    The shape is (n_rows, max(most)), and -1 marks the iterations beyond a row's last.
    """
    iteration = np.arange(1, most.max() + 1)
    last_plain = np.maximum(fewest, most - (most + LATE_SHARE // 2) // LATE_SHARE)
    stages = (iteration > fewest[:, None]) + np.maximum(0, iteration - last_plain[:, None])
    return np.where(iteration <= most[:, None], stages, -1)


@lru_cache(maxsize=64)
def shrinkage(lam: float, p: float) -> tuple[float, Array]:
    """Solve Eq. 9.9 in units of the noise: minimise (r - u)^2 / 2 + lam |u|^p over u.

    The minimiser is 0 up to a threshold on |r|. Returns that threshold, and a table of u / r
    against sqrt(threshold / |r|) from 0 to 1. In those units lam drops out.
    """
    share = 2 * (1 - p) / (2 - p)  # u / r at the threshold
    strength = share ** (1 - p) / (2 - p)
    target = strength * p * np.linspace(0, 1, TABLE_SIZE + 1) ** (2 * (2 - p))
    low, high = np.full(TABLE_SIZE + 1, share), np.ones(TABLE_SIZE + 1)
    for _ in range(BISECTIONS):
        middle = (low + high) / 2
        short = (1 - middle) * middle ** (1 - p) > target
        low, high = np.where(short, middle, low), np.where(short, high, middle)
    return (lam / strength) ** (1 / (2 - p)), np.append(high, high[-1])


@kernel
def count_iterations(
    levels: Array, allowed: Array, distance: Array, fewest: Array, most: Array, counts: Array
) -> None:
    """Fill `counts` with Eq. 9.13, held to the iterations that each value's level is `allowed`."""
    for row in range(len(levels)):
        least, spread = fewest[row] + 0.5, most[row] - fewest[row]
        for i in range(len(distance)):
            limit = allowed[row, np.uintp(levels[row, i])]
            counts[row, i] = min(np.int32(least + spread * distance[i]), limit)


def iterate(block: Array, plan: Plan, lam: float, p: float, out: Array) -> None:
    """Give each channel its count of iterations: smooth, then move back towards the data."""
    n_channels = block.shape[1]
    bases, sizes = filter_bank(stage_filters(plan.stages.shape[1]), n_channels)
    threshold, table = shrinkage(lam, p)
    # lam grows tenfold with each stage after the second.
    thresholds = threshold * 10 ** (np.maximum(np.arange(len(sizes)) - 1, 0) / (2 - p))

    places = folded_places(n_channels)
    padded, rows = folded_rows(5, n_channels, int(sizes[:, 0].max()))
    rows[0][places] = plan.profile
    words = np.zeros(-(-len(rows[0]) // WORD_BITS), np.uint64)
    space = places, padded[-1], rows, words, words.view(np.uint16)
    _iterate(block, plan, (bases, sizes), (thresholds, table), space, out)


@kernel
def _iterate(
    block: Array,
    plan: Plan,
    filters: tuple[Array, Array],
    penalty: tuple[Array, Array],
    space: tuple[Any, ...],
    out: Array,
) -> None:
    """Barton's x is the estimate, y the data, and the prior is the smoothed estimate."""
    (bases, sizes), (thresholds, table) = filters, penalty
    places, padded, (profile, count, y, prior, x), words, beyond = space
    for row in range(len(block)):
        for i in range(len(places)):
            x[places[i]] = y[places[i]] = block[row, i]
            count[places[i]] = plan.counts[row, i]
        for done in range(plan.stages.shape[1]):
            stage = plan.stages[row, done]
            if stage < 0:
                break
            smooth_folded(padded, places, bases[stage], sizes[stage, 0], sizes[stage, 1], prior)
            threshold = thresholds[stage] * plan.noise[row]
            for i in range(len(x) // LANES):
                # Adding 0 keeps the compiler from a masked store, which is slow with AVX2.
                new = where(load(count, i) > done, load(prior, i), load(x, i)) + 0.0
                store(x, i, new)
                beyond[i] = lane_bits(abs(load(y, i) - new) > threshold * load(profile, i))
            # Only a few values lie beyond the threshold. Their bits are read a word at a time.
            for word in range(len(words)):
                bits = words[word]
                while bits:
                    j = np.uintp(WORD_BITS * word) + lowest_bit(bits)
                    bits &= bits - np.uint64(1)
                    if count[j] > done:
                        residual = y[j] - x[j]
                        place = TABLE_SIZE * np.sqrt(threshold * profile[j] / abs(residual))
                        k = int(place)
                        low, high = table[np.uintp(k)], table[np.uintp(k + 1)]
                        x[j] += residual * (low + (place - k) * (high - low))
        for i in range(len(places)):
            out[row, i] = x[places[i]]
