"""Where MLE-SG must stop early: finding the bands, and how much smoothing each can bear.

A spectrum is decomposed by a cascade of ever wider filters, one for each *scale*. What a filter
takes away is the *detail* of that scale. Where a detail holds more signal than noise there is a
band, and the channels around it may be smoothed only as much as the finer scales do. A channel's
*level* is the number of scales that it bears. Smoothing is measured as *blur*: the fourth moment
of a filter, which adds up when cubic Savitzky-Golay filters follow one another.
"""

from functools import lru_cache
from typing import Any

import numpy as np

from ramanprep._core.jit import kernel
from ramanprep._core.lanes import LANES, load, store, where
from ramanprep._core.savgol import filter_bank, filter_matrix
from ramanprep._core.types import Array
from ramanprep.smooth._folded import folded_places, folded_rows, smooth_folded
from ramanprep.smooth._noise import local_mean

SCALES = ((3, 5), (2, 3), (3, 3), (4, 3), (6, 3), (9, 3), (13, 3), (19, 3))  # half-window, order
DETAIL_CAP = 4.0  # keeps a spike or a rare band from speaking for all the training spectra
BREAK_EVEN = 2.0  # the energy of a detail that holds as much signal as noise
CHANCE_MARGIN = 2.2  # in n spectra, noise alone gives details of up to 1 + this / sqrt(n)
MIN_ROWS_TO_AGREE = 16
CLEAR_AGREEMENT = 4.0  # below this, the fixed pattern of a detector is smoothed like other noise
STRONG = 1.6  # a detail this many times the threshold was already harmed by the scale before
BLUR_MARGIN = 1.5  # the best blur lies between the last harmless scale and the first harmful one
QUINTIC_BLUR = 0.5  # its fourth moment is zero; this is about what it does to a sharp band
LEAST_DETAIL = 1e-3  # a window shrunk to a few channels takes nothing away but rounding
BYTE, LOWER_BYTE, UPPER_BYTE = 8, 0x00FF, 0xFF00
# The lowest bit of each byte, which holds one for each scale.
FIRST_SCALE = np.array([len(SCALES)] + [(i & -i).bit_length() - 1 for i in range(1, 256)], np.int8)


def blur(half_window: int, order: int) -> float:
    """The blur of a filter, in units of that of the five-point cubic one."""
    if order > 3:
        return QUINTIC_BLUR
    h = half_window
    return (h - 1) * h * (h + 1) * (h + 2) / 24


def bearable_blur() -> Array:
    """The blur that a channel of each level bears."""
    below = np.cumsum([0] + [blur(*scale) for scale in SCALES[:-1]])
    return np.append(BLUR_MARGIN * below, np.inf)


