"""What all despikers share: one routine gives both the mask and the repair."""

import warnings
from typing import Any

import numpy as np

from ramanprep._core.base import SpectrumTransformer
from ramanprep._core.blocks import map_rows
from ramanprep._core.types import Array, Mask
from ramanprep._core.wavenumbers import select_ranges
from ramanprep.despike._engine.single import BAND_WIDTH, THRESHOLD, clean_alone


class Despiker(SpectrumTransformer):
    """Base of the despikers. A subclass stores ``protect`` and writes `_learn` and `_despike`."""

    protect: Any

    def detect(self, X: Any) -> Mask:
        """Return a boolean array of the shape of `X`, true where a spike is found."""

        def find(block: Array, mask: Mask) -> None:
            self._despike_unprotected(block, np.empty(block.shape), mask)

        return map_rows(find, self._check_new(X), self.n_jobs, dtype=bool)

    def _learn(self, X: Array) -> None:
        raise NotImplementedError

    def _despike(self, block: Array, out: Array, mask: Mask) -> None:
        """Fill `out` with the cleaned rows of `block`, and `mask` with their spikes."""
        raise NotImplementedError

    def _fit(self, X: Array) -> None:
        self.protected_ = (
            np.zeros(X.shape[1], dtype=bool)
            if self.protect is None
            else select_ranges("protect", self.protect, self.wavenumbers_)
        )
        self.fallback_ = False
        self._learn(X)

    def _transform(self, X: Array) -> Array:
        def repair(block: Array, out: Array) -> None:
            self._despike_unprotected(block, out, np.empty(block.shape, dtype=bool))

        return map_rows(repair, X, self.n_jobs)

    def _despike_unprotected(self, block: Array, out: Array, mask: Mask) -> None:
        if self.fallback_:
            clean_alone(block, out, mask, THRESHOLD, BAND_WIDTH)
        else:
            self._despike(block, out, mask)
        if self.protected_.any():
            out[:, self.protected_] = block[:, self.protected_]
            mask[:, self.protected_] = False

    def _fall_back(self, needed: str) -> None:
        """Give up learning from too few spectra, and say so."""
        self.fallback_ = True
        warnings.warn(
            f"Too few spectra to learn from: {type(self).__name__} needs at least {needed}. It "
            "falls back on the single-spectrum rule; use SharpnessDespiker to ask for that.",
            stacklevel=2,
        )
