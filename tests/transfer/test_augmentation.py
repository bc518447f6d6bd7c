import numpy as np
import pytest
from numpy.testing import assert_array_equal
from sklearn.base import BaseEstimator, is_classifier, is_regressor
from sklearn.linear_model import Ridge

import ramanprep as rp
from tests.synthetic import AXIS, lorentzian, noisy_mixtures

NOTHING = dict.fromkeys(["shift", "width", "response", "background", "noise"], 0)


class Recorder(BaseEstimator):
    def fit(self, X, y, groups=None):
        self.X_, self.y_, self.groups_ = X, y, groups
        return self

    def predict(self, X):
        return X


def copies(spectrum, **sizes):
    model = rp.AugmentedModel(Recorder(), 300, wavenumbers=AXIS, **(NOTHING | sizes))
    return model.fit([spectrum], [1]).estimator_.X_[1:]


def test_copies_keep_their_label_and_group_and_new_spectra_are_untouched():
    X = noisy_mixtures(3)
    model = rp.AugmentedModel(Recorder(), 1).fit(X, [5, 6, 7], ["a", "a", "b"])
    assert_array_equal(model.estimator_.X_[:3], X)
    assert model.estimator_.y_.tolist() == [5, 6, 7] * 2
    assert model.estimator_.groups_.tolist() == ["a", "a", "b"] * 2
    assert_array_equal(model.predict(X), X)
    assert model.fit(X, [5, 6, 7]).estimator_.groups_.tolist() == [0, 1, 2] * 2


def test_each_disturbance_has_its_stated_size():
    band = np.exp(-0.5 * ((AXIS - 1000) / 8) ** 2)
    assert (copies(band, shift=2) @ AXIS / band.sum()).std() == pytest.approx(2, rel=0.15)
    variance = copies(band, width=5) @ (AXIS - 1000) ** 2 / band.sum()
    assert variance.mean() == pytest.approx(8**2 + 5**2, rel=0.06)
    assert 0.05 < np.log(copies(band + 1, response=0.1) / (band + 1)).std() < 0.1
    assert 0.05 < (copies(band, background=0.1) - band).std() / band.std() < 0.1
    noisy = band + np.random.default_rng(0).normal(0, 0.01, len(AXIS))
    assert (copies(noisy, noise=2) - noisy).std() == pytest.approx(0.02, rel=0.15)


def test_a_calibration_survives_a_drift():
    amounts = np.random.default_rng(0).uniform(0, 1, (40, 2))

    def measure(drift):
        return amounts @ [lorentzian(AXIS - drift, centre, 10) for centre in (1000, 1012)]

    errors = [
        np.abs(model.fit(measure(0), amounts[:, 0]).predict(measure(1.5)) - amounts[:, 0]).mean()
        for model in (Ridge(1e-3), rp.AugmentedModel(Ridge(1e-3), wavenumbers=AXIS))
    ]
    assert errors[1] < errors[0] / 2


def test_it_is_of_the_kind_of_its_model():
    assert is_classifier(rp.AugmentedModel(rp.PCALDA()))
    assert is_regressor(rp.AugmentedModel(Ridge()))
    assert not hasattr(rp.AugmentedModel(Ridge()), "predict_proba")