@lru_cache(maxsize=16)
def _detail_noise(n_channels: int) -> Array:
    """The standard deviation of what each scale takes away from unit white noise, by channel.

    It differs near the ends, where the filters are one-sided.
    """
    n = min(n_channels, 2 * sum(half_window for half_window, _ in SCALES) + 1)
    response, sizes = np.eye(n), []
    for scale in SCALES:
        smoother = filter_matrix(*scale, n) @ response
        sizes.append(np.linalg.norm(smoother - response, axis=1))
        response = smoother
    repeats = np.ones(n, np.int64)
    repeats[n // 2] += n_channels - n
    return np.maximum(np.repeat(sizes, repeats, axis=1), LEAST_DETAIL)


@kernel
def _decompose(
    block: Array,
    noise: Array,
    n_scales: Array,
    filters: tuple[Array, Array],
    space: tuple[Any, ...],
    sums: Array,
    marks: Array,
) -> None:
    """Measure each row's details on its number of scales, in units of its `noise`.

    They and their squares are added to the folded `sums`. `marks` gets a bit for each scale whose
    detail is above 1, and in its upper byte one for the scale before a strong detail. Either may be
    empty, which skips that job.
    """
    bases, sizes = filters
    places, padded, (bits, coarse, fine), weights = space
    for row in range(len(block)):
        for i in range(len(fine) // LANES):
            store(fine, i, 0)
            store(bits, i, 0)
        for i in range(len(places)):
            fine[places[i]] = block[row, i]
        for scale in range(n_scales[row]):
            smooth_folded(padded, places, bases[scale], sizes[scale, 0], sizes[scale, 1], coarse)
            unit, weight = 1 / noise[row], weights[scale]
            own, before = 1 << scale, (1 << scale) // 2 << BYTE
            for i in range(len(fine) // LANES):
                detail = (load(fine, i) - load(coarse, i)) * unit * load(weight, i)
                store(fine, i, load(coarse, i))
                if len(sums):
                    detail = where(detail > DETAIL_CAP, DETAIL_CAP, detail)
                    detail = where(detail < -DETAIL_CAP, -DETAIL_CAP, detail)
                    first = (scale * len(fine) // LANES + i) * 2
                    store(sums, first, load(sums, first) + detail)
                    store(sums, first + 1, load(sums, first + 1) + detail * detail)
                else:
                    found = where(abs(detail) > 1, own, 0) + where(abs(detail) > STRONG, before, 0)
                    store(bits, i, load(bits, i) + found)
        for i in range(len(places) if len(marks) else 0):
            marks[row, i] = np.int32(bits[places[i]])


def _measure_details(
    block: Array, noise: Array, profile: Array, n_scales: Array, *, summing: bool
) -> Array:
    """Return the sums of `_decompose`, in the order of the channels, or else its marks."""
    n = len(profile)
    places = folded_places(n)
    padded, rows = folded_rows(3, n, SCALES[-1][0])
    weights = np.zeros((len(SCALES), len(rows[0])))
    weights[:, places] = 1 / (_detail_noise(n) * profile)
    sums = np.zeros((len(SCALES) if summing else 0, len(rows[0]) // LANES, 2, LANES))
    marks = np.empty((0 if summing else len(block), n), np.uint16)
    space = places, padded[-1], rows, weights
    _decompose(block, noise, n_scales, filter_bank(SCALES, n), space, sums, marks)
    return np.moveaxis(sums, 2, 0).reshape(2, len(SCALES), -1)[:, :, places] if summing else marks


@kernel
def _lower_around(marks: Array, reaching: Array, padded: Array, levels: Array) -> None:
    """Lower `levels` to the first scale that is marked nearby. `marks` is used up.

    ``reaching[d]`` has the bits that count at a distance of d channels.
    """
    n, margin = marks.shape[1], len(reaching)
    for row in range(len(marks)):
        near, middle = marks[row], padded[margin:]
        for i in range(n):
            middle[i] = near[i]
        for distance in range(1, margin):
            left, right = padded[margin - distance :], padded[margin + distance :]
            counting = reaching[distance]
            for i in range(n):
                near[i] |= (left[i] | right[i]) & counting
        for i in range(n):
            levels[row, i] = min(
                levels[row, i], FIRST_SCALE[(near[i] | near[i] >> BYTE) & LOWER_BYTE]
            )


def shared_levels(sample: Array, noise: Array, profile: Array, oversampled: bool) -> Array:
    """The level of each channel, judging by the bands that the sample's rows share.

    Crowded bands can pass for `noise`, most easily for `oversampled` noise, so details also count
    where the rows agree on them.
    """
    n_rows, n_channels = int(np.count_nonzero(noise)), sample.shape[1]
    levels = np.full(n_channels, len(SCALES), np.int8)
    if not n_rows:
        return levels
    n_scales = len(SCALES) * (noise > 0).astype(np.int64)
    means, energies = _measure_details(sample, noise, profile, n_scales, summing=True) / n_rows
    if np.allclose(means**2, energies):  # copies of one spectrum are no more evidence than it is
        n_rows = 1
    least = max(BREAK_EVEN, (1 + CHANCE_MARGIN / np.sqrt(n_rows)) ** 2)
    for scale in reversed(range(len(SCALES))):
        reach = SCALES[scale][0] if scale else 1  # the first scale's details are the narrowest
        energy, shared = local_mean(np.array([energies[scale], means[scale] ** 2]), reach)
        levels[energy > least] = scale
        if n_rows >= MIN_ROWS_TO_AGREE:
            scatter = energy - shared
            levels[energy > (BREAK_EVEN if oversampled else CLEAR_AGREEMENT) * scatter] = scale
    return levels


def lower_own_levels(
    block: Array, bound: Array, profile: Array, most_blur: Array, levels: Array
) -> None:
    """Lower each row's `levels` around its details that exceed what noise of size `bound` gives.

    Scales beyond the `most_blur` that a row can get are not tried.
    """
    n_scales = np.minimum(np.searchsorted(bearable_blur(), most_blur), len(SCALES)).astype(np.int64)
    marks = _measure_details(block, bound, profile, n_scales, summing=False)
    reaches = filter_bank(SCALES, len(profile))[1][:, 0]
    within = np.arange(reaches.max() + 1)[:, None] <= reaches
    reaching = (within @ (1 << np.arange(len(SCALES)))).astype(np.uint16)
    reaching[:2] |= UPPER_BYTE  # a strong detail speaks for its next neighbours only
    _lower_around(marks, reaching, np.zeros(len(profile) + 2 * len(reaching), np.uint16), levels)
