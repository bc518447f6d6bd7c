import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose, assert_array_equal

from ramanprep import GapFiller
from tests.faults import SATURATION_FORMS, saturated
from tests.synthetic import AXIS, gaussian, lorentzian, noisy_mixtures


@pytest.mark.filterwarnings("ignore:Gaps of over")
@given(st.integers(0, 10**6), st.floats(0, 0.9), st.sampled_from([1, -1]))
def test_gaps_are_filled_like_numpy_interp_on_either_direction(seed, share, step):
    rng = np.random.default_rng(seed)
    axis, y = np.cumsum(rng.uniform(0.5, 2, 60)), rng.normal(size=60)
    gaps = rng.random(60) < share
    gaps[rng.integers(60)] = False
    X = np.where(gaps, rng.choice([np.nan, np.inf, -np.inf], 60), y)[None, ::step]
    filler = GapFiller(wavenumbers=axis[::step]).fit(X)
    assert_allclose(filler.transform(X)[0, ::step], np.interp(axis, axis[~gaps], y[~gaps]))
    assert_array_equal(filler.detect(X)[0, ::step], gaps)


def test_an_axis_that_repeats_counts_as_even():
    filler = GapFiller(wavenumbers=[1, 2, 2, 2])
    assert_allclose(filler.fit_transform([[0, 1, np.nan, 3]]), [[0, 1, 2, 3]])


@pytest.mark.parametrize("saturation", [None, "auto", 1e9])
def test_empty_rows_and_wide_gaps_are_named(saturation):
    X = noisy_mixtures(6)
    X[4:], X[1, 100:120], X[2, 50] = np.nan, np.nan, np.nan
    with (
        pytest.warns(UserWarning, match="No finite value in rows 4, 5:"),
        pytest.warns(UserWarning, match="channels in row 1:"),
    ):
        result = GapFiller(saturation).fit_transform(X)
    assert_array_equal(result[4:], 0)
    assert_array_equal(result[np.isfinite(X)], X[np.isfinite(X)])


@pytest.mark.parametrize("saturation", [6000, "auto"])
@pytest.mark.parametrize(("shape", "error"), [(gaussian, 0.03), (lorentzian, 0.25)])
def test_a_saturated_top_is_estimated_and_announced(saturation, shape, error):
    truth = np.random.default_rng(0).normal(500 + 9000 * shape(AXIS, 1000, 24), 10)
    X = np.vstack([truth / 2, np.minimum(truth, 6000)])
    filler = GapFiller(saturation).fit(X)
    with pytest.warns(UserWarning, match="Saturated channels in row 1:.*guessed"):
        result = filler.transform(X)
    assert_array_equal(filler.detect(X), X == 6000)
    assert_array_equal(result[X < 6000], X[X < 6000])
    assert_allclose(result[1], truth, rtol=error)


def test_plateaus_are_left_alone_by_default():
    X = np.minimum(noisy_mixtures(3), 2000)
    assert_array_equal(GapFiller().fit_transform(X), X)


@pytest.mark.parametrize("saturation", [3000, "auto"])
@pytest.mark.parametrize(("centre", "width"), [(1000, 900), (400, 30)])
def test_a_saturated_background_or_end_is_marked_but_not_rebuilt(saturation, centre, width):
    counts = np.random.default_rng(0).poisson(50 + 5000 * gaussian(AXIS, centre, width))
    X = np.minimum(counts, 3000)[None]
    filler = GapFiller(saturation).fit(X)
    with pytest.warns(UserWarning, match="Saturated"):
        assert_allclose(filler.transform(X), X, rtol=0.03)
    assert_array_equal(filler.detect(X), X == 3000)


def test_auto_finds_nothing_in_unsaturated_spectra():
    faint = np.random.default_rng(0).poisson(0.3, (200, 700)).clip(max=2)
    rounded = np.round(200 * gaussian(AXIS, 1000, 200))
    X = np.vstack([noisy_mixtures(200), faint, rounded, np.zeros(700)])
    assert not GapFiller("auto").fit(X).detect(X).any()


def test_auto_finds_a_single_channel_at_full_scale():
    X = np.array([[9, 900, 65535, 800, 9], [9, 900, 65535, 70000, 9]])
    assert_array_equal(np.argwhere(GapFiller("auto").fit(X).detect(X)), [[0, 2]])


@pytest.mark.parametrize("form", SATURATION_FORMS)
def test_auto_rebuilds_a_top_in_any_stored_form(form):
    y, _, top = saturated(form)
    y[5] = np.nan
    filler = GapFiller("auto").fit([y])
    with pytest.warns(UserWarning, match="Saturated"):
        (result,) = filler.transform([y])
    assert_array_equal(filler.detect([y])[0], top | np.isnan(y))
    assert_array_equal(result[~top][6:], y[~top][6:])
    assert result[top].max() > 1.1 * np.nanmax(y)
