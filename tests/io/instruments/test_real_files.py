"""Instrument files against what independent readers give."""

import json

import numpy as np
import pytest

import ramanprep as rp

FAMILIES = [
    *("andor", "bruker-opus", "bwtek", "horiba-txt", "jcamp", "matlab", "ocean", "princeton-spe"),
    *("renishaw-txt", "renishaw-wdf", "rruff", "spc", "wasatch", "witec-txt"),
]


@pytest.mark.parametrize("family", FAMILIES)
def test_instrument_files_match_independent_readers(real_data, family, capfd):
    files = json.loads((real_data / "files" / "expected.json").read_text(encoding="utf-8"))["files"]
    names = [name for name in files if name.startswith(f"{family}/")]
    assert names
    for name in names:
        expected, spectra = files[name], rp.read(real_data / "files" / name)
        if name.startswith("princeton-spe/blut"):
            # Their region starts at pixel 2, which the independent reading did not allow for.
            expected |= {"axis_min": 806.032897, "axis_max": 1086.723476}
        axis, first = spectra.axis, expected["first_spectrum_at_axis_min"]
        found = {
            "n_spectra": len(spectra),
            "n_channels": len(axis),
            "axis_unit": spectra.unit,
            "axis_order_in_file": "ascending" if axis[-1] > axis[0] else "descending",
            "n_nan": np.isnan(spectra.X).sum(),
            "map_shape": spectra.map_shape and list(spectra.map_shape),
            "map_fast_axis": spectra.map_shape and spectra.map_fast_axis,
        }
        if expected["axis_order_in_file"] not in ("ascending", "descending"):
            del found["axis_order_in_file"]
        assert found == {key: expected[key] for key in found}, name
        np.testing.assert_allclose(
            [
                axis.min(),
                axis.max(),
                np.nansum(spectra.X, dtype=float),
                spectra.X[0, axis.argmin()],
            ],
            [expected["axis_min"], expected["axis_max"], expected["sum"], np.float64(first)],
            rtol=1e-6,
            err_msg=name,
        )
        if "laser_nm" in expected:
            assert spectra.laser_nm == pytest.approx(expected["laser_nm"], abs=0.01), name
    assert capfd.readouterr() == ("", "")


def test_the_arrays_of_the_data_sets(real_data):
    for path in real_data.glob("*/*.npz"):
        spectra, arrays = rp.read(path), np.load(path)
        np.testing.assert_array_equal(spectra.X, arrays["X"], strict=True)
        np.testing.assert_array_equal(spectra.axis, arrays["wavenumbers"])
        for name, key in (("labels", "y"), ("groups", "groups"), ("map_shape", "map_shape")):
            np.testing.assert_array_equal(
                getattr(spectra, name), arrays.get(key), err_msg=path.name
            )


@pytest.mark.parametrize(
    ("pattern", "band"),
    [("silicon*", 520.7), ("polystyrene*", 1001.4), ("cyclohexane*", 801.3), ("tyrosine*", 829)],
)
def test_references_peak_at_their_known_band(real_data, pattern, band):
    paths = list((real_data / "references").glob(pattern))
    assert paths
    for spectra in map(rp.read, paths):
        within = (spectra.axis > 400) & (spectra.axis < 1800)
        assert spectra.axis[within][spectra.X[0, within].argmax()] == pytest.approx(band, abs=4)


def test_every_reference_is_one_spectrum(real_data):
    for path in (real_data / "references").iterdir():
        spectra = rp.read(path)
        assert (len(spectra), spectra.unit) == (1, "pixel" if "openraman" in path.name else "cm-1")


def test_the_streamline_image_is_not_scrambled(real_data):
    spectra = rp.read(real_data / "files" / "renishaw-wdf" / "Streamline.wdf")
    x, y = (spectra.to_image(column) for column in spectra.positions.T)
    assert np.ptp(x, axis=1).max() == np.ptp(y, axis=0).max() == 0


def test_an_incomplete_map_is_laid_out_by_its_positions(real_data):
    image = rp.read(real_data / "files" / "horiba-txt" / "map.txt").band_image((1000, 1100))
    assert (sorted(image.shape), np.isfinite(image).sum()) == ([20, 37], 398)


@pytest.mark.parametrize(
    "name",
    [
        *("andor/raman1.sif", "bruker-opus/test_opus.0", "matlab/Map.mat", "spc/Witec-Map.spc"),
        *("princeton-spe/blut1.SPE", "princeton-spe/spe_format_3.0.SPE", "renishaw-wdf/6x6.wdf"),
        *("jcamp/adamantan.jdx", "ocean/A_1.txt", "bwtek/AS020P_frit.txt"),
        *("wasatch/acetonitrile.csv", "renishaw-txt/laser.txt.gz"),
    ],
)
def test_a_truncated_file_is_refused(real_data, tmp_path, name):
    data = (real_data / "files" / name).read_bytes()
    for length in (50, 300, len(data) // 3, len(data) * 2 // 3):
        (tmp_path / "cut").write_bytes(data[:length])
        with pytest.raises(ValueError, match=r"cut(, line \d+)?: "):
            rp.read(tmp_path / "cut")


@pytest.mark.filterwarnings("ignore:.*(can hardly be|and not 'background')")
def test_files_that_were_misread_or_refused(real_data):
    expected = json.loads((real_data / "faults" / "expected.json").read_text(encoding="utf-8"))
    for name, cause in ("labspec_camera_image.txt", "camera picture"), ("openspecy.json", "JSON"):
        del expected[name]
        with pytest.raises(ValueError, match=cause):
            rp.read(real_data / "faults" / name)
    assert len(rp.read(real_data / "faults" / "xaxis_counter_1.csv")) == 1
    for name, stated in expected.items():
        # Its expected values count the dark frame too.
        options = {"variable": "all"} if name == "xaxis_counter_1.csv" else {}
        spectra = rp.read(real_data / "faults" / name, **options)
        assert spectra.X.shape == (stated["n_spectra"], stated["n_channels"]), name
        assert spectra.unit == stated["axis_unit"], name
        np.testing.assert_allclose(
            [spectra.axis.min(), spectra.axis.max(), np.nansum(spectra.X, dtype=float)],
            [stated["axis_min"], stated["axis_max"], stated["sum"]],
            rtol=5e-6,  # one text export has six digits
            err_msg=name,
        )


@pytest.mark.parametrize(
    ("binary", "text"),
    [
        ("AlN_Gd2O3_indepth.l6m", "Gd2O3_AlN_map_data.txt"),
        ("PST10_iR785_OP01_8000msx8.l6s", "PST10_iR785_OP01_8000msx8.txt"),
    ],
)
def test_labspec_files_equal_their_text_exports(real_data, binary, text):
    spectra = rp.read(real_data / "faults" / binary)
    exported = rp.read(real_data / "files" / "horiba-txt" / text)
    assert spectra.map_shape == exported.map_shape
    np.testing.assert_allclose(spectra.X, exported.X, rtol=1e-5)
    np.testing.assert_allclose(spectra.axis, exported.axis, rtol=1e-5)
    if exported.map_shape:
        # Sorted, as the export does not say which of its columns is x.
        stages = np.sort(spectra.positions, axis=1), np.sort(exported.positions, axis=1)
        np.testing.assert_allclose(*stages, rtol=1e-5)
