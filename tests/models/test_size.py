"""n_components="auto" does what a plain search over the sizes would."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from numpy.testing import assert_allclose, assert_array_equal
from sklearn.base import clone, is_classifier
from sklearn.cross_decomposition import PLSRegression
from sklearn.metrics import accuracy_score, balanced_accuracy_score, root_mean_squared_error
from sklearn.model_selection import cross_val_predict

import ramanprep as rp
from ramanprep._core.folds import inner_folds
from ramanprep.models.reference import reference_model
from tests.study.data import calibration, near_copies, small_study

CLASSIFIERS = [
    rp.PCALDA("auto"),
    rp.PLSDA("auto"),
    rp.PLSDA("auto", rule="argmax"),
    rp.PLSDA("auto", scale=True),
]


@pytest.mark.parametrize("model", CLASSIFIERS, ids=repr)
def test_inner_errors_equal_those_of_separate_fits(model):
    X, y = small_study(40, 3)
    groups = np.arange(40) // 2
    model, folds = clone(model).fit(X, y, groups), inner_folds(y, groups, classify=True)
    for size in (1, 3, 8):
        plain = clone(model).set_params(n_components=size)
        error = 1 - accuracy_score(y, cross_val_predict(plain, X, y, cv=folds))
        assert model.inner_errors_[size - 1] == pytest.approx(error)
    assert model.n_components_ == model.inner_errors_.round(9).argmin() + 1
    chosen = clone(model).set_params(n_components=model.n_components_).fit(X, y)
    assert_allclose(model.coef_, chosen.coef_)


def test_the_calibration_errors_equal_those_of_scikit_learn():
    (X, y), groups = calibration(30), np.arange(30) // 3
    model, folds = rp.PLSRegressor().fit(X, y, groups), inner_folds(y, groups, classify=False)
    for size in (1, 4, 9):
        predicted = cross_val_predict(PLSRegression(size, scale=False), X, y, cv=folds)
        assert model.inner_errors_[size - 1] == pytest.approx(root_mean_squared_error(y, predicted))
    assert model.n_components_ == model.inner_errors_.argmin() + 1 >= 4  # there are four compounds


def test_classes_that_differ_in_a_small_component_are_found():
    rng = np.random.default_rng(0)
    y = np.arange(160) % 2
    X = 50 * rng.normal(size=(160, 8)) @ rng.normal(size=(8, 60)) + rng.normal(size=(160, 60))
    X += np.outer(y, rng.normal(size=60))
    scores = [m.fit(X[:80], y[:80]).score(X[80:], y[80:]) for m in (rp.PCALDA(), rp.PCALDA("auto"))]
    assert scores[0] < 0.7
    assert scores[1] > 0.95


@pytest.mark.parametrize("model", [*CLASSIFIERS[:2], rp.PLSRegressor()], ids=repr)
def test_replicates_do_not_flatter_the_inner_error(model):
    draws = [near_copies(seed, n_samples=20, n_copies=3) for seed in range(10)]
    # One draw of 20 random labels can be lucky, so the curves are averaged. Chance is 0.5.
    loose = [clone(model).fit(X, y).inner_errors_[:25] for X, y, _ in draws]
    grouped = [clone(model).fit(*draw).inner_errors_[:25] for draw in draws]
    assert np.mean(loose, axis=0).min() < 0.1
    assert np.mean(grouped, axis=0).min() > 0.35
    X, y, groups = draws[0]
    carrying = rp.Spectra(X, np.arange(60.0), groups=groups)
    assert_array_equal(clone(model).fit(carrying, y).inner_errors_[:25], grouped[0])


@settings(max_examples=80)
@given(
    model=st.sampled_from([*CLASSIFIERS, rp.PLSRegressor()]),
    n_rows=st.integers(2, 9),
    n_channels=st.integers(1, 12),
    n_groups=st.integers(1, 4),
    n_classes=st.integers(2, 3),
    n_distinct=st.integers(2, 9),
)
def test_tiny_and_degenerate_sets(model, n_rows, n_channels, n_groups, n_classes, n_distinct):
    rows = np.arange(n_rows)
    X = np.random.default_rng(0).normal(size=(n_distinct, n_channels))[
        np.minimum(rows, n_distinct - 1)
    ]
    model = clone(model).fit(X, rows % n_classes, rows % n_groups)
    found = model.decision_function(X) if is_classifier(model) else model.predict(X)
    assert np.isfinite(found).all()


def test_the_reference_classifier_is_the_better_of_two():
    X, y = small_study(40, 3)
    reference = reference_model(classify=True).fit(X, y)
    folds = inner_folds(y, None, classify=True)
    rivals = [kind(size, priors="equal") for kind in (rp.PCALDA, rp.PLSDA) for size in (2, 5, 12)]
    winner = clone(reference.best_estimator_)
    winner.set_params(n_components=reference.best_estimator_.n_components_)
    best, *others = (
        balanced_accuracy_score(y, cross_val_predict(model, X, y, cv=folds))
        for model in [winner, *rivals]
    )
    assert best >= max(others)
    assert_array_equal(reference.predict(X), reference.best_estimator_.predict(X))
