"""From one to nine spectra, and channels that hold no signal."""

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal

import ramanprep as rp
from ramanprep.despike._engine.masks import runs_of
from tests.synthetic import AXIS, gaussian, lorentzian, mixtures, noisy_mixtures

CHANNELS = np.arange(len(AXIS))
SIGMA = 45  # about the noise of these spectra
KINDS = [rp.KPCARDDespiker, rp.SharpnessDespiker]


def replicates(n_spectra, extra=0):
    rng = np.random.default_rng(n_spectra)
    return rng.poisson(rng.uniform(0.8, 1.2, (n_spectra, 1)) * (mixtures(1) + extra)).astype(float)


@pytest.mark.parametrize("n_spectra", [2, 3, 5, 9])
@pytest.mark.parametrize("width", [0.5, 1.5, 2.2])
def test_a_line_that_the_replicates_share_is_kept_and_a_spike_is_not(n_spectra, width):
    clean = replicates(n_spectra, 2000 * gaussian(CHANNELS, 380.1, width))
    X = clean.copy()
    X[0, 150:152] += 2000
    result = rp.KPCARDDespiker().fit_transform(X)
    assert_array_equal(result[:, 360:400], X[:, 360:400])
    assert np.abs(result - clean).max() < 5 * SIGMA


@pytest.mark.parametrize("n_spectra", [2, 4])
def test_replicates_restore_a_band_that_a_spike_covers(n_spectra):
    clean = replicates(n_spectra)
    X = clean.copy()
    X[0, 296:307] += 100 * SIGMA
    assert (np.abs(rp.KPCARDDespiker().fit_transform(X) - clean) / np.sqrt(clean)).max() < 6


def test_a_new_spectrum_is_compared_with_the_few_that_were_fitted():
    clean = replicates(4, 2000 * gaussian(CHANNELS, 380, 1.5))
    X = clean.copy()
    X[3, 150] += 2000
    assert np.argwhere(rp.KPCARDDespiker().fit(X[:3]).detect(X[3:])).tolist() == [[0, 150]]


def test_unrelated_spectra_keep_their_own_bands():
    rng = np.random.default_rng(0)
    bands = rng.uniform(500, 9000, (4, 6, 1)) * lorentzian(
        CHANNELS, rng.uniform(0, 700, (4, 6, 1)), 4
    )
    clean = rng.poisson(500 + bands.sum(axis=1)).astype(float)
    X = clean.copy()
    X[2, 333] += 3000
    assert np.argwhere(np.abs(rp.KPCARDDespiker().fit_transform(X) - X) > 150).tolist() == [
        [2, 333]
    ]


@pytest.mark.parametrize("distance", [-9, -6, 5, 7, 10])
@pytest.mark.parametrize("height", [700, 3000])
def test_a_sharp_band_is_not_taken_away_with_the_spike_beside_it(distance, height):
    clean = replicates(4, 8000 * lorentzian(CHANNELS, 380.2, 4))
    X = clean.copy()
    X[:, 380 + distance] += height
    top = rp.SharpnessDespiker().fit_transform(X)[:, 379:382]
    # Five channels away, the spike stands on the flank, and its repair may reach the top.
    assert_allclose(top, X[:, 379:382], rtol=0.15 if distance == 5 else 0)


@pytest.mark.parametrize("noise", [0, 0.002])
def test_the_lower_band_of_a_doublet_is_no_spike(noise):
    rng = np.random.default_rng(0)
    share, distance, width = (rng.uniform(*span, (60, 1)) for span in [(0.15, 1), (4, 11), (4, 6)])
    X = lorentzian(CHANNELS, 300.3, width) + share * lorentzian(CHANNELS, 300.3 + distance, width)
    X += rng.normal(0, noise, X.shape)
    assert not rp.SharpnessDespiker().fit(noisy_mixtures(1)).detect(X).any()


def test_settings_that_need_components_earn_a_warning():
    with pytest.warns(UserWarning, match="Too few spectra.*no effect"):
        rp.KPCARDDespiker(2, threshold="paper").fit(replicates(5))


def assert_no_notch(X, result, tolerance=0):
    for raw, row in zip(X, result, strict=True):
        for run in runs_of(raw != row):
            if run.start > 0 and run.stop < len(row):
                assert row[run].min() >= min(row[run.start - 1], row[run.stop]) - tolerance


def test_a_repair_never_lies_below_both_neighbours():
    rng = np.random.default_rng(0)
    X = noisy_mixtures(40)
    for row in X:
        for start, width in zip(rng.integers(690, size=6), rng.integers(1, 6, 6), strict=True):
            row[start : start + width] += rng.uniform(500, 9000, width)
    assert_no_notch(X, rp.SharpnessDespiker().fit_transform(X), SIGMA)


def test_no_notch_is_cut_into_paracetamol(real_data):
    spectra = rp.read(real_data / "files" / "renishaw-txt" / "paracetamol.txt")
    assert_no_notch(spectra.X, rp.SharpnessDespiker().fit_transform(spectra.X))


@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.parametrize("n_spectra", [3, 30])
def test_the_flanks_of_a_top_stored_as_zeros_are_kept(kind, n_spectra):
    clean = noisy_mixtures(n_spectra)
    clean[1] += 150_000 * lorentzian(CHANNELS, 400.3, 7)
    clean[clean > 65535] = 0
    X = clean.copy()
    X[1, 150] += 4000
    result = kind().fit_transform(X)
    assert_array_equal(result[1, 380:420], X[1, 380:420])
    assert abs(result[1, 150] - clean[1, 150]) < 5 * SIGMA


@pytest.mark.filterwarnings("ignore:Too few", "ignore:Spikes cannot")
@pytest.mark.parametrize("kind", KINDS)
def test_a_real_top_stored_as_zeros(real_data, kind):
    X = rp.read(real_data / "faults" / "saturated_as_zero.txt").X
    assert np.abs(kind().fit_transform(X) - X).max() < 0.002 * np.ptp(X)


@pytest.mark.parametrize("kind", KINDS)
def test_the_laser_line_is_no_spike(kind):
    X = noisy_mixtures(20)
    X[3, [50, 400]] += 5000
    mask = kind(wavenumbers=2.0 * (CHANNELS - 50)).fit(X).detect(X)
    assert np.flatnonzero(mask[3]).tolist() == [400]
