"""The EMSC estimator: its terms, and the projection that fits them."""

import warnings
from typing import Any

import numpy as np

from ramanprep._core.base import SpectrumTransformer, check_training_spectra
from ramanprep._core.blocks import as_block, for_each_block, map_rows, result_dtype, sample_rows
from ramanprep._core.legendre import legendre_basis
from ramanprep._core.types import Array
from ramanprep._core.validation import (
    as_spectra,
    check_channel_values,
    check_choice,
    check_n_jobs,
    check_number,
    name_rows,
)
from ramanprep.baseline.emsc._given_spectra import on_axis
from ramanprep.baseline.emsc._kernel import correct_block, in_chunks

MEDIAN_ROWS = 4096
DEPENDENT = 1e-6  # share of a term that the others must leave unexplained; above float32 rounding
LEAST_CORRELATION = 0.1


def _least_squares_projection(terms: Array, weights: Array) -> tuple[Array, Array]:
    """Return the map from a spectrum to its coefficients, and which terms later ones explain."""
    root = np.sqrt(weights)
    design = (terms * root)[::-1].T
    q, r = np.linalg.qr(design)
    own = np.zeros(len(terms))
    own[: len(r)] = np.abs(np.diag(r))
    dependent = (own <= DEPENDENT * np.linalg.norm(design, axis=0))[::-1]
    if dependent.any():
        return np.zeros(terms.shape), dependent
    return np.linalg.inv(r)[::-1] @ q.T * root, dependent


def _check_weights(weights: Any, n_channels: int) -> Array:
    if weights is None:
        return np.ones(n_channels)
    checked = check_channel_values("weights", weights, n_channels)
    if checked.min() < 0 or not checked.any():
        raise ValueError("weights must be zero or positive, and not all zero.")
    return checked


def _without_backgrounds(
    reference: Array, backgrounds: Array, basis: Array, weights: Array
) -> Array:
    """Subtract as much of the backgrounds as fits under the bands of a learned reference."""
    terms = np.vstack([backgrounds, basis])
    above = np.zeros(len(reference), dtype=bool)
    for _ in range(30):
        projection, _ = _least_squares_projection(terms, weights * np.where(above, 0.02, 1))
        coefficients = projection @ reference
        before, above = above, reference > coefficients @ terms
        if np.array_equal(before, above):
            break
    return reference - coefficients[: len(backgrounds)] @ backgrounds


