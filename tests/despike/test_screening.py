import numpy as np
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose

from ramanprep.despike._engine.screening import measure_heights


@given(st.integers(1, 120))
def test_a_height_is_measured_over_two_flanks_of_eight_channels(n):
    X = np.random.default_rng(n).normal(size=(3, n))
    flanks = np.arange(n)[:, None] + np.r_[-15:-7, 8:16]
    mirrored = np.select([flanks < 0, flanks >= n], [7 - flanks, 2 * n - 9 - flanks], flanks)
    assert_allclose(measure_heights(X), X - X[:, mirrored.clip(0, n - 1)].mean(axis=2), atol=1e-12)
