"""What true Raman signal can look like in a short window, and how readily a spike is believed.

The signal is a Gaussian process with one of a bank of kernels. Each kernel is white noise of unit
variance, plus a straight line, plus bands scattered over the window, plus one band near its centre.
The kernels differ in the heights and widths of those bands.
"""

from functools import lru_cache
from typing import NamedTuple

import numpy as np

from ramanprep._core.lanes import LANES
from ramanprep._core.types import Array
from ramanprep.despike._engine.window import HALF_WINDOW, WINDOW

LINE_VARIANCE = 1e7  # so large that any offset and slope are free
WIDTH_STEPS = (1.0, 1.3, 1.7, 2.3, 3.0)  # the widths that one kernel mixes
# Heights in units of the noise, by band width in units of the narrowest band.
SCATTERED_HEIGHTS = {1.0: (2, 6, 20, 60, 200), 2.5: (2, 8, 30, 120, 600), 6.0: (2, 12, 80, 2000)}
CENTRAL_HEIGHTS = (7, 30, 150)
LONE_HEIGHTS = (8, 20, 60)
BESIDE = (-9, -5, 5, 9)  # channels from the event to a sharp band next to it
BESIDE_HEIGHT, DOUBLET_HEIGHTS = 30, (0, 20)
CENTRAL_REACH = 0.35  # of its width: how far the tallest channel may lie from a band's centre
MIN_CONTRAST = 4  # a central band adds nothing unless it is this much sharper than the rest
# Noise hides this much of the difference in width, so a low band needs no kernel quite as narrow.
LOW_BAND_SLACK = 1.17
TALL_HEIGHTS = (60, 300)  # for these there is no such slack
FINE_TALL_HEIGHTS = (30, 100, 300)  # likewise, where low bands are seen in finer units
RARE_BAND_DEVIANCE = 5.0  # of a narrow band just where the event is
OWN_NOISE = 0.02  # variance that a kernel's bands bring where they lie, per unit of their height
# A band of height 1 has steps of up to 1.4 over its width, and bends by 2.5 over its width squared.
BAND_STEP, BAND_BEND = 1.7, 2.6


class Kernels(NamedTuple):
    """The bank of kernels, in groups that are worked on side by side. The plainest come first."""

    precision: Array  # (n_groups, WINDOW, WINDOW, LANES): the inverse covariances
    deviance: Array  # (n_groups, LANES): -2 log of each one's normalisation and prior probability


class Criteria(NamedTuple):
    """How readily an event is taken for a spike. A deviance is -2 log of a probability."""

    threshold: float  # a spike's least height, in noise units
    kernels: Kernels
    spike_deviance: float
    width_deviance: float  # for each channel of a spike
    min_step: float  # a spike's steepest step, as a share of its height
    min_foot: float  # its largest upward bend, likewise
    min_ripple: float  # events whose fourth difference stays below this many sigma are bands
    min_kink: float  # the kink that calls for a closer look, as a share of the limit on heights
    n_phases: int  # in how many positions a grid that is not aligned is laid over an export
    spike_scale: float = 15.0  # the least range of a spike: a neighbour joins it from 2 sigma
    flat_top_deviance: float = 4.0  # of a spike whose values are all alike
    low_band: float = 0.0  # in noise units: up to this height, the kernels hold a band's noise


def _band_covariance(width: float, steps: tuple[float, ...], place: float | None) -> Array:
    """The second moment of random Gaussian and Lorentzian bands at least `width` wide.

    They lie near `place`, in channels from the window's centre, or else anywhere.
    """
    channels, central = np.arange(WINDOW) - HALF_WINDOW - (place or 0), place is not None
    covariance = np.zeros((WINDOW, WINDOW))
    for step in steps:
        reach = 1 + CENTRAL_REACH * width * step if central else HALF_WINDOW + 2 * width * step
        centres = np.linspace(-reach, reach, 15 if central else 121)
        squared = (2 * (channels - centres[:, None]) / (width * step)) ** 2
        bands = np.vstack([0.5**squared, 1 / (1 + squared)])
        moment = bands.T @ bands
        covariance += moment / moment.max()
    return covariance / len(steps)


