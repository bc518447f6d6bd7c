import numpy as np
from hypothesis import given, settings
from hypothesis import strategies as st
from numpy.testing import assert_allclose
from scipy.signal import savgol_filter

from ramanprep._core.savgol import filter_bank
from ramanprep.smooth._folded import folded_places, folded_rows, smooth_folded


@settings(max_examples=300)
@given(
    st.integers(1, 150) | st.integers(2000, 5000),
    st.tuples(st.integers(0, 30), st.just(3)) | st.tuples(st.integers(0, 3), st.just(5)),
)
def test_folded_smoothing_equals_scipy(n_channels, wanted):
    row = np.random.default_rng(n_channels).normal(size=n_channels)
    (basis,), ((half_window, order),) = filter_bank((wanted,), n_channels)
    places = folded_places(n_channels)
    (padded, _), (x, out) = folded_rows(2, n_channels, half_window)
    x[places] = row
    smooth_folded(padded, places, basis, half_window, order, out)
    assert_allclose(out[places], savgol_filter(row, 2 * half_window + 1, order), atol=1e-7)


def test_running_sums_stay_exact_along_a_long_row_on_a_high_offset():
    noise = np.random.default_rng(0).normal(size=200_000)
    (basis,), _ = filter_bank(((5, 3),), len(noise))
    places = folded_places(len(noise))
    (padded, _), (x, out) = folded_rows(2, len(noise), 5)
    x[places] = 1e6 + noise
    smooth_folded(padded, places, basis, 5, 3, out)
    assert_allclose(out[places] - 1e6, savgol_filter(noise, 11, 3), atol=1e-4)
