"""Spectra that the instrument's software has interpolated or smoothed."""

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from scipy.interpolate import make_interp_spline
from scipy.ndimage import gaussian_filter1d, uniform_filter1d
from scipy.signal import resample, savgol_filter

import ramanprep as rp
from ramanprep.despike._engine.noise import measure_noise
from ramanprep.despike._engine.single import own_grid
from tests.synthetic import AXIS, gaussian, lorentzian, mixtures

CHANNELS = np.arange(len(AXIS))
SIGMA = 30


def spline(degree, steps):
    places = np.cumsum(np.broadcast_to(steps, 2200))
    return lambda X: make_interp_spline(CHANNELS, X, degree, axis=1)(places[places < CHANNELS[-1]])


def sinc(X):
    mirrored = np.hstack([X, X[:, ::-1]])  # keeps the ends from ringing
    return resample(mirrored, 4 * X.shape[1], axis=1)[:, : 2 * X.shape[1]]


INTERPOLATIONS = {
    "linear-1": spline(1, 1 / 1.07),
    "cubic-1": spline(3, 1 / 1.07),
    "linear-2": spline(1, 1 / 1.9),
    "cubic-3": spline(3, 1 / 3.1),
    "changing": spline(3, np.linspace(0.8, 0.1, 2200)),
}
EXPORTS = INTERPOLATIONS | {
    "sinc": sinc,
    "smoothed": lambda X: savgol_filter(X, 5, 2),
    "averaged": lambda X: uniform_filter1d(X, 3),
}


def spectra_and_spikes(n_spectra, n_hit):
    rng = np.random.default_rng(0)
    X = mixtures(n_spectra) + rng.normal(0, SIGMA, (n_spectra, len(AXIS)))
    spikes = np.zeros(X.shape)
    for row in range(n_hit):
        start, width = rng.integers(5, len(AXIS) - 8), 1 + row % 3
        spikes[row, start : start + width] = (
            SIGMA * rng.uniform(30, 300) * rng.uniform(0.4, 1, width)
        )
    return X, spikes


def errors(despiker, export, X, spikes):
    """The largest error of each spectrum, ringing included, in units of the noise."""
    return np.abs(despiker.fit_transform(export(X + spikes)) - export(X)).max(axis=1) / SIGMA


@pytest.mark.parametrize("name", EXPORTS)
def test_kpcard_removes_exported_spikes_with_their_ringing(name):
    error = errors(rp.KPCARDDespiker(), EXPORTS[name], *spectra_and_spikes(60, 15))
    assert np.count_nonzero(error[:15] > 5) <= 1
    assert error[15:].max() < 6


@pytest.mark.parametrize("name", INTERPOLATIONS)
def test_sharpness_removes_most_exported_spikes(name):
    error = errors(rp.SharpnessDespiker(), EXPORTS[name], *spectra_and_spikes(24, 20))
    assert np.mean(error[:20] < 5) >= 0.75
    assert error[20:].max() < 6


@pytest.mark.parametrize("kind", [rp.KPCARDDespiker, rp.SharpnessDespiker])
@pytest.mark.parametrize("name", INTERPOLATIONS)
def test_a_rare_band_five_detector_channels_wide_is_kept(kind, name):
    X, _ = spectra_and_spikes(40, 0)
    for row, (shape, height) in enumerate([(gaussian, 50), (lorentzian, 50), (gaussian, 2000)]):
        X[row] += height * SIGMA * shape(CHANNELS, 60.3 + 170 * row, 5)
    assert errors(kind(), EXPORTS[name], X, 0).max() < 6


@pytest.mark.parametrize("density", [1.9, 3.1])
def test_the_width_of_a_detector_channel_is_read_from_the_noise(density):
    X, spikes = spectra_and_spikes(30, 5)
    despiker = rp.KPCARDDespiker().fit(spline(3, 1 / density)(X + spikes))
    assert_allclose(despiker.detector_widths_, density, rtol=0.2)
    assert rp.KPCARDDespiker().fit(X + spikes).detector_widths_ is None


def test_bands_that_smoothing_made_as_wide_as_spikes_are_kept_with_a_warning():
    rng = np.random.default_rng(0)
    bands = gaussian(CHANNELS, np.arange(40, 660, 70)[:, None], 3)
    X = rng.uniform(2000, 9000, (60, 1)) * bands.sum(axis=0) + rng.normal(500, SIGMA, (60, 700))
    X[7] += 5000 * gaussian(CHANNELS, 75, 3)
    X = gaussian_filter1d(X, 2.5)
    with pytest.warns(UserWarning, match="Spikes cannot always be told from bands"):
        assert np.abs(rp.KPCARDDespiker().fit_transform(X) - X).max() < 2 * SIGMA


def test_a_smoothed_lone_spectrum_earns_a_warning():
    X = gaussian_filter1d(spectra_and_spikes(1, 1)[0], 1.5)
    with pytest.warns(UserWarning, match="Spikes cannot be told from bands in row 0"):
        assert_array_equal(rp.SharpnessDespiker().fit_transform(X), X)


@pytest.mark.filterwarnings("ignore:Spikes cannot be told")
@pytest.mark.parametrize("kind", [rp.KPCARDDespiker, rp.SharpnessDespiker])
def test_ft_raman_spectra_stay_as_good_as_untouched(real_data, kind):
    X = np.load(real_data / "labelled" / "tablets.npz")["X"][::2].astype(float)
    change = np.abs(kind().fit_transform(X) - X)
    assert np.mean(change > 0) < 1e-4
    assert (change.max(axis=1) / np.ptp(X, axis=1)).max() < 0.02


@pytest.mark.parametrize(("degree", "density"), [(3, 3.1), (3, 2.4), (1, 2.7), (1, 2.4)])
def test_the_detectors_own_channels_are_found_in_one_spectrum(degree, density):
    raw = np.random.default_rng(0).normal(mixtures(1), SIGMA)
    exported = spline(degree, 1 / density)(raw)
    grid = own_grid(exported[0], measure_noise(exported)[1][0])
    on_detector = (grid.points[1:-1] + 1) / density
    assert np.quantile(np.abs(on_detector - np.rint(on_detector)), 0.9) < 0.1
    assert_array_equal(np.diff(np.rint(on_detector)), 1)


def test_a_band_beside_a_tall_exported_spike_is_kept():
    noise = np.random.default_rng(0).normal(0, SIGMA, (20, len(CHANNELS)))
    places, export = 100 + 21 * np.arange(20)[:, None], EXPORTS["cubic-3"]
    clean = export(noise + 30 * SIGMA * 0.5 ** ((CHANNELS - places - 3) / 2.5) ** 2)
    result = rp.SharpnessDespiker().fit_transform(
        clean + export(200 * SIGMA * (places == CHANNELS))
    )
    assert np.mean(np.abs(result - clean).max(axis=1) < 5 * SIGMA) >= 0.9
