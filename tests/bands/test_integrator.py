import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose
from scipy.integrate import trapezoid

import ramanprep as rp
from tests.synthetic import AXIS, gaussian

ALL = ["area", "height", "centroid"]


@given(st.integers(0, 99), st.floats(410, 900), st.floats(40, 800))
def test_area_is_the_trapezoid_between_the_exact_ends(seed, low, length):
    rng = np.random.default_rng(seed)
    x, y = np.sort(AXIS + rng.uniform(-0.9, 0.9, 700))[::-1], rng.normal(5, 1, 700)
    fine = np.r_[low, x[(x > low) & (x < low + length)][::-1], low + length]
    curve = np.interp(fine, x[::-1], y[::-1])
    under_line = curve[[0, -1]].mean() * length
    for background, expected in ((None, 0), ("linear", under_line)):
        step = rp.BandIntegrator((low + length, low), background=background, end_width=0)
        area = step.set_params(wavenumbers=x).fit_transform([y]).item()
        assert_allclose(area, trapezoid(curve, fine) - expected, atol=1e-3 * length)


@pytest.mark.parametrize("x", [AXIS, AXIS[::-1], 400 + (AXIS - 400) ** 1.2 / 4.25])
def test_bands_on_a_slope_and_their_ratio(x):
    y = 300 * gaussian(x, 803, 25) + 150 * gaussian(x, 1210, 25) + 5000 - 2 * x
    step = rp.BandIntegrator([(740, 870), (1150, 1280)], ALL, ratios=[(1, 0)], wavenumbers=x)
    row = step.set_output(transform="pandas").fit_transform([y]).iloc[0]
    assert_allclose(row["740-870 area"], 300 * 25 * np.sqrt(np.pi / np.log(16)), rtol=1e-3)
    assert_allclose(row["740-870 height"], 300, rtol=0.01)
    assert_allclose(row["740-870 centroid"], 803, atol=0.01)
    assert_allclose(row["1150-1280/740-870 area"], 0.5, rtol=1e-3)


def test_averaged_ends_lower_the_noise_of_an_area():
    X = np.random.default_rng(0).normal(size=(400, 700))
    step = rp.BandIntegrator((800, 900), wavenumbers=AXIS)
    assert step.fit_transform(X).std() < 0.6 * step.set_params(end_width=0).fit_transform(X).std()


def test_what_is_undefined_is_nan():
    X = np.vstack([3 + 0.01 * AXIS, np.random.default_rng(0).normal(50, 1, (200, 700))])
    step = rp.BandIntegrator({"a": (600, 700), "b": (800, 900)}, ALL, ratios=("a", "b"))
    table = step.set_params(wavenumbers=AXIS).set_output(transform="pandas").fit_transform(X)
    assert table["a area"][0] == 0
    assert table["a centroid"].isna().mean() > 0.98
    assert (table["a/b area"].isna() == (table["b area"] <= 0)).all()


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"ranges": (1700, 1900)}, "not covered.*to 1800"),
        ({"ranges": (700, 1300)}, "not covered"),
        ({"ranges": (600.5, 600.6)}, "no channel"),
        ({"ranges": [(600, 700), (600, 700)]}, "twice"),
        ({"ranges": (600, 700), "ratios": (0, 1)}, "names 600-700"),
        ({"ranges": (600, 700), "ratios": (0, 0), "measure": "centroid"}, "areas or heights"),
    ],
)
def test_mistakes_are_explained(options, message):
    x = np.r_[AXIS[:200], AXIS[400:]]
    with pytest.raises(ValueError, match=message):
        rp.BandIntegrator(wavenumbers=x, **options).fit([x])
