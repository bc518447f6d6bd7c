"""What all despikers share: one routine gives both the mask and the repair."""

import warnings
from typing import Any

import numpy as np

from ramanprep._core.base import SpectrumTransformer
from ramanprep._core.blocks import as_block, map_rows, sample_indices
from ramanprep._core.types import Array, Mask
from ramanprep._core.validation import name_rows
from ramanprep._core.wavenumbers import select_ranges
from ramanprep.despike._engine.priors import Criteria, lone_criteria, spectrum_criteria
from ramanprep.despike._engine.single import BAND_WIDTH, THRESHOLD, clean_alone, looks_smoothed
from ramanprep.despike._unusable import keep_collapsed_tops, laser_channels

CHECKED_ROWS = 64  # for signs of smoothing, which comes with a whole export


class Despiker(SpectrumTransformer):
    """Base of the despikers. A subclass stores ``protect`` and writes `_learn` and `_despike`."""

    protect: Any
    _finds_weak_spikes = False  # estimators that 0.2.0 and earlier stored keep their results

    def detect(self, X: Any) -> Mask:
        """Return a boolean array of the shape of `X`, true where a spike is found."""

        def find(block: Array, mask: Mask) -> None:
            self._despike_unprotected(block, np.empty(block.shape), mask)

        return map_rows(
            find, self._check_new(X), self.n_jobs, dtype=bool, joined=self._joined_blocks()
        )

    def _learn(self, X: Array) -> None:
        raise NotImplementedError

    def _despike(self, block: Array, out: Array, mask: Mask) -> None:
        """Fill `out` with the cleaned rows of `block`, and `mask` with their spikes."""
        raise NotImplementedError

    def _despike_without_model(self, block: Array, out: Array, mask: Mask) -> None:
        """Like `_despike`, if there were too few spectra to learn from."""
        clean_alone(block, out, mask, self._lone_criteria(THRESHOLD, BAND_WIDTH))

    def _lone_criteria(self, threshold: float, band_width: float) -> Criteria:
        criteria = lone_criteria if self._finds_weak_spikes else spectrum_criteria
        return criteria(threshold, band_width)

    def _fit(self, X: Array) -> None:
        self.protected_ = (
            np.zeros(X.shape[1], dtype=bool)
            if self.protect is None
            else select_ranges("protect", self.protect, self.wavenumbers_)
        )
        self.fallback_, self._finds_weak_spikes = False, True
        self._learn(X)

    def _transform(self, X: Array) -> Array:
        def repair(block: Array, out: Array) -> None:
            self._despike_unprotected(block, out, np.empty(block.shape, dtype=bool))

        return map_rows(repair, X, self.n_jobs, joined=self._joined_blocks())

    def _despike_unprotected(self, block: Array, out: Array, mask: Mask) -> None:
        if self.fallback_:
            self._despike_without_model(block, out, mask)
        else:
            self._despike(block, out, mask)
        kept = self.protected_
        if self.fallback_ or self._knows_unusable_channels():
            keep_collapsed_tops(block, out, mask)
            kept = kept | laser_channels(self.wavenumbers_, len(kept))
        if kept.any():
            out[:, kept], mask[:, kept] = block[:, kept], False

    def _knows_unusable_channels(self) -> bool:
        """False for a method that must do just what its paper says."""
        return False

    def _joined_blocks(self) -> int:
        """How many blocks of rows `_despike` wants at once."""
        return 1

    def _fall_back(self, X: Array, needed: str) -> None:
        """Give up learning from too few spectra, and say so."""
        self.fallback_ = True
        warnings.warn(
            f"Too few spectra to learn from: {type(self).__name__} needs at least {needed}. It "
            "falls back on the single-spectrum rule; use SharpnessDespiker to ask for that.",
            stacklevel=2,
        )
        warn_if_smoothed(X)


def warn_if_smoothed(X: Array) -> None:
    """Say which spectra of a sample cannot be despiked each on its own."""
    rows = sample_indices(len(X), CHECKED_ROWS)
    smoothed = rows[looks_smoothed(as_block(X[rows]))]
    if len(smoothed):
        warnings.warn(
            f"Spikes cannot be told from bands in {name_rows(smoothed)}: the noise shows "
            "smoothing, which makes a spike as wide as a band, so spikes may remain. Export the "
            "spectra unsmoothed, or give several related ones to KPCARDDespiker. FT-Raman spectra "
            "look like this too, and need no despiking.",
            stacklevel=2,
        )
