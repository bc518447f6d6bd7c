"""SPE and SIF, whose axis is a polynomial in the pixels of a sensor."""

import numpy as np
import pytest

import ramanprep as rp
from ramanprep.io.errors import NoNumbersError
from tests.io.data import assert_spectra, read
from tests.io.instruments.files import X32, patched, sif, spe

CHANNELS = np.arange(1, 41)
BINNED_PIXELS = np.arange(101, 261).reshape(40, 4).mean(axis=1)


@pytest.mark.parametrize("lightfield", [False, True])
def test_spe(tmp_path, lightfield):
    spectra = read(tmp_path, spe(lightfield=lightfield))
    assert_spectra(spectra, X32, 800.5 + 0.5 * np.arange(40), "nm")
    assert spectra.laser_nm == 785


@pytest.mark.parametrize(
    ("region", "glued", "pixels"),
    [
        ((2, 41, 1), 0, CHANNELS + 1),
        ((101, 260, 4), 0, BINNED_PIXELS),
        ((101, 260, 4), 1, CHANNELS),
        ((2, 31, 1), 0, CHANNELS),
    ],
)
def test_winspec_calibrates_the_pixels_of_the_sensor(tmp_path, region, glued, pixels):
    content = patched(patched(spe(), 1510, "<4H", 1, *region), 76, "<h", glued)
    assert_spectra(read(tmp_path, content), X32, 800 + 0.5 * pixels, "nm")


@pytest.mark.parametrize(
    ("code", "unit", "times_nm"),
    [
        (3, "arbitrary", None),
        (4, "nm", None),
        (6, "cm-1", None),
        (5, "nm", 1e7),
        (7, "nm", 1239.84),
    ],
)
def test_the_unit_of_winspecs_polynomial(tmp_path, code, unit, times_nm):
    spectra, values = read(tmp_path, patched(spe(), 3098, "BxB", 1, code)), 800 + 0.5 * CHANNELS
    assert spectra.unit == unit
    np.testing.assert_allclose(spectra.axis, times_nm / values if times_nm else values, rtol=1e-5)


def test_a_calibration_that_winspec_marks_as_not_valid(tmp_path):
    with pytest.warns(UserWarning, match="not valid"):
        assert_spectra(read(tmp_path, patched(spe(), 3098, "BxB", 0, 4)), X32, CHANNELS, "pixel")


def test_blood_from_a_cropped_sensor_has_phenylalanine_in_its_place(real_data):
    """Counting from the first stored channel puts it at 999 cm-1."""
    spectra = rp.read(real_data / "files" / "princeton-spe" / "blut1.SPE").to_raman_shift()
    near = np.abs(spectra.axis - 1003) < 20
    band = np.median(spectra.X, axis=0)[near]
    assert spectra.axis[near][np.diff(band, 2).argmin() + 1] == pytest.approx(1003, abs=2)


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize(
    ("stated", "pixels"),
    [
        ({}, CHANNELS),
        ({"left": 101, "binning": 4}, BINNED_PIXELS),
        ({"left": 101, "binning": 4, "terms": "849.25 2 0 0"}, BINNED_PIXELS),
    ],
    ids=["whole", "by sensor pixel", "by channel"],
)
def test_sif_puts_the_central_wavelength_in_the_middle_of_the_sensor(tmp_path, stated, pixels):
    assert_spectra(read(tmp_path, sif(**stated)), X32, 800 + 0.5 * pixels, "nm")


def test_a_cropped_sif_that_cannot_be_checked_says_so(tmp_path):
    with pytest.warns(UserWarning, match="cropped or binned"):
        spectra = read(tmp_path, sif(left=101, binning=4, centre=0))
    assert_spectra(spectra, X32, 800 + 0.5 * BINNED_PIXELS, "nm")


def test_a_square_frame_without_a_calibration_is_a_picture(tmp_path):
    frame = np.ones((64, 64), "<f4")
    header = patched(patched(patched(spe(1)[:4100], 42, "<H", 64), 656, "<H", 64), 3271, "<d", 0)
    for content in (header + frame.tobytes(), sif(frame, terms="0 1 0 0")):
        with pytest.raises(NoNumbersError, match="camera picture"):
            read(tmp_path, content)
        assert_spectra(read(tmp_path, content, layout="rows"), frame, np.arange(1, 65), "pixel")
    assert len(read(tmp_path, sif(frame))) == 64
