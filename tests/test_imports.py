"""Subpackages keep their private names to themselves. import-linter checks the layers."""

import ast
import subprocess
import sys
from pathlib import Path

import pytest

import ramanprep as rp

PACKAGE = Path(rp.__file__).parent
PARTS = sorted({path.relative_to(PACKAGE).parts[0] for path in PACKAGE.rglob("*.py")})


def imported_names(path):
    """What a file imports, inside its functions too, as dotted names."""
    for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
        if isinstance(node, ast.ImportFrom):
            assert node.level == 0, f"{path} has a relative import"
            yield from (f"{node.module}.{alias.name}" for alias in node.names)
        elif isinstance(node, ast.Import):
            yield from (alias.name for alias in node.names)


def is_private_to_another(name, path):
    """Whether `name` passes through something private that lies in a folder without `path`."""
    steps, folders = name.split("."), path.relative_to(PACKAGE.parent).parent.parts
    return steps[0] == "ramanprep" and any(
        step.startswith("_")
        and not step.startswith("__")
        and tuple(steps[:depth]) != folders[:depth]
        and tuple(steps[: depth - 1]) != folders
        for depth, step in enumerate(steps)
    )


@pytest.mark.parametrize(
    ("name", "private"),
    [
        ("ramanprep._core.base.SpectrumTransformer", False),
        ("ramanprep.study._folds.take", False),
        ("ramanprep.models.PCALDA", False),
        ("ramanprep.models._base.project", True),
        ("ramanprep.models.pcalda._count_components", True),
    ],
)
def test_what_counts_as_private(name, private):
    assert is_private_to_another(name, PACKAGE / "study" / "run.py") == private


@pytest.mark.parametrize("part", PARTS)
def test_no_private_name_crosses_a_subpackage(part):
    files = [PACKAGE / part] if part.endswith(".py") else (PACKAGE / part).rglob("*.py")
    crossing = [
        f"{path.name}: {name}"
        for path in files
        for name in imported_names(path)
        if is_private_to_another(name, path)
    ]
    assert crossing == []


def test_importing_the_package_brings_its_modules_but_no_extra():
    code = (
        "import sys, ramanprep as rp; rp.recipes.read_recipe; rp.workflows.clean;"
        "print(*{'matplotlib', 'plotly', 'dask', 'openpyxl', 'h5py'} & set(sys.modules))"
    )
    assert subprocess.check_output([sys.executable, "-c", code], text=True).strip() == ""
