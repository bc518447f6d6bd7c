import numpy as np
import pytest

from ramanprep.io.errors import NoNumbersError
from tests.io.data import assert_spectra, read
from tests.io.instruments.files import trivista


def test_a_map_without_the_windows_that_were_glued(tmp_path):
    spectra = read(tmp_path, trivista())
    assert_spectra(spectra, unit="nm")
    assert (spectra.map_shape, spectra.laser_nm) == ((2, 3), 405)
    stage = [(x, y) for y in (10, 12) for x in (0, 0.5, 1)]
    np.testing.assert_array_equal(spectra.positions, stage)


def test_a_map_that_was_not_completed_keeps_its_spectra(tmp_path):
    spectra = read(tmp_path, trivista(lines=10**9))
    assert_spectra(spectra, unit="nm")
    assert spectra.map_shape is None


def test_a_picture(tmp_path):
    with pytest.raises(NoNumbersError, match="picture"):
        read(tmp_path, trivista("Image"))
