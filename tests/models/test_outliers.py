import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose
from sklearn.decomposition import PCA

from ramanprep import OutlierDetector

AXIS = np.linspace(400, 1800, 300)


def band(position, width=12):
    return 1 / (1 + ((AXIS - position) / width) ** 2)


def days(n_days, seed, per_day=8):
    """Mixtures of three compounds. Each day has its own background and drift."""
    rng = np.random.default_rng(seed)
    rows = []
    for _ in range(n_days):
        pure = np.array([band(at + rng.normal(0, 0.7)) for at in (620, 1000, 1450)])
        background = 0.5 + 0.04 * band(rng.uniform(400, 1800), 300)
        amounts = rng.normal(1, 0.15, (per_day, 3))
        rows.append(amounts @ pure + background + rng.normal(0, 0.01, (per_day, len(AXIS))))
    return pd.DataFrame(1000 * np.vstack(rows), columns=AXIS), np.repeat(range(n_days), per_day)


@pytest.fixture(scope="module")
def detector():
    X, groups = days(12, 0)
    return OutlierDetector().fit(X, groups=groups)


def test_few_ordinary_spectra_of_new_days_are_flagged():
    # The rate of 1% is a mean over training sets, as for any prediction limit.
    new = days(60, 100)[0]
    fitted = (OutlierDetector().fit(X, groups=day) for X, day in map(days, [12] * 8, range(8)))
    assert np.mean([one.predict(new) == -1 for one in fitted]) < 0.02


def test_limits_from_held_out_days_are_wider_than_from_held_out_rows():
    X, groups = days(4, 2, per_day=20)
    by_day, by_row = OutlierDetector().fit(X, groups=groups), OutlierDetector().fit(X)
    new = days(40, 3)[0]
    assert by_day.q_limit_ > by_row.q_limit_
    assert (by_day.predict(new) == -1).mean() < (by_row.predict(new) == -1).mean()


def test_each_kind_of_bad_spectrum_gets_its_reason(detector):
    good = days(1, 4)[0].to_numpy()[0]
    noise = np.random.default_rng(0).normal(500, 10, len(AXIS))
    spectra = {
        "good": good,
        "blank": 0 * good,
        "noise": noise,
        "clipped": np.minimum(good, 900),
        "burnt": good + 1500 * band(1590, 45),
        "foreign": good + 400 * band(800),
    }
    table = detector.explain(pd.DataFrame(spectra, index=AXIS).T)
    assert table["outlier"].tolist() == [False] + [True] * 5
    assert table["reason"]["good"] == ""
    assert "empty" in table["reason"]["blank"] and "empty" in table["reason"]["noise"]
    assert table["reason"]["clipped"] == "saturated"
    blamed = float(table["reason"]["foreign"].split("most at ")[1].split()[0].strip(","))
    assert blamed == pytest.approx(800, abs=5)


def test_outliers_among_the_training_spectra_do_not_hide_themselves():
    X, groups = days(12, 5)
    spoiled = np.arange(len(X)) % 10 == 0
    X[spoiled] += 600 * band(800)
    flagged = OutlierDetector().fit_predict(X, groups=groups) == -1
    assert flagged[spoiled].all()
    assert flagged[~spoiled].mean() < 0.03


def test_a_rare_class_is_ordinary_if_it_is_labelled():
    X, groups = days(12, 6)
    rare = np.arange(len(X)) % 10 == 0
    X[rare] += 600 * band(800)
    labels = np.where(rare, "rare", "common")
    assert (OutlierDetector().fit_predict(X, labels, groups)[rare] == 1).all()


def test_groups_that_each_differ_in_their_own_way_are_ordinary():
    rng, groups = np.random.default_rng(0), np.repeat(range(12), 3)
    X = band(1000) + rng.normal(0, 0.1, (12, len(AXIS)))[groups]
    X += rng.normal(0, 0.02, X.shape)
    assert (OutlierDetector().fit_predict(X, groups=groups) == 1).all()


def test_q_and_t2_are_those_of_plain_pca():
    rng = np.random.default_rng(7)
    X = rng.normal(size=(80, 3)) * [9, 6, 4] @ rng.normal(size=(3, 20)) + rng.normal(size=(80, 20))
    fitted = OutlierDetector(3, normalize=False).fit(X[:60])
    pca = PCA(3).fit(X[:60])
    scores = pca.transform(X[60:])
    q = ((X[60:] - pca.inverse_transform(scores)) ** 2).sum(axis=1)
    t2 = (scores**2 / pca.transform(X[:60]).var(axis=0)).sum(axis=1)
    table = fitted.explain(X[60:])
    assert_allclose(table["q"] * fitted.q_limit_, q)
    assert_allclose(table["t2"] * fitted.t2_limit_, t2)
    assert_allclose((fitted.residuals(X[60:]) ** 2).sum(axis=1), q)


@given(st.floats(-6, 6), st.floats(-100, 100))
def test_exposure_and_offset_do_not_matter(detector, exponent, offset):
    X = days(1, 8)[0]
    changed = (X + offset) * 10**exponent
    assert_allclose(detector.score_samples(changed), detector.score_samples(X), rtol=1e-6)


def test_too_few_spectra_are_refused():
    with pytest.raises(ValueError, match="At least 5 spectra"):
        OutlierDetector().fit(days(1, 0, per_day=4)[0])
