"""A baseline from running minima and maxima alone."""

from typing import Any

from ramanprep._core.jit import kernel
from ramanprep._core.lanes import LANES, empty_groups, gather, load, scatter, store
from ramanprep._core.morphology import DILATE, ERODE, lesser, opening, running_extreme
from ramanprep._core.types import Array
from ramanprep._core.validation import check_number
from ramanprep.baseline._base import BaselineTransformer
from ramanprep.baseline._window_search import WindowSearch


@kernel
def _morphological(block: Array, out: Array, groups: Array, half_window: int) -> None:
    opened, low, high = groups[0], groups[1], groups[2]
    for start in range(0, len(block), LANES):
        gather(block, start, high)
        opening(high, opened, low, half_window)
        running_extreme(opened, low, half_window, ERODE)
        running_extreme(opened, high, half_window, DILATE)
        for i in range(len(opened)):
            store(opened, i, lesser(load(opened, i), 0.5 * (load(low, i) + load(high, i))))
        scatter(opened, start, out)


def _estimate_block(block: Array, out: Array, half_window: int) -> None:
    _morphological(block, out, empty_groups(3, block.shape[1]), half_window)


class MorphologicalBaseline(BaselineTransformer):
    """Subtract a baseline made of running minima and maxima (Perez-Pueyo et al. 2010).

    The baseline is the opening of the spectrum, or the mean of that opening's erosion and dilation
    where this is lower. It follows steps and filter edges and never rises above the spectrum, but
    it is not smooth.

    Parameters
    ----------
    half_window : int or "auto", default="auto"
        The window spans ``2 * half_window + 1`` channels and must be wider than the foot of the
        widest band. "auto" learns it in `fit`.
    ignore : (float, float), list of such pairs, or "auto", optional
        Regions in cm-1 that have no say in the baseline; None is an open end. "auto" stands for
        the unusable channels: the laser line, filter edges, bad ends and saturation.
    anchor : (float, float) or list of such pairs, optional
        Regions in cm-1 that hold no band. The baseline is bent through the spectrum there.
    wavenumbers : array-like of shape (n_channels,), optional
        The axis, if `X` does not carry it as column labels.
    n_jobs : int, optional
        Number of threads.

    Attributes
    ----------
    half_window_ : int
        The half window in use.
    fitted_channels_ : (int, int)
        Start and stop of the channels that the method runs on. They are all of them, unless a
        setting is "auto" and some are unusable. Across those, the baseline follows the spectrum.

    Notes
    -----
    The result is that of ``pybaselines.Baseline().mor`` with the same `half_window`.

    Examples
    --------
    >>> import numpy as np
    >>> x = np.arange(500)
    >>> spectrum = 100 * np.exp(-(((x - 250) / 5) ** 2)) + 0.04 * x
    >>> MorphologicalBaseline().fit_transform([spectrum])[0, [100, 250, 400]].round() + 0
    array([  0., 100.,   0.])
    """

    def __init__(
        self,
        half_window: int | str = "auto",
        *,
        ignore: Any = None,
        anchor: Any = None,
        wavenumbers: Any = None,
        n_jobs: int | None = None,
    ) -> None:
        self.half_window = half_window
        self.ignore = ignore
        self.anchor = anchor
        self.wavenumbers = wavenumbers
        self.n_jobs = n_jobs

    def _learns_nothing(self) -> bool:
        return not self._finds_unusable()

    def _finds_unusable(self) -> bool:
        return self.half_window == "auto" or super()._finds_unusable()

    def _fit(self, X: Array) -> None:
        check_number("half_window", self.half_window, at_least=1, integer=True, also=["auto"])
        self._choose_channels(X)
        if self.half_window == "auto":
            search = WindowSearch(self._training_sample(X)[0])
            self.half_window_ = search.closest(search.half_windows, _estimate_block)
        else:
            self.half_window_ = int(self.half_window)

    def _estimate_segment(self, block: Array, out: Array, channels: slice) -> None:
        _estimate_block(block, out, self.half_window_)
