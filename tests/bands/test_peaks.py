import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose

import ramanprep as rp
from tests.bands.truth import NOISES, noisy_bands
from tests.synthetic import AXIS, gaussian, lorentzian


@pytest.mark.parametrize("axis", [AXIS, AXIS[::-1], 400 + (AXIS - 400) ** 1.2 / 4.25])
def test_narrow_and_broad_peaks_on_a_slope(axis):
    truth = np.array([(600, 400, 9), (1000, 150, 16), (1450, 250, 70)])
    y = sum(height * gaussian(axis, at, fwhm) for at, height, fwhm in truth) + 3000 - 1.5 * axis
    peaks = rp.find_peaks(np.random.default_rng(0).normal(y, 4), axis)
    assert list(peaks) == ["position", "height", "fwhm", "snr"]
    assert_allclose(peaks["position"], truth[:, 0], atol=1.5)
    assert_allclose(peaks[["height", "fwhm"]], truth[:, 1:], rtol=0.08)
    assert_allclose(peaks["snr"], truth[:, 1] / 4, rtol=0.3)


@pytest.mark.parametrize("noise", NOISES)
def test_only_the_band_is_listed_in_any_noise(noise):
    x, X, _ = noisy_bands(noise, 10)
    peaks = rp.find_peaks(X, x)
    assert peaks["spectrum"].tolist() == list(range(10))
    assert_allclose(peaks["position"], 1000, atol=2.5)


def test_threshold_is_in_units_of_the_noise():
    y = 100 * lorentzian(AXIS, 700, 12) + 12 * lorentzian(AXIS, 1300, 12)
    y = np.random.default_rng(1).normal(y, 1)
    for factor in (1e-6, 1e6):
        assert [len(rp.find_peaks(y * factor, AXIS, threshold=t)) for t in (3, 30, 300)] == [
            2,
            1,
            0,
        ]


def test_a_hole_in_the_axis_is_no_peak():
    x = np.r_[AXIS[:200], AXIS[500:]]
    y = np.where(x < 1000, x, 2000 - x) + 300 * lorentzian(x, 1600, 12)
    assert_allclose(rp.find_peaks(pd.Series(y, x))["position"], [1600], atol=0.2)


def test_spectra_are_named_and_flat_or_short_ones_have_no_peaks():
    X = [lorentzian(AXIS, 800, 10), np.zeros(700), np.full(700, 5.0)]
    assert rp.find_peaks(rp.Spectra(X, AXIS, names=list("abc")))["spectrum"].tolist() == ["a"]
    assert rp.find_peaks([1, 5, 1]).empty
