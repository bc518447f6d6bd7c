import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose, assert_array_equal

import ramanprep as rp
from tests.synthetic import AXIS, mixtures, noisy_mixtures

AXES = [AXIS, AXIS[::-1], 400 + 1400 * np.linspace(0, 1, 700) ** 1.2]


@given(st.floats(-6, 6), st.sampled_from(AXES))
def test_a_known_drift_is_found_and_undone(drift, axis):
    aligner = rp.WavenumberAligner(wavenumbers=axis).fit(mixtures(30, 0, axis))
    drifted, truth = mixtures(5, 1, axis - drift), mixtures(5, 1, axis)
    assert_allclose(aligner.shifts(drifted), drift, atol=0.05)
    assert_allclose(aligner.transform(drifted), truth, atol=0.015 * truth.max())


def test_noise_costs_little_precision():
    aligner = rp.WavenumberAligner(wavenumbers=AXIS).fit(noisy_mixtures(30))
    assert_allclose(aligner.shifts(noisy_mixtures(20, 5, AXIS - 0.8)), 0.8, atol=0.4)


def test_what_does_not_match_is_left_alone_and_named():
    aligner = rp.WavenumberAligner(max_shift=2, wavenumbers=AXIS).fit(mixtures(30))
    X = np.vstack([mixtures(1), mixtures(1, 0, AXIS - 5), np.ones(len(AXIS))])
    with pytest.warns(UserWarning, match="rows 1, 2"):
        assert_array_equal(aligner.transform(X)[1:], X[1:])
    assert np.isnan(aligner.shifts(X)).tolist() == [False, True, True]
