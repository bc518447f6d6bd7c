"""Spike or band? A Bayesian choice between the two, in one window.

Bands are described by a kernel of `priors`. A spike hypothesis adds arbitrary positive values in a
run of channels. Each hypothesis gets the log evidence of its best kernel, and the highest wins.
It is reckoned as a deviance, -2 times the log evidence, which is on the scale of a chi-square.

The compiled loops are joined in Python, because nested ones take several times as long to compile.
"""

import math
from collections.abc import Iterator

import numpy as np

from ramanprep._core.jit import kernel, reordering_kernel
from ramanprep._core.types import Array, Mask
from ramanprep.despike._engine.priors import Criteria
from ramanprep.despike._engine.records import Hypothesis
from ramanprep.despike._engine.window import HALF_WINDOW, WINDOW, Window

MAX_WIDTH = 17  # channels; the track of a cosmic ray is seldom longer
MIN_SPIKE_SCALE = 15.0  # makes a neighbour join a spike from about 2 sigma
FLAT_TOP_DEVIANCE = 4.0  # about one spike in seven has a flat top
NOISE_TRUST = 10.0  # the given noise level counts as this many channels of evidence
MAX_HYPOTHESES = 12  # if so many spikes fail their checks, the event is a band


@reordering_kernel
def _marginalise(
    precision: Array,
    channels: Array,
    n_unknown: int,
    reduced: Array,
    gradient: Array,
    misfit: Array,
    determinant: Array,
) -> None:
    """Integrate the first `n_unknown` of `channels` out of every kernel.

    `reduced` gets the lower triangle of the precision among the rest; all else is updated for them.
    """
    n_kernels = len(misfit)
    for a in range(len(channels)):
        for b in range(a + 1):
            for m in range(n_kernels):
                reduced[channels[a], channels[b], m] = precision[channels[a], channels[b], m]
    for a in range(n_unknown):
        k = channels[a]
        scale = reduced[k, k]
        for m in range(n_kernels):
            determinant[m] *= scale[m]
            scale[m] = 1 / math.sqrt(scale[m])
            gradient[k, m] *= scale[m]
            misfit[m] -= gradient[k, m] ** 2
        for b in range(a + 1, len(channels)):
            i = channels[b]
            column = reduced[i, k]
            for m in range(n_kernels):
                column[m] *= scale[m]
                gradient[i, m] -= column[m] * gradient[k, m]
            for c in range(a + 1, b + 1):
                target, other = reduced[i, channels[c]], reduced[channels[c], k]
                for m in range(n_kernels):
                    target[m] -= column[m] * other[m]


@kernel
def _list_runs(y: Array, unknown: Mask, margin: int, runs: Array, deviances: Array) -> int:
    """List the (first, last, known channels) of the possible spikes, and their prior deviances.

    A spike covers the centre and stays above the window's floor, but for a `margin` of channels on
    each side. Return how many there are.
    """
    low = high = HALF_WINDOW
    while HALF_WINDOW - low < MAX_WIDTH - 1 and (unknown[low - 1] or y[low - 1] > 1):
        low -= 1
    while high - HALF_WINDOW < MAX_WIDTH - 1 and (unknown[high + 1] or y[high + 1] > 1):
        high += 1
    low = max(low - margin, HALF_WINDOW - MAX_WIDTH + 1)
    high = min(high + margin, HALF_WINDOW + MAX_WIDTH - 1)
    count = 0
    for first in range(low, HALF_WINDOW + 1):
        for last in range(HALF_WINDOW, min(high + 1, first + MAX_WIDTH)):
            if (first < HALF_WINDOW and unknown[first]) or (last > HALF_WINDOW and unknown[last]):
                continue
            left, right = first - 1, last + 1
            while left > 0 and unknown[left]:
                left -= 1
            while right < WINDOW - 1 and unknown[right]:
                right += 1
            start = y[right] if unknown[left] else y[left]
            slope = 0.0 if unknown[right] else (y[right] - start) / (right - left)
            top, bottom, size = MIN_SPIKE_SCALE, np.inf, 0
            for i in range(first, last + 1):
                if not unknown[i]:
                    height = y[i] - start - slope * (i - left)
                    top, bottom, size = (
                        max(top, height, -height if margin else 0),
                        min(bottom, height),
                        size + 1,
                    )
            # Values are uniform up to the top, or within the narrower range of a flat top.
            each = math.log(top**2 / (2 * math.pi))
            flat = math.log(max(top - bottom, MIN_SPIKE_SCALE / 2) ** 2 / (2 * math.pi))
            deviances[count] = min(size * each, each + (size - 1) * flat + FLAT_TOP_DEVIANCE)
            runs[count, 0], runs[count, 1], runs[count, 2] = first, last, size
            count += size > 0
    return count


