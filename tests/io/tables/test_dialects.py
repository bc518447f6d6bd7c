"""The text exports of instruments, in the variants that their software writes."""

import numpy as np
import pytest

import ramanprep as rp
from tests.io.data import (
    AXIS,
    NAMES,
    X,
    assert_spectra,
    in_columns,
    in_long_form,
    in_rows,
    read,
    save,
    text,
)

A = AXIS.tolist()
SLOW, FAST = [-1.5] * 3 + [2.5] * 3, [7.0, 8.0, 9.0] * 2
ONE = in_columns(X[:1])


def tabs(rows):
    return text(rows, "\t")


@pytest.fixture(params=[".", ","])
def export(request, tmp_path):
    """Read a header and a table, as an English and as a German Windows saves them."""

    def read_export(header, rows, footer="", delimiter="\t"):
        delimiter = ";" if delimiter == request.param else delimiter
        body = text(rows, delimiter).replace(".", request.param)
        header = header.replace("|", delimiter)
        return read(tmp_path, (header + body + footer).replace("\n", "\r\n").encode("cp1252"))

    return read_export


@pytest.mark.parametrize("header", ["#X\t\t#Y\t\t#Wave\t\t#Intensity\n", ""])
def test_renishaw_map(export, header):
    spectra = export(header, in_long_form(FAST, SLOW))
    assert_spectra(spectra)
    assert (spectra.map_shape, spectra.map_fast_axis) == ((2, 3), "x")


@pytest.mark.parametrize("key", ["Time", "Z", "Temperature"])
def test_renishaw_series(export, key):
    spectra = export(f"#{key}\t\t#Wave\t\t#Intensity\n", in_long_form([0.0, 1.5, 3, 4, 5, 6]))
    assert_spectra(spectra)
    assert spectra.annotations[key][1] == 1.5


def test_renishaw_point_with_its_position(export):
    for header in ("#X\t\t#Y\t\t#Wave\t\t#Intensity\n", ""):
        spectra = export(header, in_long_form(FAST, SLOW)[:40])
        assert_spectra(spectra, X[:1])
        assert spectra.positions.tolist() == [[7, -1.5]]


LABSPEC = "#Acq. time (s)=\t3\n#Laser=\t633nm_Edge\n#Detector temperature (°C)=\t-60.1\n"


@pytest.mark.parametrize("header", [LABSPEC, ""])
@pytest.mark.parametrize("corner", [["", ""], [""], []])
def test_horiba_map(export, header, corner):
    spectra = export(header, [[*corner, *A], *in_rows(SLOW, FAST)])
    assert_spectra(spectra)
    assert (spectra.map_shape, spectra.map_fast_axis) == ((2, 3), "y")
    assert spectra.laser_nm == (633 if header else None)


def test_horiba_names_its_axes(export):
    axes = "#AxisUnit[1]=nm\n#AxisType[2]=Z\n#AxisType[3]=X\n"
    spectra = export(LABSPEC + axes, [["", "", *A], *in_rows(SLOW, FAST)])
    assert_spectra(spectra, unit="nm")
    assert spectra.positions[1].tolist() == [8, 0, -1.5]


@pytest.mark.parametrize("start", [0, 60.5, -20])
@pytest.mark.parametrize("header", [LABSPEC, ""])
def test_horiba_series_longer_than_the_spectrum(export, header, start):
    series = np.tile(X, (10, 1))
    rows = [["", *A], *in_rows(start + 0.5 * np.arange(60), spectra=series)]
    assert_spectra(export(header, rows), series)


