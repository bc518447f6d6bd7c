"""Bands with known parameters under several kinds of noise, from the plain equations."""

import numpy as np
from scipy.interpolate import CubicSpline, make_interp_spline
from scipy.signal import savgol_filter

from tests.synthetic import lorentzian

DETECTOR = np.arange(900.0, 1101.0)
NOISES = ("white", "shot", "linear export", "cubic export", "smoothed")


def noisy_bands(noise, n_spectra, bands=((1000, 400, 12),), seed=0):
    """The axis, the spectra, and each spectrum's position, height, width and area of each band."""
    rng = np.random.default_rng(seed)
    columns, clean = [], np.full((n_spectra, len(DETECTOR)), 10.0)
    for position, height, width in bands:
        position = position + rng.uniform(-1, 1, (n_spectra, 1))
        height, width = (one * rng.uniform(0.8, 1.2, (n_spectra, 1)) for one in (height, width))
        clean += height * lorentzian(DETECTOR, position, width)
        columns += [position, height, width, np.pi / 2 * height * width]
    x, truth = DETECTOR, np.hstack(columns)
    if noise == "white":
        return x, rng.normal(clean, 12), truth
    X = rng.poisson(clean).astype(float)
    if noise == "smoothed":
        X = savgol_filter(X, 5, 2)
    elif noise != "shot":  # more points than the detector has, and not in step with them
        x = np.arange(900, 1100, 0.43)
        linear = noise == "linear export"
        curve = (
            make_interp_spline(DETECTOR, X, 1, axis=1) if linear else CubicSpline(DETECTOR, X, 1)
        )
        X = curve(x)
    return x, X, truth


def coverage(values, errors, truth):
    """For each column, the share of the 95% intervals that hold the truth. NaN is a miss."""
    return np.mean(np.abs(np.asarray(values) - truth) <= 1.96 * np.asarray(errors), axis=0)
