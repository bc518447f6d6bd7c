"""The parts of the automatic models, each against something independent."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from numpy.testing import assert_allclose
from scipy.optimize import approx_fprime, minimize
from scipy.stats import trim_mean
from sklearn.linear_model import Ridge
from sklearn.pipeline import make_pipeline

from ramanprep._core.targets import encode_targets
from ramanprep.auto import _blend, _models, _search
from ramanprep.auto._ridge import ridge_path


@settings(max_examples=25, deadline=None, derandomize=True)
@given(st.integers(1, 30), st.integers(1, 40), st.integers(1, 3))
def test_ridge_path_equals_scikit_learn(n_rows, n_channels, n_columns):
    rng = np.random.default_rng(n_rows)
    X, Y = rng.normal(3, 1, (n_rows + 4, n_channels)), rng.normal(5, 1, (n_rows, n_columns))
    known, weights, alphas = X[:n_rows], rng.uniform(0.2, 3, n_rows), np.array([1e-3, 1, 100])
    duals, intercepts = ridge_path(known @ known.T, Y, weights, alphas)
    for alpha, ours in zip(alphas, X @ known.T @ duals + intercepts, strict=True):
        theirs = Ridge(alpha).fit(known, Y, weights).predict(X)
        assert_allclose(ours, theirs.reshape(ours.shape), atol=1e-6)


def bent_problem(n_rows):
    X = np.random.default_rng(0).normal(size=(n_rows, 3))
    return X, encode_targets(np.c_[X[:, 0] ** 2, X[:, 1] - X[:, 2]], classify=False)


@pytest.mark.parametrize("curved", [False, True])
def test_model_equals_its_scikit_learn_steps_and_knows_its_slopes(curved):
    X, targets = bent_problem(40)
    model = _models.fit_ridge(X, targets, np.array([1e-3, 1e-1]), np.eye(2), curved)
    plain = make_pipeline(*model.as_steps(classify=False)).fit(X, targets.columns)
    assert_allclose(model.predict(X + 0.3), plain.predict(X + 0.3), atol=1e-4)
    direction = np.array([[2.0, -1.0]])
    numeric = approx_fprime(X[0], lambda x: (model.predict(x[None]) @ direction.T).item(), 1e-6)
    assert_allclose(model.slopes(X[:1], direction)[0], numeric, atol=1e-4)


@pytest.mark.parametrize("curved", [False, True])
def test_fewer_landmarks_than_spectra_give_nearly_the_exact_model(curved, monkeypatch):
    X, targets = bent_problem(300)
    exact = _models.fit_ridge(X, targets, np.array([1e-4]), np.ones((1, 2)), curved)
    monkeypatch.setattr(_models, "MAX_LANDMARKS", 100)
    model = _models.fit_ridge(X, targets, np.array([1e-4]), np.ones((1, 2)), curved)
    assert not curved or len(model.landmarks) == 100
    assert np.std(model.predict(X) - exact.predict(X)) < 0.02


@pytest.mark.parametrize("curved", [False, True])
def test_model_over_several_penalties_is_the_mean_of_their_models(curved):
    X, targets = bent_problem(40)
    penalties, weights = np.array([1e-4, 1.0]), np.array([[0.25, 0.9], [0.75, 0.1]])
    single = [
        _models.fit_ridge(X, targets, one[None], np.ones((1, 2)), curved) for one in penalties
    ]
    expected = sum(own * model.predict(X + 0.3) for own, model in zip(weights, single, strict=True))
    model = _models.fit_ridge(X, targets, penalties, weights, curved)
    assert_allclose(model.predict(X + 0.3), expected, atol=1e-9)


def test_penalties_that_tie_share_the_weight_and_a_poor_one_gets_next_to_none():
    weights = _blend.penalty_weights(np.array([[0.2, 0], [0.2, 0], [0.6, 0]]))
    assert_allclose(weights, [[1 / 2, 1 / 3], [1 / 2, 1 / 3], [0, 1 / 3]], atol=1e-4)


def test_stacking_finds_the_constrained_minimum(monkeypatch):
    monkeypatch.setattr(_blend, "LEAST_WEIGHT", 0)
    rng = np.random.default_rng(0)
    residuals = rng.normal(size=(6, 50)) + np.outer([0, 1, 1, 2, 3, 9], rng.normal(size=50))
    own = _blend.UNSEEN_ERROR * np.sum(residuals**2, axis=1)
    best = minimize(
        lambda w: np.sum((w @ residuals) ** 2) + own @ w**2,
        np.full(6, 1 / 6),
        bounds=[(0, 1)] * 6,
        constraints={"type": "eq", "fun": lambda w: w.sum() - 1},
        tol=1e-10,
    )
    assert_allclose(_blend.stacking_weights(residuals), best.x, atol=1e-4)


def test_blend_is_a_trimmed_mean_that_ignores_one_wild_member():
    predictions = np.random.default_rng(0).normal(size=(10, 7, 2))
    predictions[3] = 1e6
    blended = _blend.blend(predictions, np.full((10, 2), 0.1))
    assert_allclose(blended, trim_mean(predictions, 0.1), atol=1e-6)


def test_search_sample_keeps_rare_classes_and_small_groups():
    y = np.repeat(["common", "rare"], [5000, 7])
    groups = np.r_[np.zeros(4900), np.arange(1, 108)]
    rows = _search.search_rows(y, groups, classify=True)
    assert len(rows) == _search.MAX_SEARCH_SPECTRA
    assert set(groups[rows]) == set(groups)
