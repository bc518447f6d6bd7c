"""Polynomial baselines, plain or pushed under the bands."""

from typing import Any

import numpy as np

from ramanprep._core.blocks import sample_rows
from ramanprep._core.jit import reordering_kernel
from ramanprep._core.legendre import legendre_basis
from ramanprep._core.types import Array
from ramanprep._core.validation import check_choice, check_number
from ramanprep.baseline._base import BaselineTransformer

METHODS = ("imodpoly", "modpoly", "poly")
ORDER = 5
FIT_ROWS = 16
ROUNDING = 1e-10  # or a spectrum that is itself a polynomial could count as one large band


@reordering_kernel
def _inner(a: Array, b: Array, weights: Array) -> float:
    total = 0.0
    for i in range(len(a)):
        total += a[i] * b[i] * weights[i]
    return total


@reordering_kernel
def _orthonormalise(basis: Array, weights: Array, out: Array) -> None:
    """Gram-Schmidt under `weights`. A term that the weighted channels cannot hold becomes zero."""
    for k in range(len(basis)):
        term = out[k]
        for i in range(len(term)):
            term[i] = basis[k, i]
        size = _inner(term, term, weights)
        for j in range(k):
            overlap = _inner(term, out[j], weights)
            for i in range(len(term)):
                term[i] -= overlap * out[j, i]
        left = _inner(term, term, weights)
        factor = 1 / np.sqrt(left) if left > 1e-16 * size else 0.0
        for i in range(len(term)):
            term[i] *= factor


@reordering_kernel
def _project(y: Array, terms: Array, weights: Array, heeded: Array, fit: Array) -> float:
    """Fill `fit`, and return the standard deviation of what it leaves of the `heeded` channels."""
    for i in range(len(y)):
        fit[i] = 0.0
    for k in range(len(terms)):
        coefficient = _inner(y, terms[k], weights)
        for i in range(len(y)):
            fit[i] += coefficient * terms[k, i]
    count = total = squares = 0.0
    for i in range(len(y)):
        count += heeded[i]
        total += heeded[i] * (y[i] - fit[i])
        squares += heeded[i] * (y[i] - fit[i]) ** 2
    return np.sqrt(abs(squares - total**2 / count) / count)


@reordering_kernel
def _polynomial(
    block: Array,
    out: Array,
    heeded: Array,
    basis: Array,
    improved: bool,
    num_std: float,
    max_iter: int,
    tol: float,
) -> int:
    n = block.shape[1]
    y, previous, weights = np.empty(n), np.empty(n), heeded.copy()
    plain, masked = np.empty(basis.shape), np.empty(basis.shape)
    _orthonormalise(basis, heeded, plain)
    most_fits = 1
    for row in range(len(block)):
        fit = out[row]
        for i in range(n):
            y[i] = block[row, i]
        deviation = _project(y, plain, heeded, heeded, fit)
        if improved:
            for i in range(n):
                weights[i] = heeded[i] * (y[i] <= fit[i] + deviation + ROUNDING * abs(y[i]))
            _orthonormalise(basis, weights, masked)
        for step in range(max_iter):
            margin = num_std * deviation if improved else 0.0
            for i in range(n):
                y[i], previous[i] = min(y[i], fit[i] + margin), fit[i]
            before = deviation
            deviation = _project(y, masked if improved else plain, weights, heeded, fit)
            most_fits = max(most_fits, step + 2)
            if improved:
                change, size = (deviation - before) ** 2, deviation**2
            else:
                change = size = 0.0
                for i in range(n):
                    change += (fit[i] - previous[i]) ** 2
                    size += previous[i] ** 2
            if change <= tol**2 * size:
                break
    return most_fits


class PolynomialBaseline(BaselineTransformer):
    """Subtract a polynomial, fitted under the bands or through the whole spectrum.

    Parameters
    ----------
    order : int, default=5
        Order of the polynomial.
    method : {"imodpoly", "modpoly", "poly"}, default="imodpoly"
        "poly" is one least-squares fit. "modpoly" (Lieber and Mahadevan-Jansen 2003) cuts off
        what lies above the fit and fits again. "imodpoly" (Zhao et al. 2007) also leaves the
        strongest bands out, and cuts above the noise so that the fit does not sink into it.
    num_std : float, default=1.0
        How many standard deviations of the residual above the fit "imodpoly" cuts.
    max_iter : int, default=250
        Most refits after the first fit.
    tol : float, default=1e-3
        Stop at this relative change of the fit ("modpoly") or of the deviation ("imodpoly").
    poly_order : int, optional
        pybaselines' name for `order`, so that its settings carry over. Give one of the two.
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

    Attributes
    ----------
    n_iter_ : int
        Most fits that one of up to 16 training spectra needed.

    Notes
    -----
    The result is that of the pybaselines method of the same name, with the same parameters.

    Examples
    --------
    >>> import numpy as np
    >>> x = np.arange(500)
    >>> spectrum = 100 * np.exp(-(((x - 250) / 5) ** 2)) + 0.04 * x
    >>> PolynomialBaseline(2).fit_transform([spectrum])[0, [100, 250, 400]].round() + 0
    array([  0., 100.,   0.])
    """

    def __init__(
        self,
        order: int = ORDER,
        *,
        method: str = "imodpoly",
        num_std: float = 1.0,
        max_iter: int = 250,
        tol: float = 1e-3,
        poly_order: int | None = None,
        ignore: Any = None,
        anchor: Any = None,
        wavenumbers: Any = None,
        n_jobs: int | None = None,
    ) -> None:
        self.order = order
        self.method = method
        self.num_std = num_std
        self.max_iter = max_iter
        self.tol = tol
        self.poly_order = poly_order
        self.ignore = ignore
        self.anchor = anchor
        self.wavenumbers = wavenumbers
        self.n_jobs = n_jobs

    def _learns_nothing(self) -> bool:
        return not self._finds_unusable()

    def _fit(self, X: Array) -> None:
        check_number("order", self.order, at_least=0, integer=True)
        check_number("poly_order", self.poly_order, at_least=0, integer=True, also=[None])
        if self.poly_order is not None and self.order not in (ORDER, self.poly_order):
            raise ValueError("order and poly_order are two names for one setting: give only one.")
        check_choice("method", self.method, METHODS)
        check_number("num_std", self.num_std, at_least=0)
        check_number("max_iter", self.max_iter, at_least=1, integer=True)
        check_number("tol", self.tol, at_least=0)
        self._choose_channels(X)
        sample, channels = self._training_sample(X)
        sample = sample_rows(sample, FIT_ROWS)
        self.n_iter_ = self._estimate_segment(sample, np.empty(sample.shape), channels)

    def _estimate_segment(self, block: Array, out: Array, channels: slice) -> int:
        n_channels = block.shape[1]
        order = self.order if self.poly_order is None else self.poly_order
        basis = legendre_basis(self._axis_of(channels), n_channels, min(order, n_channels - 1))
        improved = self.method == "imodpoly"
        max_iter = 0 if self.method == "poly" else int(self.max_iter)
        heeded = self._heeded(channels)
        return _polynomial(
            block, out, heeded, basis, improved, float(self.num_std), max_iter, float(self.tol)
        )
