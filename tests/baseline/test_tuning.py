"""What "auto" learns, judged against known backgrounds."""

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from scipy.special import expit

import ramanprep as rp
from tests.synthetic import AXIS, gaussian, lorentzian, noisy_mixtures

METHODS = {
    rp.AirPLSBaseline: "airpls",
    rp.AsLSBaseline: "asls",
    rp.ArPLSBaseline: "arpls",
    rp.MPLSBaseline: "mpls",
    rp.MorphologicalBaseline: "mor",
}
BANDS = [(620, 14, 0.5), (780, 16, 0.6), (1003, 10, 1), (1300, 28, 0.8), (1450, 30, 0.7)]


def simulate(n_channels, background=lambda x: 0.5 + 2 * gaussian(x, 900, 800), noise=0.005):
    rng = np.random.default_rng(0)
    x = np.linspace(400, 1800, n_channels)
    shapes = np.array([h * lorentzian(x, centre, width) for centre, width, h in BANDS])
    truth = rng.uniform(0.7, 1.3, (8, 1)) * background(x)
    bands = rng.uniform(0.7, 1.3, (8, len(BANDS))) @ shapes
    return bands + truth + rng.normal(0, noise, truth.shape), truth


def error(baselines, truth):
    return np.sqrt(np.mean((baselines - truth) ** 2, axis=1)).mean()


def error_ratio(estimator, n_channels):
    find = getattr(pytest.importorskip("pybaselines").Baseline(), METHODS[estimator])
    X, truth = simulate(n_channels)
    theirs = error(np.array([find(row)[0] for row in X]), truth)
    return error(estimator().fit(X).baseline(X), truth) / theirs


@pytest.mark.parametrize("n_channels", [500, 1000, 5000])
@pytest.mark.parametrize("estimator", METHODS)
def test_no_worse_than_the_defaults_of_pybaselines(estimator, n_channels):
    assert error_ratio(estimator, n_channels) <= 1 + 1e-6


@pytest.mark.parametrize(
    ("estimator", "n_channels"),
    [
        (rp.AirPLSBaseline, 500),
        (rp.AirPLSBaseline, 5000),
        (rp.AsLSBaseline, 500),
        (rp.AsLSBaseline, 5000),
        (rp.ArPLSBaseline, 5000),
    ],
)
def test_half_the_error_where_a_fixed_lam_does_not_suit(estimator, n_channels):
    assert error_ratio(estimator, n_channels) <= 0.5


@pytest.mark.parametrize("estimator", METHODS)
def test_learned_settings_reproduce_the_result(estimator):
    X, _ = simulate(500)
    auto = estimator().fit(X)
    learned = {k: getattr(auto, f"{k}_") for k in ("lam", "half_window") if k in auto.get_params()}
    assert_array_equal(estimator(**learned).fit_transform(X), auto.transform(X))


def test_lam_grows_as_the_fourth_power_of_the_sampling():
    coarse, fine = (rp.AirPLSBaseline().fit(simulate(n)[0]).lam_ for n in (500, 5000))
    assert np.log10(fine / coarse) == pytest.approx(4, abs=1)


@pytest.mark.parametrize("diff_order", [1, 3])
@pytest.mark.parametrize("estimator", [rp.AirPLSBaseline, rp.ArPLSBaseline, rp.MPLSBaseline])
def test_other_orders_of_difference(estimator, diff_order):
    X, truth = simulate(1000)
    assert error(estimator(diff_order=diff_order).fit(X).baseline(X), truth) < 0.1


def test_blank_rows_and_spikes_do_not_mislead():
    X, truth = simulate(1000)
    spoiled = np.vstack([X, np.zeros((40, 1000))])
    spoiled[np.arange(8), np.arange(8) * 100 + 50] += 10
    clean, misled = (error(rp.AirPLSBaseline().fit(x).baseline(X), truth) for x in (X, spoiled))
    assert misled < 1.3 * clean


def test_corrected_spectra_stay_as_they_are():
    X, truth = simulate(1000, np.zeros_like)
    assert error(rp.AirPLSBaseline().fit(X).baseline(X), truth) < 0.015


@pytest.mark.parametrize(("hump", "share_kept"), [(0, 0.97), (2, 0.88)])
def test_a_broad_stretch_is_kept(hump, share_kept):
    """A strongly curved background forces a softer baseline, which costs some of the band."""
    X, _ = simulate(1000, lambda x: 0.5 + hump * gaussian(x, 900, 800))
    X += 4 * gaussian(np.arange(1000), 850, 80)
    assert rp.AirPLSBaseline().fit_transform(X)[:, 850].min() > 4 * share_kept


@pytest.mark.parametrize("direction", [1, -1])
@pytest.mark.parametrize("estimator", METHODS)
def test_the_edge_of_a_filter_leaves_no_false_band(estimator, direction):
    X, truth = simulate(1000, lambda x: 1 + 10 * expit((x - 480) / 4) * np.exp((400 - x) / 2000))
    X[:, 20] += 1
    corrected = estimator().fit_transform(X[:, ::direction])[:, ::direction]
    assert np.abs(corrected - (X - truth))[:, :130].max() < 0.25


def test_a_band_that_fills_much_of_a_cropped_axis_is_no_filter_edge():
    x = np.linspace(2800, 3400, 600)
    stretch = expit((x - 2845) / 4) * expit((2990 - x) / 10)
    assert rp.AirPLSBaseline().fit([stretch]).fitted_channels_ == (0, 600)


def test_explicit_settings_use_every_channel():
    X = noisy_mixtures(4) * expit((AXIS - 480) / 4) + 1e4 * expit((AXIS - 480) / 4)
    assert rp.AirPLSBaseline().fit(X).fitted_channels_[0] > 40
    assert rp.AirPLSBaseline(1e6).fit(X).fitted_channels_ == (0, len(AXIS))


def test_fish_oil_keeps_its_ch_stretch_and_loses_its_filter_edge(real_data):
    data = np.load(real_data / "labelled" / "fishoil.npz")
    X, axis = data["X"], data["wavenumbers"]
    corrected = rp.AirPLSBaseline().fit_transform(X)
    top, feet = np.searchsorted(axis, 2900), np.searchsorted(axis, [2650, 3150])
    height = X[:, top] - X[:, feet].mean(axis=1)
    assert_allclose(corrected[:, top], height, rtol=0.1)
    assert np.median(corrected[:, (axis > 150) & (axis < 400)]) < 0.05 * np.median(height)


def test_folds_of_a_varied_series_choose_one_stiffness(real_data):
    X = np.load(real_data / "maps" / "labspec-series.npz")["X"]
    chosen = {rp.AirPLSBaseline().fit(np.delete(X, np.s_[k::12], axis=0)).lam_ for k in range(12)}
    assert len(chosen) == 1
