import numpy as np
import pytest

from ramanprep.prediction.intervals import interval_half_widths


def test_single_spectra_give_the_conformal_rank():
    errors = np.random.default_rng(0).permutation(np.arange(1.0, 20)) * [[1], [-2]]
    assert interval_half_widths(errors.T, None).tolist() == [18, 36]  # 0.9 x (19 + 1)


def test_coverage_holds_for_a_new_group_when_the_large_groups_are_the_easy_ones():
    rng, within = np.random.default_rng(1), []
    for _ in range(300):
        spreads = rng.choice([0.2, 1.0], 30)
        groups = np.repeat(np.arange(30), np.where(spreads < 1, 30, 2))
        errors = (spreads * rng.normal(size=30))[groups] + 0.1 * rng.normal(size=len(groups))
        new = rng.choice([0.2, 1.0], 200) * rng.normal(size=200) + 0.1 * rng.normal(size=200)
        within.append(np.abs(new) <= interval_half_widths(errors, groups))
    assert np.mean(within) == pytest.approx(0.91, abs=0.02)
