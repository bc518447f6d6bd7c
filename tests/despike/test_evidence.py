"""The pruned, incremental search for a window's best hypothesis, against plain dense algebra."""

import numba
import numpy as np
import pytest

from ramanprep.despike._engine import evidence
from ramanprep.despike._engine.priors import lone_criteria, residual_criteria
from ramanprep.despike._engine.runs import MAX_WIDTH, spike_prior, widest_run
from ramanprep.despike._engine.window import HALF_WINDOW, WINDOW, Window
from ramanprep.despike._engine.workspace import new_workspace


@numba.njit  # not cached, as the cache would miss changes to the package
def likeliest(window, criteria, rejected, space):
    found = evidence.likeliest(window, criteria, 0, rejected, space)
    return found.first, found.last


def random_window(rng):
    channels = np.arange(WINDOW) - HALF_WINDOW
    band = 1 / (1 + (2 * (channels - rng.normal(0, 3)) / rng.uniform(3, 12)) ** 2)
    y = rng.normal(size=WINDOW) + rng.choice([0, 10, 60]) * band
    width = rng.integers(0, 7)
    y[HALF_WINDOW - width // 2 :][:width] += rng.uniform(0.3, 1, width) * rng.choice([8, 40])
    unknown = rng.random(WINDOW) < rng.choice([0, 0.1])
    return Window(np.where(unknown, 0, y - np.quantile(y, 0.25)), unknown, 0, 0.0, 1.0)


def plain_hypotheses(window, criteria):
    """For every run, the least deviance of any kernel and that kernel's fill."""
    y, unknown = window.y, window.unknown
    precision = np.moveaxis(criteria.kernels.precision, -1, 1).reshape(-1, WINDOW, WINDOW)
    gradient = precision @ y

    def without(missing):
        inner = precision[:, missing][:, :, missing]
        step = np.linalg.solve(inner, gradient[:, missing, None])[..., 0]
        misfit = gradient @ y - (step * gradient[:, missing]).sum(axis=1)
        return misfit, np.linalg.slogdet(inner)[1], step

    low, high = widest_run(y, unknown, 0, MAX_WIDTH)
    runs = [
        (first, last)
        for first in range(low, HALF_WINDOW + 1)
        for last in range(HALF_WINDOW, min(high + 1, first + MAX_WIDTH))
        if not any(unknown[end] for end in {first, last} - {HALF_WINDOW})
        and not unknown[first : last + 1].all()
    ]
    base, found = without(unknown)[1], {}
    for first, last in [(0, -1), *runs]:
        missing = unknown.copy()
        missing[first : last + 1] = True
        misfit, lost, step = without(missing)
        size, freedom = (missing & ~unknown).sum(), WINDOW - 2 - missing.sum()
        weight = freedom + evidence.NOISE_TRUST
        noisier = freedom + weight * np.log((misfit + evidence.NOISE_TRUST) / weight)
        deviances = criteria.kernels.deviance.ravel() + base
        deviances += np.where(misfit > freedom, noisier, misfit)
        if size:
            values = spike_prior(y, unknown, first, last, False, criteria) + lost - base
            deviances += np.maximum(values, 2 * size) + criteria.width_deviance * size
            deviances += 0 if unknown[HALF_WINDOW] else criteria.spike_deviance
        filled = y.copy()
        filled[missing] -= step[deviances.argmin()]
        found[first, last] = deviances.min(), filled
    return found


@pytest.mark.parametrize("criteria", [residual_criteria(5, 4), lone_criteria(6, 3)])
def test_hypotheses_come_in_the_order_of_their_plain_deviances(criteria):
    rng, space, n_spikes = np.random.default_rng(0), new_workspace(), 0
    for _ in range(25):
        window = random_window(rng)
        plain = plain_hypotheses(window, criteria)
        order = sorted(plain, key=lambda run: plain[run][0])
        for rank, run in enumerate(order[: min(order.index((0, -1)) + 1, 4)]):
            rejected = np.array(order[:rank], np.int64).reshape(-1, 2)
            assert likeliest(window, criteria, rejected, space) == run
            np.testing.assert_allclose(space.filled, plain[run][1], atol=1e-6)
        n_spikes += order[0] != (0, -1)
    assert 5 <= n_spikes <= 20
