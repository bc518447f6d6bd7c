"""The lower convex hull as a baseline."""

from typing import Any

import numpy as np

from ramanprep._core.blocks import as_block
from ramanprep._core.jit import kernel
from ramanprep._core.types import Array
from ramanprep._core.validation import check_number
from ramanprep._core.wavenumbers import require_monotonic
from ramanprep.baseline._base import BaselineTransformer


@kernel
def _rubberband(block: Array, out: Array, x: Array, edges: Array) -> None:
    """Andrew's monotone chain within each segment; `x` ascends."""
    corners = np.empty(len(x), np.uintp)
    for row in range(len(block)):
        y = block[row]
        for segment in range(len(edges) - 1):
            count = 0
            for i in range(edges[segment], edges[segment + 1]):
                while count > 1:
                    a, b = corners[count - 2], corners[count - 1]
                    if (y[b] - y[a]) * (x[i] - x[a]) < (y[i] - y[a]) * (x[b] - x[a]):
                        break
                    count -= 1
                corners[count] = i
                count += 1
            for k in range(count):
                a, b = corners[k], corners[min(k + 1, count - 1)]
                out[row, a] = y[a]
                for j in range(a, b):
                    out[row, j] = y[a] + (y[b] - y[a]) / (x[b] - x[a]) * (x[j] - x[a])


class RubberbandBaseline(BaselineTransformer):
    """Subtract the curve that a rubber band takes when stretched under the spectrum.

    It has no stiffness to tune and never cuts into a band, but it follows only convex
    backgrounds: a hump of fluorescence stays, unless the spectrum is split into segments.

    Parameters
    ----------
    segments : int, default=1
        Number of equal parts, each with a band of its own.
    ignore : (float, float), list of such pairs, or "auto", optional
        Regions in cm-1 that have no say in the baseline; None is an open end. "auto" stands for
        the unusable channels: the laser line, filter edges, bad ends and saturation.
    anchor : (float, float) or list of such pairs, optional
        Regions in cm-1 that hold no band. The baseline is bent through the spectrum there.
    wavenumbers : array-like of shape (n_channels,), optional
        The axis, if `X` does not carry it as column labels. Without one, channels are taken to be
        evenly spaced.
    n_jobs : int, optional
        Number of threads.

    Notes
    -----
    The result is that of ``pybaselines.Baseline(wavenumbers).rubberband`` with the same `segments`.

    Examples
    --------
    >>> import numpy as np
    >>> x = np.arange(500)
    >>> spectrum = 100 * np.exp(-(((x - 250) / 5) ** 2)) + 0.04 * x
    >>> RubberbandBaseline().fit_transform([spectrum])[0, [100, 250, 400]].round() + 0
    array([  0., 100.,   0.])
    """

    def __init__(
        self,
        segments: int = 1,
        *,
        ignore: Any = None,
        anchor: Any = None,
        wavenumbers: Any = None,
        n_jobs: int | None = None,
    ) -> None:
        self.segments = segments
        self.ignore = ignore
        self.anchor = anchor
        self.wavenumbers = wavenumbers
        self.n_jobs = n_jobs

    def _learns_nothing(self) -> bool:
        return not self._finds_unusable()

    def _fit(self, X: Array) -> None:
        check_number(
            "segments", self.segments, at_least=1, at_most=max(1, X.shape[1] // 3), integer=True
        )
        if self.wavenumbers_ is not None:
            require_monotonic(self.wavenumbers_)
        self._choose_channels(X)

    def _estimate_segment(self, block: Array, out: Array, channels: slice) -> None:
        n_channels, axis = block.shape[1], self._axis_of(channels)
        x = np.arange(float(n_channels)) if axis is None else axis
        upwards = slice(None, None, 1 if x[0] <= x[-1] else -1)
        edges = np.linspace(0, n_channels, self.segments + 1, dtype=np.intp)
        hull = np.empty(block.shape)
        _rubberband(as_block(block[:, upwards]), hull, as_block(x[upwards]), edges)
        out[:] = hull[:, upwards]
