"""Interpolation onto another axis."""

from typing import Any

import numpy as np

from ramanprep._core.interpolation import NODES, covered, resample
from ramanprep._core.types import Array
from ramanprep._core.validation import check_choice, check_number
from ramanprep._core.wavenumbers import channel_step, require_axis
from ramanprep.axis._base import (
    NewAxisTransformer,
    check_positions,
    float_copy,
    refuse_extrapolation,
)


def _even_axis(source: Array, step: float | None) -> Array:
    """An even axis over what `source` covers, running the same way."""
    low, high = source.min(), source.max()
    if step is None:
        grid = np.linspace(low, high, round((high - low) / channel_step(np.unique(source))) + 1)
    else:
        grid = np.round(np.arange(np.floor(low / step), np.ceil(high / step) + 1) * step, 9)
    grid = grid[covered(source, grid)]
    if len(grid) == 0:
        raise ValueError(f"No multiple of step={step} lies on the axis, {low:g} to {high:g}.")
    return grid if source[0] <= source[-1] else grid[::-1]


class Resampler(NewAxisTransformer):
    """Interpolate spectra onto a given axis, or onto an even one.

    Parameters
    ----------
    target : array-like of shape (n_channels_out,), optional
        The new axis. By default it is even, spans what was measured and runs the way the old one
        does. With no `target`, no `step` and no known axis, the spectra pass unchanged.
    step : float, optional
        Instead of `target`: use the multiples of this step in cm-1 that the old axis covers.
    method : {"linear", "cubic"}, default="linear"
        Through the two or the four nearest channels. "cubic" keeps the height of bands that are
        only a few channels wide, but rings beside a spike.
    outside : {"raise", "nan"}, default="raise"
        What to do with a `target` that reaches beyond the old axis, or into a hole in it.
    wavenumbers : array-like of shape (n_channels,), optional
        The old axis, if `X` does not carry it as column labels. It may repeat or turn.
    n_jobs : int, optional
        Number of threads.

    Attributes
    ----------
    wavenumbers_out_ : ndarray of shape (n_channels_out,) or None
        The axis of the output.

    Notes
    -----
    Channels at the same wavenumber are averaged, and the overlapping windows of a stitched scan
    are cross-faded if they are stored one after the other. If the instrument has sorted them into
    each other, their difference stays as a zigzag. A hole is a step more than five times as long
    as those around it. Despike first, since interpolation widens spikes; smooth first if the new
    axis is much coarser.

    Examples
    --------
    >>> Resampler([450, 550], wavenumbers=[400, 500, 600]).fit_transform([[0, 10, 30]])
    array([[ 5., 20.]])
    """

    def __init__(
        self,
        target: Any = None,
        *,
        step: float | None = None,
        method: str = "linear",
        outside: str = "raise",
        wavenumbers: Any = None,
        n_jobs: int | None = None,
    ) -> None:
        self.target = target
        self.step = step
        self.method = method
        self.outside = outside
        self.wavenumbers = wavenumbers
        self.n_jobs = n_jobs

    def _learns_nothing(self) -> bool:
        return True

    def _fit(self, X: Array) -> None:
        check_number("step", self.step, above=0, also=[None])
        check_choice("method", self.method, list(NODES))
        check_choice("outside", self.outside, ["raise", "nan"])
        if self.target is not None:
            self.wavenumbers_out_ = self._check_target()
        elif self.step is None and self.wavenumbers_ is None:
            self.wavenumbers_out_ = None
        else:
            self.wavenumbers_out_ = _even_axis(require_axis(self.wavenumbers_, "step"), self.step)

    def _check_target(self) -> Array:
        if self.step is not None:
            raise ValueError("Give either target or step, not both.")
        target = check_positions("target", self.target)
        if np.ndim(self.target) == 0:
            raise ValueError(f"target must be a whole axis; did you mean step={self.target}?")
        source = require_axis(self.wavenumbers_, "target")
        if self.outside == "raise":
            cure = "narrow target, or pass outside='nan'"
            refuse_extrapolation(source, target, "The axis of X", cure)
        return target

    def _transform(self, X: Array) -> Array:
        if self.wavenumbers_ is None or self.wavenumbers_out_ is None:
            return float_copy(X)
        return resample(X, self.wavenumbers_, self.wavenumbers_out_, self.method, self.n_jobs)
