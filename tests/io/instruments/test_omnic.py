import numpy as np
import pytest

from tests.io.data import assert_spectra, read
from tests.io.instruments.files import X32, omnic

SHIFTS = np.arange(439, 399, -1)


def test_one_spectrum(tmp_path):
    spectra = read(tmp_path, omnic())
    assert_spectra(spectra, X32[:1], SHIFTS)
    assert (list(spectra.names), spectra.laser_nm) == (["talc"], pytest.approx(532))


def test_a_group(tmp_path):
    spectra = read(tmp_path, omnic(X32))
    assert_spectra(spectra, X32, SHIFTS)
    assert list(spectra.names) == [f"s{i}" for i in range(6)]


def test_an_infrared_spectrum_is_called_so(tmp_path):
    with pytest.warns(UserWarning, match="absorbance, not Raman"):
        assert read(tmp_path, omnic(quantity=17)).laser_nm is None


def test_data_that_do_not_fit_their_header(tmp_path):
    with pytest.raises(ValueError, match="40 points, but its data hold 80"):
        read(tmp_path, omnic(X32.reshape(3, 80)))
