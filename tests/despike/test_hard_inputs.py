"""What breaks other despikers, for the two that are meant to be left unattended."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose, assert_array_equal

import ramanprep as rp
from tests.synthetic import AXIS, gaussian, lorentzian, mixtures, noisy_mixtures

CHANNELS = np.arange(len(AXIS))
TRAIN = noisy_mixtures(120)
SIGMA = 45  # about the noise of these spectra


@pytest.fixture(scope="module", params=[rp.KPCARDDespiker, rp.SharpnessDespiker])
def despiker(request):
    return request.param().fit(TRAIN)


@pytest.fixture(scope="module")
def kpcard():
    return rp.KPCARDDespiker().fit(TRAIN)


@pytest.fixture(params=[rp.KPCARDDespiker, rp.SharpnessDespiker])
def fresh(request):
    return request.param()


def assert_removed(despiker, clean, spike):
    """The spike is gone to within the noise, and the channels around it are as they were."""
    result = despiker.transform(clean + spike)
    assert (np.abs(result - clean) / np.sqrt(clean))[:, spike > 0].max() < 5
    distance = np.abs(CHANNELS[:, None] - np.flatnonzero(spike)).min(axis=1)
    around = (distance > 2) & (distance < 20)
    assert_array_equal(result[:, around], clean[:, around])


@pytest.mark.parametrize("shape", [gaussian, lorentzian])
@pytest.mark.parametrize("width", [4, 10])
@pytest.mark.parametrize("snr", [30, 300, 1e4, 1e6])
def test_a_clean_band_keeps_its_height(despiker, shape, width, snr):
    rng = np.random.default_rng(0)
    centres = rng.uniform(10, 690, (12, 1))
    X = rng.poisson(mixtures(12, 1) + snr * SIGMA * shape(CHANNELS, centres, width))
    on_band = np.abs(CHANNELS - centres) < width
    assert not despiker.detect(X)[on_band].any()


@given(st.sampled_from([gaussian, lorentzian]), st.floats(4, 30), st.floats(0, 7), st.floats(0, 1))
def test_sharpness_keeps_bands_at_any_snr(shape, width, log_snr, phase):
    y = 10**log_snr * shape(CHANNELS, 300 + phase, width)
    X = y + np.random.default_rng(0).normal(0, 1, (3, len(y)))
    assert not rp.SharpnessDespiker().fit(X).detect(X).any()


@pytest.mark.parametrize("name", ["neon_bwtek532.txt", "neon_horiba633.txt", "openraman_neon.csv"])
@pytest.mark.filterwarnings("ignore:Too few")
def test_neon_lines_keep_their_height(fresh, real_data, name):
    lamp = rp.read(real_data / "references" / name).X
    assert np.abs(fresh.fit_transform(lamp) - lamp).max() < 0.002 * np.ptp(lamp)


def test_a_lamp_with_lines_as_narrow_as_spikes_keeps_them_and_loses_a_spike(fresh):
    rng = np.random.default_rng(0)
    lines = [rng.uniform(500, 9000) * gaussian(CHANNELS, c, 1.9) for c in np.arange(40, 660, 51.3)]
    clean = rng.poisson(100 + sum(lines), (15, len(CHANNELS))).astype(float)
    X = clean.copy()
    X[3, 320] += 3000
    assert np.abs(fresh.fit_transform(X) - clean).max() < 60


@pytest.mark.parametrize("channel", [0, 1, -2, -1])
@pytest.mark.parametrize("height", [30, 3000])
def test_spike_at_an_end(despiker, channel, height):
    spike = np.zeros(len(AXIS))
    spike[channel] = height * SIGMA
    assert_removed(despiker, noisy_mixtures(6, 2), spike)


@pytest.mark.parametrize("width", [3, 5, 8, 15])
@pytest.mark.parametrize("ragged", [False, True])
@pytest.mark.parametrize("height", [40, 400, 40000])
def test_wide_spike(despiker, width, ragged, height):
    spike = np.zeros(len(AXIS))
    profile = np.random.default_rng(width).uniform(0.3, 1, width) if ragged else 1
    spike[380 : 380 + width] = height * SIGMA * profile
    assert_removed(despiker, noisy_mixtures(6, 2), spike)


@pytest.mark.parametrize("start", [524, 519, 531, 298], ids=["top", "rise", "fall", "steep"])
@pytest.mark.parametrize("width", [1, 2])
def test_spike_on_a_band(despiker, start, width):
    spike = np.zeros(len(AXIS))
    spike[start : start + width] = 60 * SIGMA
    assert_removed(despiker, noisy_mixtures(6, 2), spike)


def test_kpcard_restores_a_band_that_a_spike_covers(kpcard):
    spike = np.zeros(len(AXIS))
    spike[296:307] = 100 * SIGMA
    assert_removed(kpcard, noisy_mixtures(6, 2), spike)


def test_same_channel_in_consecutive_spectra(fresh):
    X = TRAIN.copy()
    X[[10, 11], 400] += 5000
    assert np.abs(fresh.fit_transform(X) - TRAIN)[[10, 11], 400].max() < 5 * SIGMA


@pytest.mark.parametrize("share", [0, 1], ids=["alone", "mixed in"])
def test_one_spectrum_of_another_compound(fresh, share):
    bands = [(60, 4, 3000), (150, 5, 800), (160, 6, 9000), (410, 4, 500), (660, 12, 2000)]
    other = 200 + sum(h * lorentzian(CHANNELS, c, w) for c, w, h in bands)
    clean = TRAIN.copy()
    clean[7] = share * clean[7] + np.random.default_rng(0).poisson(other)
    X = clean.copy()
    X[7, 350] += 3000
    result = fresh.fit_transform(X)[7]
    assert np.flatnonzero(np.abs(result - X[7]) > 4 * SIGMA).tolist() == [350]


def test_kpcard_learns_a_band_as_narrow_as_a_spike_from_a_few_pixels():
    rng = np.random.default_rng(0)
    truth = mixtures(200)
    truth[::25] += rng.uniform(1500, 5000, (8, 1)) * lorentzian(CHANNELS, 250.3, 1.8)
    X = rng.poisson(truth)
    assert not rp.KPCARDDespiker().fit(X).detect(X)[:, 245:256].any()


@pytest.mark.parametrize("width", [6, 20])
def test_saturated_bands_stay_and_saturated_spikes_go(fresh, width):
    rng = np.random.default_rng(0)
    band = rng.uniform(0, 40000, (120, 1)) * gaussian(CHANNELS, 400, width)
    clean = np.minimum(rng.poisson(mixtures(120) + band), 16383)
    X = clean.copy()
    X[::30, 100:104] = 16383
    assert (np.abs(fresh.fit_transform(X) - clean) / np.sqrt(clean)).max() < 6


def test_a_hot_pixel_stays_under_kpcard_and_goes_under_sharpness():
    X = TRAIN.copy()
    X[:, 333] += 3000
    X[5, 337] += 2000
    result = rp.KPCARDDespiker().fit_transform(X)
    assert (result[:, 333] - TRAIN[:, 333]).min() > 2000
    assert abs(result[5, 337] - TRAIN[5, 337]) < 5 * SIGMA
    assert np.abs(rp.SharpnessDespiker().fit_transform(X) - TRAIN).max() < 6 * SIGMA


def test_the_neighbours_of_a_dead_pixel_are_no_spikes(despiker):
    X = noisy_mixtures(12, 3)
    X[:, 380] = 0
    assert not despiker.detect(X)[:, 370:390].any()


def test_a_step_between_detector_windows_is_no_spike(despiker):
    X = noisy_mixtures(12, 3)
    X[:, 380:] += 2000
    assert not despiker.detect(X)[:, 360:400].any()


def test_noise_free_spectra(fresh):
    clean = mixtures(40)
    assert_array_equal(fresh.fit_transform(clean), clean)
    X = clean.copy()
    X[3, 380] += 500
    assert_allclose(fresh.fit_transform(X), clean, atol=1)


def test_single_counts_are_no_spikes(fresh):
    X = np.random.default_rng(0).poisson(0.05, (40, 700))
    X[3, 100] += 50
    assert np.argwhere(fresh.fit(X).detect(X)).tolist() == [[3, 100]]


def test_unsigned_counts_with_dark_above_the_signal(fresh):
    X = (9000 - noisy_mixtures(30) / 2).astype(np.uint16)
    X[4, 380] += 5000
    result = fresh.fit_transform(X)
    assert_array_equal(result, fresh.fit_transform(X.astype(float)))
    assert X[4, 380] - result[4, 380] > 4800


@pytest.mark.parametrize("kind", [rp.KPCARDDespiker, rp.PCADespiker, rp.MatchedSpectrumDespiker])
def test_a_lone_spectrum_falls_back_on_the_single_spectrum_rule(kind):
    X = TRAIN[:1].copy()
    X[0, 380] += 5000
    with pytest.warns(UserWarning, match="Too few spectra.*SharpnessDespiker"):
        result = kind().fit_transform(X)
    assert_array_equal(result, rp.SharpnessDespiker().fit_transform(X))
    assert result[0, 380] < X[0, 380] - 4500


def test_weak_spikes_with_bare_feet_are_told_from_weak_bands():
    rng = np.random.default_rng(0)
    spiked, banded = rng.normal(size=(2, 400, 200))
    spiked[:, 98:103] += 12 * rng.uniform(0.6, 1, (400, 5))
    banded += 12 * 0.5 ** ((np.arange(200) - rng.uniform(99, 101, (400, 1))) / 2.5) ** 2
    despiker = rp.SharpnessDespiker().fit(banded)
    assert despiker.detect(spiked)[:, 98:103].all(axis=1).mean() > 0.83
    assert despiker.detect(banded).any(axis=1).mean() < 0.01
