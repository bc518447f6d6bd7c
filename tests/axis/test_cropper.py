import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose, assert_array_equal
from sklearn.pipeline import make_pipeline

from ramanprep import Cropper, Resampler, SpectrumNormalizer
from tests.faults import SHIFTS, behind_filter, saturated
from tests.synthetic import AXIS, mixtures

X = mixtures(4)


@given(st.floats(300, 1700), st.floats(110, 900))
def test_crop_equals_a_mask_and_mirrors_on_a_descending_axis(low, width):
    within = (low <= AXIS) & (low + width >= AXIS)
    up = Cropper((low, low + width), wavenumbers=AXIS)
    down = Cropper((low + width, low), wavenumbers=AXIS[::-1])
    assert_array_equal(up.fit_transform(X), X[:, within])
    assert_array_equal(down.fit_transform(X[:, ::-1]), X[:, within][:, ::-1])
    assert_array_equal(down.wavenumbers_out_, AXIS[within][::-1])


def test_several_ranges_overlapping_and_open():
    cropper = Cropper([(6, None), (None, 1), (1, 2)], wavenumbers=np.arange(8))
    assert_array_equal(cropper.fit_transform([np.arange(8)]), [[0, 1, 2, 6, 7]])


@pytest.mark.parametrize("axis", [AXIS, AXIS[::-1]])
@pytest.mark.parametrize("ranges", [(2000, 3000), [(500, 600), (100, 200)], np.empty((0, 2))])
def test_an_empty_crop_is_an_error(axis, ranges):
    with pytest.raises(ValueError, match=r"no channel lies|no range"):
        Cropper(ranges, wavenumbers=axis).fit(X)


def test_a_crop_needs_an_axis():
    with pytest.raises(ValueError, match="axis is unknown"):
        Cropper((500, 600)).fit(X)


@pytest.mark.parametrize("labels", [AXIS, AXIS[::-1], AXIS.astype(str)])
def test_the_new_axis_travels_through_a_pipeline(labels):
    pipe = make_pipeline(
        Cropper((600, 1700)),
        Resampler(step=5),
        Cropper((900, 1100)),
        SpectrumNormalizer("peak", band=(1000, 1000)),
    ).set_output(transform="pandas")
    result = pipe.fit_transform(pd.DataFrame(X, columns=labels))
    assert_array_equal(np.sort(result.columns), np.arange(900, 1101, 5))
    assert_array_equal(pipe.get_feature_names_out(), result.columns)
    assert_allclose(result[1000.0], 1)


@pytest.mark.parametrize("direction", [1, -1])
def test_auto_keeps_the_range_between_a_filter_and_a_dead_end(direction):
    y = np.where(SHIFTS > 2300, 0, behind_filter(SHIFTS))
    kept = Cropper("auto", wavenumbers=SHIFTS[::direction]).fit([y[::direction]]).wavenumbers_out_
    assert 208 < kept.min() < 245
    assert kept.max() == 2300


def test_auto_prefers_the_stokes_side():
    axis = np.arange(-1800.0, 1700, 2)
    cropper = Cropper("auto", wavenumbers=axis).fit([behind_filter(np.abs(axis))])
    assert 208 < cropper.wavenumbers_out_[0] < 245
    assert cropper.wavenumbers_out_[-1] == axis[-1]


def test_auto_keeps_a_saturated_band_but_no_saturated_end():
    y, axis, _ = saturated("flat")
    assert len(Cropper("auto", wavenumbers=axis).fit([y]).channels_) == len(y)
    y[:60] = y.max()
    assert Cropper("auto", wavenumbers=axis).fit([y]).channels_[0] == 60
