"""What every transformer promises, at real widths."""

import inspect
import pickle

import joblib
import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from scipy.ndimage import gaussian_filter1d
from sklearn.base import clone
from sklearn.utils import get_tags

import ramanprep as rp
from ramanprep._core import blocks
from ramanprep._core.base import SpectrumTransformer, learns_nothing
from tests.axis.contract_cases import CASES as AXIS_CASES
from tests.baseline.contract_cases import CASES as BASELINE_CASES
from tests.despike.contract_cases import CASES as DESPIKE_CASES
from tests.scale.contract_cases import CASES as SCALE_CASES
from tests.smooth.contract_cases import CASES as SMOOTH_CASES
from tests.synthetic import AXIS, raw_spectra
from tests.transfer.contract_cases import CASES as TRANSFER_CASES

pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")

DEFAULTS = [
    member()
    for member in (getattr(rp, name) for name in rp.__all__)
    if inspect.isclass(member) and issubclass(member, SpectrumTransformer)
]
CASES = DEFAULTS + DESPIKE_CASES + BASELINE_CASES + SMOOTH_CASES + SCALE_CASES + AXIS_CASES
CASES += TRANSFER_CASES
TRAIN, NEW = raw_spectra(60, seed=0), raw_spectra(37, seed=10)


def class_name(estimator):
    return type(estimator).__name__


@pytest.fixture(params=CASES, ids=class_name)
def estimator(request):
    return clone(request.param)


@pytest.fixture(params=DEFAULTS, ids=class_name)
def default(request):
    return clone(request.param)


def assert_same(actual, expected, tolerance=1e-9):
    assert_allclose(actual, expected, rtol=0, atol=tolerance * np.abs(expected).max())


def test_fit_transform_equals_fit_then_transform(estimator):
    assert_same(clone(estimator).fit_transform(TRAIN), estimator.fit(TRAIN).transform(TRAIN))


def test_rows_are_treated_alone(estimator):
    X = np.vstack([NEW, TRAIN[:8]])
    whole = estimator.fit(TRAIN).transform(X)
    order = np.random.default_rng(0).permutation(len(X))
    assert_same(estimator.transform(X[order]), whole[order])
    assert_same(np.vstack([estimator.transform(row[None]) for row in X]), whole)


FIXED = [
    rp.ArPLSBaseline(1e5),
    rp.MorphologicalBaseline(20),
    rp.EMSCCorrector(TRAIN.mean(axis=0), backgrounds=NEW[0]),
]
CLAIMANTS = [step for step in CASES + FIXED if learns_nothing(step)]


@pytest.mark.parametrize("step", CLAIMANTS, ids=class_name)
def test_a_step_that_claims_to_learn_nothing_ignores_its_training_rows(step):
    assert not depends_on_training_rows(step)


def test_every_class_that_can_claim_to_learn_nothing_has_such_a_case():
    declaring = {type(step) for step in DEFAULTS if "_learns_nothing" in vars(type(step))}
    assert declaring == set(map(type, CLAIMANTS))


def depends_on_training_rows(step):
    """Whether other bands, noise, units or numbers of rows in `fit` change what `step` does."""
    rng = np.random.default_rng(0)
    broad = gaussian_filter1d(TRAIN[:25, ::-1], 8) * 1e3
    narrow = np.tile(TRAIN[:, ::4], 4)
    unlike = [broad + rng.normal(0, 300, broad.shape), narrow, rng.normal(size=TRAIN[:3].shape)]
    expected = clone(step).fit(TRAIN).transform(NEW)
    return not all(np.array_equal(clone(step).fit(X).transform(NEW), expected) for X in unlike)


@pytest.mark.parametrize(
    "learner", [rp.AirPLSBaseline(), rp.EMSCCorrector(), rp.WhittakerSmoother()], ids=class_name
)
def test_a_false_claim_to_learn_nothing_would_be_noticed(learner):
    assert depends_on_training_rows(learner)


def test_blocks_and_threads_change_nothing(estimator, monkeypatch):
    X = raw_spectra(140, seed=3)
    expected = clone(estimator).fit(TRAIN).transform(X)
    monkeypatch.setattr(blocks, "BLOCK_VALUES", 1)
    assert_same(estimator.set_params(n_jobs=2).fit(TRAIN).transform(X), expected)


def test_transform_changes_neither_input_nor_estimator(estimator):
    train, new = TRAIN.copy(), NEW.copy()
    state = joblib.hash(estimator.fit(train))
    result = estimator.transform(new)
    assert joblib.hash(estimator) == state
    assert_array_equal(train, TRAIN)
    assert_array_equal(new, NEW)
    assert not np.shares_memory(result, new)


def test_fitted_state_does_not_alias_the_training_data(estimator):
    train = TRAIN.copy()
    expected = estimator.fit(train).transform(NEW)
    train[:] = 0
    assert_array_equal(estimator.transform(NEW), expected)


def test_pickle(estimator):
    restored = pickle.loads(pickle.dumps(estimator.fit(TRAIN)))
    assert_array_equal(restored.transform(NEW), estimator.transform(NEW))


@pytest.mark.parametrize(
    ("dtype", "result_dtype", "tolerance"),
    [(np.uint16, np.float64, 1e-9), (">i4", np.float64, 1e-9), (np.float32, np.float32, 1e-5)],
)
def test_dtypes(estimator, dtype, result_dtype, tolerance):
    expected = clone(estimator).fit_transform(TRAIN)
    result = estimator.fit_transform(TRAIN.astype(dtype))
    assert result.dtype == result_dtype
    assert_same(result, expected, tolerance)


