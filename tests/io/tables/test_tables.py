"""Plain tables: every layout, as people save them, and what must be refused."""

import gzip
import lzma

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import ramanprep as rp
from tests.io.data import (
    AXIS,
    LABELS,
    NAMES,
    X,
    assert_spectra,
    in_columns,
    in_long_form,
    in_rows,
    read,
    text,
)

A = AXIS.tolist()
COUNT = list(range(6))
DOSES = [0.1, 0.2, 0.5, 1.0, 2.0, 5.0]
MELTED = sorted(in_long_form(NAMES), key=lambda row: row[1])

TABLES = {
    "columns": (in_columns(), {}),
    "named columns": ([["Raman shift (cm-1)", *NAMES], *in_columns()], {"names": NAMES}),
    "columns with an empty corner": ([["", *NAMES], *in_columns()], {"names": NAMES}),
    "columns named by numbers": ([["wavenumber", *DOSES], *in_columns()], {}),
    "columns named by large numbers": ([["", *range(100, 700, 100)], *in_columns()], {}),
    "columns numbered by pandas": ([list(range(7)), *in_columns()], {}),
    "transposed frame": ([["", *COUNT], *in_columns()], {}),
    "columns with an index": (
        [["", "x", *NAMES], *([i, *row] for i, row in enumerate(in_columns()))],
        {"names": NAMES},
    ),
    "numbered columns with an index": (
        [["", *range(7)], *([i, *row] for i, row in enumerate(in_columns()))],
        {},
    ),
    "columns with units and classes": (
        [["Wavenumber", *NAMES], ["cm-1", *["a.u."] * 6], ["class", *LABELS], *in_columns()],
        {"names": NAMES, "labels": LABELS},
    ),
    "columns with numeric classes": (
        [["shift", *NAMES], ["label", 0, 0, 1, 1, 0, 1], *in_columns()],
        {"names": NAMES, "labels": [0, 0, 1, 1, 0, 1]},
    ),
    "columns after pixel and wavelength": (
        [
            ["Pixel", "Wavelength", "Raman Shift", *NAMES],
            *([i, 800.5 + i, *row] for i, row in enumerate(in_columns())),
        ],
        {"names": NAMES},
    ),
    "columns with remarks": (
        [["shift", *NAMES, "remark"], *([*row, f"note {i}"] for i, row in enumerate(in_columns()))],
        {"names": NAMES},
    ),
    "columns after a wavelength": (
        [[1e7 / (1e7 / 785 - row[0]), *row] for row in in_columns()],
        {},
    ),
    "rows beside a laser": ([["id", "wavelength", *A], *in_rows(NAMES, [532, 785] * 3)], {}),
    "pairs of columns": (
        [[cell for value in row[1:] for cell in (row[0], value)] for row in in_columns()],
        {},
    ),
    "named pairs of columns": (
        [
            [cell for name in NAMES for cell in (name, "")],
            ["Shift", "Intensity"] * 6,
            *([cell for value in row[1:] for cell in (row[0], value)] for row in in_columns()),
        ],
        {"names": NAMES},
    ),
    "rows": ([A, *in_rows()], {}),
    "rows with an index": ([["", *A], *in_rows(COUNT)], {"names": None, "labels": None}),
    "rows with a zero in the corner": ([[0, *A], *in_rows([0, 5, 10, 15, 20, 25])], {}),
    "rows with names": ([["", *A], *in_rows(NAMES)], {"names": NAMES}),
    "rows without a corner": ([A, *in_rows(NAMES)], {"names": NAMES}),
    "rows under an axis word": ([["Wavenumber", *A], *in_rows(DOSES)], {}),
    "rows with labels": (
        [["ID", "Patient", "Class", *A], *in_rows(NAMES, [7, 7, 8, 8, 9, 9], LABELS)],
        {"names": NAMES, "labels": LABELS, "groups": [7, 7, 8, 8, 9, 9]},
    ),
    "rows with a target": ([["y", *A], *in_rows(DOSES)], {"labels": DOSES}),
    "rows with the label last": (
        [[*A, "label"], *([*row, i % 2] for i, row in enumerate(in_rows()))],
        {"labels": [0, 1, 0, 1, 0, 1]},
    ),
    "rows with mostly numeric labels": (
        [["label", *A], *in_rows(["blank", 1, 2, 3, 4, 5])],
        {"labels": ["blank", "1", "2", "3", "4", "5"]},
    ),
    "rows with one column of text": ([["tree", *A], *in_rows(LABELS)], {"labels": LABELS}),
    "rows named like comments": (
        [["name", *A], *in_rows([f"#{i}" for i in COUNT])],
        {"names": [f"#{i}" for i in COUNT]},
    ),
    "rows from R": ([[f"X{value}" for value in A], *in_rows(range(1, 7))], {}),
    "rows with units in the headings": (
        [["label", *(f"{value} cm-1" for value in A)], *in_rows(LABELS)],
        {"labels": LABELS},
    ),
    "rows below three axes": (
        [
            ["Pixel", *range(40)],
            ["Wavelength", *range(800, 840)],
            ["Wavenumber", *A],
            *in_rows(NAMES),
        ],
        {"names": NAMES},
    ),
    "rows with positions": (
        [["x", "y", *A], *in_rows([0, 0, 0, 2, 2, 2], [5, 6, 7] * 2)],
        {"map_shape": (2, 3), "labels": None},
    ),
    "long": (
        [["sample", "label", "wavenumber", "intensity"], *in_long_form(NAMES, LABELS)],
        {"names": NAMES, "labels": LABELS},
    ),
    "long without headings": (in_long_form(DOSES), {}),
    "long with names and no headings": (in_long_form(NAMES), {"names": NAMES}),
    "long with unknown headings": ([["a", "b", "c"], *in_long_form(COUNT)], {}),
    "long with an index": (
        [["", "id", "shift", "v"], *([i, *row] for i, row in enumerate(in_long_form(COUNT)))],
        {},
    ),
    "long with the key last": (
        [["shift", "counts", "dose"], *([*row[1:], row[0]] for row in in_long_form(DOSES))],
        {},
    ),
    "long at one position": (in_long_form([1.5] * 6, [2.5] * 6), {"map_shape": None}),
    "melted": (
        [["wavenumber", "variable", "value"], *([row[1], row[0], row[2]] for row in MELTED)],
        {"names": NAMES},
    ),
    "one below the other": (in_long_form(), {}),
}