@lru_cache(maxsize=8)
def _bank(
    least_width: float, tall_heights: tuple[int, ...] = (), own_noise: float = 0.0
) -> Kernels:
    """The kernels for bands at least `least_width` wide. Only a spectrum has `tall_heights`."""
    channels = np.linspace(-1, 1, WINDOW)
    width = LOW_BAND_SLACK * least_width if tall_heights else least_width

    def bands(height: float, shape: Array) -> Array:
        return np.asarray(height**2 * shape + np.diag(own_noise * height * shape.diagonal() ** 0.5))

    plain = np.eye(WINDOW) + LINE_VARIANCE * (1 + np.outer(channels, channels))
    backgrounds = [(plain, 0.0)]
    for factor, heights in SCATTERED_HEIGHTS.items():
        scattered = _band_covariance(factor * least_width, WIDTH_STEPS, None)
        backgrounds += [
            (plain + bands(height, scattered), height / factor**3) for height in heights
        ]
    central = _band_covariance(width, WIDTH_STEPS, 0)
    narrowest = _band_covariance(width, WIDTH_STEPS[:1], 0)
    bank = backgrounds + [(plain + bands(height, narrowest), height) for height in LONE_HEIGHTS]
    bank += [
        (covariance + bands(height, central), height)
        for covariance, roughness in backgrounds
        for height in CENTRAL_HEIGHTS
        if height > MIN_CONTRAST * roughness
    ]
    if tall_heights:
        exact = _band_covariance(least_width, WIDTH_STEPS[:1], 0)
        bank += [(plain + bands(height, exact), height) for height in tall_heights]
        for place in BESIDE:
            beside = plain + bands(BESIDE_HEIGHT, _band_covariance(width, WIDTH_STEPS, place))
            # With a central band too, or the lower band of a doublet would pass for a spike.
            bank += [(beside + bands(height, central), BESIDE_HEIGHT) for height in DOUBLET_HEIGHTS]
    covariances, roughness = map(np.array, zip(*bank, strict=True))
    deviance = np.linalg.slogdet(covariances)[1] + RARE_BAND_DEVIANCE * np.minimum(roughness, 1)
    groups = np.pad(deviance.argsort(), (0, -len(bank) % LANES), mode="edge").reshape(-1, LANES)
    precision = np.moveaxis(np.linalg.inv(covariances)[groups], 1, -1)
    return Kernels(np.ascontiguousarray(precision), deviance[groups])


def residual_criteria(threshold: float, band_width: float) -> Criteria:
    """For the residual of a model, in which a band is rare, and a spike on a band rarer still."""
    return Criteria(
        float(threshold),
        _bank(float(band_width)),
        spike_deviance=7.0,
        width_deviance=0.8,
        min_step=_steepest_step(band_width),
        min_foot=0.0,
        min_ripple=0.0,
        min_kink=1.0,
        n_phases=1,
    )


def spectrum_criteria(threshold: float, band_width: float) -> Criteria:
    """For a trace in which bands are expected."""
    return Criteria(
        float(threshold),
        _bank(float(band_width), TALL_HEIGHTS),
        spike_deviance=10.0,
        width_deviance=2.5,
        min_step=_steepest_step(band_width),
        min_foot=BAND_BEND / max(band_width, 3.0) ** 2,
        min_ripple=2.2,
        min_kink=0.6,
        n_phases=4,
    )


def lone_criteria(threshold: float, band_width: float) -> Criteria:
    """For a spectrum that gets no other verdict, so that its weak spikes must be found by shape.

    The noise of a low band is allowed for only where the band lies. That shows a spike's bare feet.
    """
    return spectrum_criteria(threshold, band_width)._replace(
        kernels=_bank(float(band_width), FINE_TALL_HEIGHTS, OWN_NOISE),
        spike_scale=13.0,
        flat_top_deviance=2.0,
        low_band=20.0,
    )


def _steepest_step(band_width: float) -> float:
    """Just over that of a band of height 1. Below 4 channels, ragged spikes are no steeper."""
    return BAND_STEP / max(band_width, 4.0)
