import csv

import numpy as np
import openpyxl
import pandas as pd
import pytest

import ramanprep as rp
from ramanprep.io import write_table
from tests.io.data import AXIS, NAMES, X, assert_spectra, in_columns, save

FORMULAS = ["=1+1", "+A1", "-A1", "@SUM(A1)", "\t=1", " =1"]
ENDINGS = pytest.mark.parametrize("ending", [".txt", ".csv", ".xlsx"])


def load(path):
    if path.suffix == ".xlsx":
        return pd.read_excel(path)
    return pd.read_csv(path, sep="," if path.suffix == ".csv" else "\t")


@ENDINGS
def test_plain_columns(tmp_path, ending):
    path, holed = tmp_path / f"out{ending}", np.where(X[2, 5] == X, np.nan, X)
    rp.Spectra(holed.astype("f4"), AXIS, names=NAMES).write(path, layout="columns")
    table = load(path)
    assert list(table) == ["Raman shift (cm-1)", *NAMES]
    np.testing.assert_array_equal(table, np.c_[AXIS, holed.T])
    assert_spectra(rp.read(path), holed)


@pytest.mark.parametrize("ending", [".txt", ".xlsx"])
@pytest.mark.parametrize(
    ("unit", "names"),
    [
        ("cm-1", ["=1+1", "-5 °C", "a,b;c", 'say "x"', "#1", "a/b.txt"]),
        ("nm", ["1", "2", "3", "4", "5", "6"]),
        ("pixel", ["400", "410", "420", "430", "440", "450"]),
        ("arbitrary", NAMES),
    ],
)
def test_columns_come_back_with_their_unit_and_names(tmp_path, ending, unit, names):
    axis = np.arange(40) if unit == "pixel" else AXIS
    rp.Spectra(X, axis, unit, names=names).write(tmp_path / f"out{ending}")
    spectra = rp.read(tmp_path / f"out{ending}")
    assert_spectra(spectra, axis=axis, unit=unit)
    assert spectra.names.tolist() == names


def test_text_stays_text_in_a_workbook(tmp_path):
    texts = [*FORMULAS, "007", "#N/A", "1-2"]
    write_table(pd.DataFrame({"=B2": texts, "area": -1.5}), tmp_path / "out.xlsx")
    sheet = openpyxl.load_workbook(tmp_path / "out.xlsx").active
    assert [(c.value, c.data_type) for c in sheet["A"]] == [(t, "s") for t in ["=B2", *texts]]
    assert (sheet["B2"].value, sheet["B2"].data_type) == (-1.5, "n")


def test_no_cell_of_a_csv_is_a_formula(tmp_path):
    table = pd.DataFrame({"=B2": pd.Categorical(FORMULAS), "area": -1.5}, index=FORMULAS)
    write_table(table, tmp_path / "out.csv")
    with (tmp_path / "out.csv").open(encoding="utf-8-sig", newline="") as file:
        rows = list(csv.reader(file))
    assert rows == [["name", "'=B2", "area"], *([f"'{t}", f"'{t}", "-1.5"] for t in FORMULAS)]


@ENDINGS
def test_any_column_type_is_written(tmp_path, ending):
    table = pd.DataFrame(
        {
            "count": pd.array([1, None], "Int64"),
            "ok": [True, False],
            "small": np.float32([0.1, np.inf]),
            "day": pd.to_datetime(["2024-03-01", None]),
            "note": ["bell\a", [1]],
        }
    )
    write_table(table, tmp_path / f"out{ending}")
    found = load(tmp_path / f"out{ending}")
    np.testing.assert_array_equal(found[["count", "small"]], [[1, 0.1], [np.nan, np.inf]])
    assert found["ok"].tolist() == [True, False]
    assert pd.Timestamp(found["day"][0]) == table["day"][0]
    assert found["note"][1] == "[1]"


def test_what_excel_cannot_hold_is_refused(tmp_path):
    with pytest.raises(ValueError, match="do not fit an Excel sheet"):
        rp.Spectra(np.ones((16_384, 2)), [1, 2]).write(tmp_path / "out.xlsx")
    with pytest.raises(ValueError, match="too long"):
        write_table(pd.DataFrame({"a": ["x" * 40_000]}), tmp_path / "out.xlsx")
    assert not list(tmp_path.iterdir())


def test_a_folder_mirrors_the_inputs(tmp_path):
    save(tmp_path / "raw/ash/a.csv", in_columns(X[:1]))
    save(tmp_path / "raw/oak/b.txt", in_columns(X[1:2]))
    save(tmp_path / "raw/oak/c.txt", in_columns(X[2:4]))
    spectra = rp.read(tmp_path / "raw")
    spectra.write(tmp_path / "clean")
    back = rp.read(tmp_path / "clean")
    assert_spectra(back, X[:4])
    assert back.names.tolist() == ["ash/a.txt", "oak/b.txt", "oak/c_0.txt", "oak/c_1.txt"]
    found = np.loadtxt(tmp_path / "clean/oak/b.txt", skiprows=1, encoding="utf-8")
    np.testing.assert_array_equal(found, np.c_[AXIS, X[1]])
    with pytest.raises(ValueError, match="is an input"):
        spectra.write(tmp_path / "raw")
    assert not (tmp_path / "raw/ash/a.txt").exists()


def test_every_name_gets_a_file_of_its_own_within_the_folder(tmp_path):
    names = ["../up", "a", "A", "a (2)", "NUL", "é" * 300]
    rp.Spectra(X, AXIS, names=names).write(f"{tmp_path}/v1.0/")
    assert {path.parent for path in tmp_path.rglob("*.txt")} == {tmp_path / "v1.0"}
    assert sorted(rp.read(tmp_path).X.tolist()) == sorted(X.tolist())
