"""What airPLS, AsLS and arPLS share: a penalised fit, repeated under changing weights.

The baseline z of a spectrum y solves (W + lam D'D) z = W y, where the diagonal matrix W holds the
weights and D takes differences of order ``diff_order`` between channels.
"""

from functools import partial
from typing import Any

import numpy as np

from ramanprep._core.banded import banded_system
from ramanprep._core.lanes import LANES
from ramanprep._core.types import Array
from ramanprep._core.validation import check_number
from ramanprep.baseline._base import BaselineTransformer
from ramanprep.baseline._lam_search import LamSearch, choose_lam, representative_rows


class ReweightedBaseline(BaselineTransformer):
    """A subclass writes `_iterate`, which runs its kernel and returns the most fits it took."""

    lam: float | str
    diff_order: int
    max_iter: int
    tol: float

    _lam_search = LamSearch()

    def _finds_unusable(self) -> bool:
        return self.lam == "auto" or super()._finds_unusable()

    def _fit(self, X: Array) -> None:
        check_number("lam", self.lam, above=0, also=["auto"])
        check_number("diff_order", self.diff_order, at_least=1, at_most=3, integer=True)
        check_number("max_iter", self.max_iter, at_least=0, integer=True)
        check_number("tol", self.tol, at_least=0)
        self._choose_channels(X)
        sample, channels = self._training_sample(X)
        solve = partial(self._solve, self._heeded(channels))
        if self.lam == "auto":
            self.lam_ = choose_lam(solve, sample, self.diff_order, self._lam_search)
        else:
            self.lam_ = float(self.lam)
        trial = representative_rows(sample, LANES)
        self.n_iter_ = solve(trial, np.empty(trial.shape), self.lam_)

    def _estimate_segment(self, block: Array, out: Array, channels: slice) -> None:
        self._solve(self._heeded(channels), block, out, self.lam_)

    def _solve(self, heeded: Array, block: Array, out: Array, lam: float | Array) -> int:
        system = banded_system(block.shape[1], int(self.diff_order), lam)
        if heeded.sum() < self.diff_order:  # too few to hold a curve, so their bridge is fitted
            heeded = np.ones(len(heeded))
        return self._iterate(block, out, heeded, *system, int(self.max_iter), float(self.tol))

    def _iterate(self, *arguments: Any) -> int:
        raise NotImplementedError
