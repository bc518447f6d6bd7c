import numpy as np
import pytest

from tests.io.data import X, assert_spectra, read
from tests.io.instruments.files import AXIS32, X32, old_spc, spc


@pytest.mark.parametrize("order", "<>")
@pytest.mark.parametrize("flags", [0x84, 0x8C, 0xC4])
def test_spc(tmp_path, flags, order):
    spectra = read(tmp_path, spc(X32, flags, order=order))
    assert_spectra(spectra, X32, AXIS32)
    assert spectra.laser_nm == 785


@pytest.mark.parametrize(("flags", "dtype", "bits"), [(0, "<i4", 32), (1, "<i2", 16)])
def test_spc_in_fixed_point(tmp_path, flags, dtype, bits):
    counts = X[:1].astype(dtype)
    spectra = read(tmp_path, spc(counts, flags, exponent=bits - 2, own_exponent=0))
    assert_spectra(spectra, counts / 4, np.arange(400, 440))


@pytest.mark.parametrize("n_spectra", [1, 6])
@pytest.mark.parametrize(("exponent", "short"), [(15, False), (40, False), (-3, False), (14, True)])
def test_old_spc(tmp_path, n_spectra, exponent, short):
    counts = ((X[:n_spectra] - 700) * (1 if short else 12345)).astype(int)
    spectra = read(tmp_path, old_spc(counts, exponent, short))
    assert_spectra(spectra, counts * 2.0 ** (exponent - (16 if short else 32)), np.arange(400, 440))


def test_old_spc_that_breaks_off_within_a_spectrum(tmp_path):
    with pytest.raises(ValueError, match="truncated"):
        read(tmp_path, old_spc(X.astype(int), 15)[:-40])


@pytest.mark.parametrize(
    ("planes", "levels", "x", "y"),
    [
        ((0, 2, 0), [(z, w) for w in (5, 9) for z in (1, 2, 4)], [1, 2, 4], [5, 9]),
        ((0.5, 2, 3), [(1, 5)] + [(0, 0)] * 2 + [(0, 5)] * 3, [1, 1.5, 2], [5, 8]),
        ((0.5, 2, 3), [(1, 5)] + [(0, 0)] * 5, [1, 1.5, 2], [5, 8]),
        ((0, 2, 0), None, [0, 1, 2], [0, 1]),
    ],
    ids=["each stated", "steps", "only the first stated", "unset"],
)
def test_w_planes_are_a_map(tmp_path, planes, levels, x, y):
    spectra = read(tmp_path, spc(X32, planes=planes, z=levels))
    assert (spectra.map_shape, spectra.map_fast_axis) == ((2, 3), "x")
    np.testing.assert_array_equal(spectra.positions, [(a, b) for b in y for a in x])
