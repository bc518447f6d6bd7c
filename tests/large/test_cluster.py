"""On a real cluster of two worker processes, which listens on loopback only."""

import os
import threading
import time
from concurrent.futures import Future

import dask
import dask.array as da
import joblib
import numpy as np
import pytest
from distributed import Client, LocalCluster
from numpy.testing import assert_allclose, assert_array_equal
from pandas.testing import assert_frame_equal
from sklearn.pipeline import make_pipeline

import ramanprep as rp
from tests.large.data import RAW, assert_same, light_chain
from tests.large.saboteur import Saboteur, signatures
from tests.study.data import small_study

PATIENCE = 120  # seconds; a lost task would otherwise hang the test run


@pytest.fixture(scope="module")
def client(tmp_path_factory):
    with (
        # On a busy machine, a worker takes longer to restart than the cluster would wait.
        dask.config.set({"distributed.deploy.lost-worker-timeout": "1h"}),
        LocalCluster(
            n_workers=2,
            threads_per_worker=1,
            processes=True,
            host="127.0.0.1",
            dashboard_address=None,
            scheduler_kwargs={"dashboard_address": "127.0.0.1:0"},  # else its port is fixed
            memory_limit=0,
            local_directory=tmp_path_factory.mktemp("workers"),
            preload=["tests.large.saboteur"],
            silence_logs="CRITICAL",
        ) as cluster,
        Client(cluster, set_as_default=False) as client,
    ):
        yield client


def worker_processes(client):
    """Wait until a lost worker has been replaced."""
    deadline = time.monotonic() + PATIENCE
    while time.monotonic() < deadline:
        found = set(client.run(os.getpid, on_error="ignore").values())
        if len(found) == 2:
            return found
        time.sleep(0.1)
    raise TimeoutError("The cluster did not regain two workers.")


@pytest.fixture(params=[None, 3], ids=["intact", "worker lost"])
def saboteur(request, client, tmp_path):
    """A first step that shows, after the test, that the workers did the work and one was lost."""
    before = worker_processes(client)
    yield Saboteur(tmp_path, request.param)
    calls = signatures(tmp_path)
    assert len(calls) >= 10
    if request.param is None:
        assert set(calls.values()) <= before
    else:
        assert before - worker_processes(client) == {calls[request.param]}


def through_joblib(client, work):
    outcome = Future()

    def run():
        try:
            with joblib.parallel_config("dask", client=client):
                outcome.set_result(work())
        except BaseException as error:
            outcome.set_exception(error)

    threading.Thread(target=run, daemon=True).start()
    return outcome.result(PATIENCE)


def test_lazy_transform(client, saboteur):
    fitted = make_pipeline(saboteur, light_chain()).fit(RAW)
    lazy = fitted.transform(da.from_array(RAW, chunks=(25, 400)))
    assert_same(client.compute(lazy).result(PATIENCE), fitted.transform(RAW))


def test_lazy_default_chain_and_peak_fits(client):
    data = rp.make_raman_map(120, 400, random_state=0)
    strongest = data.wavenumbers[np.ptp(np.sort(data.X, axis=0)[5:-5], axis=0).argmax()]
    fitter = rp.PeakFitter([strongest], wavenumbers=data.wavenumbers)
    fitted = make_pipeline(rp.make_default_chain(), fitter).fit(data.X)
    expected = fitted.transform(data.X)
    assert np.isfinite(expected).mean() > 0.5
    lazy = fitted.transform(da.from_array(data.X, chunks=(30, 200)))
    assert_allclose(client.compute(lazy).result(PATIENCE), expected, rtol=1e-9)


def test_study(client, saboteur):
    pipeline = make_pipeline(saboteur, rp.SavitzkyGolaySmoother(), rp.PCALDA(3))
    X, y = small_study(contrast=20)
    groups = np.arange(len(y)) // 3
    local = rp.run_study(pipeline, X, y, groups)
    remote = through_joblib(client, lambda: rp.run_study(pipeline, X, y, groups, n_jobs=-1))
    assert_frame_equal(remote.predictions, local.predictions, rtol=1e-9)


def test_search(client, saboteur):
    pipeline = make_pipeline(saboteur, rp.SavitzkyGolaySmoother(), rp.PCALDA())
    grid = {"savitzkygolaysmoother__half_window": [2, 6], "pcalda__n_components": [1, 2, 4]}
    data = small_study(contrast=20)

    def search(n_jobs):
        return rp.PipelineSearchCV(
            pipeline, grid, cv=10, scoring="neg_log_loss", n_jobs=n_jobs
        ).fit(*data)

    local, remote = search(None), through_joblib(client, lambda: search(-1))
    assert remote.best_params_ == local.best_params_
    assert_allclose(remote.cv_results_["mean_test_score"], local.cv_results_["mean_test_score"])
    assert_array_equal(remote.predict(data[0]), local.predict(data[0]))
