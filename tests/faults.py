"""One plain spectrum, and the ways in which instruments spoil it."""

import numpy as np
from scipy.special import expit

from tests.synthetic import gaussian, lorentzian

SHIFTS = np.linspace(-100.0, 2400.0, 1251)
NOISE = 5.0


def bands(axis):
    listed = [(620, 14, 500), (1003, 24, 3000), (1450, 30, 700), (1660, 30, 900)]
    return sum(height * lorentzian(axis, centre, width) for centre, width, height in listed)


def background(axis):
    return 600 + 1500 * gaussian(axis, 700, 2200)


def plain(axis, seed=0):
    return np.random.default_rng(seed).normal(bands(axis) + background(axis), NOISE)


def behind_filter(axis, cut_in=200):
    """With a laser line, and an edge filter that blocks everything below `cut_in`."""
    light = (bands(axis) + background(axis)) * expit((axis - cut_in) / 5)
    return np.random.default_rng(0).normal(100 + light + 9000 * gaussian(axis, 0, 10), NOISE)


def saturated(form):
    """Return a spectrum whose tallest band is saturated, its axis, and the channels concerned."""
    axis = SHIFTS[300:]
    y = 20 * plain(axis)
    level = 2**16 - 1 if form in ("full scale", "overflow") else 60000
    top = y > level
    clipped = np.minimum(y, level)
    stored = {
        "full scale": clipped,
        "flat": clipped,
        "dark subtracted": clipped - np.random.default_rng(1).normal(900, 15, len(y)),
        "rescaled": clipped * (1 + axis / 2000),
        "zeros": np.where(top, 0, y),
        "overflow": y % 2**16,
    }
    return stored[form], axis, top


SATURATION_FORMS = ["full scale", "flat", "dark subtracted", "rescaled", "zeros", "overflow"]
