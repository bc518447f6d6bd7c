"""Multivariate curve resolution by alternating least squares."""

import warnings
from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd
from sklearn.exceptions import ConvergenceWarning
from sklearn.utils.validation import check_is_fitted

from ramanprep._core.blocks import map_rows, sample_indices, sample_rows
from ramanprep._core.types import Array
from ramanprep._core.validation import (
    check_channel_values,
    check_choice,
    check_number,
    with_own_axis,
)
from ramanprep._core.wavenumbers import refuse_other_axis
from ramanprep.bands._base import FeatureTransformer, refuse_repeated_names
from ramanprep.bands.unmixing.nnls import solve_nonnegative
from ramanprep.bands.unmixing.purest import purest_spectra

MOST_TRAINING_ROWS = 20_000
EXACT = 1e-10  # of the sum of squares of the data: a gain too small to go on for without noise


class MCRALS(FeatureTransformer):
    """Resolve mixtures into non-negative spectra and amounts (MCR-ALS).

    `fit` finds the spectra of the components, and `transform` gives their amounts in each
    spectrum. With all spectra known, this is non-negative least squares.

    Parameters
    ----------
    n_components : int, optional
        The number of components, the known ones included. By default as many as are known, or 2.
    known_spectra : array-like of shape (n_known, n_channels), dict, DataFrame or Spectra, optional
        Spectra that are held fixed, on the axis of `X` and cleaned like it. They come first in the
        output, under their keys or names if they have any.
    closure : bool, default=False
        Whether the amounts in each spectrum add up to 1. This suits spectra whose brightness does
        not vary with the focus, or that have been normalised to the same area.
    max_iter : int, default=1000
    tol : float, default=1e-6
        Stop when a round lowers the sum of squared residuals by less than this share.
    wavenumbers : array-like of shape (n_channels,), optional
        The axis, if `X` does not carry it as column labels.
    n_jobs : int, optional
        Number of threads in `transform`.

    Attributes
    ----------
    components_ : ndarray of shape (n_components, n_channels)
        The known spectra as given, then the others, the largest contribution first. Without
        closure these are scaled to a height of 1, so that amounts are in the unit of intensity.
    purest_rows_ : ndarray of shape (n_components - n_known,)
        The training spectrum from which each unknown component started.
    lack_of_fit_ : float
        The root of the residual sum of squares over that of the training data.
    columns_ : ndarray of shape (n_components,)
        The names of the output: ``component 1`` and so on, or those of the known spectra.
    n_iter_ : int

    Notes
    -----
    The method is that of Tauler (1995). Remove cosmic rays and the baseline first, or they become
    components. Where no spectrum is nearly pure, several solutions fit equally well and a
    component may keep some of another's bands; known spectra remove that ambiguity. Amounts are
    shares of the signal, and become concentrations only by calibration. Of more than 20,000
    spectra, `fit` uses that many.

    Examples
    --------
    >>> known = {"drug": [0, 4, 1, 0], "filler": [2, 0, 1, 2]}
    >>> unmixer = MCRALS(known_spectra=known).set_output(transform="pandas")
    >>> unmixer.fit_transform([[1.5, 1, 1, 1.5]])
       drug  filler
    0  0.25    0.75
    """

    def __init__(
        self,
        n_components: int | None = None,
        *,
        known_spectra: Any = None,
        closure: bool = False,
        max_iter: int = 1000,
        tol: float = 1e-6,
        wavenumbers: Any = None,
        n_jobs: int | None = None,
    ) -> None:
        self.n_components = n_components
        self.known_spectra = known_spectra
        self.closure = closure
        self.max_iter = max_iter
        self.tol = tol
        self.wavenumbers = wavenumbers
        self.n_jobs = n_jobs

    def inverse_transform(self, X: Any) -> Array:
        """Rebuild spectra from amounts of the shape (n_spectra, n_components)."""
        check_is_fitted(self)
        return np.asarray(X) @ self.components_

    def _learns_nothing(self) -> bool:
        return self.known_spectra is not None and self.n_components is None

    def _fit(self, X: Array) -> None:
        check_number("n_components", self.n_components, at_least=1, integer=True, also=[None])
        check_choice("closure", self.closure, (False, True))
        check_number("max_iter", self.max_iter, at_least=1, integer=True)
        check_number("tol", self.tol, at_least=0)
        known, names = self._resolve_known(X.shape[1])
        n_components = self.n_components or len(known) or min(2, *X.shape)
        n_unknown = n_components - len(known)
        if n_unknown < 0:
            raise ValueError(
                f"n_components={n_components} counts the known spectra too, of which there are "
                f"{len(known)}. Raise it, or leave it out."
            )
        if n_unknown > len(X) or n_components > X.shape[1]:
            raise ValueError(
                f"n_components={n_components} is more than {len(X)} spectra of {X.shape[1]} "
                "channels can resolve. Lower it, or give known_spectra."
            )
        names += [f"component {number + 1}" for number in range(len(names), n_components)]
        refuse_repeated_names("known_spectra", names)
        self.columns_ = np.array(names)
        sample = sample_rows(X, MOST_TRAINING_ROWS)
        rows, start = np.empty(0, np.intp), known[:0]
        if n_unknown:
            rows, start = purest_spectra(sample, known, n_unknown)
        spectra, amounts = self._alternate(sample, np.vstack([known, start]), len(known))
        found = spectra[len(known) :]
        order = np.argsort(-amounts[:, len(known) :].sum(axis=0) * found.sum(axis=1), kind="stable")
        if not self.closure:
            heights = found.max(axis=1, keepdims=True)
            found = found / np.where(heights > 0, heights, 1)
        self.components_ = np.vstack([known, found[order]])
        self.purest_rows_ = sample_indices(len(X), MOST_TRAINING_ROWS)[rows[order]]

    def _resolve_known(self, n_channels: int) -> tuple[Array, list[str]]:
        """The known spectra, and their names if they have any."""
        given, names = with_own_axis(self.known_spectra), []
        if given is None:
            return np.empty((0, n_channels)), []
        if isinstance(given, Mapping):
            names, parts = list(map(str, given)), list(given.values())
        else:
            parts = [given]
            if isinstance(given, pd.DataFrame) and given.index.dtype.kind not in "iu":
                names = list(map(str, given.index))
        rows = [self._check_known(part, n_channels, several=part is given) for part in parts]
        known = np.vstack(rows) if rows else np.empty((0, n_channels))
        lengths = np.linalg.norm(known, axis=1, keepdims=True)
        if not (len(known) and lengths.all()) or np.linalg.matrix_rank(known / lengths) < len(
            known
        ):
            raise ValueError(
                "known_spectra must hold spectra that differ: none may be zero, or a multiple or "
                "a mixture of the others. Leave such a one out."
            )
        return known, names

    def _check_known(self, given: Any, n_channels: int, several: bool) -> Array:
        given = given.to_frame().T if isinstance(given, pd.Series) else with_own_axis(given)
        spectra = check_channel_values("known_spectra", given, n_channels, several=several)
        try:
            refuse_other_axis(self.wavenumbers_, given)
        except ValueError:
            raise ValueError(
                "known_spectra lie on another axis than X. Bring them onto it with Resampler."
            ) from None
        return spectra

    def _alternate(self, X: Array, spectra: Array, n_known: int) -> tuple[Array, Array]:
        """Solve for the amounts and for the unknown spectra in turn."""
        total, earlier = np.einsum("ij,ij->", X, X), np.inf
        for self.n_iter_ in range(1, self.max_iter + 1):  # noqa: B020
            gram, products = spectra @ spectra.T, X @ spectra.T
            amounts = solve_nonnegative(gram, products, self.closure)
            misfit = max(total + np.sum((amounts @ gram - 2 * products) * amounts), 0.0)
            if n_known == len(spectra) or earlier - misfit <= self.tol * misfit + EXACT * total:
                break
            earlier = misfit
            fixed, free = amounts[:, :n_known], amounts[:, n_known:]
            unexplained = free.T @ X - free.T @ fixed @ spectra[:n_known]
            spectra[n_known:] = solve_nonnegative(free.T @ free, unexplained.T).T
        else:
            warnings.warn(
                f"MCRALS was still improving after max_iter={self.max_iter} rounds. Raise it, or "
                "lower n_components.",
                ConvergenceWarning,
                stacklevel=4,
            )
        self.lack_of_fit_ = float(np.sqrt(misfit / (total or 1.0)))
        return spectra, amounts

    def _transform(self, X: Array) -> Array:
        spectra = self.components_
        gram = spectra @ spectra.T

        def unmix(block: Array, out: Array) -> None:
            out[:] = solve_nonnegative(gram, block @ spectra.T, self.closure)

        return map_rows(unmix, X, self.n_jobs, len(spectra))
