"""AutoBaseline against simulated truth, and on the real spectra if they are at hand."""

import runpy

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose

import ramanprep as rp
from ramanprep._core.lanes import LANES
from ramanprep.baseline import baseline_leaves_data
from ramanprep.baseline.auto._kernels import fit_curves
from tests.faults import NOISE, SHIFTS, background, bands, plain
from tests.synthetic import AXIS, gaussian, lorentzian, noisy_mixtures

STOKES = SHIFTS[200:]
SEEDS = st.integers(0, 10**6)


def corrected(X, axis, **params):
    return rp.AutoBaseline(wavenumbers=axis, **params).fit_transform(np.atleast_2d(X))


def test_the_kernel_is_penalised_least_squares():
    rng = np.random.default_rng(0)
    curves, (y, weights) = rng.normal(size=(5, 30)), rng.random((2, 2, 30, LANES))
    costs, z = rng.random((2, 5, LANES)), np.empty_like(y)
    amounts = costs.copy()
    fit_curves(y, weights, curves, np.empty((25, LANES)), amounts, z)
    for spectrum in (np.s_[0, :, 0], np.s_[1, :, 9]):
        weighted = curves * weights[spectrum]
        normal = weighted @ curves.T + np.diag(costs[spectrum])
        expected = np.linalg.solve(normal, weighted @ y[spectrum])
        assert_allclose(amounts[spectrum], expected)
        assert_allclose(z[spectrum], expected @ curves)


@pytest.mark.parametrize("n_channels", [250, 1000, 8000])
@pytest.mark.parametrize("direction", [1, -1])
def test_finds_the_background_on_any_axis(n_channels, direction):
    axis = (300 + 2100 * np.linspace(0, 1, n_channels) ** 0.9)[::direction]
    assert_allclose(corrected(plain(axis), axis)[0], plain(axis) - background(axis), atol=45)


@pytest.mark.parametrize(
    ("low", "high", "listed"),
    [
        (150, 2000, [(470, 200, 1), (800, 100, 0.25), (1090, 150, 0.8)]),
        (400, 4000, [(3240, 220, 0.8), (3440, 240, 1)]),
        (800, 2000, [(1350, 220, 0.9), (1590, 100, 1)]),
        (200, 2400, [(1300, 400, 1)]),
    ],
    ids=["glass", "water", "carbon", "broadest"],
)
def test_broad_bands_keep_their_area(low, high, listed):
    axis = np.linspace(low, high, 1000)
    signal = sum(height * gaussian(axis, centre, width) for centre, width, height in listed)
    glows = [0 * axis, 2 * np.exp(-axis / 1500), 3 * gaussian(axis, 1200, 3000)]
    X = np.random.default_rng(0).normal(signal + glows, 0.01)
    near = signal > 0.05
    assert_allclose(corrected(X, axis)[:, near].sum(axis=1), signal[near].sum(), rtol=0.1)


def test_max_band_width_decides_what_is_a_band():
    signal = 3000 * lorentzian(STOKES, 700, 12) + 500 * gaussian(STOKES, 1500, 300)
    y = np.random.default_rng(0).normal(signal + background(STOKES), NOISE)
    kept, removed = (corrected(y, STOKES, max_band_width=width)[0] for width in (400, 30))
    top = np.abs(STOKES - 1500) < 20
    assert kept[top].mean() > 450
    assert removed[top].mean() < 50
    assert removed.max() == pytest.approx(3000, rel=0.1)


@pytest.mark.parametrize("start", [50, 80, 110])
def test_a_band_near_the_laser_stays(start):
    axis = np.arange(start, 1500.0)
    anatase = lorentzian(axis, np.c_[[144, 399, 516, 639]], np.c_[[12, 25, 25, 25]])
    y = np.random.default_rng(0).normal([1, 0.15, 0.15, 0.2] @ anatase + np.exp(-axis / 900), 0.002)
    assert corrected(y, axis).max() == pytest.approx(1, abs=0.06)


@pytest.mark.parametrize("noise", [1, 20, 150])
def test_runs_through_the_middle_of_the_noise(noise):
    signal = 1000 * gaussian(STOKES, np.c_[[620, 1003, 1450]], 15).sum(axis=0)
    X = np.random.default_rng(0).normal(signal + background(STOKES), noise, (20, len(STOKES)))
    assert abs(corrected(X, STOKES)[:, signal < 0.01].mean()) < 0.2 * noise


@pytest.mark.parametrize("width", [1, 3])
def test_dead_pixels_do_not_drag_it_down(width):
    X = np.array([plain(STOKES)] * 2)
    X[1, 250 : 250 + width] = X[1, 900 : 900 + width] = -5000
    sound, spoiled = X - corrected(X, STOKES)
    assert_allclose(spoiled, sound, atol=NOISE)


def test_is_stable_between_similar_spectra():
    X = np.array([plain(STOKES, seed) for seed in range(30)])
    baselines = X - corrected(X, STOKES)
    assert baselines.std(axis=0).mean() < 0.3 * NOISE


def test_follows_a_growing_band_without_a_jump():
    X = plain(STOKES) + np.arange(0, 1000, 10)[:, None] * lorentzian(STOKES, 2000, 100)
    assert np.abs(np.diff(X - corrected(X, STOKES), axis=0)).max() < 5


@given(SEEDS, st.floats(-1e5, 1e5))
def test_an_offset_changes_nothing(seed, offset):
    X = noisy_mixtures(2, seed)
    assert_allclose(corrected(X + offset, AXIS), corrected(X, AXIS), atol=1e-3)


@given(SEEDS)
def test_a_smooth_background_changes_little(seed):
    rng = np.random.default_rng(seed)
    glow = rng.uniform(0, 30000) * gaussian(STOKES, rng.uniform(0, 2400), rng.uniform(2000, 4000))
    assert_allclose(
        corrected(bands(STOKES) + plain(STOKES) + glow, STOKES)[0], 2 * bands(STOKES), atol=150
    )


@given(SEEDS)
def test_never_leaves_the_data(seed):
    X = np.random.default_rng(seed).normal(size=(4, len(AXIS))).cumsum(axis=1)
    assert not baseline_leaves_data(X, X - corrected(X, AXIS), wavenumbers=AXIS).any()


@pytest.mark.parametrize("width", [0, -5, "wide"])
def test_a_bad_width_is_refused(width):
    with pytest.raises((ValueError, TypeError), match="max_band_width"):
        corrected(plain(STOKES), STOKES, max_band_width=width)


def test_a_width_needs_an_axis():
    with pytest.raises(ValueError, match="max_band_width is in cm-1"):
        corrected(plain(STOKES), None, max_band_width=100)


def test_is_sound_on_real_spectra(real_data):
    judge = runpy.run_path(str(real_data.parent / "tools" / "score_baseline.py"))
    spectra = judge["load"](real_data / "singles.npz").values()
    scores = np.array(
        [
            list(judge["score"](lambda axis, y: corrected(y, axis)[0], *pair, rng).values())
            for rng in map(np.random.default_rng, range(3))
            for pair in spectra
        ]
    )
    assert (scores <= 0.1).all(axis=1).mean() >= 0.85
    assert scores[:, 2].max() <= 0.1  # invented signal
