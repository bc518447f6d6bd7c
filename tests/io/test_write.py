import csv
import dataclasses
import json

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from hypothesis.extra.numpy import arrays

import ramanprep as rp
from tests.io.data import AXIS, LABELS, NAMES, X, assert_spectra, save

SUFFIXES = pytest.mark.parametrize("suffix", [".csv", ".npz"])
AWKWARD = ["=1+1", "007", 'a,"b";c', "two\r\nlines\n", " µ ", "'=x", "", "nan", "#1", "-", "\r"]
TEXT = st.sampled_from(AWKWARD) | st.text(st.characters(codec="utf-8", exclude_characters="\0"))


def assert_same(found, expected):
    for field in dataclasses.fields(rp.Spectra):
        left, right = getattr(found, field.name), getattr(expected, field.name)
        if field.name != "sources":
            np.testing.assert_equal(left, right, err_msg=field.name)
        if isinstance(right, np.ndarray) and right.dtype.kind != "U":
            assert left.dtype == right.dtype


@st.composite
def any_spectra(draw):
    n, p = draw(st.integers(1, 4)), draw(st.integers(1, 4))
    texts = st.lists(TEXT, min_size=n, max_size=n)
    column = texts | arrays(st.sampled_from(["i8", "u1", "f8", "f4", "?"]), n)
    return rp.Spectra(
        draw(arrays(st.sampled_from(["f4", "f8"]), (n, p))),
        draw(arrays("f8", p, elements=st.floats(-1e6, 1e6))),
        draw(st.sampled_from(["cm-1", "nm", "pixel", "arbitrary"])),
        names=draw(st.none() | texts),
        labels=draw(st.none() | column),
        groups=draw(st.none() | column),
        annotations=draw(
            st.dictionaries(TEXT | st.sampled_from(["x", "label"]), column, max_size=2)
        ),
        positions=draw(st.none() | arrays("f8", (n, 3), elements=st.floats(-1e3, 1e3))),
        map_shape=draw(st.sampled_from([None, (1, n)])),
        laser_nm=draw(st.none() | st.floats(200, 1100)),
        metadata=draw(st.dictionaries(TEXT, TEXT | st.integers(), max_size=2)),
    )


@SUFFIXES
@given(any_spectra())
def test_anything_comes_back_as_it_was(tmp_path_factory, suffix, spectra):
    path = tmp_path_factory.getbasetemp() / f"round{suffix}"
    spectra.write(path)
    assert_same(rp.read(path), spectra)


@SUFFIXES
def test_awkward_labels_come_back(tmp_path, suffix):
    spectra = rp.Spectra(
        np.ones((len(AWKWARD), 2)), [1, 2], names=AWKWARD, labels=AWKWARD, groups=pd.Series(AWKWARD)
    )
    spectra.write(tmp_path / f"out{suffix}")
    assert_same(rp.read(tmp_path / f"out{suffix}"), spectra)


def test_no_cell_is_a_formula(tmp_path):
    formulas = ["=1+1", "+A1", "-A1", "@SUM(A1)", "\t=1", " =1"]
    rp.Spectra(X, AXIS, names=formulas, annotations={"=B2": formulas}).write(tmp_path / "out.csv")
    with (tmp_path / "out.csv").open(encoding="utf-8-sig", newline="") as file:
        rows = list(csv.reader(file))
    assert [row[1] for row in rows] == ["'" + cell for cell in ["=B2", *formulas]]
    assert [row[0] for row in rows[1:]] == ["'" + cell for cell in formulas]


def test_the_csv_is_a_plain_table_for_pandas(tmp_path):
    rp.Spectra(X, AXIS, names=NAMES, labels=LABELS, metadata={"a": 'b,"c"'}).write(
        tmp_path / "o.csv"
    )
    frame = pd.read_csv(tmp_path / "o.csv", index_col=0)
    assert (list(frame.index), list(frame.pop("label"))) == (NAMES, LABELS)
    np.testing.assert_allclose(frame, X)
    np.testing.assert_array_equal(frame.columns.astype(float), AXIS)


