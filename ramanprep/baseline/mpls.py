"""Morphological weighted penalised least squares."""

from typing import Any

import numpy as np

from ramanprep._core.banded import banded_system, solve
from ramanprep._core.jit import kernel
from ramanprep._core.lanes import LANES, gather, scatter, store
from ramanprep._core.morphology import opening
from ramanprep._core.types import Array
from ramanprep._core.validation import check_number
from ramanprep.baseline._base import BaselineTransformer
from ramanprep.baseline._window_search import WindowSearch


@kernel
def _weigh_anchors(y: Array, opened: Array, weights: Array, lane: int, weight: float) -> int:
    """Give `weight` to the lowest channel of each inner flat stretch of the opening; count them."""
    count, lowest, inner = 0, -1, False
    for i in range(1, len(y)):
        if opened[i, lane] == opened[i - 1, lane]:
            if inner:
                if lowest < 0:
                    lowest = i - 1
                if y[i, lane] < y[lowest, lane]:
                    lowest = i
        else:
            if lowest >= 0:
                weights[lowest, lane] = weight
                count += 1
            lowest, inner = -1, True
    return count


@kernel
def _mpls(
    block: Array,
    out: Array,
    y: Array,
    weights: Array,
    z: Array,
    factors: Array,
    lams: Array,
    bands: Array | None,
    half_window: int,
    p: float,
    fewest_anchors: int,
) -> None:
    for start in range(0, len(block), LANES):
        gather(block, start, y)
        opening(y, z, weights, half_window)
        for i in range(len(y)):
            store(weights, i, p)
        for lane in range(LANES):
            if _weigh_anchors(y, z, weights, lane, 1 - p) < fewest_anchors and p == 0:
                for i in range(len(y)):
                    y[i, lane], weights[i, lane] = z[i, lane], 1.0
        solve(y, weights, z, factors, lams, bands)
        scatter(z, start, out)


class MPLSBaseline(BaselineTransformer):
    """Subtract a smooth baseline by MPLS (Li et al. 2013).

    A morphological opening finds local minima between the bands, and one penalised fit draws a
    smooth curve through them.

    Parameters
    ----------
    half_window : int or "auto", default="auto"
        The window spans ``2 * half_window + 1`` channels and must be wider than the foot of the
        widest band. "auto" learns it in `fit`.
    lam : float or "auto", default="auto"
        Stiffness of the curve. "auto" learns it in `fit`.
    p : float, default=0.0
        Weight of all other channels; the minima weigh ``1 - p``.
    diff_order : int, default=2
        Order of the differences that are penalised, 1 to 3.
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
    lam_ : float
        The stiffness in use.
    fitted_channels_ : (int, int)
        Start and stop of the channels that the method runs on. They are all of them, unless a
        setting is "auto" and some are unusable. Across those, the baseline follows the spectrum.

    Notes
    -----
    Equations 5 and 6 of the paper are read as squared norms. Its Equation 8 seeks the minima
    between the flat stretches of the opening; here they are sought within them, where the opening
    touches the spectrum, and the result is that of ``pybaselines.Baseline().mpls`` with the same
    parameters. If there are too few minima to hold a curve, it is fitted to the opening itself.

    Examples
    --------
    >>> import numpy as np
    >>> x = np.arange(500)
    >>> spectrum = 100 * np.exp(-(((x - 250) / 5) ** 2)) + 0.04 * x
    >>> MPLSBaseline().fit_transform([spectrum])[0, [100, 250, 400]].round() + 0
    array([  0., 100.,   0.])
    """

    def __init__(
        self,
        half_window: int | str = "auto",
        *,
        lam: float | str = "auto",
        p: float = 0.0,
        diff_order: int = 2,
        ignore: Any = None,
        anchor: Any = None,
        wavenumbers: Any = None,
        n_jobs: int | None = None,
    ) -> None:
        self.half_window = half_window
        self.lam = lam
        self.p = p
        self.diff_order = diff_order
        self.ignore = ignore
        self.anchor = anchor
        self.wavenumbers = wavenumbers
        self.n_jobs = n_jobs

    def _learns_nothing(self) -> bool:
        return not self._finds_unusable()

    def _finds_unusable(self) -> bool:
        return "auto" in (self.half_window, self.lam) or super()._finds_unusable()

    def _fit(self, X: Array) -> None:
        check_number("half_window", self.half_window, at_least=1, integer=True, also=["auto"])
        check_number("lam", self.lam, above=0, also=["auto"])
        check_number("p", self.p, at_least=0, below=1)
        check_number("diff_order", self.diff_order, at_least=1, at_most=3, integer=True)
        self._choose_channels(X)
        if "auto" in (self.half_window, self.lam):
            sample, _ = self._training_sample(X)
            self.half_window_, self.lam_ = self._choose(WindowSearch(sample))
        else:
            self.half_window_, self.lam_ = int(self.half_window), float(self.lam)

    def _choose(self, search: WindowSearch) -> tuple[int, float]:
        windows = search.half_windows if self.half_window == "auto" else [int(self.half_window)]
        lams = [self.lam]
        if self.lam == "auto":
            # The minima grow sparser with the number of channels, which takes one power off it.
            lengths = search.spectra.shape[1] / 1000 * 10 ** np.arange(0.5, 1.8, 0.25)
            lams = list(lengths ** (2 * self.diff_order) * 1000 / search.spectra.shape[1])
        return search.closest([(w, float(lam)) for w in windows for lam in lams], self._solve)

    def _estimate_segment(self, block: Array, out: Array, channels: slice) -> None:
        self._solve(block, out, (self.half_window_, self.lam_))

    def _solve(self, block: Array, out: Array, setting: tuple[int, float]) -> None:
        (half_window, lam), order = setting, int(self.diff_order)
        y, weights, z, factors, lams, bands = banded_system(block.shape[1], order, lam)
        _mpls(block, out, y, weights, z, factors, lams, bands, half_window, float(self.p), order)
