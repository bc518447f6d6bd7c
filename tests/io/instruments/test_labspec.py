import numpy as np
import pytest

from ramanprep.io.errors import NoNumbersError
from tests.io.data import X, read
from tests.io.instruments.files import X32, labspec_binary, labspec_tree, labspec_xml, patched

MAP = labspec_binary(labspec_tree())
both_spellings = pytest.mark.parametrize("write", [labspec_binary, labspec_xml])


@both_spellings
def test_a_map(tmp_path, write):
    spectra = read(tmp_path, write(labspec_tree()))
    np.testing.assert_allclose(spectra.X, X, rtol=1e-7)
    np.testing.assert_array_equal(spectra.positions, [(x, y) for y in (5, 7) for x in (0, 1, 2)])
    assert (spectra.unit, spectra.map_shape, spectra.laser_nm) == ("cm-1", (2, 3), 784.5)
    stated = {"Title": "Probe λ", "StageXY": "Märzhäuser", "Accumulations": 8}
    assert stated.items() <= spectra.metadata.items()


@both_spellings
def test_a_series_in_time(tmp_path, write):
    spectra = read(tmp_path, write(labspec_tree([("Time", range(0, 12, 2))])))
    assert spectra.positions is spectra.map_shape is None
    assert list(spectra.annotations["time"]) == [0, 2, 4, 6, 8, 10]


def test_one_spectrum(tmp_path):
    spectra = read(tmp_path, labspec_binary(labspec_tree([], values=X32[0])))
    np.testing.assert_array_equal(spectra.X, X32[:1])


@both_spellings
def test_a_picture(tmp_path, write):
    with pytest.raises(NoNumbersError, match="camera picture"):
        read(tmp_path, write(labspec_tree([("Y", range(6))], spectral="X")))


def test_later_sections_are_not_the_measurement(tmp_path):
    average = labspec_binary(labspec_tree([], values=X32.mean(axis=0)))
    with pytest.warns(UserWarning, match="further spectra"):
        np.testing.assert_array_equal(read(tmp_path, MAP[:-56] + average[20:]).X, X32)


@pytest.mark.parametrize(
    "content",
    [
        labspec_binary(labspec_tree([("X", [0, 1]), ("Y", [5, 7])])),
        labspec_binary(labspec_tree([("X", range(6)), ("Y", range(6))])),
        labspec_binary(labspec_tree(spectral="Delay", scan=[])),
        labspec_binary(labspec_tree(values=X32.ravel()[1:])),
        labspec_xml(labspec_tree(), X[:5]),
        labspec_xml(labspec_tree(), X.reshape(3, 80)),
        MAP.replace(b"\x06\x10\0\0", b"\x05\x10\0\0", 1),
        MAP.replace(X32.tobytes(), X.tobytes()),
        MAP.replace(X32.tobytes(), bytes(4) + X32.tobytes()),
        MAP[:-56] + b"unknown trailer" * 8,
        patched(MAP, 20, "4s", b"else"),
    ],
    ids=[
        *("too few points", "a list of points", "another axis", "a value short", "a row short"),
        *("other rows", "another type", "doubles", "padding", "trailer", "another section"),
    ],
)
def test_an_unfamiliar_variant_is_refused_with_the_way_out(tmp_path, content):
    with pytest.raises(ValueError, match=r"(?i)export it"):
        read(tmp_path, content)
