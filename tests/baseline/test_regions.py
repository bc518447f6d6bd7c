"""Regions to ignore or to anchor on, and unusable channels, under every baseline."""

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from sklearn.base import clone

import ramanprep as rp
from ramanprep.baseline import baseline_leaves_data
from tests.faults import NOISE, SHIFTS, background, bands, behind_filter, plain, saturated
from tests.synthetic import gaussian

AXIS = SHIFTS[200:]
FIXED = [
    rp.AirPLSBaseline(1e6),
    rp.ArPLSBaseline(1e6),
    rp.AsLSBaseline(1e6),
    rp.MPLSBaseline(40, lam=1e4),
    rp.MorphologicalBaseline(40),
    rp.PolynomialBaseline(),
    rp.RubberbandBaseline(4),
]
SELF_TUNING = [rp.AutoBaseline(), rp.AirPLSBaseline(), rp.ArPLSBaseline()]
ALL = [*FIXED, rp.AutoBaseline(), rp.PybaselinesBaseline("asls")]


def baseline_of(estimator, y, axis=AXIS, **params):
    if isinstance(estimator, rp.PybaselinesBaseline):
        pytest.importorskip("pybaselines")
    return clone(estimator).set_params(wavenumbers=axis, **params).fit([y]).baseline([y])[0]


@pytest.mark.parametrize("region", [(1900, 2100), (2200, None), (None, 400)])
@pytest.mark.parametrize("estimator", ALL, ids=repr)
def test_what_is_ignored_has_no_say(estimator, region):
    y, inside = plain(AXIS), ((region[0] or 0) < AXIS) & ((region[1] or 9999) > AXIS)
    spoiled = y - 700 * inside * np.random.default_rng(1).random(len(y))
    expected = baseline_of(estimator, y, ignore=region)
    assert_allclose(baseline_of(estimator, spoiled, ignore=region), expected, atol=1e-6)
    assert np.abs(baseline_of(estimator, spoiled) - expected).max() > 100


def test_ignoring_is_a_weight_of_zero():
    y, kept = plain(AXIS), (AXIS < 900) | (AXIS > 1700)
    expected = np.polynomial.Polynomial.fit(AXIS[kept], y[kept], 4)(AXIS)
    polynomial = rp.PolynomialBaseline(4, method="poly")
    assert_allclose(baseline_of(polynomial, y, ignore=(900, 1700)), expected)


@pytest.mark.parametrize("estimator", [rp.AsLSBaseline(1e5), rp.AutoBaseline(40)], ids=repr)
def test_an_ignored_band_is_kept_whole(estimator):
    y = np.random.default_rng(0).normal(background(AXIS) + 900 * gaussian(AXIS, 1500, 300), NOISE)
    assert np.abs(baseline_of(estimator, y) - background(AXIS)).max() > 300
    assert_allclose(baseline_of(estimator, y, ignore=(1100, 1900)), background(AXIS), atol=60)


@pytest.mark.parametrize("estimator", ALL, ids=repr)
def test_the_baseline_meets_the_spectrum_at_anchors(estimator):
    y = plain(AXIS) + 300 * gaussian(AXIS, 2000, 150)
    anchors = [(400, 440), (1980, 2020)]
    corrected = y - baseline_of(estimator, y, anchor=anchors)
    for low, high in anchors:
        assert corrected[(low <= AXIS) & (high >= AXIS)].mean() == pytest.approx(0, abs=1e-6)
    assert corrected.max() == pytest.approx(3000, rel=0.1)


@pytest.mark.parametrize("name", ["ignore", "anchor"])
def test_regions_need_an_axis_that_holds_them(name):
    with pytest.raises(ValueError, match=f"{name} is in cm-1"):
        rp.AirPLSBaseline(**{name: (500, 600)}).fit([plain(AXIS)])
    with pytest.raises(ValueError, match=f"{name}: no channel"):
        baseline_of(rp.AutoBaseline(), plain(AXIS), **{name: (5000, 6000)})


def test_ignoring_everything_is_refused():
    with pytest.raises(ValueError, match="ignore covers every"):
        baseline_of(rp.AutoBaseline(), plain(AXIS), ignore=(None, None))


@pytest.mark.parametrize(
    "estimator", [*SELF_TUNING, rp.PolynomialBaseline(ignore="auto")], ids=repr
)
def test_a_filter_and_a_wild_end_do_not_mislead(estimator):
    y = behind_filter(SHIFTS)
    y[-4:] = 9000, -30000, 500, -20000
    error = y - baseline_of(estimator, y, SHIFTS) - bands(SHIFTS) * (SHIFTS > 200)
    assert np.abs(error[np.abs(SHIFTS) > 30]).max() < 100


@pytest.mark.parametrize("estimator", SELF_TUNING, ids=repr)
def test_a_fault_of_one_row_is_left_out_of_that_row(estimator):
    X = np.array([plain(AXIS, seed) for seed in range(5)])
    X[1, -200:], X[2, :3] = 0, -9000
    corrected = clone(estimator).set_params(wavenumbers=AXIS).fit_transform(X)
    assert np.abs(corrected - bands(AXIS)).max() < 100
    assert not corrected[1, -200:].any()


@pytest.mark.parametrize("estimator", SELF_TUNING, ids=repr)
def test_saturation_does_not_mislead(estimator):
    y, axis, _ = saturated("zeros")
    assert_allclose(baseline_of(estimator, y, axis), 20 * background(axis), atol=2000)
    y = np.minimum(plain(AXIS) + 20000 * np.exp(-AXIS / 700), 12000)
    assert np.abs(y - baseline_of(estimator, y) - bands(AXIS))[AXIS < 800].max() < 200


@pytest.mark.parametrize("estimator", SELF_TUNING, ids=repr)
def test_the_two_sides_of_a_hole_get_a_baseline_each(estimator):
    axis = np.r_[400:1800:2.0, 2600:3400:2.0]
    y = plain(axis) + 2000 * (axis > 2000)
    assert np.abs(y - baseline_of(estimator, y, axis) - bands(axis)).max() < 100


def test_a_baseline_that_leaves_the_data_is_told():
    X = np.array([behind_filter(SHIFTS)] * 4)
    true = X[0] - bands(SHIFTS)
    strays = [0 * SHIFTS, 500 * gaussian(SHIFTS, 2000, 200), -1500 * gaussian(SHIFTS, 2400, 200)]
    only_where_blocked = 2000 * (SHIFTS < 150)
    baselines = true + np.array([*strays, only_where_blocked])
    assert_array_equal(baseline_leaves_data(X, baselines, wavenumbers=SHIFTS), [0, 1, 1, 0])
    with pytest.raises(ValueError, match="baselines has the shape"):
        baseline_leaves_data(X, baselines[:, 1:])


def test_noise_and_blank_rows_do_not_count_as_leaving():
    X = np.vstack([np.random.default_rng(0).normal(size=(50, 700)), np.zeros(700)])
    assert not baseline_leaves_data(X, rp.AsLSBaseline().fit(X).baseline(X)).any()
