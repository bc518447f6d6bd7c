"""Savitzky-Golay smoothing and derivatives."""

from typing import Any

import numpy as np
from numpy.polynomial import legendre

from ramanprep._core.base import SpectrumTransformer
from ramanprep._core.blocks import map_rows
from ramanprep._core.jit import reordering_kernel
from ramanprep._core.savgol import fit_window, smooth_rows
from ramanprep._core.types import Array
from ramanprep._core.validation import check_number
from ramanprep._core.wavenumbers import require_monotonic
from ramanprep.smooth._gaps import unbroken_runs


def _derivative_weights(axis: Array, half_window: int, order: int, deriv: int) -> Array:
    """Each channel's weights on its window, from a polynomial in the axis itself."""
    half_window, order = fit_window(half_window, order, len(axis))
    width = 2 * half_window + 1
    if deriv > order:
        return np.zeros((len(axis), width))
    starts = np.clip(np.arange(len(axis)) - half_window, 0, len(axis) - width)
    windows = axis[starts[:, None] + np.arange(width)]
    middle, radius = (windows[:, -1] + windows[:, 0]) / 2, (windows[:, -1] - windows[:, 0]) / 2
    design = legendre.legvander((windows - middle[:, None]) / radius[:, None], order)
    derivatives = legendre.legder(np.eye(order + 1), deriv)
    wanted = legendre.legvander((axis - middle) / radius, order - deriv) @ derivatives
    solved = np.linalg.solve(design.transpose(0, 2, 1) @ design, wanted[:, :, None])
    return (design @ solved)[:, :, 0] / radius[:, None] ** deriv


@reordering_kernel
def _weigh_windows(block: Array, start: int, stop: int, weights: Array, out: Array) -> None:
    """Filter channels `start` to `stop`, with weights of shape (window, n_channels)."""
    h = min(len(weights) - 1, stop - start - 1) // 2
    for row in range(len(block)):
        y, result = block[row], out[row]
        for i in range(start, stop):
            result[i] = 0.0
        for k in range(2 * h + 1):
            source, weight, inner = y[start + k :], weights[k, start + h :], result[start + h :]
            for i in range(stop - start - 2 * h):
                inner[i] += weight[i] * source[i]
            for i in range(h):
                result[start + i] += weights[k, start + i] * y[start + k]
                result[stop - h + i] += weights[k, stop - h + i] * y[stop - 2 * h - 1 + k]


class SavitzkyGolaySmoother(SpectrumTransformer):
    """Smooth or differentiate by fitting a polynomial in a sliding window.

    Parameters
    ----------
    half_window : int, default=3
        The window spans ``2 * half_window + 1`` channels. A window longer than the full width of
        a band at half maximum flattens it.
    order : int, default=3
        Order of the polynomial, at most ``2 * half_window``.
    deriv : int, default=0
        Order of the derivative, at most `order`. It is per cm-1 if the axis is known, whether that
        ascends, descends or is uneven, and per channel otherwise.
    wavenumbers : array-like of shape (n_channels,), optional
        The axis, if `X` does not carry it as column labels.
    n_jobs : int, optional
        Number of threads.

    Notes
    -----
    Without an axis the result is that of ``scipy.signal.savgol_filter`` in its "interp" mode. With
    one, no window crosses a gap in it, and derivatives come from a polynomial in the wavenumber.
    Window and order shrink where the channels are too few.

    Examples
    --------
    >>> axis = np.array([1010.0, 1008.0, 1005.0, 1003.0, 1000.0])
    >>> SavitzkyGolaySmoother(2, 2, deriv=1, wavenumbers=axis).fit_transform([3 * axis]).round(6)
    array([[3., 3., 3., 3., 3.]])
    """

    def __init__(
        self,
        half_window: int = 3,
        order: int = 3,
        *,
        deriv: int = 0,
        wavenumbers: Any = None,
        n_jobs: int | None = None,
    ) -> None:
        self.half_window = half_window
        self.order = order
        self.deriv = deriv
        self.wavenumbers = wavenumbers
        self.n_jobs = n_jobs

    def _learns_nothing(self) -> bool:
        return True

    def _fit(self, X: Array) -> None:
        check_number("half_window", self.half_window, at_least=0, integer=True)
        check_number("order", self.order, at_least=0, integer=True)
        check_number("deriv", self.deriv, at_least=0, integer=True)
        if self.order > 2 * self.half_window:
            raise ValueError(
                f"order must be at most 2 * half_window = {2 * self.half_window}; got "
                f"{self.order}. Lower the order or widen the window."
            )
        if self.deriv > self.order:
            raise ValueError(
                f"deriv must be at most order = {self.order}; got {self.deriv}. Raise the order."
            )
        self.derivative_weights_ = self._weights(X.shape[1]) if self.deriv else None

    def _weights(self, n_channels: int) -> Array:
        axis = np.arange(float(n_channels)) if self.wavenumbers_ is None else self.wavenumbers_
        require_monotonic(axis)
        weights = np.zeros((min(2 * self.half_window + 1, n_channels), n_channels))
        for run in unbroken_runs(axis, n_channels):
            part = _derivative_weights(axis[run], self.half_window, self.order, self.deriv).T
            weights[: len(part), run] = part
        return weights

    def _transform(self, X: Array) -> Array:
        runs = unbroken_runs(self.wavenumbers_, X.shape[1])

        def apply(block: Array, out: Array) -> None:
            for run in runs:
                if self.derivative_weights_ is None:
                    smooth_rows(block, self.half_window, self.order, out, run)
                else:
                    _weigh_windows(block, run.start, run.stop, self.derivative_weights_, out)

        return map_rows(apply, X, self.n_jobs)