def test_read_only_memory_map_in_column_order(estimator, tmp_path):
    np.save(tmp_path / "X.npy", np.asfortranarray(TRAIN))
    mapped = np.load(tmp_path / "X.npy", mmap_mode="r")
    assert_same(clone(estimator).fit_transform(mapped), estimator.fit_transform(TRAIN))


@pytest.mark.parametrize("factor", [1e-6, 1e6])
def test_unit_of_intensity_does_not_matter(estimator, factor):
    scaled = clone(estimator)
    if getattr(estimator, "primary", None) is not None:  # standards are spectra too
        scaled.set_params(primary=scaled.primary * factor, secondary=scaled.secondary * factor)
    scaled.fit(TRAIN * factor)
    estimator.fit(TRAIN)
    undo = 1 if class_name(estimator) == "SpectrumNormalizer" else factor
    assert_same(scaled.transform(NEW * factor) / undo, estimator.transform(NEW), 1e-6)
    if hasattr(estimator, "detect"):
        assert_array_equal(scaled.detect(NEW * factor), estimator.detect(NEW))


@pytest.mark.parametrize("value", [np.nan, np.inf, -np.inf])
def test_nonfinite_values_are_located_or_filled(default, value):
    X = TRAIN.copy()
    X[3, 41] = value
    if get_tags(default).input_tags.allow_nan:
        assert np.isfinite(default.fit_transform(X)).all()
        return
    for method in (clone(default).fit, default.fit(TRAIN).transform):
        with pytest.raises(ValueError, match=r"row 3, channel 41.*GapFiller"):
            method(X)


def test_constant_and_zero_rows_come_back_finite(estimator):
    X = TRAIN.copy()
    X[[2, 30]], X[5], X[9] = 0, 700, -3
    assert np.isfinite(estimator.fit_transform(X)).all()


@pytest.mark.parametrize("level", [0.0, 5.0])
def test_wholly_constant_data_comes_back_finite(default, level):
    assert np.isfinite(default.fit_transform(np.full((30, 200), level))).all()


@pytest.mark.parametrize("shape", [(1, 700), (2, 700), (60, 1), (60, 2), (60, 3), (60, 9)])
def test_few_spectra_or_channels(default, shape):
    result = default.fit_transform(TRAIN[: shape[0], : shape[1]])
    assert result.shape == shape
    assert np.isfinite(result).all()


def test_a_vector_is_told_how_to_reshape(default):
    with pytest.raises(ValueError, match=r"reshape\(1, -1\)"):
        default.fit(TRAIN[0])


@pytest.mark.parametrize("axis", [AXIS, AXIS[::-1], AXIS**1.3], ids=["up", "down", "uneven"])
def test_axis_travels_with_pandas_output(default, axis):
    frame = pd.DataFrame(TRAIN, columns=axis, index=np.arange(60) + 100)
    result = default.set_output(transform="pandas").fit_transform(frame)
    assert_array_equal(default.wavenumbers_, axis)
    assert_array_equal(result.index, frame.index)
    if class_name(default) != "Resampler":
        assert_array_equal(result.columns, axis)


def test_axis_travels_with_polars_output(default):
    pytest.importorskip("polars")
    frame = pd.DataFrame(TRAIN, columns=AXIS)
    expected = clone(default).set_output(transform="pandas").fit_transform(frame)
    result = default.set_output(transform="polars").fit_transform(frame)
    assert_array_equal(result.to_numpy(), expected)
    assert_array_equal(rp.Cropper().fit(result).wavenumbers_, expected.columns)


@pytest.mark.parametrize("text", [False, True])
def test_a_repeated_wavenumber_is_taken_or_explained(default, text):
    axis = AXIS.copy()
    axis[[41, 301, 302]] = axis[[40, 300, 300]]
    frame = pd.DataFrame(TRAIN, columns=axis.astype(str) if text else axis)
    try:
        expected = clone(default).set_params(wavenumbers=axis).fit_transform(TRAIN)
    except ValueError:
        with pytest.raises(ValueError, match=r"repeat.*Resampler"):
            default.fit(frame)
        return
    result = default.set_output(transform="pandas").fit(frame).transform(frame)
    assert_array_equal(default.wavenumbers_, axis)
    assert_same(result, expected)
    assert result.columns.is_unique  # or scikit-learn's own steps would refuse it


def test_another_axis_is_refused(default):
    frame = pd.DataFrame(TRAIN, columns=AXIS)
    default.fit(frame)
    with pytest.raises(ValueError, match="reversed"):
        default.transform(frame.iloc[:, ::-1])
    with pytest.raises(ValueError, match="differs"):
        default.transform(frame.set_axis(AXIS + 1, axis=1))


def test_every_bad_parameter_fails_in_fit_by_name(default):
    for name in default.get_params(deep=False):
        with pytest.raises(ValueError, match=name):
            clone(default).set_params(**{name: "nonsense"}).fit(pd.DataFrame(TRAIN, columns=AXIS))


def test_family_methods(estimator):
    result = estimator.fit(TRAIN).transform(NEW)
    if class_name(estimator).endswith("Despiker"):
        mask = estimator.detect(NEW)
        assert mask.dtype == bool
        assert mask.shape == NEW.shape
        assert_array_equal(result[~mask.any(axis=1)], NEW[~mask.any(axis=1)])
    if class_name(estimator).endswith("Baseline"):
        assert_same(result + estimator.baseline(NEW), NEW)
    if "max_iter" in estimator.get_params():
        assert np.all(estimator.n_iter_ >= 1)
