"""Files that claim more than they hold, or break off, in every format."""

import gzip
import struct
import zlib

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.io import savemat

from tests.io.data import AXIS, X, read, saved
from tests.io.instruments import files
from tests.io.instruments.files import X32, patched, spc, spe, wdf

CELLS = saved(savemat, {"c": np.array([1.0, 2.0], dtype=object)})
MAT_SHAPE_AT = 160
PROJECT = files.wip({"map": files.wip_graph(X32.reshape(2, 3, 40))})


def compressed(mat):
    variable = zlib.compress(mat[128:])
    return mat[:128] + struct.pack("<II", 15, len(variable)) + variable


@pytest.mark.parametrize(
    "content",
    [
        wdf(count=10**12, capacity=10**12),
        spe(frames=2**31 - 1),
        spe(frames=10**12 % 2**31, lightfield=True),
        spc(X32)[:24] + struct.pack("<I", 2**32 - 1) + spc(X32)[28:],
        saved(np.save, X).replace(b"(6, 40), }      ", b"(6000000, 40), }"),
        saved(savemat, {"X": X})[:-100],
        patched(wdf(), 92, "<I", 2**31),
        patched(CELLS, MAT_SHAPE_AT, "<II", 20_000, 20_000),
        compressed(patched(CELLS, MAT_SHAPE_AT, "<II", 20_000, 20_000)),
        patched(saved(savemat, {"X": X}, format="4"), 4, "<II", 10**6, 10**6),
        patched(files.labspec_binary(files.labspec_tree()), 96, "<I", 10**6),
        patched(files.omnic(), 294, "<H", 60_000),
        patched(files.jws(), 44, "<I", 2**31),
        patched(PROJECT, 37, "<Q", 2**50),
    ],
    ids=[
        *("wdf", "winspec", "lightfield", "spc", "npy", "mat", "origin lists", "cells"),
        *("compressed cells", "mat 4", "l6m", "spa", "jws", "wip"),
    ],
)
def test_a_header_that_claims_too_much(tmp_path, content):
    with pytest.raises(ValueError, match=r"data\.txt: the header claims"):
        read(tmp_path, content)


def test_damage_on_which_the_packages_would_hang(tmp_path):
    with pytest.raises(ValueError, match="block at byte 512"):
        read(tmp_path, wdf()[:520] + bytes(8) + wdf()[528:])
    with pytest.raises(ValueError, match="header breaks off"):
        read(tmp_path, b"Andor Technology Multi-Channel File\n65538 1\n655")
    with pytest.raises(ValueError, match="entry at byte 56"):
        read(tmp_path, patched(PROJECT, 60, "<QQ", 41, 45))


@pytest.mark.parametrize(
    "content",
    [wdf(), spc(X32), spe(), spe(lightfield=True), saved(np.save, X), saved(np.savez, X=X)],
    ids=["wdf", "spc", "winspec", "lightfield", "npy", "npz"],
)
@given(data=st.data())
def test_a_cut_file_is_refused_or_whole(tmp_path_factory, content, data):
    length = data.draw(st.integers(0, len(content) - 1))
    try:
        spectra = read(tmp_path_factory.getbasetemp(), content[:length])
    except ValueError as error:
        assert "data.txt" in str(error)
    else:
        np.testing.assert_allclose(spectra.X, X, rtol=1e-6)


@pytest.mark.parametrize(
    "content",
    [
        files.jcamp("100A0V000000", count=4_000_000) * 200,
        gzip.compress(files.jcamp("100A0Z").encode() * 20_000),
        patched(saved(savemat, {"s": {}}), MAT_SHAPE_AT, "<II", 20_000, 20_000),
        patched(saved(savemat, {"t": ""}), MAT_SHAPE_AT, "<II", 20_000, 20_000),
        files.hdf5({"X": {"shape": (10**5, 10**5), "dtype": "f8", "chunks": (1, 10**5)}}),
        files.hdf5({"X": {"shape": (4000, 4000), "dtype": "u1", "chunks": (1, 1)}}),
        gzip.compress(b"<LSX_Data>" + b"<a/>" * 2**21),
        files.wip({"map": files.wip_graph(X32[None]) | {"SizeY": 10**6}}),
    ],
    ids=["repeats", "blocks", "empty structs", "blank text", "unwritten", "chunks", "xml", "wip"],
)
def test_a_small_file_that_asks_for_too_much(tmp_path, content):
    with pytest.raises(ValueError, match=r"limit of .* max_unpacked_bytes"):
        read(tmp_path, content)


def test_xml_entities_are_not_expanded(tmp_path):
    content = '<!DOCTYPE a [<!ENTITY b "c">]><XmlMain>&b;</XmlMain>'
    for encoding in ("utf-8", "utf-16"):
        with pytest.raises(ValueError, match="entities"):
            read(tmp_path, content.encode(encoding))


@pytest.mark.parametrize(
    ("start", "name"),
    [
        (b"NGSNextGen", "LabSpec 5.*Export"),
        (b"Spectral Exte File", "OMNIC series.*export"),
        (b"PEPE", "PerkinElmer.*Export"),
        (files.compound_document({"Workbook": AXIS.tobytes()}), "Office file.*Save it"),
    ],
    ids=["ngs", "srs", "sp", "xls"],
)
def test_what_is_not_read_is_named(tmp_path, start, name):
    with pytest.raises(ValueError, match=name):
        read(tmp_path, start + bytes(100))
