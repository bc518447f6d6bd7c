"""The wavenumber axis: where it comes from, and options given in cm-1."""

from typing import Any

import numpy as np

from ramanprep._core.labels import axis_from_labels as axis_from_labels
from ramanprep._core.types import Array, Mask
from ramanprep._core.validation import check_channel_values

SAME_AXIS_TOLERANCE = 0.05  # of a channel: room for labels rounded in a text file


class UnknownAxisError(ValueError):
    """An option is given in cm-1, but the wavenumbers of the channels are not known."""


def resolve_axis(wavenumbers: Any, X: Any, n_channels: int) -> Array | None:
    """Return the axis given by the parameter or by the labels of `X`, which must agree."""
    if wavenumbers is None:
        return axis_from_labels(X)
    axis = check_channel_values("wavenumbers", wavenumbers, n_channels)
    refuse_other_axis(axis, X, "wavenumbers=")
    return axis


def refuse_other_axis(axis: Array | None, X: Any, origin: str = "the axis seen in fit") -> None:
    """Raise if `X` is labelled with an axis other than `axis`, of the same length."""
    labels = None if axis is None else axis_from_labels(X)
    if axis is None or labels is None or same_axis(axis, labels):
        return
    if same_axis(axis, labels[::-1]):
        raise ValueError(
            f"The wavenumber axis of X is reversed with respect to {origin}. "
            "Reverse its columns with X.iloc[:, ::-1]."
        )
    channel = np.argmax(np.abs(axis - labels))
    raise ValueError(
        f"The wavenumber axis of X differs from {origin}: channel {channel} is at "
        f"{labels[channel]:g}, not {axis[channel]:g}. "
        "Bring all spectra onto one axis with Resampler."
    )


def channel_step(axis: Array) -> float:
    """The typical distance between neighbouring channels, always positive."""
    return float(np.median(np.abs(np.diff(axis)))) if len(axis) > 1 else 1.0


def same_axis(first: Array, second: Array) -> bool:
    """Whether two axes agree to within rounding."""
    return first.shape == second.shape and bool(
        np.abs(first - second).max() <= SAME_AXIS_TOLERANCE * channel_step(first)
    )


def require_axis(axis: Array | None, option: str) -> Array:
    """Return the axis that `option`, given in cm-1, needs."""
    if axis is None:
        raise UnknownAxisError(
            f"{option} is in cm-1, but the wavenumber axis is unknown. Pass wavenumbers=, or give "
            "X as a DataFrame with the wavenumbers as column labels (in a Pipeline, also call "
            'set_output(transform="pandas") so that the labels reach this step).'
        )
    return axis


def require_monotonic(axis: Array) -> None:
    """Raise unless the axis strictly ascends or strictly descends."""
    wrong_way = np.diff(axis) * np.sign(axis[-1] - axis[0]) <= 0
    if wrong_way.any():
        channel = np.argmax(wrong_way) + 1
        raise ValueError(
            f"The wavenumbers must ascend or descend, but repeat or turn at channel {channel} "
            f"({axis[channel]:g}). Put the spectra on an ordered axis with Resampler."
        )


def select_ranges(name: str, ranges: Any, axis: Array | None) -> Mask:
    """Mark the channels within one (low, high) range in cm-1 or several; None is an open end."""
    axis = require_axis(axis, name)
    try:
        pairs = np.array(ranges, dtype=np.float64, ndmin=2)
    except (TypeError, ValueError):
        pairs = np.empty((0, 0))
    if pairs.ndim != 2 or pairs.shape[1] != 2:
        raise ValueError(f"{name} must be a (low, high) pair or a list of pairs; got {ranges!r}.")
    selected = np.zeros(len(axis), dtype=bool)
    for low, high in np.sort(np.where(np.isnan(pairs), (-np.inf, np.inf), pairs)):
        within = (axis >= low) & (axis <= high)
        if not within.any():
            raise ValueError(
                f"{name}: no channel lies between {low:g} and {high:g} cm-1. "
                f"Choose a range within the axis, {axis.min():g} to {axis.max():g}."
            )
        selected |= within
    return selected
