"""Spectra that are given as parameters, perhaps on an axis of their own."""

from typing import Any

import numpy as np
import pandas as pd

from ramanprep._core.interpolation import resample
from ramanprep._core.types import Array
from ramanprep._core.validation import check_channel_values, with_own_axis
from ramanprep._core.wavenumbers import axis_from_labels, same_axis


def on_axis(name: str, spectra: Any, axis: Array | None) -> Any:
    """Interpolate labelled spectra, or a list of them, onto `axis`. Bare arrays stay as given."""
    if isinstance(spectra, list | tuple) and any(map(_is_labelled, spectra)):
        parts = [on_axis(name, part, axis) for part in spectra]
        return [row for part in parts for row in np.atleast_2d(part)]
    frame = spectra.to_frame().T if isinstance(spectra, pd.Series) else with_own_axis(spectra)
    own = axis_from_labels(frame)
    if axis is None or own is None or same_axis(axis, own):
        return spectra
    moved = resample(check_channel_values(name, frame, len(own), several=True), own, axis)
    if np.isnan(moved).any():
        raise ValueError(
            f"The axis of {name} runs from {own.min():g} to {own.max():g}, which does not cover "
            f"that of X, {axis.min():g} to {axis.max():g}. Put a Cropper before this step."
        )
    return moved


def _is_labelled(spectra: Any) -> bool:
    return isinstance(with_own_axis(spectra), pd.Series | pd.DataFrame)
