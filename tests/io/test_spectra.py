import pickle

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from sklearn.model_selection import train_test_split

import ramanprep as rp
from tests.io.data import AXIS, LABELS, NAMES, X


def at(positions):
    return rp.Spectra(np.arange(len(positions))[:, None], [1000], positions=positions)


def test_the_frame_carries_the_axis_through_a_pipeline():
    spectra = rp.Spectra(X, AXIS, names=NAMES, labels=LABELS)
    frame = spectra.to_frame()
    assert (frame.columns.dtype, list(frame.index)) == (np.float64, NAMES)
    normalizer = rp.SpectrumNormalizer("peak", band=(500, 540)).set_output(transform="pandas")
    result = spectra.with_intensities(normalizer.fit_transform(frame).loc[:, 500:540])
    np.testing.assert_array_equal(result.axis, AXIS[(AXIS > 500) & (AXIS < 540)])
    np.testing.assert_array_equal(result.X.max(axis=1), 1)
    assert list(result.labels) == LABELS
    with pytest.raises(ValueError, match="set_output"):
        spectra.with_intensities(X[:, 1:])


def test_raman_shift():
    spectra = rp.Spectra([[1, 2]], [500, 625], "nm", laser_nm=500)
    np.testing.assert_allclose(spectra.to_raman_shift().axis, [0, 4000])
    np.testing.assert_allclose(spectra.to_raman_shift(400).to_raman_shift().axis, [5000, 9000])
    for laser in (None, 0.785):
        with pytest.raises(ValueError, match="laser_nm=785"):
            rp.Spectra([[1, 2]], [500, 625], "nm").to_raman_shift(laser)
    with pytest.raises(ValueError, match="Only wavelengths"):
        rp.Spectra([[1, 2]], [1, 2], "pixel").to_raman_shift(785)


def test_band_image():
    spectra = rp.Spectra(X[:, ::-1], AXIS[::-1], map_shape=(2, 3))
    np.testing.assert_array_equal(spectra.band_image(408), X[:, 1].reshape(2, 3))
    np.testing.assert_allclose(spectra.band_image((410, 400)), X[:, :2].mean(axis=1).reshape(2, 3))
    for band in (1000, (0, 100)):
        with pytest.raises(ValueError, match="No channel"):
            spectra.band_image(band)
    with pytest.raises(ValueError, match="map_shape"):
        rp.Spectra(X, AXIS).band_image(408)


@given(
    shape=st.tuples(st.integers(2, 9), st.integers(2, 9)),
    steps=st.tuples(*[st.sampled_from([-20, -0.1, 0.3, 50])] * 2),
    fast=st.sampled_from("xy"),
    jitter=st.sampled_from([0, 1e-7, 0.02]),
)
def test_a_raster_is_recognised(shape, steps, fast, jitter):
    cells = np.indices(shape).reshape(2, -1).T
    cells = cells + np.random.default_rng(0).uniform(-jitter, jitter, cells.shape)
    spectra = at((1234.5 + cells * steps)[:, :: -1 if fast == "x" else 1])
    assert (spectra.map_shape, spectra.map_fast_axis) == (shape, fast)


def test_a_zigzag_scan_is_not_reshaped():
    spectra = at([(0, 0), (1, 0), (2, 0), (2, 1), (1, 1), (0, 1)])
    assert spectra.map_shape is None
    np.testing.assert_array_equal(spectra.band_image(1000), [[0, 1, 2], [5, 4, 3]])


@pytest.mark.parametrize(
    "positions",
    [[(i, i) for i in range(9)], [(i, 0) for i in range(9)], [(0, 0), (5, 1), (2, 7), (9, 9)]],
)
def test_lines_and_free_points_are_no_map(positions):
    with pytest.raises(ValueError, match="no positions on a grid"):
        at(positions).band_image(1000)


def test_labels_from_pandas_need_no_pickle():
    spectra = rp.Spectra(
        X[:3], AXIS, labels=pd.Series(["a", None, "b"]), groups=pd.Categorical([1, 1, 2])
    )
    assert (spectra.labels.tolist(), spectra.groups.tolist()) == (["a", "", "b"], [1, 1, 2])


@pytest.mark.parametrize(
    "wrong",
    [
        {"axis": AXIS[1:]},
        {"unit": "eV"},
        {"labels": [1]},
        {"map_shape": (4, 2)},
        {"positions": X},
        {"X": X[None]},
    ],
)
def test_parts_that_do_not_fit_are_named(wrong):
    with pytest.raises(ValueError, match=next(iter(wrong))):
        rp.Spectra(**{"X": X, "axis": AXIS} | wrong)


@pytest.mark.parametrize(
    ("selection", "rows"),
    [
        (-1, [5]),
        (slice(4, None, -2), [4, 2, 0]),
        ([3, 3, 0], [3, 3, 0]),
        (pd.Series([False, True] * 3), [1, 3, 5]),
    ],
)
def test_everything_follows_a_selection(selection, rows):
    row = np.arange(6)
    spectra = rp.Spectra(
        X, AXIS, names=row, labels=row + 10, groups=row + 20, annotations={"t": row + 30}
    )
    spectra.positions = np.c_[row, -row]
    part = spectra[selection]
    np.testing.assert_array_equal(part.X, X[rows])
    found = [part.names.astype(int), part.labels - 10, part.groups - 20, part.annotations["t"] - 30]
    np.testing.assert_array_equal([*found, part.positions[:, 0]], [rows] * 5)


def test_a_part_of_a_map_is_still_a_map():
    spectra = rp.Spectra(X, AXIS, positions=[(x, y) for y in (0, 1) for x in (0, 1, 2)])
    assert spectra[spectra.positions[:, 0] > 0].map_shape == (2, 2)
    np.testing.assert_array_equal(spectra[1:].to_image(np.ones(5)), [[np.nan, 1, 1], [1, 1, 1]])
    assert rp.Spectra(X, AXIS, map_shape=(2, 3))[::-1].map_shape is None


@pytest.mark.parametrize(
    ("selection", "error"),
    [
        ("a", TypeError),
        ((0, 1), TypeError),
        (6, IndexError),
        ([True], IndexError),
        ([], ValueError),
    ],
)
def test_a_selection_that_makes_no_sense(selection, error):
    with pytest.raises(error):
        rp.Spectra(X, AXIS)[selection]


def test_scikit_learn_splits_spectra_into_arrays():
    train, _ = train_test_split(rp.Spectra(X, AXIS), test_size=2, shuffle=False)
    assert type(train) is np.ndarray
    np.testing.assert_array_equal(train, X[:4])


def test_a_pickle_without_the_newer_attributes_works():
    old = rp.Spectra(X, AXIS)
    del old.column_use
    assert pickle.loads(pickle.dumps(old))[:2].column_use is None
