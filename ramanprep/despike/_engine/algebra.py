"""Fitting a window with a group of kernels at once, one in each lane.

A channel that is unknown, or part of a spike, is "freed": integrated out of the kernels. That adds
one row to a Cholesky factor, so a fit can grow by one channel at a time. The factor lies in the
workspace, so a fit stays valid only until one with fewer freed channels is extended.
"""

from typing import NamedTuple

from ramanprep._core.jit import as_int, inner_kernel
from ramanprep._core.lanes import Lanes, load, spread, sqrt, store
from ramanprep._core.types import Array
from ramanprep.despike._engine.window import WINDOW, Window
from ramanprep.despike._engine.workspace import Workspace


class Fit(NamedTuple):
    """How each kernel of a group fits the window without its freed channels."""

    misfit: Lanes  # a chi-square
    lost: Lanes  # the determinant of the precision in the freed channels
    n_freed: int


@inner_kernel
def free_again(fit: Fit, channel: int, precision: Array, space: Workspace) -> Fit:
    """Like `free`, for a channel whose gradient is in the workspace already."""
    size, factor = fit.n_freed, space.factor
    pivot, gradient = load(precision, channel * WINDOW + channel), load(space.gradient, channel)
    for k in range(size):
        entry = load(precision, channel * WINDOW + space.freed[k])
        for t in range(k):
            entry -= load(factor, size * WINDOW + t) * load(factor, k * WINDOW + t)
        entry *= load(factor, k * WINDOW + k)
        store(factor, size * WINDOW + k, entry)
        pivot -= entry * entry
        gradient -= entry * load(space.whitened, k)
    scale = 1 / sqrt(pivot)
    gradient *= scale
    store(factor, size * WINDOW + size, scale)
    store(space.whitened, size, gradient)
    space.freed[size] = channel
    return Fit(fit.misfit - gradient * gradient, fit.lost * pivot, size + 1)


@inner_kernel
def free(fit: Fit, channel: int, y: Array, precision: Array, space: Workspace) -> Fit:
    """Free one more channel."""
    gradient = spread(0)
    for j in range(len(y)):
        gradient += load(precision, channel * WINDOW + j) * y[j]
    store(space.gradient, channel, gradient)
    return free_again(fit, channel, precision, space)


@inner_kernel
def fit_bands(window: Window, precision: Array, space: Workspace) -> Fit:
    """Fit the known channels as bands alone."""
    y, misfit = window.y, spread(0)
    for i in range(len(y)):
        half_row = load(precision, i * WINDOW + i) * (y[i] / 2)
        for j in range(i):
            half_row += load(precision, i * WINDOW + j) * y[j]
        misfit += half_row * (2 * y[i])
    fit = Fit(misfit, spread(1), as_int(0))
    for channel in range(len(y)):
        if window.unknown[channel]:
            fit = free(fit, channel, y, precision, space)
    return fit


@inner_kernel
def interpolate(
    window: Window, first: int, last: int, precision: Array, lane: int, space: Workspace
) -> None:
    """Put the window in ``space.filled``, as one kernel expects it without a spike.

    The channels from `first` to `last` are interpolated, and so are the unknown ones.
    """
    y, filled, freed = window.y, space.filled, space.freed
    fit = Fit(spread(0), spread(1), as_int(0))
    for channel in range(len(y)):
        filled[channel] = y[channel]
        if window.unknown[channel] or first <= channel <= last:
            fit = free(fit, channel, y, precision, space)
    for k in range(fit.n_freed - 1, -1, -1):  # back substitution
        step = space.whitened[k, lane]
        for t in range(k + 1, fit.n_freed):
            step -= space.factor[t, k, lane] * (y[freed[t]] - filled[freed[t]])
        filled[freed[k]] -= step * space.factor[k, k, lane]
