import threading
import warnings

import numpy as np
import pandas as pd
import pytest
from joblib import cpu_count
from sklearn import config_context
from sklearn.exceptions import NotFittedError
from sklearn.linear_model import Ridge
from sklearn.pipeline import make_pipeline
from sklearn.preprocessing import FunctionTransformer, StandardScaler
from threadpoolctl import threadpool_info, threadpool_limits

import ramanprep as rp
from tests.large.data import CONTAINERS, RAW, assert_same, full_chain, light_chain, load, saved
from tests.synthetic import AXIS

pytestmark = [pytest.mark.usefixtures("small_blocks"), pytest.mark.filterwarnings("error")]


@pytest.mark.parametrize("name", ["out.npy", "out.zarr"])
@pytest.mark.parametrize("container", CONTAINERS)
def test_equals_transform(container, name, tmp_path):
    fitted = light_chain().fit(RAW)
    X = CONTAINERS[container](RAW, tmp_path)
    path = rp.transform_to_disk(fitted, X, tmp_path / "new" / name, n_jobs=2)
    assert_same(load(path), fitted.transform(RAW))
    assert list(path.parent.iterdir()) == [path]


def test_default_chain(tmp_path):
    X = RAW.astype(np.float32)
    fitted = rp.fit_on_sample(full_chain(), saved(X, tmp_path), max_spectra=100)
    path = rp.transform_to_disk(fitted, tmp_path / "raw.npy", tmp_path / "out.npy", n_jobs=2)
    assert_same(load(path), fitted.transform(X))


@pytest.mark.parametrize("order", "CF")
@pytest.mark.parametrize("dtype", ["u2", ">i4", "f4", ">f8"])
@pytest.mark.parametrize("shape", [(1, 700), (65, 700), (70, 1)])
def test_types_and_shapes(dtype, order, shape, tmp_path):
    X = np.array(RAW[: shape[0], : shape[1]], dtype, order=order)
    fitted = rp.SpectrumNormalizer().fit(X)
    path = rp.transform_to_disk(fitted, saved(X, tmp_path), tmp_path / "out.npy")
    assert_same(load(path), fitted.transform(X))


@pytest.mark.parametrize("labels", [AXIS, AXIS.astype(str)], ids=["numbers", "text"])
def test_pipeline_of_frames_that_changes_the_width(labels, tmp_path):
    frame = pd.DataFrame(RAW, columns=labels)
    fitted = make_pipeline(rp.Cropper((600, 1500)), rp.Resampler(step=5), rp.SpectrumNormalizer())
    expected = fitted.set_output(transform="pandas").fit_transform(frame)
    path = rp.transform_to_disk(fitted, saved(RAW, tmp_path), tmp_path / "out.zarr", n_jobs=2)
    assert expected.shape[1] < 200
    assert_same(load(path), expected)


def test_global_pandas_output_reaches_the_threads(tmp_path):
    frame = pd.DataFrame(RAW, columns=AXIS.astype(str))
    with config_context(transform_output="pandas"):
        fitted = make_pipeline(rp.SpectrumNormalizer(), StandardScaler()).fit(frame)
        path = rp.transform_to_disk(fitted, RAW, tmp_path / "out.npy", n_jobs=2)
        assert_same(load(path), fitted.transform(frame))


def test_another_axis_is_refused(tmp_path):
    fitted = rp.SpectrumNormalizer(wavenumbers=AXIS).fit(RAW)
    with pytest.raises(ValueError, match="reversed"):
        rp.transform_to_disk(fitted, rp.Spectra(RAW, AXIS[::-1]), tmp_path / "out.npy")


def test_step_that_works_in_place_leaves_the_input_alone(tmp_path):
    X = RAW.copy()
    rp.transform_to_disk(StandardScaler(copy=False).fit(RAW), X, tmp_path / "out.npy")
    assert_same(X, RAW)


@pytest.mark.parametrize("mode", ["c", "r+"])
def test_unsaved_changes_to_a_map_are_used_and_kept(mode, tmp_path):
    X = np.load(saved(RAW, tmp_path), mmap_mode=mode)
    X += 1
    assert_same(load(rp.transform_to_disk(FunctionTransformer(), X, tmp_path / "o.npy")), RAW + 1)
    assert_same(X, RAW + 1)


@pytest.mark.parametrize("container", ["npy", "dask"])
def test_error_names_the_row_of_the_whole_input(container, tmp_path):
    X = RAW.copy()
    X[[211, 290], 41] = np.nan
    with pytest.raises(ValueError, match="NaN at row 211, channel 41"):
        rp.transform_to_disk(
            light_chain().fit(RAW), CONTAINERS[container](X, tmp_path), tmp_path / "o.npy", n_jobs=2
        )


@pytest.mark.parametrize("rows", [[200], [3, 70, 299], [1, *range(60, 280, 2)]])
def test_warnings_are_those_of_one_transform(rows, tmp_path):
    X = RAW.copy()
    X[rows] *= -1
    X[[100, 250], 50:90] = np.nan
    fitted = make_pipeline(rp.GapFiller(), rp.EMSCCorrector()).fit(RAW)
    with warnings.catch_warnings(record=True, action="always") as expected:
        fitted.transform(X)
    with warnings.catch_warnings(record=True, action="always") as caught:
        rp.transform_to_disk(fitted, X, tmp_path / "out.npy", n_jobs=2)
    assert len(expected) == 2
    assert sorted(str(w.message) for w in caught) == sorted(str(w.message) for w in expected)


@pytest.mark.skipif(cpu_count() < 2, reason="needs two cores")
def test_blocks_run_side_by_side_with_one_blas_and_openmp_thread(tmp_path):
    meeting, threads = threading.Barrier(2, timeout=20), set()

    def meet(block):
        if block[0, 0] > 0:
            meeting.wait()
        threads.update(pool["num_threads"] for pool in threadpool_info())
        return block

    X = np.arange(3 * 64.0)[:, None]
    with threadpool_limits(2):
        rp.transform_to_disk(FunctionTransformer(meet), X, tmp_path / "out.npy", n_jobs=2)
    assert threads <= {1}


def test_progress_bar(tmp_path, capsys):
    X = CONTAINERS["dask"](RAW, tmp_path)
    rp.transform_to_disk(FunctionTransformer(), X, tmp_path / "out.npy", progress=True)
    assert "Transforming: 100%" in capsys.readouterr().err


@pytest.mark.parametrize(
    ("fitted", "error", "message"),
    [
        (rp.EMSCCorrector(), NotFittedError, "not fitted"),
        (rp.SpectrumNormalizer().fit(RAW[:, :9]), ValueError, "700 features"),
        (make_pipeline(rp.EMSCCorrector(), Ridge()), TypeError, r"pipeline\[:-1\]"),
        (FunctionTransformer(lambda X: X[1:]), ValueError, "for each spectrum"),
        (FunctionTransformer(lambda X: X @ X.T), ValueError, "treat rows alone"),
    ],
)
def test_unsuitable_estimators(fitted, error, message, tmp_path):
    with pytest.raises(error, match=message):
        rp.transform_to_disk(fitted, RAW, tmp_path / "out.npy")
    assert not list(tmp_path.iterdir())
