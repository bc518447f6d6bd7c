"""Bringing later spectra onto the axis of a model, without their cosmic rays."""

import warnings
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np
from scipy.ndimage import maximum_filter1d

from ramanprep._core.interpolation import covered, resample
from ramanprep._core.types import Array, Mask
from ramanprep._core.unusable import Kind, faulty_channels
from ramanprep._core.validation import as_spectra
from ramanprep._core.wavenumbers import axis_from_labels, same_axis
from ramanprep.io import Spectra

# What a drift of the axis takes from one end: a share of the model's channels, or a few of them.
TOLERATED_SHARE, TOLERATED_CHANNELS = 0.01, 5


@dataclass(eq=False)
class Expected:
    """The spectra that a model expects."""

    axis: Array | None
    unit: str
    used: Mask  # the channels that are not cropped away
    typical: Array | None  # the median training spectrum
    despiker: Any  # fitted on the model's axis
    despikes_itself: bool  # whether the estimator has a despiker of its own

    @property
    def tolerated(self) -> int:
        """How many of the used channels a spectrum may lack."""
        n_used = int(self.used.sum())
        return max(int(TOLERATED_SHARE * n_used), min(TOLERATED_CHANNELS, n_used // 10))

    def matches(self, spectra: Spectra) -> bool:
        """Whether `spectra` need no interpolation."""
        return self.axis is None or same_axis(self.axis, spectra.axis)

    def describe(self) -> str:
        """Give the range that the model needs, such as "400 to 1800 cm-1"."""
        if self.axis is None:
            return f"{len(self.used)} channels"
        return describe_range(self.axis[self.used], self.unit)


class Prepared(NamedTuple):
    """Spectra as a model takes them."""

    X: Array  # on the model's axis, finite, and with spikes only if the estimator removes them
    despiked: Array
    n_missing: Array  # for each spectrum, how many of the used channels had to be filled
    saturated: Mask  # found before interpolation, which would round a flat top off


def describe_range(axis: Array, unit: str) -> str:
    return f"{axis.min():.6g} to {axis.max():.6g} {unit}"


def as_new_spectra(X: Any, expected: Expected) -> Spectra:
    """Give `X` with its own axis or else the model's, and refuse what the model cannot take."""
    axis = X.axis if isinstance(X, Spectra) else axis_from_labels(X)
    values = X.X if isinstance(X, Spectra) else as_spectra(X, allow_nonfinite=True)
    if (axis is None or expected.axis is None) and values.shape[1] != len(expected.used):
        lacking = "The model was saved" if expected.axis is None else "These spectra come"
        raise ValueError(
            f"The model was trained on {len(expected.used)} channels, and these spectra have "
            f"{values.shape[1]}. {lacking} without an axis, so nothing can be interpolated: give "
            "both the training spectra and the new ones as Spectra or with wavenumber labels."
        )
    if axis is None:
        axis = np.arange(values.shape[1]) if expected.axis is None else expected.axis
    names = X.index.astype(str) if hasattr(X, "iloc") else None
    spectra = X if isinstance(X, Spectra) else Spectra(values, axis, expected.unit, names=names)
    if expected.axis is not None:
        _refuse_other_range(spectra, expected, expected.axis)
    return spectra


def _refuse_other_range(spectra: Spectra, expected: Expected, axis: Array) -> None:
    ranges = (
        f"The model needs {expected.describe()}, but these spectra run from "
        f"{describe_range(spectra.axis, spectra.unit)}."
    )
    if spectra.unit != expected.unit:
        raise ValueError(
            f"{ranges} Convert wavelengths to Raman shift first, with the laser's laser_nm=; or, "
            "if the unit is only misnamed, read them with unit=."
        )
    missing = axis[expected.used & ~covered(spectra.axis, axis)]
    if len(missing) > expected.tolerated:
        raise ValueError(
            f"{ranges} They lack {len(missing)} of its channels, within "
            f"{describe_range(missing, expected.unit)}, and {expected.tolerated} are tolerated. "
            "Measure the whole range, or train the model again on the shared one, with crop=."
        )


def fill_missing(X: Array, typical: Array | None) -> Array:
    """Give a copy without NaN, in which the `typical` spectrum is fitted into each gap."""
    filled, channels = np.array(X, dtype=np.float64), np.arange(X.shape[1])
    shape = np.zeros(X.shape[1]) if typical is None else typical
    for row in np.flatnonzero(~np.isfinite(filled).all(axis=1)):
        y = filled[row]
        known = np.isfinite(y)
        if not known.any():
            y[:] = 0
            continue
        centred = shape[known] - shape[known].mean()
        scaled = shape * (centred @ y[known]) / (centred @ centred or 1.0)
        y[~known] = (scaled + np.interp(channels, channels[known], (y - scaled)[known]))[~known]
    return filled


def despike(X: Array, expected: Expected) -> Array:
    """Remove the spikes from finite spectra on the model's axis."""
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", UserWarning)  # odd spectra are reported as outliers
        return np.asarray(expected.despiker.transform(X))


def prepare(spectra: Spectra, expected: Expected) -> Prepared:
    """Interpolate, fill and despike what `as_new_spectra` gave. Each row is treated alone."""
    own, target = spectra.axis, None if expected.matches(spectra) else expected.axis
    linear, saturated = spectra.X, faulty_channels(fill_missing(spectra.X, None)) == Kind.SATURATED
    if target is not None:
        linear, saturated = resample(linear, own, target), _moved(saturated, own, target)
    n_missing = (~np.isfinite(linear) & expected.used).sum(axis=1)
    linear = fill_missing(linear, expected.typical)
    despiked = despike(linear, expected)
    spikes = despiked != linear
    saturated &= ~maximum_filter1d(spikes, 3, axis=1)  # a cosmic ray that saturates is mended
    if target is None:
        X = linear if expected.despikes_itself else despiked
        return Prepared(X, despiked, n_missing, saturated)

    # Linear interpolation keeps spikes narrow but lowers bands; cubic keeps bands but rings beside
    # a spike. So the spikes are taken out of the cubic, and mended again among its better values.
    mended = np.where(
        _moved(spikes, target, own), resample(despiked, target, own, "cubic"), spectra.X
    )
    cubic = resample(mended, own, target, "cubic")
    despiked = despike(np.where(spikes | ~np.isfinite(cubic), linear, cubic), expected)
    return Prepared(despiked, despiked, n_missing, saturated)


def _moved(mask: Mask, source: Array, target: Array) -> Mask:
    """Mark the targets that lie at least as near to a marked channel as to any other."""
    return resample(mask.astype(np.float32), source, target) >= 0.5
