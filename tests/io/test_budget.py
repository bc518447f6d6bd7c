"""Small files that ask for far too much are refused before they get it."""

import gzip
import io
import zipfile

import numpy as np
import openpyxl
import pytest

from ramanprep.io import budget
from tests.io.data import assert_spectra, in_columns, read, saved, text


@pytest.fixture(autouse=True)
def small_allowance(monkeypatch):
    monkeypatch.setattr(budget, "LEAST_BYTES", 1 << 20)


def workbook_with(rows):
    book, packed = openpyxl.Workbook(), io.BytesIO()
    book.active.append([1])
    with (
        zipfile.ZipFile(io.BytesIO(saved(book.save))) as old,
        zipfile.ZipFile(packed, "w", zipfile.ZIP_DEFLATED) as new,
    ):
        for name in old.namelist():
            new.writestr(name, old.read(name).replace(b"</sheetData>", rows + b"</sheetData>"))
    return packed.getvalue()


@pytest.mark.parametrize(
    ("piece", "what"),
    [
        (b"1,2\n", "lines"),
        (b"\r", "lines"),
        (b"1,", "cells"),
        (b"1 ", "cells"),
        (b"7", "in a line"),
        (b'"1234567",', "in quotes"),
    ],
)
def test_packed_text(tmp_path, piece, what):
    with pytest.raises(ValueError, match=rf"limit of .*{what}\. .*max_unpacked_bytes="):
        read(tmp_path, gzip.compress(piece * (900_000 // len(piece))))


@pytest.mark.parametrize(
    "rows",
    [
        b'<row r="2000000000"><c r="A2000000000"><v>1</v></c></row>',
        b"<row>" + b"<c/>" * 100_000 + b"</row>",
        b"".join(b'<row><c r="XFD%d"/></row>' % row for row in range(2, 200)),
    ],
    ids=["a far row", "an endless row", "far cells"],
)
def test_workbooks(tmp_path, rows):
    with pytest.raises(ValueError, match="limit of"):
        read(tmp_path, workbook_with(rows))


def test_packed_arrays(tmp_path):
    with pytest.raises(ValueError, match=r"limit of .* values"):
        read(tmp_path, saved(np.savez_compressed, X=np.zeros((900, 1000), "u1")))


def test_the_limit_can_be_raised(tmp_path):
    content = gzip.compress((text(in_columns()) + "\n" * 10_000).encode())
    with pytest.raises(ValueError, match="lines"):
        read(tmp_path, content)
    assert_spectra(read(tmp_path, content, max_unpacked_bytes=10**7))