@pytest.mark.parametrize("kind", TABLES)
def test_layouts(tmp_path, kind):
    rows, described = TABLES[kind]
    spectra = read(tmp_path, rows)
    assert_spectra(spectra)
    for name, expected in described.items():
        np.testing.assert_equal(getattr(spectra, name), expected)


@settings(max_examples=200)
@given(
    kind=st.sampled_from(sorted(TABLES)),
    syntax=st.sampled_from([",.", ";.", ";,", "\t.", "\t,", "|.", ",,"]),
    encoding=st.sampled_from(["utf-8", "utf-8-sig", "utf-16", "utf-16-be", "cp1252", "utf-32"]),
    line_end=st.sampled_from(["\n", "\r\n", "\r", "\r\r\n"]),
    title=st.lists(
        st.sampled_from(["Étude 2, µ-Raman", "", "# laser: 785", "Date: 1.2.2024"]), max_size=3
    ),
    footer=st.sampled_from([[], [""], ["", ""], ["", "End of export", ""]]),
    habits=st.sets(st.sampled_from(["trailing", "quotes", "spaces", "upper"])),
    pack=st.sampled_from([bytes, gzip.compress, lzma.compress]),
)
def test_a_file_as_people_save_it(
    tmp_path_factory, kind, syntax, encoding, line_end, title, footer, habits, pack
):
    delimiter, decimal = syntax

    def spell(cell):
        cell = str(cell).replace(".", decimal) if isinstance(cell, float) else str(cell)
        cell = cell.upper() if "upper" in habits else cell
        cell = f'"{cell}"' if "quotes" in habits or delimiter in cell else cell
        return f" {cell}" if "spaces" in habits else cell

    ending = delimiter * ("trailing" in habits)
    lines = [delimiter.join(map(spell, row)) + ending for row in TABLES[kind][0]]
    content = pack(line_end.join([*title, *lines, *footer]).encode(encoding))
    assert_spectra(read(tmp_path_factory.getbasetemp(), content))


