import numpy as np
import pytest

from ramanprep.io.errors import NoNumbersError
from tests.io.data import assert_spectra, read
from tests.io.instruments.files import X32, wip, wip_graph

NM = 800 + 0.5 * np.arange(40)
CUBE = X32.reshape(2, 3, 40)


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("by_lines", [True, False])
def test_a_map_beside_a_picture_and_a_histogram(tmp_path, by_lines):
    graphs = {"Scan": wip_graph(CUBE, by_lines), "Histogram": wip_graph(CUBE, spectral=False)}
    spectra = read(tmp_path, wip(graphs))
    assert_spectra(spectra, X32, NM, "nm")
    assert (spectra.map_shape, spectra.map_fast_axis, spectra.laser_nm) == ((2, 3), "x", 785)
    stage = [(x, y, 0) for y in (20, 23) for x in (10, 12, 14)]
    np.testing.assert_array_equal(spectra.positions, stage)


def test_raman_shift_where_the_project_shows_it(tmp_path):
    spectra = read(tmp_path, wip({"Scan": wip_graph(CUBE)}, unit=3))
    assert spectra.unit == "cm-1"
    np.testing.assert_allclose(spectra.axis, 1e7 / 785 - 1e7 / NM)


def test_lines_that_were_never_scanned_are_left_out(tmp_path):
    graph = wip_graph(X32.reshape(3, 2, 40), valid=[True, True, False])
    spectra = read(tmp_path, wip({"Scan": graph}))
    assert_spectra(spectra, X32[:4], NM, "nm")
    assert spectra.map_shape == (2, 2)


def test_a_series_stays_at_its_spot(tmp_path):
    spectra = read(tmp_path, wip({"Series": wip_graph(X32[None])}))
    np.testing.assert_array_equal(spectra.positions, [(10, 20, 0)] * 6)


def test_several_measurements_are_named_and_can_be_chosen(tmp_path):
    content = wip({"Scan": wip_graph(CUBE), "Point": wip_graph(CUBE[:1, :1])})
    with pytest.warns(UserWarning, match="'Scan', 'Point'.*variable="):
        spectra = read(tmp_path, content)
    assert list(spectra.annotations["measurement"]) == ["Scan"] * 6 + ["Point"]
    assert read(tmp_path, content, variable="Scan").map_shape == (2, 3)
    with pytest.raises(ValueError, match="one of 'Scan', 'Point'"):
        read(tmp_path, content, variable="Video")


def test_a_name_in_another_code_page(tmp_path):
    content = wip({"Scan": wip_graph(CUBE)}).replace(b"Scan", "水 ".encode("cp932") + b"1")
    assert_spectra(read(tmp_path, content), X32, NM, "nm")


def test_a_project_of_pictures(tmp_path):
    with pytest.raises(NoNumbersError, match="no spectra"):
        read(tmp_path, wip({}))