@reordering_kernel
def _free_runs(
    precision: Array,
    gradient: Array,
    unknown: Mask,
    runs: Array,
    factor: Array,
    gains: Array,
    determinants: Array,
) -> None:
    """For each run and kernel, find the chi-square gained and the information lost by freeing it.

    Runs with one start share a Cholesky `factor`, whose last column is the whitened `gradient`.
    """
    n_kernels = gains.shape[1]
    first = channel = size = np.int64(-1)
    taken = np.empty(MAX_WIDTH + 1, np.int64)
    for run in range(len(runs)):
        same_start = runs[run, 0] == first
        for m in range(n_kernels):
            gains[run, m] = gains[run - 1, m] if same_start else 0.0
            determinants[run, m] = determinants[run - 1, m] if same_start else 1.0
        if not same_start:
            first, channel, size = runs[run, 0], runs[run, 0] - 1, np.int64(0)
        while channel < runs[run, 1]:
            channel += 1
            if unknown[channel]:
                continue
            taken[size] = channel
            for k in range(size + 2):
                # Row `size` of the factor, and then entry `size` of the whitened gradient.
                other, place = (k, k) if k <= size else (MAX_WIDTH, size)
                target = factor[size if k <= size else MAX_WIDTH, place]
                source = precision[channel, taken[k]] if k <= size else gradient[channel]
                for m in range(n_kernels):
                    target[m] = source[m]
                for t in range(place):
                    for m in range(n_kernels):
                        target[m] -= factor[size, t, m] * factor[other, t, m]
                if k == size:
                    for m in range(n_kernels):
                        determinants[run, m] *= target[m]
                        target[m] = 1 / math.sqrt(target[m])
                else:
                    for m in range(n_kernels):
                        target[m] *= factor[place, place, m]
            for m in range(n_kernels):
                gains[run, m] += factor[MAX_WIDTH, size, m] ** 2
            size += 1


@kernel
def _best_kernels(
    prior: Array, misfits: Array, determinants: Array, sizes: Array, freedom: int, deviances: Array
) -> Array:
    """Return each run's best kernel, and add that kernel's part to the run's `deviances`."""
    best_kernels = np.empty(len(deviances), np.int64)
    for run in range(len(deviances)):
        size, left, best = sizes[run], max(freedom - sizes[run], 1), np.inf
        best_kernels[run] = 0
        for m in range(len(prior)):
            misfit = misfits[run, m]
            if prior[m] + min(misfit, left) + 2 * size >= best:
                continue
            if misfit > left:  # the noise may be larger than was given, but not smaller
                weight = left + NOISE_TRUST
                misfit = left + weight * math.log((misfit + NOISE_TRUST) / weight)
            if prior[m] + misfit + 2 * size < best:
                deviance = (
                    prior[m]
                    + misfit
                    + max(2 * size, deviances[run] + math.log(determinants[run, m]))
                )
                if deviance < best:
                    best, best_kernels[run] = deviance, m
        deviances[run] = best
    return best_kernels


@kernel
def _interpolate(precision: Array, which: int, y: Array, missing: Mask, system: Array) -> Array:
    """Return `y` with one kernel's expectation in the missing channels."""
    filled = np.empty(WINDOW)
    for a in range(WINDOW):
        filled[a] = 0.0 if missing[a] else y[a]
        for b in range(WINDOW if missing[a] else 0):
            system[a, b] = precision[a, b, which]
            filled[a] -= 0.0 if missing[b] else system[a, b] * y[b]
    for a in range(WINDOW):
        for b in range(WINDOW if missing[a] else 0):
            if missing[b] and b != a:
                ratio = system[b, a] / system[a, a]
                filled[b] -= ratio * filled[a]
                for c in range(a, WINDOW):
                    system[b, c] -= ratio * system[a, c]
    for a in range(WINDOW):
        filled[a] /= system[a, a] if missing[a] else 1.0
    return filled


def rank_hypotheses(window: Window, criteria: Criteria, margin: int = 0) -> Iterator[Hypothesis]:
    """Yield the spikes through the centre that beat the bands alone, best first, and then those.

    The window's unit is taken as its noise. An unknown centre is taken as part of a spike already
    found, which may grow, also by a `margin` of channels that lie below the floor.
    """
    y, unknown, kernels = window.y, window.unknown, criteria.kernels
    precision, prior = kernels.precision, kernels.deviance
    n_kernels, n_unknown = len(prior), int(np.count_nonzero(unknown))
    gradient = (y @ precision.reshape(WINDOW, -1)).reshape(WINDOW, n_kernels)
    misfit = y @ gradient

    # Hypothesis 0 is the bands alone: a run of no channels.
    runs, deviances = np.zeros((MAX_WIDTH**2, 3), np.int64), np.zeros(MAX_WIDTH**2)
    runs[0, 1] = -1
    count = 1 + _list_runs(y, unknown, margin, runs[1:], deviances[1:])
    runs, deviances = runs[:count], deviances[:count]
    if n_unknown:
        lowest = int(runs[1:, 0].min(initial=HALF_WINDOW))
        in_runs = lowest + (~unknown[lowest : runs[:, 1].max() + 1]).nonzero()[0]
        channels = np.concatenate((unknown.nonzero()[0], in_runs))
        precision, lost = np.empty(precision.shape), np.ones(n_kernels)
        _marginalise(kernels.precision, channels, n_unknown, precision, gradient, misfit, lost)
        prior = prior + np.log(lost)
    gains, determinants = np.empty((2, count, n_kernels))
    factor = np.empty((MAX_WIDTH + 1, MAX_WIDTH, n_kernels))
    _free_runs(precision, gradient, unknown, runs, factor, gains, determinants)
    sizes = runs[:, 2].copy()
    best_kernels = _best_kernels(
        prior, misfit - gains, determinants, sizes, WINDOW - 2 - n_unknown, deviances
    )
    deviances += criteria.width_deviance * sizes
    deviances[0] -= 0.0 if unknown[HALF_WINDOW] else criteria.spike_deviance

    order = deviances.argsort()[:MAX_HYPOTHESES].tolist()
    for index in [*order[: order.index(0) if 0 in order else None], 0]:
        first, last, _ = runs[index].tolist()
        missing = unknown.copy()
        missing[first : last + 1] = True
        system = np.empty((WINDOW, WINDOW))
        filled = _interpolate(kernels.precision, best_kernels[index], y, missing, system)
        yield Hypothesis(first, last, filled)
