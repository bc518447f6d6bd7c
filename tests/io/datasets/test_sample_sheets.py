import numpy as np
import pandas as pd
import pytest

import ramanprep as rp
from tests.io.data import AXIS, X, in_columns, in_rows, read, save, text

pytestmark = pytest.mark.filterwarnings("error")
FILES = [f"f{i}.txt" for i in range(6)]
CLASSES = ["sham"] * 4 + ["lésion"] * 2
RATS = ["r1", "r1", "r2", "r2", "r10", "r10"]


def table(**columns):
    return [list(columns), *zip(*columns.values(), strict=True)]


def fill(folder, files=FILES):
    for file, row in zip(files, X, strict=True):
        save(folder / file, in_columns([row]))


def labelled(folder, sheet, files=FILES, **options):
    fill(folder, files)
    save(folder / "labels.csv", sheet)
    return rp.read([folder / file for file in files], labels=folder / "labels.csv", **options)


def assert_truth(spectra):
    assert (spectra.labels.tolist(), spectra.groups.tolist()) == (CLASSES, RATS)


@pytest.mark.parametrize(
    ("label", "group"),
    [
        ("Group", "Rat"),
        ("group", "Patient ID"),
        ("Group", "Tier"),
        ("Treatment", "Animal no."),
        ("class", "Group"),
        ("outcome", "group"),
        ("label", "Sample"),
    ],
)
def test_which_column_is_the_class(tmp_path, label, group):
    columns = {group: RATS, label: CLASSES}
    in_data = [["name", *columns, *AXIS], *in_rows(FILES, *columns.values())]
    for spectra in (labelled(tmp_path, table(File=FILES, **columns)), read(tmp_path, in_data)):
        assert_truth(spectra)
        use = spectra.column_use
        assert (use.labels, use.groups, use.unused) == (label, group, ())


def test_numbered_individuals_under_an_unknown_heading(tmp_path):
    numbers = [1, 1, 2, 3, 4, 4]
    spectra = labelled(tmp_path, table(file=FILES, Group=CLASSES, Plant=numbers))
    assert (spectra.labels.tolist(), spectra.groups.tolist()) == (CLASSES, numbers)
    spectra = labelled(tmp_path, table(file=FILES, Group=CLASSES, Dose=numbers))
    assert (spectra.labels.tolist(), spectra.groups.tolist()) == (numbers, CLASSES)


def test_a_replicate_is_never_the_class(tmp_path):
    with pytest.warns(UserWarning, match="group_column='Replicate'"):
        spectra = labelled(tmp_path, table(file=FILES, Group=CLASSES, Replicate=RATS))
    assert (spectra.labels.tolist(), spectra.groups) == (CLASSES, None)


@pytest.mark.parametrize("slip", ["r1.", "r-1", "r01"])
def test_a_group_that_nearly_equals_another_is_named(tmp_path, slip):
    with pytest.warns(UserWarning, match=r"line 3\) is a group of its own beside 'r1'"):
        labelled(tmp_path, table(file=FILES, label=CLASSES, rat=["r1", slip, *RATS[2:]]))


def test_a_class_of_one_among_large_ones_is_named(tmp_path):
    rows = [["label", *AXIS], *in_rows([*"aaaaabbbbbb", "?"], spectra=np.r_[X, X])]
    with pytest.warns(UserWarning, match=r"'\?' \(spectrum 12\) is the only one"):
        read(tmp_path, rows)


def test_an_amount_that_is_spelled_in_two_ways(tmp_path):
    with pytest.warns(UserWarning, match=r"'0.50' \(.*line 3\) was read as '0.5'"):
        spectra = labelled(tmp_path, table(file=FILES, conc=[0.5, "0.50", 1, 1, 2, 2]))
    assert spectra.labels.tolist() == [0.5, 0.5, 1, 1, 2, 2]


def test_a_group_column_that_repeats_the_class_is_not_the_group(tmp_path):
    sheet = table(file=FILES, label=CLASSES, group=list("aaaabb"), patient=RATS)
    assert_truth(labelled(tmp_path, sheet))


def test_the_label_is_not_also_the_group(tmp_path):
    sheet = table(file=FILES, Group=CLASSES, age=range(6))
    assert labelled(tmp_path, sheet, label_column="group").groups is None
    rows = [["Group", *AXIS], *in_rows(CLASSES)]
    assert read(tmp_path, rows, label_column="group").groups is None


@pytest.mark.parametrize(
    ("column", "slip"),
    [
        ("label", "Sham "),
        ("label", "SHAM"),
        ("label", "sh\u200bam"),
        ("label", "sham\x01"),
        ("rat", "R1"),
        ("rat", "r 1"),
        ("rat", "r_1"),
    ],
)
def test_a_slip_is_mended_and_named(tmp_path, column, slip):
    columns = {"label": list(CLASSES), "rat": list(RATS)}
    columns[column][1] = slip
    with pytest.warns(UserWarning, match=rf"'{column}'.*labels\.csv, line 3\) was read as"):
        assert_truth(labelled(tmp_path, table(file=FILES, **columns)))
    with pytest.warns(UserWarning, match=r"spectrum 2\) was read as"):
        assert_truth(read(tmp_path, [[*columns, *AXIS], *in_rows(*columns.values())]))


def test_stray_bytes(tmp_path):
    sheet = text(table(file=FILES, label=CLASSES, rat=RATS)).encode()
    assert_truth(labelled(tmp_path, sheet.replace("é".encode(), b"\xe9", 1)))
    for byte in (b"\xff", b"\x81", b"\0", b"\x96"):
        with pytest.warns(UserWarning, match=r"line 2\) was read as 'sham'"):
            assert_truth(labelled(tmp_path, sheet.replace(b"sham", b"sh" + byte + b"am", 1)))


