import numpy as np
import pytest
from numpy.testing import assert_allclose

from ramanprep import VarianceStabilizer


def test_root_gives_shot_noise_one_size_at_every_height():
    counts = np.random.default_rng(0).poisson([50, 500, 50_000], (4000, 3))
    step = VarianceStabilizer().fit(counts)
    assert_allclose(step.transform(counts).std(axis=0), np.sqrt(step.scale_) / 2, rtol=0.05)


def test_log_is_straight_near_zero_and_turns_factors_into_steps_far_from_it():
    step = VarianceStabilizer("log").fit(np.full((2, 4), 10.0))
    small, _, large, larger = step.transform([[0.01, 0, 1e4, 1e5]])[0]
    assert small == pytest.approx(0.01, rel=1e-5)
    assert larger - large == pytest.approx(10 * np.log(10), rel=1e-5)


@pytest.mark.parametrize("method", ["sqrt", "log"])
def test_sign_and_order_are_kept(method):
    x = np.linspace(-30, 30, 61)[None]
    result = VarianceStabilizer(method).fit_transform(x)[0]
    assert_allclose(result, -result[::-1])
    assert np.all(np.diff(result) > 0)


def test_empty_spectra_do_not_set_the_scale():
    assert VarianceStabilizer().fit([[0, 0], [0, 0], [3, -5]]).scale_ == 4
