"""Asymmetrically reweighted penalised least squares."""

from typing import Any

from ramanprep._core.banded import solve
from ramanprep._core.jit import kernel
from ramanprep._core.lanes import (
    LANES,
    any_lane,
    exp,
    gather,
    load,
    scatter,
    spread,
    sqrt,
    store,
    where,
)
from ramanprep._core.types import Array
from ramanprep.baseline._lam_search import LamSearch
from ramanprep.baseline._reweighted import ReweightedBaseline

NEGLIGIBLE = 100  # weights below exp(-100) become 0: subnormal numbers would slow the solver


@kernel
def _arpls(
    block: Array,
    out: Array,
    heeded: Array,
    y: Array,
    weights: Array,
    z: Array,
    factors: Array,
    lams: Array,
    bands: Array | None,
    max_iter: int,
    tol: float,
    fewest_below: int,
) -> int:
    most_fits = 1
    proposed = factors[0]  # free between two solves
    for start in range(0, len(block), LANES):
        gather(block, start, y)
        for i in range(len(y)):
            store(weights, i, heeded[i])
        for step in range(1, max_iter + 2):
            solve(y, weights, z, factors, lams, bands)
            most_fits = max(most_fits, step)
            n_below = total = squares = spread(0)
            for i in range(len(y)):
                depth = (load(z, i) - load(y, i)) * heeded[i]
                n_below += where(depth > 0, 1, 0)
                depth = where(depth > 0, depth, 0)
                total += depth
                squares += depth * depth
            mean = total / n_below
            deviation = sqrt(abs(squares - total * mean) / (n_below - 1))
            midpoint, rate = 2 * deviation + mean, 2 / deviation
            change = size = spread(0)
            for i in range(len(y)):
                exponent = rate * (load(y, i) - load(z, i) - midpoint)
                old = load(weights, i)
                new = where(exponent < NEGLIGIBLE, heeded[i] / (1 + exp(exponent)), 0)
                store(proposed, i, new)
                change += (new - old) * (new - old)
                size += old * old
            # A finished lane keeps its weights, and so its baseline, while the others go on.
            going = (change > tol * tol * size) & (n_below >= fewest_below)
            if not any_lane(going):
                break
            for i in range(len(y)):
                store(weights, i, where(going, load(proposed, i), load(weights, i)))
        scatter(z, start, out)
    return most_fits


class ArPLSBaseline(ReweightedBaseline):
    """Subtract a smooth baseline by arPLS (Baek et al. 2015).

    The channels below the baseline give the noise. Channels within that noise keep their weight,
    on either side, so the baseline runs through the middle of the noise and not along its bottom.

    Parameters
    ----------
    lam : float or "auto", default="auto"
        Stiffness. Raise it if the baseline climbs into broad bands, lower it if background is
        left. "auto" learns it in `fit`, from the width of the bands and the background they
        sit on.
    diff_order : int, default=2
        Order of the differences that are penalised, 1 to 3.
    max_iter : int, default=50
        Most refits after the first fit.
    tol : float, default=1e-3
        Stop when the weights change by less than this share of their norm.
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
    lam_ : float
        The stiffness in use.
    n_iter_ : int
        Most fits that one of up to 16 training spectra needed.
    fitted_channels_ : (int, int)
        Start and stop of the channels that the method runs on. They are all of them, unless a
        setting is "auto" and some are unusable. Across those, the baseline follows the spectrum.

    Notes
    -----
    A channel at height d above the baseline weighs 1 / (1 + exp(2 (d - 2 s + m) / s)), where m and
    s are the mean and the deviation of the negative d. With ``diff_order=1`` the fit is erratic on
    a sloping background.

    Bands no higher than about twice the noise count as baseline. The result is that of
    ``pybaselines.Baseline().arpls`` with the same parameters.

    Examples
    --------
    >>> import numpy as np
    >>> x = np.arange(500)
    >>> spectrum = 100 * np.exp(-(((x - 250) / 5) ** 2)) + 0.04 * x
    >>> ArPLSBaseline().fit_transform([spectrum])[0, [100, 250, 400]].round() + 0
    array([  0., 100.,   0.])
    """

    # The lam at which arPLS loses the background varies much between spectra, so more of them
    # are tried, and the prior counts for less.
    _lam_search = LamSearch(usual_lam=1e5, n_trial_spectra=8, prior_weight=0.035)

    def __init__(
        self,
        lam: float | str = "auto",
        *,
        diff_order: int = 2,
        max_iter: int = 50,
        tol: float = 1e-3,
        ignore: Any = None,
        anchor: Any = None,
        wavenumbers: Any = None,
        n_jobs: int | None = None,
    ) -> None:
        self.lam = lam
        self.diff_order = diff_order
        self.max_iter = max_iter
        self.tol = tol
        self.ignore = ignore
        self.anchor = anchor
        self.wavenumbers = wavenumbers
        self.n_jobs = n_jobs

    def _learns_nothing(self) -> bool:
        return not self._finds_unusable()

    def _iterate(self, *arguments: Any) -> int:
        return _arpls(*arguments, max(2, int(self.diff_order)))  # type: ignore[call-arg]
