"""Asymmetric least squares."""

from typing import Any

from ramanprep._core.banded import solve
from ramanprep._core.jit import kernel
from ramanprep._core.lanes import LANES, any_lane, gather, load, scatter, spread, store, where
from ramanprep._core.types import Array
from ramanprep._core.validation import check_number
from ramanprep.baseline._reweighted import ReweightedBaseline


@kernel
def _asls(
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
    p: float,
) -> int:
    most_fits = 1
    for start in range(0, len(block), LANES):
        gather(block, start, y)
        for i in range(len(y)):
            store(weights, i, heeded[i])
        for step in range(1, max_iter + 2):
            solve(y, weights, z, factors, lams, bands)
            most_fits = max(most_fits, step)
            change = size = spread(0)
            for i in range(len(y)):
                old = load(weights, i)
                new = where(load(y, i) > load(z, i), p, 1 - p) * heeded[i]
                change += (new - old) * (new - old)
                size += old * old
            # A finished lane keeps its weights, and so its baseline, while the others go on.
            going = change > tol * tol * size
            if not any_lane(going):
                break
            for i in range(len(y)):
                new = where(load(y, i) > load(z, i), p, 1 - p) * heeded[i]
                store(weights, i, where(going, new, load(weights, i)))
        scatter(z, start, out)
    return most_fits


class AsLSBaseline(ReweightedBaseline):
    """Subtract a smooth baseline by asymmetric least squares (Eilers and Boelens 2005).

    Channels above the baseline weigh `p` in the next fit, and those below it ``1 - p``.

    Parameters
    ----------
    lam : float or "auto", default="auto"
        Stiffness. Raise it if the baseline climbs into broad bands, lower it if background is
        left. "auto" learns it in `fit`, from the width of the bands and the background they
        sit on.
    p : float, default=0.01
        Weight of the channels above the baseline, between 0 and 1. Raise it for noisy spectra.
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
    The baseline runs along the bottom of the noise, and strong bands lift it a little. The result
    is that of ``pybaselines.Baseline().asls`` with the same parameters.

    Examples
    --------
    >>> import numpy as np
    >>> x = np.arange(500)
    >>> spectrum = 100 * np.exp(-(((x - 250) / 5) ** 2)) + 0.04 * x
    >>> AsLSBaseline(p=0.001).fit_transform([spectrum])[0, [100, 250, 400]].round() + 0
    array([  0., 100.,   0.])
    """

    def __init__(
        self,
        lam: float | str = "auto",
        *,
        p: float = 0.01,
        diff_order: int = 2,
        max_iter: int = 50,
        tol: float = 1e-3,
        ignore: Any = None,
        anchor: Any = None,
        wavenumbers: Any = None,
        n_jobs: int | None = None,
    ) -> None:
        self.lam = lam
        self.p = p
        self.diff_order = diff_order
        self.max_iter = max_iter
        self.tol = tol
        self.ignore = ignore
        self.anchor = anchor
        self.wavenumbers = wavenumbers
        self.n_jobs = n_jobs

    def _fit(self, X: Array) -> None:
        check_number("p", self.p, above=0, below=1)
        super()._fit(X)

    def _learns_nothing(self) -> bool:
        return not self._finds_unusable()

    def _iterate(self, *arguments: Any) -> int:
        return _asls(*arguments, float(self.p))  # type: ignore[call-arg]
