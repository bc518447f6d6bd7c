"""Folds that share work predict what separate fits do."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from numpy.testing import assert_allclose, assert_array_equal
from sklearn.model_selection import LeaveOneGroupOut, cross_val_predict
from sklearn.pipeline import make_pipeline

import ramanprep as rp
from tests.study.data import calibration, small_study

X, Y = small_study(18, 3)


def count_calls(monkeypatch, kind, method):
    calls, original = [], getattr(kind, method)

    def counted(self, X, *args, **kwargs):
        calls.append(len(X))
        return original(self, X, *args, **kwargs)

    monkeypatch.setattr(kind, method, counted)
    return calls


def assert_as_separate_fits(model, X, y, groups=None):
    found = rp.run_study(model, X, y, groups).predictions
    method = "predict_proba" if hasattr(model, "predict_proba") else "predict"
    groups = np.arange(len(y)) if groups is None else groups
    expected = cross_val_predict(model, X, y, groups=groups, cv=LeaveOneGroupOut(), method=method)
    columns = found.filter(like="proba" if method == "predict_proba" else "y_pred")
    assert_allclose(columns, expected.reshape(len(y), -1), atol=1e-7)


def test_only_leading_steps_that_learn_nothing_are_run_once(monkeypatch):
    pipe = make_pipeline(
        make_pipeline(rp.SavitzkyGolaySmoother(), "passthrough"),
        rp.WhittakerSmoother(),
        rp.SavitzkyGolaySmoother(2),
        rp.PCALDA(3),
    )
    calls = count_calls(monkeypatch, rp.SavitzkyGolaySmoother, "_fit")
    result = rp.run_study(pipe, X, Y, cv=3, return_estimator=True)
    assert calls == [18, 12, 12, 12]
    expected = cross_val_predict(pipe, X, Y, cv=3, method="predict_proba")
    assert_allclose(result.predictions.filter(like="proba"), expected)
    held_out = result.predictions["fold"] == 1
    assert_allclose(result.estimators[1].predict_proba(X[held_out]), expected[held_out])
    assert not hasattr(pipe[0][0], "n_features_in_")


def test_a_subclass_does_not_inherit_the_claim():
    class Centring(rp.SavitzkyGolaySmoother):
        def _fit(self, X):
            self.mean_ = X.mean(axis=0)

        def _transform(self, X):
            return np.abs(X - self.mean_)

    assert_as_separate_fits(make_pipeline(Centring(), rp.PCALDA(3)), X, Y)


MODELS = [rp.PCALDA(4), rp.PCALDA(0.9, priors="equal"), rp.PLSDA(3), rp.PLSDA(4, scale=True)]


@settings(max_examples=12)
@given(
    model=st.sampled_from(MODELS),
    n_classes=st.integers(2, 3),
    stride=st.sampled_from([1, 15]),  # wide and tall
    group_size=st.integers(1, 2),
)
def test_updated_classifiers_equal_separate_fits(model, n_classes, stride, group_size):
    X, y = small_study(18, n_classes)
    assert_as_separate_fits(model, X[:, ::stride], y, np.arange(18) // group_size)


@pytest.mark.parametrize("model", MODELS[::3])
def test_updates_in_several_batches(model, monkeypatch):
    monkeypatch.setattr("ramanprep.models._pca.VECTORS_AT_ONCE", 20)
    monkeypatch.setattr("ramanprep.models._pls.MOST_SUBSETS", 5)
    assert_as_separate_fits(model, X, Y)


@pytest.mark.parametrize("scale", [False, True])
def test_updated_calibrations_equal_separate_fits(scale):
    X, y = calibration(16)
    assert_as_separate_fits(rp.PLSRegressor(4, scale=scale), X, y)
    assert_as_separate_fits(
        rp.PLSRegressor(3, scale=scale), X, np.c_[y, 9 * y**2], np.arange(16) // 2
    )


@pytest.mark.parametrize("model", MODELS[::3])
def test_leave_one_out_makes_no_separate_fit(model, monkeypatch):
    calls = count_calls(monkeypatch, type(model), "fit")
    rp.run_study(make_pipeline(rp.SavitzkyGolaySmoother(), model), X, Y)
    assert calls == []


@pytest.mark.parametrize("model", MODELS[::3])
@pytest.mark.parametrize("case", ["outlier", "copies", "lone channel"])
def test_awkward_folds(model, case):
    awkward = X.copy()
    if case == "outlier":
        awkward[4] *= 1e5  # far beyond this, even the order of the rows changes a separate fit
    elif case == "copies":
        awkward[9:] = awkward[:9]
    else:
        awkward[:, 5], awkward[4, 5] = 0.1, 900
    assert_as_separate_fits(model, awkward, Y)


@pytest.mark.parametrize("model", MODELS[::3])
def test_a_held_out_label_does_not_reach_its_prediction(model):
    changed = np.where(np.arange(18) == 17, "a" if Y[17] != "a" else "b", Y)
    first, second = (
        rp.run_study(model, X, y).predictions.filter(like="proba") for y in (Y, changed)
    )
    same = np.isclose(first, second, rtol=1e-9, atol=0).all(axis=1)
    assert_array_equal(np.flatnonzero(same), [17])


def test_a_fitted_pipeline_is_studied_afresh_and_left_as_it_was():
    pipe = make_pipeline(rp.EMSCCorrector(), "passthrough", rp.PCALDA(3)).fit(X[:12], Y[11::-1])
    before = pipe.predict_proba(X)
    assert_as_separate_fits(pipe, X, Y)
    assert_array_equal(pipe.predict_proba(X), before)
