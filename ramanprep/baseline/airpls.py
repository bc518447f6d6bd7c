"""Adaptive iteratively reweighted penalised least squares."""

from typing import Any

from ramanprep._core.banded import solve
from ramanprep._core.jit import kernel
from ramanprep._core.lanes import LANES, any_lane, exp, gather, load, scatter, spread, store, where
from ramanprep._core.types import Array
from ramanprep.baseline._reweighted import ReweightedBaseline

STEEPEST = 50  # the exponent grows no further, so that the weights cannot overflow


@kernel
def _airpls(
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
    for start in range(0, len(block), LANES):
        gather(block, start, y)
        size = spread(0)
        for i in range(len(y)):
            size += abs(load(y, i)) * heeded[i]
            store(weights, i, heeded[i])
        for step in range(1, max_iter + 2):
            solve(y, weights, z, factors, lams, bands)
            most_fits = max(most_fits, step)
            deficit = n_below = spread(0)
            for i in range(len(y)):
                depth = (load(z, i) - load(y, i)) * heeded[i]
                deficit += where(depth > 0, depth, 0)
                n_below += where(depth > 0, 1, 0)
            # A finished lane keeps its weights, and so its baseline, while the others go on.
            going = (deficit >= tol * size) & (n_below >= fewest_below)
            if not any_lane(going):
                break
            rate = min(step, STEEPEST) / deficit
            for i in range(len(y)):
                depth = (load(z, i) - load(y, i)) * heeded[i]
                weight = where(depth > 0, exp(rate * depth), 0)
                store(weights, i, where(going, weight, load(weights, i)))
        scatter(z, start, out)
    return most_fits


class AirPLSBaseline(ReweightedBaseline):
    """Subtract a smooth baseline by airPLS (Zhang, Chen and Liang 2010).

    A stiff curve is fitted again and again, each time only to the channels that lie below it.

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
        Stop when the area below the baseline is less than this share of the spectrum's area.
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
    In step t, a channel at depth d below the baseline gets the weight exp(t d / sum(d)); the
    paper prints this without taking the absolute value. The result is that of
    ``pybaselines.Baseline().airpls`` with the same parameters.

    The baseline runs along the bottom of the noise. An end of the spectrum that lies wholly above
    it loses its weight, and the baseline goes straight on there.

    Examples
    --------
    >>> import numpy as np
    >>> x = np.arange(500)
    >>> spectrum = 100 * np.exp(-(((x - 250) / 5) ** 2)) + 0.04 * x
    >>> AirPLSBaseline().fit_transform([spectrum])[0, [100, 250, 400]].round() + 0
    array([  0., 100.,   0.])
    """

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
        return _airpls(*arguments, max(2, int(self.diff_order)))  # type: ignore[call-arg]
