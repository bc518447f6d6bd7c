"""Install the oldest version that pyproject.toml allows of each dependency, and run the tests.

Run it by hand, on the oldest Python that we support, after changing a floor or before a release.
Further arguments go to pytest in place of the usual tests: check_floors.py tests/io -x
"""

import argparse
import os
import re
import subprocess
import sys
import tempfile
import tomllib
from pathlib import Path

ROOT = Path(__file__).resolve().parents[1]
TOOLS = ("pytest", "hypothesis", "playwright", "polars")
# Those that lean hardest on a dependency. Others need peers that demand newer versions.
TESTS = (
    "ramanprep",  # the doctests
    "tests/stored",
    "tests/test_docs.py",
    "tests/test_main_pipeline.py",
    "tests/test_contract.py",
    "tests/baseline/test_against_pybaselines.py",
    "tests/baseline/test_pybaselines_step.py",
    "tests/cli",
    "tests/io",
    "tests/large",
    "tests/plot",
    "tests/prediction",
    "tests/report",
)


def oldest_requirements() -> list[str]:
    """Every requirement of the package and of its users' extras, pinned to its floor."""
    project = tomllib.loads((ROOT / "pyproject.toml").read_text(encoding="utf-8"))["project"]
    requirements = list(project["dependencies"])
    for extra, packages in project["optional-dependencies"].items():
        requirements += packages if extra not in ("all", "dev") else []
    if loose := [one for one in requirements if not re.fullmatch(r".+>=[\d.]+", one)]:
        sys.exit(f"These need a floor, written as name>=version: {loose}")
    return [one.replace(">=", "==") for one in requirements]


def install_and_test(folder: Path, pytest_arguments: list[str]) -> int:
    python = folder / ("Scripts" if os.name == "nt" else "bin") / "python"
    subprocess.run([sys.executable, "-m", "venv", folder], check=True)
    pins = oldest_requirements()
    print("Installing", *pins, flush=True)
    install = [python, "-m", "pip", "install", "-q", "--no-compile", "-e", ROOT, *pins, *TOOLS]
    subprocess.run(install, check=True)
    # Kernels that an old numba compiles must not replace those of the checkout.
    environment = os.environ | {"NUMBA_CACHE_DIR": str(folder / "kernels")}
    command = [python, "-m", "pytest", "-q", *(pytest_arguments or TESTS)]
    return subprocess.run(command, cwd=ROOT, env=environment).returncode


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, allow_abbrev=False)
    parser.add_argument("--keep", type=Path, metavar="FOLDER", help="keep the environment there")
    options, pytest_arguments = parser.parse_known_args()
    with tempfile.TemporaryDirectory() as temporary:
        sys.exit(install_and_test((options.keep or Path(temporary)).resolve(), pytest_arguments))


if __name__ == "__main__":
    main()