@settings(max_examples=200)
@given(kind=st.sampled_from(sorted(TABLES)), data=st.data())
def test_damage_is_refused_or_changes_little(tmp_path_factory, kind, data):
    """Text in place of a value, or a lost cell, must never shift or drop other values."""
    rows = [list(row) for row in TABLES[kind][0]]
    row = rows[data.draw(st.integers(len(rows) - 5, len(rows) - 1))]
    column = data.draw(
        st.sampled_from([i for i, cell in enumerate(row) if isinstance(cell, float) and cell in X])
    )
    damage = data.draw(st.sampled_from([["oops"], ["1.2.3"], [], [1.5, 2.5], [""], ["NA"]]))
    lost, row[column : column + 1] = row[column], damage
    if damage in ([""], ["NA"]):
        spectra = read(tmp_path_factory.getbasetemp(), rows)
        assert np.isnan(spectra.X).sum() == 1
        np.testing.assert_array_equal(np.nan_to_num(spectra.X, nan=lost), X)
    else:
        with pytest.raises(ValueError, match=rf"data\.txt, line {rows.index(row) + 1}: "):
            read(tmp_path_factory.getbasetemp(), rows)


@pytest.mark.filterwarnings("ignore:A file is not in UTF-8")
@settings(max_examples=300)
@given(st.binary(max_size=60) | st.text('0123456789.,;\t \n\n\n"-e#xnA', max_size=80))
def test_noise_gives_spectra_or_one_line_that_names_the_file(tmp_path_factory, content):
    try:
        assert read(tmp_path_factory.getbasetemp(), content).X.ndim == 2
    except ValueError as error:
        assert "data.txt" in str(error)
        assert "\n" not in str(error)


@pytest.mark.parametrize("delimiter", [" ", "   ", ", ", ",\t"])
def test_spaces(tmp_path, delimiter):
    assert_spectra(read(tmp_path, text(in_columns(), delimiter)))


def test_spaces_with_decimal_commas(tmp_path):
    assert_spectra(read(tmp_path, text(in_columns(X[:1]), " ").replace(".", ",")), X[:1])


@pytest.mark.parametrize("delimiter", " ,")
def test_what_numpy_saves(tmp_path, delimiter):
    np.savetxt(tmp_path / "a", X, delimiter=delimiter, header=delimiter.join(map(str, A)))
    np.savetxt(tmp_path / "b", in_columns(), delimiter=delimiter, header="wavelength in nm")
    assert_spectra(rp.read(tmp_path / "a"))
    assert_spectra(rp.read(tmp_path / "b"), unit="nm")


@pytest.mark.parametrize(
    ("heading", "unit"),
    [
        ("Wavelength (nm)", "nm"),
        ("Wellenlänge", "nm"),
        ("Wavelength [cm⁻¹]", "cm-1"),
        ("Energy (eV)", "arbitrary"),
        ("Something", "cm-1"),
    ],
)
def test_the_unit_comes_from_the_heading(tmp_path, heading, unit):
    rows = [[heading, "Intensity"], *in_columns(X[:1])]
    assert_spectra(read(tmp_path, rows), X[:1], unit=unit)
    assert read(tmp_path, rows, unit="nm").unit == "nm"


@pytest.mark.parametrize("marks", [",.", ".,", " ,", "\xa0,", "'."])
def test_thousands_separators(tmp_path, marks):
    table = str.maketrans(",.", marks)
    rows = [[f"{value:,.2f}".translate(table) for value in row] for row in in_columns()]
    assert_spectra(read(tmp_path, text(rows, ";")))


@pytest.mark.parametrize("mark", ",.")
def test_decimals_or_thousands_is_asked(tmp_path, mark):
    content = f"998;500\n999;600\n1{mark}000;1{mark}250\n1{mark}001;700\n"
    with pytest.raises(ValueError, match=r"line 3: in '1.000'.*decimal="):
        read(tmp_path, content)
    spectra = read(tmp_path, content, decimal=".,"[mark == "."])
    assert_spectra(spectra, [[500, 600, 1250, 700]], [998, 999, 1000, 1001])


def test_three_decimals_after_a_comma(tmp_path):
    content = "800,125;1,500\n801,125;2,500\n802,125;3,250\n"
    assert_spectra(read(tmp_path, content), [[1.5, 2.5, 3.25]], [800.125, 801.125, 802.125])


def test_two_possible_axes_are_asked(tmp_path):
    down, across = 100.5 + 3 * np.arange(40), AXIS
    values = np.random.default_rng(1).integers(100, 900, (40, 40))
    rows = [["", *across], *in_rows(down, spectra=values)]
    with pytest.raises(ValueError, match=r"line 1: .*layout='rows' or layout='columns'"):
        read(tmp_path, rows)
    assert_spectra(read(tmp_path, rows, layout="rows"), values, across)
    assert_spectra(read(tmp_path, rows, layout="columns"), values.T, down)