def test_bwtek(export):
    header = "File Version;BWSpec4.11\nlaser_wavelength;784,82\npixel_num;42\nall_data_save;1\n"
    header += "Pixel;Wavelength;Wavenumber;Raman Shift;Dark;Raw data #1;Dark Subtracted #1;"
    header += "Raw data #2;Dark Subtracted #2;\n"
    rows = [
        [i, 800.5 + i, 12000.5 - i, shift, 5, 6, a, 7, b, ""]
        for i, (shift, a, b) in enumerate(in_columns(X[:2]), 1)
    ]
    blank = [[pixel, "  ", "  ", "  ", 5, 6, 1, 7, 2, ""] for pixel in (0, 41)]
    spectra = export(header, [blank[0], *rows, blank[1]], delimiter=";")
    assert_spectra(spectra, X[:2])
    assert spectra.laser_nm == 784.82
    with pytest.raises(ValueError, match="claims 42 pixels"):
        export(header, rows, delimiter=";")


def test_bwtek_with_a_blank_axis_over_most_of_the_detector(export):
    header = "File Version;BWRam4\nPixel;Wavelength;Wavenumber;Raman Shift;Dark Subtracted #1;\n"
    rows = [[i, " ", " ", " ", 5.5, ""] for i in range(90)]
    rows += [[i, 800.5 + i, 12000.5 - i, *row, ""] for i, row in enumerate(ONE, 90)]
    assert_spectra(export(header, rows, delimiter=";"), X[:1])


@pytest.mark.parametrize(("mode", "unit"), [("Wavelengths", "nm"), ("Raman Shifts", "cm-1")])
def test_oceanview(export, mode, unit):
    header = f"Data from a.txt Node\n\nXAxis mode: {mode}\nNumber of Pixels in Spectrum: 40\n"
    header += ">>>>>Begin Spectral Data<<<<<\n"
    assert_spectra(export(header, ONE), X[:1], unit=unit)
    stamps = (
        [f"2022-01-13 12:57:1{i}.5" for i in range(6)],
        range(1642078630500, 1642078636500, 1000),
    )
    assert_spectra(export(header, [["", "", *A], *in_rows(*stamps)]), unit=unit)
    with pytest.raises(ValueError, match="claims 40 pixels"):
        export(header, ONE[:30])


def test_spectrasuite_in_another_language(export):
    header = "SpectraSuite Archivo de datos\n++++++\nFecha: 6 mayo\n>>>>>Comienza Data<<<<<\n"
    assert_spectra(export(header, ONE, ">>>>>Final Data<<<<<\n"), X[:1], unit="nm")


@pytest.mark.parametrize(("centre", "unit"), [(545, "nm"), (680, "cm-1"), (850, "cm-1")])
@pytest.mark.parametrize("delimiter", "\t,; ")
def test_andor_with_its_settings_above_or_below(export, centre, unit, delimiter):
    settings = (
        f"Exposure Time (secs):   0.1\nNumber of Accumulations:  5\nWavelength (nm):   {centre}\n"
    )
    rows = [[*row, ""] for row in in_columns()]
    assert_spectra(export(settings + "\n\n", rows, delimiter=delimiter), unit=unit)
    assert_spectra(export("", rows, "\n\n" + settings, delimiter=delimiter), unit=unit)


def test_rruff(tmp_path):
    header = '##NAMES=Quartz\n##LOCALITY=Mine 3, 5, "Hill\n##RAMAN WAVELENGTH=532\n\n'
    spectra = read(tmp_path, header + text(ONE, ", ") + "##END=\n\n")
    assert_spectra(spectra, X[:1])
    assert (spectra.names.tolist(), spectra.laser_nm) == (["Quartz"], 532)


def test_wasatch_session_keeps_only_the_processed_columns(export):
    header = "ENLIGHTEN Version|4.0\nLabel|||a|||b||\nLaser Wavelength|||785|||785||\n\n"
    header += "WP-1|||a|||b||\nPixel|Wavelength|Wavenumber" + "|Processed|Raw|Dark" * 2 + "\n"
    rows = [
        [i, 800.5 + i, shift, a, 9, 8, b, 7, 6] for i, (shift, a, b) in enumerate(in_columns(X[:2]))
    ]
    spectra = export(header, rows, delimiter=",")
    assert_spectra(spectra, X[:2])
    assert (spectra.names.tolist(), spectra.laser_nm) == (["a", "b"], 785)