@pytest.mark.parametrize(
    ("labels", "message"),
    [
        (["tumour"] * 5 + ["tumor"], r"'tumor' \(.*line 7\) is a class of its own"),
        (["AA", "AA", "Aa", "Aa", "aa", "aa"], "is a class of its own"),
        (["a", "a", "", "b", "b", "b"], r"line 4\) is missing"),
        (["blank", "1", "2", "3", "4", "5"], r"'blank' \(.*line 2\) is no number"),
    ],
)
def test_a_doubtful_label_is_kept_and_named(tmp_path, labels, message):
    with pytest.warns(UserWarning, match=message):
        spectra = labelled(tmp_path, table(file=FILES, label=labels, rat=RATS))
    assert spectra.labels.tolist() == labels


@pytest.mark.parametrize("labels", [["ER+", "ER-"] * 3, ["<50", ">50"] * 3, ["5 M"] * 5 + ["6 M"]])
def test_classes_that_look_alike_stay_apart(tmp_path, labels):
    assert labelled(tmp_path, table(file=FILES, label=labels)).labels.tolist() == labels


@pytest.mark.parametrize("cell", ["<0.5", "> 100", "n.d.", "<LOD", "2..5", "3 mg"])
def test_one_odd_cell_leaves_the_amounts_amounts(tmp_path, cell):
    with pytest.warns(UserWarning, match=r"line 4\) is no number.*missing amount"):
        spectra = labelled(tmp_path, table(file=FILES, conc=[1, 1.5, cell, 2, 2.5, 3]))
    np.testing.assert_array_equal(spectra.labels, [1, 1.5, np.nan, 2, 2.5, 3])
    assert spectra.annotations["conc"][2] == cell


def test_commas_in_amounts(tmp_path):
    sheet = text(table(file=FILES, conc=["0,5", "1.5", 2, 3, 4, 5]), ";")
    assert labelled(tmp_path, sheet).labels.tolist() == [0.5, 1.5, 2, 3, 4, 5]
    sheet = text(table(file=FILES, conc=["1,250", 2, 3, 4, 5, 6]), ";")
    with pytest.warns(UserWarning, match=r"'1,250' \(line 2\) was read as thousands"):
        labelled(tmp_path, sheet)


@pytest.mark.parametrize("heading", ["Replicate", "Batch no"])
def test_an_unused_column_is_named(tmp_path, heading):
    sheet = table(file=FILES, kind=CLASSES, **{heading: RATS})
    with pytest.warns(UserWarning, match=f"group_column='{heading}'"):
        use = labelled(tmp_path, sheet).column_use
    assert str(use) == (
        "The sample sheet is labels.csv. The labels come from the column 'kind'. "
        f"There are no groups. Not used: '{heading}'."
    )
    assert_truth(labelled(tmp_path, sheet, group_column=heading))


def test_an_unused_column_that_splits_the_classes_is_named(tmp_path):
    with pytest.warns(UserWarning, match="group_column='Tablet'"):
        labelled(tmp_path, table(file=FILES, label=CLASSES, Tablet=RATS))


def test_a_sheet_behind_notes(tmp_path):
    fill(tmp_path)
    with pd.ExcelWriter(tmp_path / "labels.xlsx") as book:
        pd.DataFrame({"file": ["f1.txt"], "note": ["burnt"]}).to_excel(book, sheet_name="Notes")
        pd.DataFrame({"file": FILES, "class": CLASSES, "rat": RATS}).to_excel(book, index=False)
    assert_truth(rp.read(tmp_path))


PER_RAT = table(Rat=["r10", "r2", "r1", "r7"], Group=["lésion", "sham", "sham", "sham"])


@pytest.mark.parametrize(
    "name", ["{rat}_{i}.txt", "{rat}/{i}.txt", "2024-05-01 {RAT} spot{i}.txt", "{rat}{again}.txt"]
)
def test_a_row_for_each_sample(tmp_path, name):
    files = [
        name.format(rat=rat, RAT=rat.upper(), i=i, again="b" * (i % 2))
        for i, rat in enumerate(RATS)
    ]
    assert_truth(labelled(tmp_path, PER_RAT, files))


def test_a_row_for_each_value_of_a_column(tmp_path):
    rows = [["Subject", *AXIS], *in_rows(RATS)]
    assert_truth(read(tmp_path, rows, labels=save(tmp_path / "key.csv", PER_RAT)))


@pytest.mark.parametrize(
    ("last", "message"),
    [("r11_1.txt", r"no label for 'r11_1\.txt'"), ("x_r1_r2.txt", "any of the samples")],
)
def test_a_file_of_no_sample_or_of_two(tmp_path, last, message):
    with pytest.raises(ValueError, match=message):
        labelled(tmp_path, PER_RAT, [*(f"r1_{i}.txt" for i in range(5)), last])


def test_a_file_without_a_row_takes_no_other_files_row(tmp_path):
    with pytest.raises(ValueError, match=r"no label for 'f1_b\.txt'"):
        labelled(
            tmp_path, table(file=[f[:2] for f in FILES], label=CLASSES), [*FILES[:5], "f1_b.txt"]
        )


def test_subfolders_are_recorded(tmp_path):
    fill(tmp_path, [f"{label}/{file}" for label, file in zip(CLASSES, FILES, strict=True)])
    assert "The labels come from the subfolders." in str(rp.read(tmp_path).column_use)
