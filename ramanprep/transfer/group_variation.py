"""Removing the ways in which replicates or batches differ."""

import warnings
from typing import Any, Self

import numpy as np
import pandas as pd

from ramanprep._core.base import SpectrumTransformer
from ramanprep._core.blocks import as_block, map_rows, sample_indices
from ramanprep._core.types import Array
from ramanprep._core.validation import (
    check_choice,
    check_groups,
    check_number,
    check_per_row,
    name_rows,
    own_groups,
)
from ramanprep.transfer._emsc_terms import emsc_terms, split_spectra

MAX_SPECTRA = 2000  # a few directions are known well enough by then
EMPTY_DIRECTION = 1e-9  # of the size of the spectra: rounding error


def _group_means(X: Array, groups: Array) -> Array:
    return pd.DataFrame(X).groupby(groups).transform("mean").to_numpy()


def _without_target(X: Array, y: Array | None) -> Array:
    """Take out what the classes or amounts explain, so that it is not blamed on the batches."""
    if y is not None and y.dtype.kind != "f" and y.ndim == 1:
        return X - _group_means(X, y)
    design = np.column_stack([np.ones(len(X))] + ([] if y is None else [y.astype(float)]))
    return X - design @ np.linalg.lstsq(design, X, rcond=None)[0]


class GroupVariationRemover(SpectrumTransformer):
    """Remove the main ways in which replicates or batches differ, as learned from `groups`.

    A new spectrum needs no group: the same directions are removed from it.

    Parameters
    ----------
    between : {"replicates", "batches"}, default="replicates"
        With "replicates", each group is one sample, and the variation within groups is removed.
        With "batches", each group is a day or a plate, and the differences between the groups'
        means are removed, apart from those that `y` explains.
    method : {"epo", "emsc"}, default="epo"
        "epo" is external parameter orthogonalisation (Roger et al., 2003), which projects the
        directions out. "emsc" is replicate EMSC (Kohler et al., 2009), which fits them together
        with the mean spectrum and a polynomial, and so corrects scale and background too.
    n_components : int, default=2
        The most directions to remove. Three batches, for instance, give only two.
    order : int, default=5
        Order of the polynomial of "emsc".
    wavenumbers : array-like of shape (n_channels,), optional
        The axis, if `X` does not carry it as column labels.
    n_jobs : int, optional
        Number of threads.

    Attributes
    ----------
    components_ : ndarray of shape (n_directions, n_channels)
        The directions that are removed, of unit length.
    mean_ : ndarray of shape (n_channels,)
        The mean training spectrum, whose share of those directions every result keeps.

    Notes
    -----
    `run_study` hands each fold's groups to this step. In a plain Pipeline, pass them as
    ``fit(X, y, groupvariationremover__groups=groups)``. At most 2,000 spectra are learned from.

    Examples
    --------
    >>> X = [[1, 5, 0], [1, 5, 2], [4, 3, 0], [4, 3, 2]]  # replicates differ in the last channel
    >>> GroupVariationRemover().fit_transform(X, groups=["a", "a", "b", "b"]).round(6)
    array([[1., 5., 1.],
           [1., 5., 1.],
           [4., 3., 1.],
           [4., 3., 1.]])
    """

    def __init__(
        self,
        between: str = "replicates",
        *,
        method: str = "epo",
        n_components: int = 2,
        order: int = 5,
        wavenumbers: Any = None,
        n_jobs: int | None = None,
    ) -> None:
        self.between = between
        self.method = method
        self.n_components = n_components
        self.order = order
        self.wavenumbers = wavenumbers
        self.n_jobs = n_jobs

    def fit(self, X: Any, y: Any = None, groups: Any = None) -> Self:
        """Learn from `X`, of shape (n_spectra, n_channels), and the group of each row."""
        spectra = self._check_training(X)
        check_choice("between", self.between, ("replicates", "batches"))
        check_choice("method", self.method, ("epo", "emsc"))
        check_number("n_components", self.n_components, at_least=1, integer=True)
        check_number("order", self.order, at_least=0, integer=True)
        rows = sample_indices(len(spectra), MAX_SPECTRA)
        sample = as_block(spectra[rows])
        self.mean_ = sample.mean(axis=0)
        if self.method == "emsc":
            sample = split_spectra(sample, emsc_terms(self.mean_, self.wavenumbers_, self.order))[1]

        differences = np.zeros((1, sample.shape[1]))
        groups = check_groups(own_groups(X, groups), len(spectra))
        if groups is not None:
            groups = groups[rows]
            if self.between == "replicates":
                differences = sample - _group_means(sample, groups)
            else:
                y = None if y is None else check_per_row("y", y, len(spectra))[rows]
                differences = _group_means(_without_target(sample, y), groups)
        _, sizes, directions = np.linalg.svd(differences, full_matrices=False)
        real = sizes > EMPTY_DIRECTION * np.linalg.norm(self.mean_)
        self.components_ = directions[real][: self.n_components]
        if not real.any():
            warnings.warn(
                f"No variation between {self.between} was found, so none is removed. Give fit the "
                "groups, with several spectra to a sample or at least two batches.",
                stacklevel=2,
            )
        return self

    def _transform(self, X: Array) -> Array:
        if self.method == "epo":
            return map_rows(self._project, X, self.n_jobs)
        terms = np.vstack([emsc_terms(self.mean_, self.wavenumbers_, self.order), self.components_])

        def correct(block: Array, out: Array) -> None:
            coefficients, misfit = split_spectra(block, terms)
            out[:] = np.where(coefficients[:, :1] > 0, self.mean_ + misfit, np.nan)

        result = map_rows(correct, X, self.n_jobs)
        if len(unlike := np.flatnonzero(np.isnan(result[:, 0]))):
            result[unlike] = X[unlike]
            warnings.warn(
                f"The mean spectrum is not found in {name_rows(unlike)}: left uncorrected. "
                "Drop empty spectra.",
                stacklevel=2,
            )
        return result

    def _project(self, block: Array, out: Array) -> None:
        out[:] = block - (block - self.mean_) @ self.components_.T @ self.components_
