"""A map between instruments that treats the bands apart from scale and background.

Scale and background change from one measurement to the next, so a few standards say little about
them, and a plain regression spends all its freedom there. Here both are fitted and taken out
first, as in EMSC. The bands pass with one gain, which also serves for bands that no standard has,
and a regression on the standards mends what the gain leaves wrong.
"""

import warnings
from dataclasses import dataclass

import numpy as np
from scipy.ndimage import gaussian_filter1d

from ramanprep._core.types import Array
from ramanprep.transfer._emsc_terms import emsc_terms, split_spectra

SMOOTHING = 1.0  # channels; without it the regression follows the noise of the standards
BAND_SCALES = (2.0, 12.0)  # channels; the gain is matched between these, clear of noise and drift
RIDGE = 0.01  # of the standards' mean variance: enough for near copies, too little to shrink bands


@dataclass
class BandMap:
    """The fitted map. Its regression gives the primary's bands, and then its EMSC coefficients."""

    secondary_terms: Array
    primary_terms: Array
    centre: Array
    gain: float
    left: Array
    right: Array
    offset: Array
    scale_range: tuple[float, float]

    def apply(self, X: Array) -> Array:
        scales, bands = _smoothed_bands(X, self.secondary_terms)
        bands -= self.centre
        mapped = bands @ self.left @ self.right + self.offset
        corrections, coefficients = np.hsplit(mapped, [X.shape[1]])
        # An extrapolated scale could pass through zero and turn the spectrum over.
        coefficients[:, 0] = np.clip(coefficients[:, 0], *self.scale_range)
        result = coefficients[:, :1] * (self.gain * bands + corrections)
        result += coefficients @ self.primary_terms
        if (scales <= 0).any():
            warnings.warn(
                "Some spectra are empty or unlike the standards, and come back as zeros rather "
                "than as a likely spectrum. Check that they are from the secondary instrument.",
                stacklevel=2,
            )
            result[scales <= 0] = 0
        return result


def _smoothed_bands(X: Array, terms: Array) -> tuple[Array, Array]:
    coefficients, bands = split_spectra(X, terms)
    return coefficients[:, 0], gaussian_filter1d(bands, SMOOTHING)


def _band_spread(centred: Array) -> float:
    narrow, broad = (gaussian_filter1d(centred, scale, mode="nearest") for scale in BAND_SCALES)
    return float(np.linalg.norm(narrow - broad))


def fit_band_map(secondary: Array, primary: Array, axis: Array | None) -> BandMap:
    """Learn the map from the spectra of the same standards on both instruments."""
    secondary_terms, primary_terms = (
        emsc_terms(X.mean(axis=0), axis) for X in (secondary, primary)
    )
    scales, seen = _smoothed_bands(secondary, secondary_terms)
    coefficients, wanted = split_spectra(primary, primary_terms)
    if len(empty := np.flatnonzero((scales <= 0) | (coefficients[:, 0] <= 0))):
        raise ValueError(
            f"Standard {empty[0]} (counted from 0) is empty or unlike the others. Leave it out of "
            "both secondary and primary."
        )
    centre = seen.mean(axis=0)
    seen -= centre
    gain = _band_spread(wanted - wanted.mean(axis=0)) / _band_spread(seen)
    targets = np.hstack([wanted - gain * seen, coefficients])
    products = seen @ seen.T
    products += RIDGE * products.diagonal().mean() * np.eye(len(seen))
    offset = targets.mean(axis=0)
    right = np.linalg.solve(products, targets - offset)
    scale_range = float(coefficients[:, 0].min()), float(coefficients[:, 0].max())
    return BandMap(secondary_terms, primary_terms, centre, gain, seen.T, right, offset, scale_range)
