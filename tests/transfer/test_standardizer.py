import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose
from scipy.ndimage import gaussian_filter1d
from sklearn.cross_decomposition import PLSRegression
from sklearn.pipeline import make_pipeline

import ramanprep as rp
from tests.synthetic import AXIS, gaussian, lorentzian

BANDS = np.array([lorentzian(AXIS, centre, 14) for centre in (620, 1003, 1300, 1450)])


def two_instruments(n_samples, seed=0):
    """Amounts, and their spectra on an instrument and on a blurred, tilted, fluorescing one."""
    rng = np.random.default_rng(seed)
    amounts = rng.uniform(0.2, 1, (n_samples, 4))
    pure = amounts @ BANDS + 3 * gaussian(AXIS, 1640, 90)
    other = np.roll(gaussian_filter1d(pure, 2), 1, axis=1) * np.linspace(1.5, 0.6, len(AXIS))
    other += rng.uniform(0, 5, (n_samples, 1)) * gaussian(AXIS, 900, 2000)
    exposure = rng.uniform(0.7, 1.3, (2, n_samples, 1))
    primary, secondary = exposure * [pure, other] + rng.normal(0, 0.01, (2, *pure.shape))
    return amounts[:, 1], primary * 1000, secondary * 1e-3


Y, PRIMARY, SECONDARY = two_instruments(60)


@pytest.mark.parametrize(
    ("ours", "name", "theirs"),
    [
        ({"method": "direct"}, "DirectStandardization", {}),
        ({"method": "piecewise"}, "PiecewiseDirectStandardization", {}),
        (
            {"method": "piecewise", "half_window": 4, "n_components": 3},
            "PiecewiseDirectStandardization",
            {"window_length": 4, "n_components": 3},
        ),
        ({"method": "spectral-space"}, "SpectralSpaceTransform", {}),
        (
            {"method": "spectral-space", "n_components": 5},
            "SpectralSpaceTransform",
            {"n_components": 5},
        ),
    ],
)
def test_published_methods_equal_chemotools(ours, name, theirs):
    peer = getattr(pytest.importorskip("chemotools.adaptation"), name)(**theirs)
    primary, secondary = PRIMARY[:, 250:350], SECONDARY[:, 250:350] * 1e6
    expected = peer.fit(secondary[:10], X_source=primary[:10]).transform(secondary[10:])
    result = rp.InstrumentStandardizer(secondary[:10], primary[:10], **ours).fit_transform(
        secondary[10:]
    )
    assert_allclose(result, expected, atol=1e-7 * np.abs(expected).max())


def test_a_calibration_carries_over():
    model = make_pipeline(rp.EMSCCorrector(), PLSRegression(5, scale=False)).fit(
        PRIMARY[:40], Y[:40]
    )

    def error(X):
        return np.sqrt(np.mean((model.predict(X) - Y[40:]) ** 2)) / Y.std()

    mapped = rp.InstrumentStandardizer(SECONDARY[:10], PRIMARY[:10]).fit_transform(SECONDARY[40:])
    assert error(SECONDARY[40:]) > 0.5
    assert error(mapped) < 0.1


def test_a_band_that_no_standard_has_gets_through():
    standardizer = rp.InstrumentStandardizer(SECONDARY[:10], PRIMARY[:10]).fit(SECONDARY)
    spiked = SECONDARY[40:41] + 1e-3 * lorentzian(AXIS, 800, 14)
    change = standardizer.transform(spiked) - standardizer.transform(SECONDARY[40:41])
    assert abs(AXIS[change.argmax()] - 800) < 3
    assert 500 < change.max() < 2500


def test_an_empty_spectrum_does_not_become_a_likely_one():
    standardizer = rp.InstrumentStandardizer(SECONDARY[:10], PRIMARY[:10]).fit(SECONDARY)
    with pytest.warns(UserWarning, match="empty"):
        assert not standardizer.transform(np.full((1, len(AXIS)), 3.0)).any()


@pytest.mark.parametrize(
    ("secondary", "primary", "message"),
    [
        (SECONDARY[:5], None, "both instruments"),
        (SECONDARY[:5], PRIMARY[:6], "5 standards and primary 6"),
        (SECONDARY[:2], PRIMARY[:2], "at least 3"),
        (SECONDARY[:5], PRIMARY[:5, 1:], "primary must hold one value for each"),
        (SECONDARY[:5], pd.DataFrame(PRIMARY[:5], columns=AXIS + 3), "Resampler"),
        (SECONDARY[:5] * [[1], [0], [1], [1], [1]], PRIMARY[:5], "Standard 1"),
    ],
)
def test_bad_standards(secondary, primary, message):
    with pytest.raises(ValueError, match=message):
        rp.InstrumentStandardizer(secondary, primary, wavenumbers=AXIS).fit(SECONDARY)
