import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from numpy.testing import assert_allclose
from sklearn.cross_decomposition import PLSRegression

from ramanprep import PLSRegressor
from tests.study.data import calibration

X, Y = calibration(30)


@settings(max_examples=25)
@given(n_components=st.integers(1, 10), scale=st.booleans(), stride=st.sampled_from([1, 4]))
def test_one_target_equals_scikit_learn(n_components, scale, stride):
    train, new = X[:20, ::stride], X[20:, ::stride]
    ours = PLSRegressor(n_components, scale=scale).fit(train, Y[:20])
    expected = PLSRegression(n_components, scale=scale).fit(train, Y[:20]).predict(new)
    assert_allclose(ours.predict(new), expected)
    assert_allclose(new @ ours.coef_ + ours.intercept_, expected)


def test_several_targets_equal_scikit_learn_on_standardised_ones():
    targets = np.c_[Y, 1e6 * X[:, 3] ** 2]
    spread = targets.std(axis=0)
    expected = PLSRegression(4, scale=False).fit(X, targets / spread).predict(X) * spread
    assert_allclose(PLSRegressor(4).fit(X, targets).predict(X), expected, rtol=1e-6)


def test_weak_bands_under_a_huge_background_stay_exact():
    raw = X + np.outer(np.random.default_rng(0).normal(size=30), np.linspace(1e6, 2e6, 40))
    expected = PLSRegression(6, scale=False).fit(raw, Y).predict(raw)
    assert_allclose(PLSRegressor(6).fit(raw, Y).predict(raw), expected, rtol=1e-6)


@pytest.mark.parametrize(
    ("model", "y", "message"),
    [
        (PLSRegressor(31), Y, "n_components must be an integer >= 1 and <= 30 or 'auto'"),
        (PLSRegressor(scale="yes"), Y, "scale"),
        (PLSRegressor(), Y[1:], "y has 29 rows"),
        (PLSRegressor(), np.full(30, 0.1), "nothing to learn"),
        (PLSRegressor(), ["a", "b"] * 15, "PLSDA"),
    ],
)
def test_bad_input(model, y, message):
    with pytest.raises(ValueError, match=message):
        model.fit(X, y)
