import gzip

import numpy as np
import pytest

from ramanprep.io.errors import NoNumbersError
from tests.io.data import assert_spectra, read
from tests.io.instruments.files import AXIS32, STAGE, X32, patched, wdf, wdf_block


@pytest.mark.parametrize("pack", [bytes, gzip.compress])
def test_wdf(tmp_path, pack):
    spectra = read(tmp_path, pack(wdf()))
    assert_spectra(spectra, X32, AXIS32)
    assert (spectra.map_shape, spectra.map_fast_axis) == ((2, 3), "y")
    assert spectra.laser_nm == pytest.approx(785)


def test_wdf_stopped_within_a_line(tmp_path):
    spectra = read(tmp_path, wdf(count=5))
    assert spectra.map_shape is None
    np.testing.assert_array_equal(spectra.to_image(np.arange(5)), [[0, 1, 2], [3, 4, np.nan]])


@pytest.mark.parametrize("flag", [0x100, 0x200, 0x400])
def test_flags_of_the_scan_type(tmp_path, flag):
    spectra = read(tmp_path, wdf(scan=6 | flag))
    assert_spectra(spectra, X32, AXIS32)
    assert spectra.metadata["scan"] == "StreamLine"


def test_origin_lists_of_any_type_are_kept(tmp_path):
    wells = {20: range(6), 21: range(1, 7), 28: range(2, 8), 999: range(3, 9)}
    index = {22: np.arange(6).view(np.float64)}
    spectra = read(tmp_path, wdf(origins=wells | index | STAGE))
    assert spectra.map_shape == (2, 3)
    assert {name: list(values) for name, values in spectra.annotations.items()} == {
        f"label {kind}": list(values) for kind, values in (wells | {22: range(6)}).items()
    }


@pytest.mark.parametrize("missing", [2, 100, 310])
def test_a_short_last_block_of_settings(tmp_path, missing):
    assert_spectra(read(tmp_path, (wdf() + wdf_block(b"WXDA", bytes(300)))[:-missing]), X32, AXIS32)


def test_missing_positions_are_not_passed_over(tmp_path):
    for length in (-2, wdf().index(b"ORGN")):
        with pytest.raises(ValueError, match="truncated"):
            read(tmp_path, wdf()[:length])


def test_a_picture_of_the_detector(tmp_path):
    with pytest.raises(NoNumbersError, match="camera picture of 8 x 5"):
        read(tmp_path, patched(wdf(), 84, "<II", 5, 8))