@pytest.mark.parametrize("style", [{"sep": ";", "decimal": ","}, {"sep": "\t"}, {}])
def test_a_csv_that_was_edited_and_saved_again(tmp_path, style):
    path = tmp_path / "out.csv"
    rp.Spectra(X, AXIS, "nm", labels=LABELS).write(path)
    frame = pd.read_csv(path)
    frame.insert(1, "patient", [1, 1, 2, 2, 3, 3])
    frame.to_csv(path, index=False, **style)
    spectra = rp.read(path, group_column="patient")
    assert_spectra(spectra, unit="nm")
    assert (list(spectra.labels), list(spectra.groups)) == (LABELS, [1, 1, 2, 2, 3, 3])


def test_lost_rows_are_noticed(tmp_path):
    path = tmp_path / "out.csv"
    rp.Spectra(X, AXIS, map_shape=(2, 3)).write(path)
    data = b"".join(path.read_bytes().splitlines(keepends=True)[:-1])
    with pytest.warns(UserWarning, match="6 spectra were written, but there are 5"):
        assert rp.read(save(path, data)).map_shape is None
    for cut in (4, 100):
        with pytest.raises(ValueError, match=r"line 6.*truncated"):
            rp.read(save(path, data[:-cut]))


def test_format_1_stays_readable(tmp_path):
    facts = {
        "ramanprep": 1,
        "unit": "nm",
        "laser_nm": 785.0,
        "map_shape": [1, 2],
        "metadata": {"a": 1},
    }
    columns = {"label": ["labels", "str"], "t": ["annotation:t", "int64"]}
    heading = json.dumps(
        facts | {"n_spectra": 2, "dtype": "float32", "named": True, "columns": columns}
    )
    heading = heading.replace('"', '""')
    save(
        tmp_path / "old.csv",
        f'"name {heading}",label,t,800.0,801.5\r\na,\'=1,3,1,2\r\nb,007,4,3,\r\n',
    )
    expected = rp.Spectra(
        np.float32([[1, 2], [3, np.nan]]),
        [800, 801.5],
        "nm",
        names=["a", "b"],
        labels=["=1", "007"],
        annotations={"t": [3, 4]},
        map_shape=(1, 2),
        laser_nm=785,
        metadata={"a": 1},
    )
    np.savez(
        tmp_path / "old.npz",
        ramanprep=json.dumps(facts | {"annotations": ["t"]}),
        annotation_0=[3, 4],
        **{key: getattr(expected, key) for key in ("X", "axis", "names", "labels")},
    )
    assert_same(rp.read(tmp_path / "old.csv"), expected)
    assert_same(rp.read(tmp_path / "old.npz"), expected)


def test_a_later_format_asks_for_an_upgrade(tmp_path):
    np.savez(tmp_path / "new.npz", ramanprep='{"ramanprep": 2}')
    with pytest.raises(ValueError, match=r"format 2.*Upgrade"):
        rp.read(tmp_path / "new.npz")


@SUFFIXES
def test_the_input_is_never_overwritten(tmp_path, suffix):
    path = tmp_path / f"raw{suffix}"
    rp.Spectra(X, AXIS).write(path)
    for source in (path, tmp_path):
        with pytest.raises(ValueError, match="is an input"):
            rp.read(source).with_intensities(2 * X).write(path)
    assert_spectra(rp.read(path))


def test_a_failed_write_leaves_nothing(tmp_path):
    with pytest.raises(ValueError, match=r"\.csv or \.npz"):
        rp.Spectra(X, AXIS).write(tmp_path / "out.xls")
    with pytest.raises(ValueError, match="metadata must be"):
        rp.Spectra(X, AXIS, metadata={"a": object()}).write(tmp_path / "out.csv")
    assert not list(tmp_path.iterdir())
