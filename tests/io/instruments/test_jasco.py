import numpy as np
import pytest

from tests.io.data import assert_spectra, read
from tests.io.instruments.files import AXIS32, X32, flat_jws, jws, patched


def test_the_uneven_axis_of_a_raman_spectrometer(tmp_path):
    assert_spectra(read(tmp_path, jws()), X32[:1], AXIS32)


def test_an_even_axis_of_an_infrared_spectrometer(tmp_path):
    with pytest.warns(UserWarning, match="absorbance, not Raman"):
        assert_spectra(read(tmp_path, jws(even=True, quantity=3)), X32[:1], np.arange(400, 440))


def test_the_flat_kind_and_its_mark_for_an_invalid_point(tmp_path):
    spectra = read(tmp_path, patched(flat_jws(), 0x740, "<I", 0x80800000))
    assert_spectra(spectra, [[np.nan, *X32[0, 1:]]], np.arange(700, 660, -1), "nm")


@pytest.mark.parametrize(
    "content",
    [jws(detectors=2), patched(flat_jws(), 0x98, "<d", 0), flat_jws() + bytes(160)],
    ids=["two detectors", "no step", "more data"],
)
def test_an_unfamiliar_variant_is_refused_with_the_way_out(tmp_path, content):
    with pytest.raises(ValueError, match="Export it as text"):
        read(tmp_path, content)
