"""Files that could be misread without a word: each gives the right spectra, or says why not."""

import json

import numpy as np
import openpyxl
import pytest

import ramanprep as rp
from tests.io.data import AXIS, NAMES, X, assert_spectra, in_columns, in_rows, read, save, text

pytestmark = pytest.mark.filterwarnings("error")
PIXELS = np.arange(40)


def signals(headings):
    return [["Raman shift", *headings], *in_columns(X[: len(headings)])]


@pytest.mark.parametrize(
    ("headings", "rows"),
    [
        (["Raw_Data", "Background_Data", "Processed_Data"], [2]),
        (["Dark Subtracted", "darkdata", "RawData", "Dark Subtracted Pull baseline"], [0]),
        (["Sample", "Dark", "Reference", "Scope Corrected for Dark"], [3]),
        (["Raw 1", "Dark 1", "Processed 1", "Raw 2", "Dark 2", "Processed 2"], [2, 5]),
        (["Raw (counts)", "Dark (counts)", "Corrected (a.u.)", "Temperature"], [2]),
        (["Processed", "Raw", "Dark", "Reference"], [0]),
        (["Spectrum", "Background", "Spectrum w/o background"], [2]),
        (["I_raw", "I_dark", "I_corr"], [2]),
        (["rawcounts", "darkcounts", "netcounts"], [2]),
        (["Raw [e-]", "Dark [e-]", "Processed [e-]"], [2]),
        (["oak raw", "oak dark", "oak processed", "ash raw", "ash dark", "ash processed"], [2, 5]),
    ],
)
def test_the_processed_column_is_read_and_the_others_are_in_reach(tmp_path, headings, rows):
    spectra = read(tmp_path, signals(headings))
    assert_spectra(spectra, X[rows])
    assert spectra.metadata["other columns"] == [h for i, h in enumerate(headings) if i not in rows]
    assert_spectra(read(tmp_path, signals(headings), variable=headings[1].lower()), X[[1]])
    assert_spectra(read(tmp_path, signals(headings), variable="all"), X[: len(headings)])
    with pytest.raises(ValueError, match="variable='nothing' is not among"):
        read(tmp_path, signals(headings), variable="nothing")


@pytest.mark.parametrize(
    ("headings", "rows"),
    [
        (["Sample", "Dark", "Reference"], [0]),
        (["bg", "scan 1", "scan 2"], [1, 2]),
        (["Intensity", "Baseline", "Baseline corrected"], [2]),
        (["Raw", "Processed data"], [1]),
        (["Raw", "Dark", "Spectrum"], [2]),
        (["Intensity", "Std Dev"], [0]),
    ],
)
def test_a_less_certain_choice_is_announced(tmp_path, headings, rows):
    with pytest.warns(UserWarning, match="Read .*, and not .*variable="):
        assert_spectra(read(tmp_path, signals(headings)), X[rows])


SUBTRACTED = np.round([X[0] + X[1], X[1], X[0]], 1)


@pytest.mark.parametrize(
    "headings",
    [["Raw", "Dark", "Raw-Dark"], ["Laser on", "Background", "Difference"], ["a", "bg", "b"]],
)
def test_the_values_tell_which_column_has_its_dark_subtracted(tmp_path, headings):
    rows = [["Raman shift", *headings], *in_columns(SUBTRACTED)]
    assert_spectra(read(tmp_path, rows), SUBTRACTED[2:])


def test_a_subtraction_beside_a_further_step(tmp_path):
    headings = ["shift", "Raw data", "dark data", "Dark Subtracted", "Smoothed"]
    assert_spectra(read(tmp_path, [headings, *in_columns([*SUBTRACTED, X[3]])]), SUBTRACTED[2:])


@pytest.mark.parametrize("above", [[], [["位移", "原始", "暗", "处理后"]]])
def test_a_subtraction_under_unknown_headings_is_pointed_out(tmp_path, above):
    with pytest.warns(UserWarning, match="is the sum of"):
        assert_spectra(read(tmp_path, [*above, *in_columns(SUBTRACTED)]), SUBTRACTED)


@pytest.mark.parametrize("filler", [0, np.nan])
def test_a_processed_column_that_was_never_computed(tmp_path, filler):
    rows = [["shift", "Raw", "Dark", "Processed"], *in_columns([*X[:2], np.full(40, filler)])]
    with pytest.warns(UserWarning, match="Read 'Raw', and not"):
        assert_spectra(read(tmp_path, rows), X[:1])