class EMSCCorrector(SpectrumTransformer):
    """Extended multiplicative signal correction, as in Barton (2018), section 3.4.

    Each spectrum is fitted by least squares as a sum of the reference, the analytes, the
    backgrounds and a polynomial. The last two are subtracted, and what is left is divided by the
    weight of the reference. All spectra so get the scale and the baseline of the reference.

    Parameters
    ----------
    reference : {"mean", "median"} or array-like of shape (n_channels,), default="mean"
        What the spectra should look like: learned from the training set, or given.
    order : int, default=5
        Order of the polynomial in the axis. 0 gives plain multiplicative scatter correction.
    backgrounds : array-like of shape (n_channels,) or (n_backgrounds, n_channels), optional
        Spectra to remove, such as glass, paraffin or water.
    analytes : array-like of shape (n_channels,) or (n_analytes, n_channels), optional
        Spectra that are fitted but kept, so that their variation does not bias the other terms.
    weights : array-like of shape (n_channels,), optional
        Weight of each channel's squared residual. A channel of weight 0 is corrected, but has no
        say in the fit.
    scale : bool, default=True
        Whether to divide by the weight of the reference.
    wavenumbers : array-like of shape (n_channels,), optional
        The axis, if `X` does not carry it as column labels. Without one, channels are taken to be
        evenly spaced.
    n_jobs : int, optional
        Number of threads.

    Attributes
    ----------
    reference_ : ndarray of shape (n_channels,)
        The reference in use. The median is that of at most 4,096 spectra.
    terms_ : ndarray of shape (n_terms, n_channels)
        Reference, analytes, backgrounds and Legendre polynomials of order 0, 1, ..., in that
        order. ``coefficients(X) @ terms_`` is the fitted model of `X`.
    term_names_ : ndarray of shape (n_terms,)
        Their names, such as "reference", "background0" and "polynomial2".

    Notes
    -----
    A spectrum in which the reference has a negative weight, or one that is near zero beside the
    misfit, is never flipped or blown up: it stays unscaled, and a warning names it. Near zero
    means a correlation with the reference below about 0.1, once the other terms are removed.

    A learned reference holds the backgrounds too, and would put them back into every spectrum. As
    much of them as fits under its bands is therefore taken out of it. A reference recorded without
    the background is more exact.

    A reference, background, analyte or weight that brings its own axis (a Series, a DataFrame or
    the result of `read`) is interpolated onto the axis of `X`, if that is known.

    Examples
    --------
    >>> band, slope = np.array([0, 0, 1, 4, 1, 0, 0]), np.arange(7)
    >>> emsc = EMSCCorrector(reference=band, order=1)
    >>> emsc.fit_transform([3 * band + 5 * slope]).round(6) + 0
    array([[0., 0., 1., 4., 1., 0., 0.]])
    >>> emsc.coefficients([3 * band + 5 * slope]).round(6)
    array([[ 3., 15., 15.]])
    """

    def __init__(
        self,
        reference: Any = "mean",
        *,
        order: int = 5,
        backgrounds: Any = None,
        analytes: Any = None,
        weights: Any = None,
        scale: bool = True,
        wavenumbers: Any = None,
        n_jobs: int | None = None,
    ) -> None:
        self.reference = reference
        self.order = order
        self.backgrounds = backgrounds
        self.analytes = analytes
        self.weights = weights
        self.scale = scale
        self.wavenumbers = wavenumbers
        self.n_jobs = n_jobs

    def coefficients(self, X: Any) -> Array:
        """Return the weights of `terms_` in each row of `X`, of shape (n_spectra, n_terms)."""
        return map_rows(
            lambda block, out: np.matmul(block, self.projection_.T, out=out),
            self._check_new(X),
            self.n_jobs,
            len(self.terms_),
        )

    def _check_training(self, X: Any) -> Array:
        if not (isinstance(self.reference, str) and self.reference == "mean"):
            return super()._check_training(X)
        # NaN and infinity show in the mean, which saves a pass over the spectra.
        check_n_jobs(self.n_jobs)
        return check_training_spectra(self, X, allow_nonfinite=True)

    def _learns_nothing(self) -> bool:
        return not isinstance(self.reference, str)

    def _fit(self, X: Array) -> None:
        check_number("order", self.order, at_least=0, integer=True)
        check_choice("scale", self.scale, (True, False))
        n_channels, axis = X.shape[1], self.wavenumbers_
        weights = _check_weights(on_axis("weights", self.weights, axis), n_channels)
        analytes, backgrounds = (
            np.empty((0, n_channels))
            if spectra is None
            else check_channel_values(name, on_axis(name, spectra, axis), n_channels, several=True)
            for name, spectra in (("analytes", self.analytes), ("backgrounds", self.backgrounds))
        )
        room = int(np.count_nonzero(weights)) - len(analytes) - len(backgrounds) - 2
        basis = legendre_basis(axis, n_channels, max(0, min(self.order, room)))
        reference = self._learn_reference(X)
        learned = isinstance(self.reference, str)
        if learned and len(backgrounds):
            reference = _without_backgrounds(reference, backgrounds, basis, weights)

        terms = np.vstack([reference, analytes, backgrounds, basis])
        counts = {
            "analyte": len(analytes),
            "background": len(backgrounds),
            "polynomial": len(basis),
        }
        names = ["reference"] + [f"{kind}{i}" for kind, n in counts.items() for i in range(n)]
        projection, dependent = _least_squares_projection(terms, weights)
        if dependent[1:].any() or (dependent[0] and not learned):
            raise ValueError(
                f"EMSC cannot tell {names[np.flatnonzero(dependent)[-1]]} from a mix of its other "
                "terms. Lower the order, or leave out one of the analytes or backgrounds."
            )
        if dependent[0]:  # training spectra without bands: there is nothing to scale by
            projection[1:], _ = _least_squares_projection(terms[1:], weights)
        self.reference_, self.terms_, self.term_names_ = reference, terms, np.array(names)
        self.weights_, self.projection_ = weights, projection
        self._tables = self._tabulate()

    def _learn_reference(self, X: Array) -> Array:
        if not isinstance(self.reference, str):
            reference = on_axis("reference", self.reference, self.wavenumbers_)
            return check_channel_values("reference", reference, X.shape[1])
        check_choice("reference", self.reference, ("mean", "median"))
        if self.reference == "median":
            return np.median(sample_rows(X, MEDIAN_ROWS), axis=0)
        with np.errstate(invalid="ignore"):
            mean = X.mean(axis=0, dtype=np.float64)
        if not np.isfinite(mean).all():
            as_spectra(X)  # raises, with the row and the channel
        return mean

    def _evidence(self) -> float:
        """The largest misfit that a reference weight of 1 can have and still count as found."""
        used = self.weights_ > 0
        variance = np.sum(self.projection_[0, used] ** 2 / self.weights_[used])
        # Noise alone reaches a correlation of about 3 / sqrt(n) with any reference.
        least = min(max(3 / np.sqrt(used.sum()), LEAST_CORRELATION), 0.5)
        return float(1 / (least * np.sqrt(variance))) if variance > 0 else 0.0

    def _tabulate(self) -> tuple[Any, ...]:
        """Lay the fitted model out as the kernel reads it."""
        n_kept = 1 + sum(name.startswith("analyte") for name in self.term_names_)
        tables = map(in_chunks, (self.projection_, self.terms_, self.weights_[None]))
        return *tables, np.sqrt(self.terms_**2 @ self.weights_), n_kept, self._evidence()

    def _transform(self, X: Array) -> Array:
        result = np.empty(X.shape, result_dtype(X))
        unlike = np.empty(len(X), dtype=bool)
        # Version 0.1.0 pickled no tables.
        model = (*(getattr(self, "_tables", None) or self._tabulate()), bool(self.scale))

        def correct(rows: slice) -> None:
            target = result[rows]
            out = target if target.dtype == np.float64 else np.empty(target.shape)
            correct_block(as_block(X[rows]), out, unlike[rows], *model)
            if out is not target:
                target[:] = out

        for_each_block(correct, X, self.n_jobs)
        if unlike.any():
            warnings.warn(
                "The weight of the EMSC reference is near zero or negative in "
                f"{name_rows(np.flatnonzero(unlike))}: left unscaled. Drop empty spectra, or give "
                "a reference that resembles the data.",
                stacklevel=2,
            )
        return result
