"""What the transformers that turn a spectrum into named numbers share."""

from collections.abc import Sequence
from typing import Any, Self

import numpy as np
from sklearn.base import BaseEstimator, OneToOneFeatureMixin, TransformerMixin
from sklearn.utils import Tags

from ramanprep._core.base import check_new_spectra, check_training_spectra, lazy_for_dask
from ramanprep._core.sources import is_chunked, open_source
from ramanprep._core.types import Array
from ramanprep._core.validation import check_n_jobs, numbering_rows


@lazy_for_dask
class FeatureTransformer(TransformerMixin, BaseEstimator):
    """Like ``SpectrumTransformer``, but the output is a table. `_fit` sets ``columns_``."""

    wavenumbers: Any
    n_jobs: int | None
    wavenumbers_: Array | None
    columns_: Array

    def fit(self, X: Any, y: Any = None) -> Self:
        """Check the parameters and learn from `X`, of shape (n_spectra, n_channels).

        Of a Dask or Zarr array, only the sample of `fit_on_sample` is loaded.
        """
        check_n_jobs(self.n_jobs)
        numbers, spectra = open_source(X).sample() if is_chunked(X) else (None, X)
        with numbering_rows(numbers):  # type: ignore[arg-type]
            self._fit(check_training_spectra(self, spectra))
        return self

    def transform(self, X: Any) -> Any:
        """Measure each row of `X` on its own; `get_feature_names_out` names the columns."""
        return self._transform(check_new_spectra(self, X))

    def fit_transform(self, X: Any, y: Any = None) -> Any:
        """Give the result of ``fit(X).transform(X)``."""
        return self.fit(X).transform(X)

    def get_feature_names_out(self, input_features: Any = None) -> Array:
        """Name the columns of the output."""
        OneToOneFeatureMixin.get_feature_names_out(self, input_features)  # for its checks
        return self.columns_.astype(object)

    def _fit(self, X: Array) -> None:
        raise NotImplementedError

    def _transform(self, X: Array) -> Array:
        raise NotImplementedError

    def __sklearn_tags__(self) -> Tags:
        tags = super().__sklearn_tags__()
        tags.transformer_tags.preserves_dtype = ["float64", "float32"]
        return tags


def ascending_channels(axis: Array | None, n_channels: int) -> tuple[Array, Array]:
    """Return the axis in ascending order, without repeats, and the channel of each value.

    Channel numbers stand in for a missing axis.
    """
    return np.unique(np.arange(float(n_channels)) if axis is None else axis, return_index=True)


def refuse_repeated_names(parameter: str, names: Sequence[str]) -> None:
    """Columns must be told apart by their names."""
    for name in names:
        if names.count(name) > 1:
            raise ValueError(f"{parameter} holds {name} twice. Give each only once.")