def test_wasatch_in_rows(tmp_path):
    fields = ["Line Number", "Note", "CCD C0", "CCD C1", "Laser Wavelength", "Pixel Count"]
    notes = [(1, "wavenumbers"), (1, "oil"), (1, "dark"), (2, "fat"), (2, "raw"), (3, "")]
    rows = [[*note, 800.5, 0.5, 785, 40, *row] for note, row in zip(notes, in_rows(), strict=True)]
    spectra = read(tmp_path, [["Dash Output v2.1", "Row"], fields, *rows])
    assert_spectra(spectra, X[1::2], 800.5 + 0.5 * np.arange(40), "nm")
    assert spectra.names.tolist() == ["oil", "fat", "3"]


WITEC = "//Exported ASCII-File\n[Header]\nSizeX = 3\nSizeY = 2\nSizeGraph = 40\n"
WITEC += "ScanWidth = 30\nScanHeight = 10\nXAxisUnit = nm\nDataUnit = CCD cts\n\n"
WITEC_NAMES = (
    "|".join(["X-Axis", *(f"Scan 532nm ({x}/{y})" for y in range(2) for x in range(3))]) + "\n"
)
WITEC_UNITS = "nm" + "|CCD cts" * 6 + "\n"


@pytest.mark.parametrize(
    ("header", "unit", "map_shape"),
    [
        (WITEC + "[Data]\n" + WITEC_NAMES + WITEC_UNITS, "nm", (2, 3)),
        (WITEC + "[Data]\n", "nm", (2, 3)),
        (WITEC_NAMES, "cm-1", (2, 3)),
        (WITEC_UNITS, "nm", None),
    ],
)
def test_witec_table(export, header, unit, map_shape):
    spectra = export(header, in_columns())
    assert_spectra(spectra, unit=unit)
    assert spectra.map_shape == map_shape
    assert spectra.names is None or spectra.names[1] == "Scan 532nm (1/0)"


def test_witec_truematch(tmp_path):
    blocks = [
        f"[SpectrumHeader]\nTitle = {name}\nSpectrumSize = 40\nXDataKind = nm\n\n[SpectrumData]\n"
        + tabs(in_columns([row]))
        for name, row in zip(NAMES, X, strict=True)
    ]
    content = "[WITEC_TRUEMATCH_ASCII_HEADER]\n\n" + "\n".join(blocks)
    spectra = read(tmp_path, content)
    assert_spectra(spectra, unit="nm")
    assert spectra.names.tolist() == NAMES
    with pytest.raises(ValueError, match=r"line 76: 'x\d"):
        read(tmp_path, content.replace(f"\t{X[1, 20]}", f"\tx{X[1, 20]}"))


def test_witec_in_three_files(tmp_path):
    files = [
        save(tmp_path / "map (Header).txt", WITEC),
        save(tmp_path / "map (X-Axis).txt", AXIS[:, None].tolist()),
        save(tmp_path / "map (Y-Axis).txt", X.reshape(-1, 1).tolist()),
    ]
    for source in (*files, tmp_path, files):
        spectra = rp.read(source)
        assert_spectra(spectra, unit="nm")
        assert (spectra.map_shape, spectra.positions[-1].tolist()) == ((2, 3), [20, 5])
    for count, message in ((230, "whole spectra"), (200, "claims 6 spectra")):
        save(files[2], X.reshape(-1, 1)[:count].tolist())
        with pytest.raises(ValueError, match=message):
            rp.read(files[2])
    files[1].unlink()
    with pytest.raises(ValueError, match="half of a WITec export"):
        rp.read(files[2])


def test_a_name_that_ends_in_x_or_y_is_no_split_export(tmp_path):
    save(tmp_path / "polarised_x.txt", ONE)
    save(tmp_path / "polarised_y.txt", in_columns(X[1:2]))
    assert_spectra(rp.read(tmp_path), X[:2])