def test_no_axis_is_never_invented(tmp_path):
    for rows, options in (
        (in_rows(), {}),
        (in_rows(LABELS), {}),
        (X.T.tolist(), {"layout": "columns"}),
    ):
        with pytest.raises(ValueError, match="has_axis=False"):
            read(tmp_path, rows)
        assert_spectra(read(tmp_path, rows, has_axis=False, **options), X, np.arange(40), "pixel")


def test_a_row_of_means_is_pointed_out(tmp_path):
    with pytest.warns(UserWarning, match="last row, 'Mean'"):
        assert_spectra(read(tmp_path, [["", *A], *in_rows([*NAMES[:5], "Mean"])]))


def test_another_code_page_is_pointed_out(tmp_path):
    content = text([["label", *A], *in_rows(["берёза"] * 6)]).encode("cp1251")
    with pytest.warns(UserWarning, match="encoding="):
        assert_spectra(read(tmp_path, content))
    assert read(tmp_path, content, encoding="cp1251").labels[0] == "берёза"


def test_a_stitched_axis_is_kept_as_stored(tmp_path):
    axis = np.r_[AXIS[:25], AXIS[25:] - 30]
    assert_spectra(read(tmp_path, in_columns(X, axis)), X, axis)


def test_pairs_of_columns_with_their_own_axes(tmp_path):
    rows = [
        [*left, *right]
        for left, right in zip(in_columns(X[:1]), in_columns(X[1:2], AXIS + 2), strict=True)
    ]
    rows[-1][2:] = ["", ""]
    with pytest.raises(ValueError, match=r"data\.txt: The axes differ.*resample=True"):
        read(tmp_path, rows)
    spectra = read(tmp_path, rows, resample=True)
    np.testing.assert_allclose(spectra.X[1], np.interp(spectra.axis, AXIS + 2, X[1]))


def test_long_form_with_an_axis_for_each_spectrum(tmp_path):
    rows = [
        [name, label, position + int(name[1]), value]
        for name, label, position, value in in_long_form(NAMES, LABELS)
    ]
    spectra = read(tmp_path, [["sample", "tree", "shift", "counts"], *rows], resample=True)
    np.testing.assert_allclose(spectra.X[2], np.interp(spectra.axis, AXIS + 3, X[2]))
    assert (list(spectra.names), list(spectra.labels)) == (NAMES, LABELS)


@pytest.mark.parametrize("layout", ["rows", "columns", "long"])
def test_a_map_that_spans_many_chunks(tmp_path, layout):
    many = np.tile(X, (100, 1))
    many[400, 7] = np.nan
    x, y = np.indices((20, 30)).reshape(2, -1).tolist()
    rows = {
        "rows": [["", "", *A], *in_rows(x, y, spectra=many)],
        "columns": in_columns(many),
        "long": np.c_[
            np.repeat(x, 40), np.repeat(y, 40), np.tile(AXIS, 600), many.ravel()
        ].tolist(),
    }[layout]
    spectra = read(tmp_path, text(rows, "\t").replace("nan", "NA"))
    assert_spectra(spectra, many)
    assert spectra.map_shape == (None if layout == "columns" else (20, 30))