@pytest.mark.parametrize("n_frames", [1, 6])
def test_the_numbers_of_frames_and_pixels_are_no_spectra(tmp_path, n_frames):
    values = [(f + 1, i, AXIS[i], X[f, i]) for f in range(n_frames) for i in PIXELS]
    rows = [[1, frame, 1, pixel, nm, counts] for frame, pixel, nm, counts in values]
    headings = ["ROI", "Frame", "Row", "Column", "Wavelength", "Intensity"]
    assert_spectra(read(tmp_path, [headings, *rows]), X[:n_frames], unit="nm")
    rows = [[shift, frame, counts] for frame, _, shift, counts in values]
    assert_spectra(read(tmp_path, rows), X[:n_frames])


@pytest.mark.parametrize(
    ("delimiter", "number", "word"), [("\t", "continuous", "discrete"), (",", "c", "d")]
)
def test_the_three_lines_of_headings_of_orange(tmp_path, delimiter, number, word):
    rows = [
        [*AXIS, "wood", "map_x", "map_y"],
        [*[number] * 40, word, number, number],
        [*[""] * 40, "class", "meta", "meta"],
        *([*row, "ab"[i // 3], i % 3, i // 3] for i, row in enumerate(X.tolist())),
    ]
    spectra = read(tmp_path, text(rows, delimiter))
    assert_spectra(spectra)
    assert (spectra.labels.tolist(), spectra.map_shape) == (list("aaabbb"), (2, 3))


def test_a_last_number_with_fewer_decimals(tmp_path):
    counts = np.r_[500.11 + np.arange(39) % 7, 503.5].round(2)
    assert_spectra(read(tmp_path, text(in_columns([counts])).rstrip()), [counts])
    padded = "".join(f"{x},{y:.3f}\n" for x, y in zip(AXIS, counts, strict=True))
    with pytest.raises(ValueError, match="looks truncated"):
        read(tmp_path, padded[:-3])


def test_amounts_with_the_other_decimal_mark(tmp_path):
    amounts = [f"{i},5" for i in range(6)]
    spectra = read(tmp_path, text([["target", *AXIS], *in_rows(amounts)], ";"))
    np.testing.assert_array_equal(spectra.labels, np.arange(6) + 0.5)
    doubtful = np.char.mod("%.3f", 1 + X / 1000)
    rows = [["target", *(400 + PIXELS)], *in_rows(amounts, spectra=doubtful)]
    with pytest.warns(UserWarning, match="taken to mark thousands"):
        read(tmp_path, text(rows, ";"))
    assert_spectra(
        read(tmp_path, text(rows, ";"), decimal="."), doubtful.astype(float), 400 + PIXELS
    )


def test_signals_in_rows_and_in_long_form(tmp_path):
    stages = ["raw", "dark", "processed"]
    assert_spectra(read(tmp_path, [["", *AXIS], *in_rows(stages, spectra=X[:3])]), X[[2]])
    rows = [[name, *row] for name, x in (("a", X[:3]), ("b", X[3:])) for row in in_columns(x)]
    spectra = read(tmp_path, [["class", "shift", *stages], *rows])
    assert_spectra(spectra, X[[2, 5]])
    assert spectra.labels.tolist() == ["a", "b"]


def test_samples_with_such_words_in_their_names_are_all_read(tmp_path):
    pairs = ["dark chocolate", "milk chocolate"], ["raw", "cooked"], ["with", "without"]
    for names in (*pairs, ["ref", "a", "b"], ["I", "II", "III"]):
        assert_spectra(read(tmp_path, signals(names)), X[: len(names)])
    rows = signals(["oak raw", "oak processed", "ash raw", "ash processed"])
    with pytest.warns(UserWarning, match="'oak raw', 'ash raw' may be raw or dark"):
        assert_spectra(read(tmp_path, rows), X[:4])
    assert_spectra(read(tmp_path, rows, variable="processed"), X[[1, 3]])


@pytest.mark.parametrize(
    ("header", "unit"),
    [
        ("ORIGIN\tJASCO\nXUNITS\tNANOMETERS\nNPOINTS\t40\nXYDATA\n", "nm"),
        ("ORIGIN\tJASCO\nXUNITS\t1/CM\nXYDATA\n", "cm-1"),
        ("XUNITS\tSECONDS\nYUNITS\tINTENSITY\n", "arbitrary"),
        ("# X-axis unit: nm\n", "nm"),
        ("X unit: nm\nRaman shift\tCounts\n", "cm-1"),
        ("Wavelength (µm)\tCounts\n", "arbitrary"),
        ("Distance [µm]\tCounts\n", "arbitrary"),
        ("XUNITS\tTemperature [C]\n", "arbitrary"),
        ("Units: nm\n", "nm"),
        ("Units: ms\n", "cm-1"),
        ("λ\tCounts\n", "nm"),
    ],
)
def test_a_stated_unit(tmp_path, header, unit):
    assert_spectra(read(tmp_path, header + text(in_columns(X[:1]), "\t")), X[:1], unit=unit)


@pytest.mark.parametrize(
    ("heading", "axis", "unit"),
    [
        ("Pixel", AXIS, "cm-1"),
        ("Channel", 10 * PIXELS - 50, "cm-1"),
        ("Wavelength", 400 + 35 * PIXELS, "cm-1"),
        ("Wavelength (nm)", 400 + 35 * PIXELS, "nm"),
        ("Wavelength (nm)", 20 * PIXELS - 30, "cm-1"),
        ("Wavelength", PIXELS, "pixel"),
        ("Wavenumber", 17_000 + 20 * PIXELS, "cm-1"),
    ],
)
def test_a_heading_that_the_values_contradict(tmp_path, heading, axis, unit):
    rows = [[heading, "Intensity"], *in_columns(X[:1], axis)]
    with pytest.warns(UserWarning, match="can hardly be .*unit="):
        assert_spectra(read(tmp_path, rows), X[:1], axis, unit)
    assert read(tmp_path, rows, unit="nm").unit == "nm"


@pytest.mark.parametrize("heading", ["Pixel", "xaxis", "X_Axis", "pix", "index", "Point", "x", ""])
@pytest.mark.parametrize("first", [0, 1])
def test_a_column_of_pixels(tmp_path, heading, first):
    rows = [[heading, "scan_0", "scan_1"], *in_columns(X[:2], PIXELS + first)]
    assert_spectra(read(tmp_path, rows), X[:2], PIXELS + first, "pixel")


def test_the_advice_on_another_counting_column_is_right(tmp_path):
    rows = [["foo", *NAMES], *in_columns(X, PIXELS)]
    with pytest.raises(ValueError, match=r"only counts the rows.*layout='columns'"):
        read(tmp_path, rows)
    assert_spectra(read(tmp_path, rows, layout="columns"), X, PIXELS, "pixel")


def test_absolute_wavenumbers_in_any_format(tmp_path):
    lines = "".join(f"{18_000 + i}, {value}\n" for i, value in enumerate(X[0]))
    with pytest.warns(UserWarning, match="absolute wavenumbers"):
        spectra = read(
            tmp_path, f"##JCAMP-DX=5\n##XUNITS=1/CM\n##XYPOINTS=(XY..XY)\n{lines}##END=\n"
        )
    assert_spectra(spectra, X[:1], 18_000 + PIXELS)


def test_a_camera_picture(tmp_path):
    picture = text([["", *np.linspace(-9, 9, 40)], *in_rows([5, 3, 1, -1, -3, -5])], "\t")
    save(tmp_path / "view.txt", "#AxisType[1]=X\n#AxisUnit[1]=µm\n" + picture)
    with pytest.raises(ValueError, match="camera picture"):
        rp.read(tmp_path / "view.txt")
    save(tmp_path / "a.txt", in_columns())
    with pytest.warns(UserWarning, match=r"Passed over 'view\.txt'"):
        assert_spectra(rp.read(tmp_path))
    with pytest.warns(UserWarning, match="distances in a picture"):
        read(tmp_path, picture, layout="rows")


def test_numbers_in_a_header(tmp_path):
    counts = np.random.default_rng(0).normal(5000, 9, 150).round()
    column = text(counts[:, None])
    spectra = read(tmp_path, "150\n3000\n20\n1\n2\n4\n" + column)
    assert_spectra(spectra, [counts], np.linspace(3000, 20, 150))
    with pytest.raises(ValueError, match=r"are a header\. Pass skip_rows=2"):
        read(tmp_path, "785\n150\n" + column)
    with pytest.warns(UserWarning, match="skip_rows=3"):
        read(tmp_path, "785\n10\n2\n" + column)
    assert_spectra(read(tmp_path, column), [counts], np.arange(150), "pixel")
    with pytest.raises(ValueError, match="skip_rows=2"):
        read(tmp_path, [[40, 1], [45, 10], *in_columns(X[:1])])


@pytest.mark.parametrize("layout", [None, "columns"])
@pytest.mark.parametrize("tracks", [1, 3])
@pytest.mark.parametrize(("axis", "unit"), [(PIXELS + 1, "pixel"), (AXIS, "cm-1")])
def test_frames_below_each_other(tmp_path, layout, tracks, axis, unit):
    rows = [row for frame in X.reshape(-1, tracks, 40) for row in in_columns(frame, axis)]
    assert_spectra(read(tmp_path, rows, layout=layout), X, axis, unit)
    with pytest.raises(ValueError, match="truncated"):
        read(tmp_path, rows[:-5], layout=layout)


DOCUMENT = {"wavenumber": AXIS.tolist(), "spectra": X.tolist()}


@pytest.mark.parametrize(
    ("content", "kind"),
    [
        (json.dumps(DOCUMENT), "JSON"),
        (json.dumps(DOCUMENT, indent=1)[:-500], "JSON"),
        (json.dumps(in_columns()).replace("],", "],\n").encode("utf-16"), "JSON"),
        (f'<?xml version="1.0"?>\n<a>\n{text(in_columns(), " ")}', "XML"),
        (f"<data>\n{text(in_columns())}</data>\n", "XML"),
    ],
    ids=range(5),
)
def test_xml_and_json_are_never_tables(tmp_path, content, kind):
    for options in ({}, {"has_axis": False}, {"layout": "columns", "skip_rows": 2}):
        with pytest.raises(ValueError, match=f"this is {kind}"):
            read(tmp_path, content, **options)


@pytest.mark.parametrize(
    "header", ['{"laser": 785}\n', "<Data>\n", "Serial: A1" + "\0" * 3000 + "\n"], ids=range(3)
)
def test_a_table_below_an_odd_header(tmp_path, header):
    assert_spectra(read(tmp_path, header + text(in_columns())))


def test_nuls_among_the_numbers_are_damage(tmp_path):
    with pytest.raises(ValueError, match="line 9"):
        read(tmp_path, text(in_columns()).replace("459.29", "45\0\0.29"))


def test_settings_beside_the_spectra(tmp_path):
    save(
        tmp_path / "a Information.txt",
        "General:\nPoints:\t40\n\nCCD 2:\nGain:\t1.5\nTime [s]:\t2\n",
    )
    save(tmp_path / "a.xml", "<settings><gain>2</gain></settings>")
    save(tmp_path / "a Spec.txt", in_columns())
    assert_spectra(rp.read(tmp_path))
    save(tmp_path / "b Information.txt", "Points:\t40\nGain:\t1.5\n2024\nTime [s]:\t2\nRuns:\t3\n")
    with pytest.warns(UserWarning, match="Passed over 'b Information"):
        assert_spectra(rp.read(tmp_path))


def test_an_original_beside_its_export_is_not_read_twice(tmp_path):
    save(tmp_path / "a.txt", in_columns(X[:1]))
    save(tmp_path / "a.l6s", in_columns(X[:1]))
    save(tmp_path / "b.l6s", in_columns(X[1:2]))
    with pytest.warns(UserWarning, match=r"Passed over 'a\.l6s': exports lie beside"):
        assert_spectra(rp.read(tmp_path), X[:2])


def workbook(path, rows, **cells):
    book = openpyxl.Workbook()
    for row in rows:
        book.active.append(row)
    for place, value in cells.items():
        book.active[place] = value
    book.save(path)
    return path


def test_numbers_of_a_workbook_beside_decimal_commas(tmp_path):
    small = np.round(X / 300, 3)
    rows = [["target", *AXIS], *in_rows([f"{i},5" for i in range(6)], spectra=small)]
    spectra = rp.read(workbook(tmp_path / "a.xlsx", rows))
    assert_spectra(spectra, small)
    np.testing.assert_array_equal(spectra.labels, np.arange(6) + 0.5)


@pytest.mark.parametrize(
    "cells", [{"XFD1": "note"}, {"XFD3": "note"}, {"XFD3": 7}, {"AZ1": "note"}]
)
def test_a_stray_note_in_a_workbook(tmp_path, cells):
    for rows in (signals(NAMES), [["name", *AXIS], *in_rows(NAMES)]):
        spectra = rp.read(workbook(tmp_path / "a.xlsx", rows, **cells))
        assert_spectra(spectra)
        assert (spectra.names.tolist(), spectra.labels) == (NAMES, None)
