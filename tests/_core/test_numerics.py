import threading
import time

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose
from scipy.ndimage import uniform_filter1d

from ramanprep._core.blocks import (
    as_block,
    block_rows,
    count_threads,
    for_each_block,
    row_slices,
    sample_indices,
    transposed,
)
from ramanprep._core.eigen import leading_eigenpairs
from ramanprep._core.median import median, row_medians, row_ranks
from ramanprep._core.noise import difference_noise
from ramanprep._core.validation import as_spectra
from tests.synthetic import mixtures


@given(st.lists(st.integers(-3, 3) | st.floats(-1e9, 1e9), min_size=1, max_size=60))
def test_median_equals_numpy(values):
    assert row_medians(np.array([values], float))[0] == np.median(values)
    assert median(np.array(values, float)) == np.median(values)


@given(st.integers(1, 300), st.integers(0, 2**32 - 1))
def test_a_rank_does_not_depend_on_the_rows_before(n_values, seed):
    rng = np.random.default_rng(seed)
    x = rng.normal(size=n_values)
    kinds = [x, 1e-200 * x, 1e9 + x, np.rint(x), 0 * x, x > 0, np.sort(x) ** 7, np.exp(90 * x)]
    rows = np.array([*kinds, np.where(x > 0, np.inf, x)])[rng.integers(9, size=20)]
    assert np.array_equal(row_medians(rows), np.median(rows, axis=1))
    for rank in (0, int(rng.integers(n_values)), n_values - 1):
        assert np.array_equal(row_ranks(rows, rank), np.sort(rows)[:, rank])


def test_noise_is_found_under_bands_and_spikes():
    X = mixtures(50) + np.random.default_rng(0).normal(0, 30, (50, 700))
    X[:, 100] += 1e5
    assert difference_noise(as_block(X), 1).mean() == pytest.approx(30, rel=0.06)


def test_a_long_lag_sees_correlated_noise():
    noise = uniform_filter1d(np.random.default_rng(0).normal(size=(50, 700)), 4)
    assert difference_noise(as_block(noise), 4).mean() == pytest.approx(0.5, rel=0.05)


@pytest.mark.parametrize("in_caller", [True, False])
def test_an_error_in_either_thread_is_raised_and_stops_the_other(monkeypatch, in_caller):
    monkeypatch.setenv("NUMBA_NUM_THREADS", "2")
    caller, done = threading.current_thread(), []

    def work(rows):
        if (threading.current_thread() is caller) == in_caller:
            raise KeyError("failed")
        time.sleep(0.01)
        done.append(rows)

    with pytest.raises(KeyError, match="failed"):
        for_each_block(work, np.broadcast_to(0.0, (128 * 500, 1024)), 2)
    assert len(done) < 499


def test_threads_name_the_first_bad_value(monkeypatch):
    monkeypatch.setenv("NUMBA_NUM_THREADS", "2")
    X = np.zeros((2000, 1024), order="F")
    X[300, 7], X[301:] = np.inf, np.nan
    with pytest.raises(ValueError, match="infinity at row 300, channel 7"):
        as_spectra(X, n_jobs=2)


def test_threads_stay_within_a_workers_share(monkeypatch):
    monkeypatch.setenv("NUMBA_NUM_THREADS", "3")
    assert [count_threads(n) for n in (None, 2, 8, -1, -2, -9)] == [1, 2, 3, 3, 2, 1]


def test_samples_are_reproducible_and_distinct():
    sample = sample_indices(10**6, 100)
    assert np.array_equal(sample, sample_indices(10**6, 100))
    assert (np.diff(sample) > 0).all()
    sample[:] = 0
    assert (np.diff(sample_indices(10**6, 100)) > 0).all()


@given(st.integers(0, 50_000), st.integers(1, 20_000), st.integers(1, 40))
def test_stretches_cover_the_rows_once_and_never_grow(n_rows, n_channels, joined):
    slices = row_slices(np.broadcast_to(0.0, (n_rows, n_channels)), joined)
    starts, stops = [each.start for each in slices], [each.stop for each in slices]
    assert [0, *stops] == [*starts, n_rows]
    lengths = np.subtract(stops, starts)
    assert (np.diff(lengths, prepend=joined * block_rows(n_channels), append=1) <= 0).all()
    assert not (lengths[:-1] % block_rows(n_channels)).any()


@given(st.integers(0, 40), st.integers(1, 9))
def test_transposing_in_pieces(n_rows, n_channels):
    rows = np.arange(n_rows * n_channels).reshape(n_rows, n_channels)
    assert np.array_equal(transposed(rows), rows.T)
    assert transposed(rows).flags.c_contiguous


@given(st.integers(1, 80), st.integers(0, 90), st.integers(1, 20), st.booleans())
def test_leading_eigenpairs_equal_those_of_an_svd(size, rank, count, tied):
    A = np.random.default_rng(size).normal(size=(size, rank))
    A = np.linalg.qr(A)[0] if tied and rank else A
    squares = np.pad(np.linalg.svd(A, compute_uv=False) ** 2, (0, size))[: min(count, size)]
    values, vectors = leading_eigenpairs(A @ A.T, count)
    assert (values >= 0).all()
    assert_allclose(values, squares, atol=1e-10)
    assert_allclose(A @ A.T @ vectors, vectors * values, atol=1e-10)
    assert_allclose(vectors.T @ vectors, np.eye(len(values)), atol=1e-10)
