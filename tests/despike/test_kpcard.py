import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from scipy.ndimage import gaussian_filter1d

import ramanprep as rp
from benchmarks.despiker_scores import score_map
from benchmarks.despiking import simulate_mixtures
from tests.synthetic import AXIS, mixtures, noisy_mixtures, raw_spectra

DESPIKERS = [getattr(rp, name) for name in rp.despike.__all__ if name.endswith("Despiker")]


def test_it_learns_the_rank_and_the_noise():
    truth = mixtures(200)
    X = truth + np.random.default_rng(0).normal(0, 1, truth.shape) * np.linspace(5, 15, len(AXIS))
    X[np.arange(0, 200, 7), np.arange(29) * 23] += 2000
    despiker = rp.KPCARDDespiker().fit(X)
    V = despiker.components_
    assert despiker.n_components_ == 4
    assert_allclose(V @ V.T, np.eye(4), atol=1e-12)
    assert (truth - truth @ V.T @ V).std() < 2
    assert_allclose(despiker.noise_, np.linspace(5, 15, len(AXIS)), rtol=0.25)


@pytest.mark.parametrize("rate", [0.01, 0.1])
def test_false_alarms_keep_near_the_rate_asked_for(rate):
    despiker = rp.KPCARDDespiker(false_alarm_rate=rate).fit(noisy_mixtures(500))
    altered = despiker.detect(noisy_mixtures(2000, seed=5)).any(axis=1).mean()
    assert rate / 5 < altered < 2 * rate


@pytest.mark.parametrize(("n_spectra", "per_row"), [(10, 1), (20, 1), (20, 8), (150, 8)])
@pytest.mark.parametrize("correlated", [False, True])
def test_few_spectra_many_spikes_and_correlated_noise(n_spectra, per_row, correlated):
    rng = np.random.default_rng(0)
    noise = gaussian_filter1d(rng.normal(size=(n_spectra, len(AXIS))), 1.5 if correlated else 0.1)
    clean = mixtures(n_spectra) + 30 * noise / noise.std()
    spikes = np.zeros(clean.shape)
    for row in np.repeat(np.arange(n_spectra), per_row):
        start, width = rng.integers(len(AXIS) - 4), rng.integers(1, 5)
        spikes[row, start : start + width] = 30 * rng.uniform(20, 200) * rng.uniform(0.4, 1, width)
    error = np.abs(rp.KPCARDDespiker().fit_transform(clean + spikes) - clean) / 30
    assert np.mean(error[spikes > 0] < 5) > 0.97
    assert np.mean(error[spikes == 0] > 6) < 2e-4


@pytest.mark.parametrize("noise", [0, 0.001])
def test_the_papers_simulated_mixtures(noise):
    clean, spikes, _ = simulate_mixtures(noise)
    mask = rp.KPCARDDespiker().fit(clean + spikes).detect(clean + spikes)
    assert rp.metrics.despiking_accuracy(spikes > 0, mask) == 1
    assert rp.metrics.false_alarm_rate(spikes > 0, mask) < 0.02


def test_blank_pixels_do_not_spoil_the_model():
    X = np.vstack([raw_spectra(40), np.zeros((60, len(AXIS)))])
    X[40::2, 50] = 300
    despiker = rp.KPCARDDespiker()
    assert_allclose(despiker.fit_transform(X)[:40], despiker.fit_transform(X[:40]))


def test_too_many_components_are_refused():
    with pytest.raises(ValueError, match="n_components must be below 20"):
        rp.KPCARDDespiker(20).fit(raw_spectra(20))


@pytest.mark.parametrize("kind", DESPIKERS)
@pytest.mark.parametrize("step", [1, -1])
def test_protected_ranges_are_never_altered(kind, step):
    X = noisy_mixtures(200)
    X[[3, 9], [100, 400]] += 5000
    frame = pd.DataFrame(X, columns=AXIS).iloc[:, ::step]
    despiker = kind(protect=[(590, 610)]).fit(frame)
    result, inside = despiker.transform(frame)[:, ::step], np.abs(AXIS - 600) <= 10
    assert_array_equal(result[:, inside], X[:, inside])
    assert not despiker.detect(frame)[:, ::step][:, inside].any()
    assert result[9, 400] < X[9, 400] - 4500
    with pytest.raises(ValueError, match="protect is in cm-1"):
        despiker.fit(X)


@pytest.mark.parametrize("kind", [rp.PCADespiker, rp.MatchedSpectrumDespiker])
def test_a_spectrum_is_not_matched_with_its_own_copy(kind):
    X = noisy_mixtures(100) + 0.123
    X[3, 100] += 5000
    despiker = kind().fit(np.vstack([X, X[3]]))
    assert despiker.transform(X.astype(np.float32))[3, 100] < X[3, 100] - 4500


@pytest.mark.parametrize(
    ("kind", "removed", "harmed"),
    [(rp.KPCARDDespiker, 0.99, 0.02), (rp.SharpnessDespiker, 0.9, 0.05)],
)
@pytest.mark.parametrize("unseen", [False, True])
def test_real_maps(real_data, kind, removed, harmed, unseen):
    paths = sorted((real_data / "maps").glob("*.npz"))
    scores = pd.DataFrame(score_map(kind(), path, range(3), unseen) for path in paths)
    assert scores["removed"].mean() >= removed
    assert scores["harmed"].mean() <= harmed
