import numpy as np
import pandas as pd
import pytest

import ramanprep as rp
from tests.io.data import AXIS, LABELS, NAMES, X, assert_spectra, in_columns, save


def fill(folder, names):
    return [save(folder / name, in_columns([row])) for name, row in zip(names, X, strict=False)]


@pytest.fixture
def flat(tmp_path):
    fill(tmp_path, [f"{name}.txt" for name in NAMES])
    return tmp_path


def test_subfolders_give_labels_and_theirs_groups(tmp_path):
    names = ["a/p1/2.txt", "a/p1/10.txt", "a/p2/1.txt", "b/p3/1.txt", "b/p3/2.txt", "b/p4/1.txt"]
    fill(tmp_path, names)
    for junk in ("README.txt", "a/photo.JPG", "a/.DS_Store", "__MACOSX/a/1.txt", "~$book.xlsx"):
        save(tmp_path / junk, "1,2\n")
    for source in (tmp_path, [tmp_path / "a", str(tmp_path / "b")]):
        spectra = rp.read(source)
        assert_spectra(spectra)
        assert list(spectra.names) == names
        assert list(spectra.labels) == list("aaabbb")
        assert list(spectra.groups) == ["p1", "p1", "p2", "p3", "p3", "p4"]


@pytest.mark.parametrize(
    ("folders", "labels"),
    [(["0.5", "2"], [0.5, 2.0]), (["007", "8"], ["007", "8"]), (["1.1", "1.10"], ["1.1", "1.10"])],
)
def test_folder_names_become_numbers_only_without_loss(tmp_path, folders, labels):
    fill(tmp_path, [f"{folder}/a.txt" for folder in folders])
    assert rp.read(tmp_path).labels.tolist() == labels


def test_a_wrapping_folder_is_no_label(tmp_path):
    fill(tmp_path, ["export/oak/1.txt", "export/pine/1.txt"])
    spectra = rp.read(tmp_path)
    assert (list(spectra.labels), spectra.groups) == (["oak", "pine"], None)


def test_a_list_keeps_its_order(flat):
    assert_spectra(rp.read([flat / "s3.txt", flat / "s1.txt"]), X[[2, 0]])


def test_files_of_several_spectra_can_be_groups(tmp_path):
    save(tmp_path / "a.csv", in_columns(X[:2]))
    save(tmp_path / "b.csv", in_columns(X[2:, ::-1], AXIS[::-1]))
    spectra = rp.read(tmp_path, group_column="file")
    assert_spectra(spectra)
    assert list(spectra.names[:3]) == ["a.csv:0", "a.csv:1", "b.csv:0"]
    assert list(spectra.groups) == ["a.csv"] * 2 + ["b.csv"] * 4


@pytest.mark.parametrize("name", ["labels.csv", "Labels.xlsx"])
def test_the_label_table_of_a_folder(flat, name):
    table = pd.DataFrame({"Patient": [1, 1, 2, 2, 3, 3], "File": NAMES, "tree": LABELS})[::-1]
    (table.to_csv if name.endswith("csv") else table.to_excel)(flat / name, index=False)
    spectra = rp.read(flat)
    assert (list(spectra.labels), list(spectra.groups)) == (LABELS, [1, 1, 2, 2, 3, 3])
    with pytest.raises(ValueError, match="is an input"):
        spectra.write(flat / name)


def test_accents_match_however_they_are_spelled(tmp_path):
    fill(tmp_path, ["e\u0301a.txt", "b.txt"])
    save(tmp_path / "labels.csv", [["\xe9a", "h\xeatre"], ["b", "he\u0302tre"]])
    assert rp.read(tmp_path).labels.tolist() == ["h\xeatre"] * 2


def test_a_label_table_without_headings(flat):
    save(flat / "key.csv", "".join(f"S{i}.TXT;0,{i}\r\n" for i in range(1, 7)))
    assert rp.read(flat, labels="key.csv").labels.tolist() == [0.1, 0.2, 0.3, 0.4, 0.5, 0.6]


def test_choosing_among_the_columns_of_a_label_table(flat):
    save(flat / "labels.csv", [["file", "tree", "age"], *zip(NAMES, LABELS, range(6), strict=True)])
    with pytest.raises(ValueError, match="label_column= one of 'tree', 'age'"):
        rp.read(flat)
    assert rp.read(flat, label_column="Age").labels.tolist() == list(range(6))
    with pytest.raises(ValueError, match=r"'sex' is not among.*'tree'"):
        rp.read(flat, label_column="sex")


@pytest.mark.parametrize(
    ("rows", "message"),
    [
        ([["a/1.txt", "x"]], r"labels\.csv: there is no label for 'b/1\.txt'"),
        ([["a/1", "x"], ["b\\1", "y"], ["a/1", "z"]], "line 4: 'a/1' is listed twice"),
        ([["1.txt", "x"]], "could be any of"),
        ([["other", "x"]], "no column names the files"),
    ],
)
def test_a_label_table_that_does_not_fit(tmp_path, rows, message):
    fill(tmp_path, ["a/1.txt", "b/1.txt"])
    save(tmp_path / "labels.csv", [["file", "label"], *rows])
    with pytest.raises(ValueError, match=message):
        rp.read(tmp_path)


def test_differing_axes_are_named_or_resampled(flat):
    save(flat / "s4.txt", in_columns(X[[3]], AXIS + 3))
    with pytest.raises(ValueError, match=r"s1\.txt has 40.*s4\.txt differs.*resample=True"):
        rp.read(flat)
    for request in (True, np.arange(410, 600)):
        spectra = rp.read(flat, resample=request)
        assert spectra.axis[0] >= AXIS[0] + 3
        np.testing.assert_allclose(spectra.X[0], np.interp(spectra.axis, AXIS, X[0]))
        np.testing.assert_allclose(spectra.X[3], np.interp(spectra.axis, AXIS + 3, X[3]))
    with pytest.raises(ValueError, match="do not cover"):
        rp.read(flat, resample=np.arange(300, 600))


def test_differing_units_are_never_mixed(flat):
    save(flat / "s4.txt", [["Wavelength", "Counts"], *in_columns(X[[3]])])
    with pytest.raises(ValueError, match=r"s4\.txt is in nm"):
        rp.read(flat, resample=True)


def test_notes_are_passed_over_aloud_but_damage_is_an_error(flat):
    save(flat / "notes.txt", "Measured on Monday\n")
    with pytest.warns(UserWarning, match=r"Passed over 'notes\.txt'"):
        assert_spectra(rp.read(flat))
    save(flat / "s7.txt", "")
    with pytest.raises(ValueError, match=r"s7\.txt: the file is empty"):
        rp.read(flat)


def test_twins_and_loose_files_are_pointed_out(tmp_path):
    fill(tmp_path, ["a/1.csv", "a/1.txt", "b/2.txt"])
    with pytest.warns(UserWarning, match="'a/1' came in more than one format"):
        rp.read(tmp_path)
    assert_spectra(rp.read(tmp_path, pattern="*.TXT"), X[1:3])
    fill(tmp_path, ["blank.txt"])
    with pytest.warns(UserWarning, match=r"No labels.*'blank\.txt'"):
        assert rp.read(tmp_path, pattern="*.txt").labels is None


def test_nothing_to_read(tmp_path):
    for source in (tmp_path / "gone.csv", tmp_path, []):
        with pytest.raises(FileNotFoundError):
            rp.read(source)
