"""Spectra among named arrays."""

import pickle
import zipfile

import numpy as np
import pytest
from scipy.io import savemat

import ramanprep as rp
from tests.io.data import AXIS, LABELS, X, assert_spectra, read, saved

X32, AXIS32 = X.astype("<f4"), AXIS.astype("<f4")


def test_npy(tmp_path):
    pixels = np.arange(40)
    assert_spectra(read(tmp_path, saved(np.save, X)), X, pixels, "pixel")
    assert_spectra(read(tmp_path, saved(np.save, X[0])), X[:1], pixels, "pixel")
    assert_spectra(read(tmp_path, saved(np.save, np.vstack([AXIS, X]))))
    assert_spectra(read(tmp_path, saved(np.save, np.c_[AXIS, X[0]])), X[:1])
    assert read(tmp_path, saved(np.save, X.reshape(2, 3, 40))).map_shape == (2, 3)


@pytest.mark.parametrize(
    "write",
    [
        lambda arrays: saved(np.savez_compressed, **arrays),
        lambda arrays: saved(savemat, arrays, do_compression=True),
    ],
    ids=["npz", "mat"],
)
def test_named_arrays(tmp_path, write):
    spectra = read(
        tmp_path, write({"X": X32, "wavenumbers": AXIS, "y": LABELS, "groups": np.arange(6)})
    )
    assert_spectra(spectra, X32)
    assert (spectra.X.dtype, list(spectra.labels), spectra.groups[-1]) == (np.float32, LABELS, 5)
    assert_spectra(read(tmp_path, write({"a": X.T, "b": AXIS})))
    assert_spectra(read(tmp_path, write({"x": AXIS, "y": X[0]})), X[:1])
    several = write({"raw": X, "dark": 0 * X, "wavelength": AXIS})
    with pytest.raises(ValueError, match="variable= one of 'raw', 'dark'"):
        read(tmp_path, several)
    assert_spectra(read(tmp_path, several, variable="raw"), unit="nm")
    with pytest.raises(ValueError, match="'wavenumbers' has 39 values"):
        read(tmp_path, write({"X": X, "wavenumbers": AXIS[1:]}))
    with pytest.raises(ValueError, match="limit of 10,000 bytes"):
        read(tmp_path, write({"X": np.zeros((100, 100))}), max_unpacked_bytes=10_000)


class Trap:
    def __reduce__(self):
        return pytest.fail, ("unpickled",)


@pytest.mark.parametrize(
    "content",
    [
        saved(np.save, np.array([Trap()])),
        saved(np.savez, X=X, y=np.array([Trap()] * 6)),
        pickle.dumps(Trap(), 4),
    ],
    ids=["npy", "npz", "pickle"],
)
def test_nothing_is_unpickled(tmp_path, content):
    with pytest.raises(ValueError, match="unpickling"):
        read(tmp_path, content)


def test_another_zip_archive(tmp_path):
    with zipfile.ZipFile(tmp_path / "all.zip", "w") as archive:
        archive.writestr("a.txt", "1,2")
    with pytest.raises(ValueError, match="Unpack it"):
        rp.read(tmp_path / "all.zip")
