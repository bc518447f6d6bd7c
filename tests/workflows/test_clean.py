import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal

import ramanprep as rp

AXIS = np.arange(400.0, 1424, 2)
BAND = 1000 / (1 + ((AXIS - 800) / 8) ** 2)


def noisy(X):
    return X + np.random.default_rng(0).normal(0, 5, np.shape(X))


def test_paths_spectra_and_frames_give_the_default_chain(tmp_path):
    data = rp.make_raman_classification(20, 256, random_state=0)
    spectra = rp.Spectra(data.X.copy(), data.wavenumbers)
    spectra.write(path := tmp_path / "cells.npz")
    expected = (
        rp.make_default_chain().set_output(transform="pandas").fit_transform(spectra.to_frame())
    )
    for given in (spectra, spectra.to_frame(), path, [str(path)]):
        result = rp.workflows.clean(given)
        assert_allclose(result.spectra.X, expected)
    assert_allclose(result.pipeline.transform(data.X), expected)
    assert_array_equal(spectra.X, data.X)
    for write in (result.write, result.write_report):
        with pytest.raises(ValueError, match="is an input"):
            write(path)
    with pytest.raises(TypeError, match="Unknown option 'recipie'"):
        rp.workflows.clean(spectra, recipie=None)


def test_notes_name_the_file_and_the_place(tmp_path):
    X = noisy(np.tile(500 + BAND, (4, 1)))
    X[1], X[2] = 0, np.minimum(noisy(500 + 200 * BAND), 65535)
    for name, y in zip(["good", "blank", "bright", "fine"], X, strict=True):
        np.savetxt(tmp_path / f"{name}.txt", np.c_[AXIS, y])
    with pytest.warns(UserWarning) as caught:
        result = rp.workflows.clean(tmp_path, recipe=rp.GapFiller())
    assert [str(one.message) for one in caught] == result.notes
    blank, bright = result.notes
    assert blank == "There is no signal in blank.txt."
    assert "saturated at 790 to 810 cm-1 in bright.txt," in bright


def test_an_axis_in_nm_is_not_taken_for_cm_1():
    X = noisy([BAND + 3000 * np.exp(-(((AXIS - 900) / 600) ** 2))])
    result = rp.workflows.clean(rp.Spectra(X, rp.raman_shift_to_nm(AXIS, 532), "nm"))
    assert_allclose(result.spectra.X[0], BAND, atol=40)


def test_a_baseline_that_leaves_the_data_earns_a_note():
    spectra = rp.Spectra(noisy(BAND + 0.02 * (AXIS - 900) ** 2), AXIS, names=["bowl.txt"])
    with pytest.warns(UserWarning, match=r"baseline leaves the data in bowl.txt"):
        rp.workflows.clean(spectra, recipe=rp.PolynomialBaseline(0))
    assert rp.workflows.clean(spectra, recipe=rp.PolynomialBaseline(2)).notes == []


def test_a_note_points_to_the_line_of_the_user():
    blank = rp.Spectra(np.zeros((2, 100)), np.arange(500.0, 600))
    with pytest.warns(UserWarning, match="no signal") as caught:
        rp.workflows.clean(blank)
    assert {one.filename for one in caught} == {__file__}
