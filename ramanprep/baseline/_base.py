"""What the baseline estimators share."""

from typing import Any

import numpy as np

from ramanprep._core.base import SpectrumTransformer
from ramanprep._core.blocks import as_block, map_rows, sample_rows
from ramanprep._core.types import Array
from ramanprep.baseline._tuning.filter_edge import follow_edges, passed_channels

SAMPLE_ROWS = 128


class BaselineTransformer(SpectrumTransformer):
    """A transformer that subtracts from each spectrum what `_estimate` finds under it."""

    def baseline(self, X: Any) -> Array:
        """Return what `transform` subtracts from `X`, of shape (n_spectra, n_channels)."""
        return map_rows(self._estimate, self._check_new(X), self.n_jobs)

    def _transform(self, X: Array) -> Array:
        def subtract(block: Array, out: Array) -> None:
            self._estimate(block, out)
            np.subtract(block, out, out=out)

        return map_rows(subtract, X, self.n_jobs)

    def _estimate(self, block: Array, out: Array) -> object:
        raise NotImplementedError


class TunedBaseline(BaselineTransformer):
    """A baseline with "auto" settings, which also keep it clear of the edge of a laser filter."""

    def _survey(self, X: Array, automatic: bool) -> Array:
        """Set ``fitted_channels_``, and return those channels of some rows that are not blank."""
        sample = sample_rows(X, SAMPLE_ROWS)
        varies = (sample != sample[:, :1]).any(axis=1)
        if not varies.any():  # the few spectra of a map that was stopped early are at its start
            sample = as_block(X[:SAMPLE_ROWS])
            varies = (sample != sample[:, :1]).any(axis=1)
        if varies.any() and not varies.all():
            sample = sample[varies]
        start, stop = passed_channels(sample.mean(axis=0)) if automatic else (0, X.shape[1])
        self.fitted_channels_ = (start, stop)
        return sample[:, start:stop]

    def _estimate(self, block: Array, out: Array) -> None:
        start, stop = self.fitted_channels_
        if stop - start == block.shape[1]:
            self._estimate_passed(block, out)
            return
        passed = np.empty((len(block), stop - start))
        self._estimate_passed(as_block(block[:, start:stop]), passed)
        out[:, start:stop] = passed
        follow_edges(block, out, start, stop)

    def _estimate_passed(self, block: Array, out: Array) -> None:
        raise NotImplementedError
