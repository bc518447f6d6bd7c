"""The promises of every transformer, for those whose output is a table."""

import pickle

import joblib
import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from sklearn.base import clone
from sklearn.linear_model import LinearRegression
from sklearn.metrics import r2_score
from sklearn.model_selection import cross_val_predict
from sklearn.pipeline import make_pipeline

import ramanprep as rp
from ramanprep._core import blocks
from tests.synthetic import AXIS, mixtures, noisy_mixtures

CASES = [
    rp.BandIntegrator(
        {"a": (980, 1030), "b": (1400, 1500)}, ["area", "height", "centroid"], ratios=("a", "b")
    ),
    rp.PeakFitter([1003, 780, 1200], ["lorentzian", "voigt", "gaussian"], bounds={"fwhm": (3, 60)}),
    rp.MCRALS(3, tol=1e-3),
]
TRAIN, NEW = noisy_mixtures(40, seed=0), noisy_mixtures(37, seed=10)
NEW[5] = 0


@pytest.fixture(params=CASES, ids=lambda case: type(case).__name__)
def estimator(request):
    return clone(request.param).set_params(wavenumbers=AXIS)


def assert_same(actual, expected, tolerance=1e-9):
    scale = np.abs(np.nan_to_num(expected)).max(axis=0) + 1e-300
    assert_allclose(actual / scale, expected / scale, rtol=0, atol=tolerance)


def test_rows_are_treated_alone_and_nothing_is_changed(estimator, monkeypatch):
    X = np.tile(NEW, (4, 1))
    state = joblib.hash(estimator.fit(TRAIN))
    whole = estimator.transform(X)
    assert joblib.hash(estimator) == state
    assert_array_equal(X[: len(NEW)], NEW)
    assert_same(np.vstack([estimator.transform(row[None]) for row in X[:9]]), whole[:9])
    monkeypatch.setattr(blocks, "BLOCK_VALUES", 1)
    assert_same(estimator.set_params(n_jobs=2).transform(X[::-1]), whole[::-1])


def test_fitted_state_is_plain_and_can_be_stored(estimator):
    recipe = rp.recipes.parse_recipe(rp.recipes.format_recipe(estimator))
    expected = estimator.fit(TRAIN).transform(NEW)
    for name in vars(estimator).keys() - estimator.get_params().keys():
        assert np.asarray(getattr(estimator, name)).dtype.kind in "iufU", name
    assert_array_equal(pickle.loads(pickle.dumps(estimator)).transform(NEW), expected)
    assert_array_equal(recipe.fit(TRAIN).transform(NEW), expected)


@pytest.mark.parametrize(("dtype", "result"), [(np.uint16, np.float64), (np.float32, np.float32)])
def test_dtypes(estimator, dtype, result):
    found = clone(estimator).fit_transform(TRAIN.astype(dtype))
    assert found.dtype == result
    assert_same(found, estimator.fit_transform(TRAIN), 1e-6)


@pytest.mark.parametrize("factor", [1e-6, 1e6])
def test_unit_of_intensity_does_not_matter(estimator, factor):
    scaled = clone(estimator).fit(TRAIN * factor).transform(NEW * factor)
    expected = estimator.fit(TRAIN).transform(NEW)
    intensities = [
        "/" not in name and any(word in name for word in ("area", "height", "component"))
        for name in estimator.columns_
    ]
    assert_same(scaled / np.where(intensities, factor, 1), expected, 1e-4)


def test_axis_may_descend_and_come_from_labels(estimator):
    expected = estimator.fit_transform(TRAIN)
    frame = pd.DataFrame(TRAIN, columns=AXIS, index=np.arange(40) + 7).iloc[:, ::-1]
    table = (
        estimator.set_params(wavenumbers=None).set_output(transform="pandas").fit_transform(frame)
    )
    assert list(table) == list(estimator.columns_)
    assert_array_equal(table.index, frame.index)
    assert_same(table.to_numpy(), expected, 1e-6)
    with pytest.raises(ValueError, match="reversed"):
        estimator.transform(frame.iloc[:, ::-1])


def test_bad_input_is_refused_by_name(estimator):
    for name in estimator.get_params():
        with pytest.raises(ValueError, match=name):
            clone(estimator).set_params(**{name: "nonsense"}).fit(TRAIN)
    X = TRAIN.copy()
    X[3, 41] = np.nan
    with pytest.raises(ValueError, match=r"row 3, channel 41.*GapFiller"):
        estimator.fit(TRAIN).transform(X)


def test_lazy_on_dask_and_streamed_to_disk(estimator, tmp_path):
    da = pytest.importorskip("dask.array")
    expected = estimator.fit_transform(TRAIN)
    lazy = clone(estimator).fit_transform(da.from_array(TRAIN, chunks=(16, 300)))
    assert isinstance(lazy, da.Array)
    assert_same(lazy.compute(scheduler="sync"), expected)
    assert_same(np.load(rp.transform_to_disk(estimator, TRAIN, tmp_path / "bands.npy")), expected)


def test_features_cross_validate_with_a_model():
    y = mixtures(40, seed=0, axis=np.array([1003.0, 1040.0])) @ [1, -1]
    steps = rp.Cropper((900, 1200), wavenumbers=AXIS), rp.PeakFitter([1003]), LinearRegression()
    pipeline = make_pipeline(*steps).set_output(transform="pandas")
    assert r2_score(y, cross_val_predict(pipeline, TRAIN, y, cv=3)) > 0.98
