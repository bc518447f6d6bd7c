import pkgutil
import runpy
from importlib import import_module
from pathlib import Path

import pytest

import ramanprep.io
from ramanprep.io.catalogue import ALL_FORMATS, FORMATS
from tests.io.data import read


def test_every_format_is_listed_once():
    modules = pkgutil.walk_packages(ramanprep.io.__path__, "ramanprep.io.")
    found = [getattr(import_module(module.name), "FORMAT", None) for module in modules]
    assert sorted(known.name for known in found if known) == sorted({f.name for f in ALL_FORMATS})
    assert len(set(ALL_FORMATS)) == len(ALL_FORMATS)


def test_an_unknown_file_is_told_the_formats(tmp_path):
    with pytest.raises(ValueError, match="neither text nor") as refusal:
        read(tmp_path, bytes(range(256)) * 4)
    assert all(known.name in str(refusal.value) for known in FORMATS)


def test_the_table_of_the_manual_is_current():
    script = runpy.run_path(str(Path(__file__).parents[2] / "docs/_hooks/format_table.py"))
    page = script["PAGE"].read_text(encoding="utf-8")
    assert page == script["with_current_table"](page), "run python docs/_hooks/format_table.py"
