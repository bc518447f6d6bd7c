"""Nothing is lost, and nothing unfinished looks finished."""

import shutil
import subprocess
import sys
from types import SimpleNamespace

import dask.array as da
import numpy as np
import pytest
import zarr
from sklearn.preprocessing import FunctionTransformer

import ramanprep as rp
from tests.large.data import CONTAINERS, RAW, assert_same, load, saved, stored
from tests.synthetic import AXIS

pytestmark = pytest.mark.usefixtures("small_blocks")

NEGATE = FunctionTransformer(np.negative)
NAMES = ["out.npy", "out.zarr"]
KILLED_RUN = """
import os, sys
import numpy as np
import ramanprep as rp

class Fatal:
    def transform(self, block):
        if block[-1, 0] == 39_999:
            os._exit(9)
        return block

X = np.broadcast_to(np.arange(40_000, dtype=np.float32)[:, None], (40_000, 100))
rp.transform_to_disk(Fatal(), X, sys.argv[1])
"""


def contents(folder):
    return {path: path.is_file() and path.read_bytes() for path in folder.rglob("*")}


def assert_refused(X, output, message, folder, error=ValueError):
    before = contents(folder)
    with pytest.raises(error, match=message):
        rp.transform_to_disk(NEGATE, X, output)
    assert contents(folder) == before


@pytest.mark.parametrize("name", NAMES)
def test_earlier_result_is_replaced(name, tmp_path):
    rp.transform_to_disk(NEGATE, RAW, tmp_path / name)
    path = rp.transform_to_disk(NEGATE, RAW[:9], tmp_path / name)
    assert_same(load(path), -RAW[:9])
    assert list(tmp_path.iterdir()) == [path]


@pytest.mark.parametrize("name", NAMES)
def test_interruption_keeps_the_earlier_result(name, tmp_path):
    def interrupt(block):
        if len(block) < 64:
            raise KeyboardInterrupt
        return block

    rp.transform_to_disk(NEGATE, RAW, tmp_path / name)
    before = contents(tmp_path)
    with pytest.raises(KeyboardInterrupt):
        rp.transform_to_disk(FunctionTransformer(interrupt), RAW, tmp_path / name, n_jobs=2)
    assert contents(tmp_path) == before


@pytest.mark.parametrize("name", NAMES)
def test_killed_run_leaves_nothing_that_loads(name, tmp_path):
    killed = subprocess.run([sys.executable, "-c", KILLED_RUN, tmp_path / name], check=False)
    assert killed.returncode == 9
    (leftover,) = tmp_path.iterdir()
    assert ".part" in leftover.name
    with pytest.raises((ValueError, EOFError, FileNotFoundError)):
        load(leftover)


@pytest.mark.parametrize("container", ["npy", "map", "view of a map", "zarr", "zarr path"])
def test_input_is_never_overwritten(container, tmp_path):
    X = CONTAINERS[container](RAW, tmp_path)
    (path,) = tmp_path.iterdir()
    assert_refused(X, tmp_path / ".." / tmp_path.name / path.name, "is an input", tmp_path)


def test_input_behind_a_dask_array_or_spectra_is_never_overwritten(tmp_path):
    path = rp.transform_to_disk(NEGATE, RAW, tmp_path / "out.zarr")
    assert_refused(da.from_zarr(path) + 1, path, "no telling", tmp_path)
    path = saved(RAW, tmp_path)
    assert_refused(rp.Spectra(RAW, AXIS, sources=(path,)), path, "is an input", tmp_path)


def test_nested_input_and_output(tmp_path):
    X = stored(RAW, tmp_path)
    assert_refused(X, tmp_path / "raw.zarr" / "out.npy", "within one another", tmp_path)
    assert_refused(saved(RAW, tmp_path / "raw.zarr"), tmp_path / "raw.zarr", "within", tmp_path)


def test_unrelated_folders_are_never_deleted(tmp_path):
    stored(RAW, tmp_path)
    rp.transform_to_disk(NEGATE, RAW, tmp_path / "annotated.zarr")
    for name in ("annotated.zarr", "notes.zarr", "notes.npy"):
        (tmp_path / name).mkdir(exist_ok=True)
        (tmp_path / name / "notes.txt").write_text("keep", encoding="utf-8")
    for name in ("raw.zarr", "annotated.zarr", "notes.zarr", "notes.zarr/../raw.zarr"):
        assert_refused(RAW, tmp_path / name, "not replaced", tmp_path)
    assert_refused(RAW, tmp_path / "notes.npy", "is a folder", tmp_path)


def test_full_disk_is_noticed_at_the_start(tmp_path, monkeypatch):
    monkeypatch.setattr(shutil, "disk_usage", lambda path: SimpleNamespace(free=10**6))
    assert_refused(RAW, tmp_path / "out.npy", "needs 0.00168 GB", tmp_path, OSError)


def test_unusable_paths(tmp_path):
    output = tmp_path / "out.npy"
    (tmp_path / "cut.npy").write_bytes(saved(RAW, tmp_path).read_bytes()[:-8])
    (tmp_path / "empty.npy").touch()
    np.savez(tmp_path / "archive.npz", X=RAW[:2])
    np.save(tmp_path / "objects.npy", RAW[:2].astype(object))
    np.save(tmp_path / "cube.npy", RAW.reshape(10, 30, -1))
    np.save(tmp_path / "text.npy", RAW[:2].astype(str))
    zarr.create_group(tmp_path / "group.zarr").create_array("counts", shape=(2, 8), dtype="f8")
    for name, message in [
        ("cut.npy", "not a complete .npy"),
        ("empty.npy", "not a complete .npy"),
        ("archive.npz", "ramanprep.read"),
        ("objects.npy", "file of numbers"),
        ("cube.npy", "reshape"),
        ("text.npy", "real numbers"),
        ("group.zarr", "counts"),
        ("", "no Zarr array"),
    ]:
        assert_refused(tmp_path / name, output, message, tmp_path)
    assert_refused(tmp_path / "missing.npy", output, "does not exist", tmp_path, FileNotFoundError)
    assert_refused(RAW, tmp_path / "out.csv", r"\.npy or \.zarr", tmp_path)
