import h5py
import numpy as np
import pytest

from ramanprep.io.errors import NoNumbersError
from tests.io.data import AXIS, LABELS, X, assert_spectra, read, save
from tests.io.instruments.files import hdf5, nexus_map

PHOTO = np.zeros((50, 60, 3), np.uint8)
NXDATA = {"NX_class": "NXdata", "signal": "counts", "axes": "raman_shift"}


def nxdata(**groups):
    arrays = {f"{path}/raman_shift": AXIS for path in groups}
    arrays |= {f"{path}/counts": counts for path, counts in groups.items()}
    return arrays, dict.fromkeys(groups, NXDATA)


@pytest.mark.parametrize("options", [{}, {"userblock_size": 1024}])
def test_plain_arrays_beside_a_picture(tmp_path, options):
    arrays = {"run/signal": X.T, "run/x": AXIS, "labels": LABELS, "camera": PHOTO, "laser": 532}
    spectra = read(tmp_path, hdf5(arrays, {"run/x": {"units": "nm"}}, **options))
    assert_spectra(spectra, unit="nm")
    assert (list(spectra.labels), spectra.laser_nm) == (LABELS, 532)


def test_namesakes_are_chosen_by_their_path(tmp_path):
    content = hdf5({"raw/X": X + 9, "raw/shift": AXIS + 9, "done/X": X, "done/shift": AXIS})
    with pytest.raises(ValueError, match=r"variable= one of .*'raw/X'"):
        read(tmp_path, content)
    assert_spectra(read(tmp_path, content, variable="/done/X"))
    assert_spectra(read(tmp_path, content, variable="raw/X"), X + 9, AXIS + 9)


def test_a_nexus_map(tmp_path):
    spectra = read(tmp_path, nexus_map())
    assert_spectra(spectra)
    assert (spectra.map_shape, spectra.map_fast_axis) == ((2, 3), "x")


def test_old_nexus_whose_signal_is_a_link_and_marks_itself(tmp_path):
    arrays = {"e/detector/data": X, "e/d/data": h5py.SoftLink("/e/detector/data"), "e/d/q": AXIS}
    marks = {"e/d": {"NX_class": "NXdata"}, "e/d/data": {"signal": 1, "axes": "q"}}
    assert_spectra(read(tmp_path, hdf5(arrays, marks | {"e/d/q": {"units": "cm^-1"}})))


def test_each_entry_gives_one_measurement(tmp_path):
    arrays, marks = nxdata(**{"a/raw": X[2], "a/done": X[0], "b/data": X[1]})
    with pytest.raises(ValueError, match="variable= one of 'a/done', 'a/raw'"):
        read(tmp_path, hdf5(arrays, marks))
    assert_spectra(read(tmp_path, hdf5(arrays, marks), variable="a/raw"), X[2:3])
    spectra = read(tmp_path, hdf5(arrays, marks | {"a": {"default": "done"}}))
    assert_spectra(spectra, X[:2])
    assert list(spectra.names) == ["a", "b"]


@pytest.mark.parametrize(
    "content",
    [
        hdf5({"camera": PHOTO}),
        hdf5({"camera": X}, {"camera": {"CLASS": "IMAGE"}}),
        hdf5({"e/d/counts": X, "e/d/x": AXIS}, {"e/d": NXDATA | {"axes": [".", "x"]}}),
    ],
    ids=["colour", "marked", "nexus"],
)
def test_a_picture(tmp_path, content):
    with pytest.raises(NoNumbersError):
        read(tmp_path, content)


def test_other_files_are_not_reached(tmp_path):
    other, raw = save(tmp_path / "other.h5", hdf5({"X": X})), save(tmp_path / "raw", X.tobytes())
    links = {"far": h5py.ExternalLink(str(other), "/"), "X": h5py.SoftLink("/far/X")}
    with pytest.raises(NoNumbersError):
        read(tmp_path, hdf5(links | {"circle": h5py.SoftLink("/circle")}))
    stored = {"shape": X.shape, "dtype": "f8", "external": [(str(raw), 0, X.nbytes)]}
    with pytest.raises(ValueError, match="kept in other files"):
        read(tmp_path, hdf5({"X": stored}))
