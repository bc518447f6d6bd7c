import struct

import numpy as np
import pytest
from scipy.io import savemat
from scipy.sparse import csc_matrix

from tests.io.data import AXIS, LABELS, NAMES, X, assert_spectra, read, saved
from tests.io.instruments.files import mat_73, patched


def test_matlab_struct_and_cell_array(tmp_path):
    fields = {"spectra": X, "shift": AXIS, "labels": np.array(LABELS, dtype=object)}
    spectra = read(tmp_path, saved(savemat, {"trial": fields}))
    assert_spectra(spectra)
    assert list(spectra.labels) == LABELS


@pytest.mark.parametrize(
    "write",
    [
        lambda arrays: saved(savemat, arrays, format="4"),
        lambda arrays: b"Another program's file".ljust(116) + saved(savemat, arrays)[116:],
        lambda arrays: saved(savemat, arrays | {"z": 1j, "s": csc_matrix(np.eye(2)), "e": {}}),
        mat_73,
        lambda arrays: mat_73({"trial": arrays}),
    ],
    ids=["4", "5 with another text", "5 among other kinds", "7.3", "7.3 struct"],
)
def test_every_level(tmp_path, write):
    spectra = read(tmp_path, write({"X": X, "wavenumbers": AXIS, "labels": LABELS}))
    assert_spectra(spectra)
    assert list(spectra.labels) == LABELS


def test_big_endian_level_4(tmp_path):
    content = b"".join(
        struct.pack(">5I", 1000, *array.shape, 0, len(name))
        + name
        + array.T.astype(">f8").tobytes()
        for name, array in ((b"X\0", X), (b"shift\0", AXIS[None]))
    )
    assert_spectra(read(tmp_path, content))


@pytest.mark.parametrize(
    ("offset", "value"), [(156, 0), (176, 200)], ids=["no shape", "unknown type"]
)
def test_damage_on_which_scipy_would_crash(tmp_path, offset, value):
    with pytest.raises(ValueError, match="damaged"):
        read(tmp_path, patched(saved(savemat, {"t": "some text"}), offset, "<I", value))


def test_headings_tell_the_channels_from_the_targets(tmp_path):
    amounts = np.arange(6.0)
    arrays = {
        "Matrix": np.c_[amounts, np.ones(6), X],
        "VarLabels": ["active (%)", "Type", *map(str, AXIS)],
        "ObjLabels": NAMES,
    }
    spectra = read(tmp_path, saved(savemat, arrays), label_column="active (%)")
    assert_spectra(spectra)
    assert (list(spectra.labels), list(spectra.names)) == (list(amounts), NAMES)