PAIRS = text(in_columns(X[:1]))
FIXED = "".join(f"{position:.2f}\t{value:.2f}\n" for position, value in in_columns(X[:1]))


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("", "empty"),
        ("Dear colleague,\nthe spectra follow on 3 May.\n", "no spectrum"),
        (b"\x89PNG" + bytes(range(256)) * 4, "neither text nor"),
        ("id,age,weight\n1,34,70.5\n2,51,82.0\n3,28,64.2\n", "found no spectra"),
        ("date,price\n2024-01-01,5.5\n2024-01-02,6.5\n2024-01-03,4.5\n", "found no spectra"),
        ("time,signal\n0.5,1\n1.0,4\n1.5,2\n", "found no spectra"),
        (text([A]), "no data below"),
        (FIXED[:-2], "line 40: .*truncated"),
        (FIXED[:-9], "line 40: .*truncated"),
        (text([["name", *A], *in_rows(NAMES)])[:-150], "line 7: .*truncated"),
        (text([["name", *A], *in_rows(NAMES)]) + "s7", "line 8: .*truncated"),
        (text(in_long_form(NAMES)[:-7]), "line 201: .*33 of 40"),
        (PAIRS + "second spectrum\n" + PAIRS, "line 41: "),
        (PAIRS + "\n" + text(in_columns()), "line 1: .*skip_rows=41"),
        ("40,1\n" + PAIRS, "line 1: .*skip_rows=1"),
        (PAIRS.replace("400.25,", "400.25,x"), "line 1: .*not a number"),
        (PAIRS.replace("407.56,", ","), "line 2: the axis"),
        ("400,5;1.5;2.5\n401,5;3.5;1.5\n402,5;2.5;4.5\n", "line 1: '400,5' lacks the decimal"),
        ("998,5;1.5\n999,5;2.5\n" + "1 000,125;3.5\n" + PAIRS.replace(",", ";"), "line 1: '998,5'"),
        (PAIRS.replace("407.56,", "#REF!,"), "line 2: the axis"),
        *(
            (PAIRS.replace("400.25,", f"{cell},"), "line 1: the axis")
            for cell in ("", "n/a", "ca. 400")
        ),
        *(
            (
                text([["shift", *NAMES], *in_columns()]).replace("\n400.25,", f"\n{cell},"),
                "line 2: the axis",
            )
            for cell in ("", "#DIV/0!", "inf")
        ),
        *(
            (text([["id", cell, *A[1:]], *in_rows(NAMES)]), "line 1: the axis .* breaks off")
            for cell in ("", "NaN", "ca. 400")
        ),
        (text([["id", *A[:-1], "700.16*"], *in_rows(NAMES)]), "line 1: the axis .* breaks off"),
        (PAIRS + "(710.5),3\n", "line 41: .*not a number"),
        (text([A, *([*row, 1] for row in in_rows())]), "line 1: 40 cell"),
        (text([[f"sample {i}" for i in range(40)], *in_rows()]), "has_axis=False"),
        (text([["x", *NAMES], *np.random.default_rng(0).permutation(in_columns())]), "layout="),
        (FIXED.replace("\t", ",").replace(".", ","), "commas seem to mark both"),
        (
            text([["id", *A[:20], "n/a", *A[21:]], *in_rows(NAMES)]),
            "line 1: the axis .* breaks off",
        ),
        (gzip.compress(PAIRS.encode())[:-20], "truncated or damaged"),
    ],
    ids=lambda value: value[:20] if isinstance(value, str) else "bytes",
)
def test_refusals(tmp_path, content, message):
    with pytest.raises(ValueError, match=rf"data\.txt.*{message}"):
        read(tmp_path, content)


@pytest.mark.parametrize("pack", [gzip.compress, lzma.compress])
def test_the_limit_on_unpacking(tmp_path, pack):
    with pytest.raises(ValueError, match=r"limit of 100 bytes.*max_unpacked_bytes"):
        read(tmp_path, pack(PAIRS.encode()), max_unpacked_bytes=100)


def test_the_default_limit_on_unpacking(tmp_path):
    with pytest.raises(ValueError, match="limit of 134,217,728 bytes"):
        read(tmp_path, gzip.compress(b"0" * 2**20) * 200)


@pytest.mark.parametrize(
    "option",
    [
        {"layout": "wide"},
        {"decimal": ";"},
        {"delimiter": "tab"},
        {"encoding": "x"},
        {"skip_rows": -1},
        {"resample": "yes"},
    ],
)
def test_a_bad_option_is_named(tmp_path, option):
    with pytest.raises(ValueError, match=next(iter(option))):
        read(tmp_path, PAIRS, **option)


@pytest.mark.parametrize(
    "kind", ["named columns", "rows with labels", "long", "rows with an index"]
)
def test_a_workbook_with_notes(tmp_path, kind):
    with pd.ExcelWriter(tmp_path / "book.xlsx") as book:
        pd.DataFrame({"note": ["Monday, 3 samples"]}).to_excel(book, sheet_name="notes")
        table = pd.DataFrame(TABLES[kind][0])
        table.to_excel(book, sheet_name="data", header=False, index=False, startrow=2, startcol=1)
        book.sheets["data"]["B1"] = "Trial, day 2"
    spectra = rp.read(tmp_path / "book.xlsx")
    assert_spectra(spectra)
    np.testing.assert_equal(spectra.names, TABLES[kind][1].get("names"))


def test_choosing_a_sheet(tmp_path):
    with pd.ExcelWriter(tmp_path / "book.xlsx") as book:
        for name, factor in (("raw", 1), ("doubled", 2)):
            pd.DataFrame(factor * X, columns=AXIS).to_excel(book, sheet_name=name)
    with pytest.raises(ValueError, match="sheet= one of 'raw', 'doubled'"):
        rp.read(tmp_path / "book.xlsx")
    for sheet in ("doubled", 1):
        assert_spectra(rp.read(tmp_path / "book.xlsx", sheet=sheet), 2 * X)
