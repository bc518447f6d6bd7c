"""Install ramanprep without extras into empty environments, and use it outside the checkout.

The wheel and the sdist are built from the working tree; the git URL installs the last commit.
"""

import argparse
import os
import subprocess
import sys
import tarfile
import tempfile
import time
import zipfile
from pathlib import Path

ROOT = Path(__file__).resolve().parents[1]
SOURCES = ("wheel", "sdist", "git")
MAIN_PIPELINE = """
import importlib.util, pathlib, sys
from sklearn.model_selection import GroupKFold, cross_val_score
from sklearn.pipeline import make_pipeline
import ramanprep as rp

assert pathlib.Path(rp.__file__).resolve().is_relative_to(pathlib.Path(sys.prefix).resolve())
optional = ["matplotlib", "plotly", "dask", "pybaselines", "openpyxl", "h5py", "olefile", "witio"]
assert not any(map(importlib.util.find_spec, optional))
data = rp.make_raman_classification(60, random_state=0)
pipe = make_pipeline(
    rp.KPCARDDespiker(), rp.AirPLSBaseline(), rp.MLESGSmoother(), rp.EMSCCorrector(), rp.PCALDA()
)
scores = cross_val_score(pipe, data.X, data.y, groups=data.groups, cv=GroupKFold(4))
assert scores.mean() > 0.7, scores
"""
READING = r"""
import pathlib, numpy as np, ramanprep as rp

jcamp = "##JCAMP-DX=4.24\n##FIRSTX=400\n##LASTX=402\n##XYDATA=(X++(Y..Y))\n400 7 9 8\n##END=\n"
pathlib.Path("a.jdx").write_text(jcamp)
assert np.array_equal(rp.read("a.jdx").X, [[7, 9, 8]])
pathlib.Path("a.h5").write_bytes(b"\x89HDF\r\n\x1a\n" + bytes(100))
try:
    rp.read("a.h5")
except ImportError as error:
    assert "python -m pip install h5py" in str(error), error
else:
    raise AssertionError("HDF5 was read without h5py")
"""


def run(*command: str | Path, folder: Path) -> None:
    environment = {name: value for name, value in os.environ.items() if name != "PYTHONPATH"}
    subprocess.run(command, cwd=folder, env=environment, check=True)


def check_contents(wheel: Path, sdist: Path) -> None:
    """Require that the wheel holds just the tracked package, and the sdist no untracked file."""
    listing = subprocess.check_output(["git", "ls-files"], cwd=ROOT, encoding="utf-8")
    tracked = set(listing.splitlines())
    package = {name for name in tracked if name.startswith("ramanprep/")} | {"ramanprep/py.typed"}
    with zipfile.ZipFile(wheel) as archive:
        in_wheel = {name for name in archive.namelist() if ".dist-info/" not in name}
    with tarfile.open(sdist) as archive:
        in_sdist = {name.partition("/")[2] for name in archive.getnames()} - {"PKG-INFO"}
    if wrong := (in_wheel ^ package) | (in_sdist - tracked):
        sys.exit(f"Missing from the distributions, or stray in them: {sorted(wrong)}")


def build(folder: Path) -> dict[str, str]:
    """Build the sdist, and the wheel from it; give what pip takes for each source."""
    run(sys.executable, "-m", "build", "--outdir", folder, ROOT, folder=folder)
    (wheel,), (sdist,) = folder.glob("*.whl"), folder.glob("*.tar.gz")
    check_contents(wheel, sdist)
    return {"wheel": str(wheel), "sdist": str(sdist), "git": f"git+{ROOT.as_uri()}"}


def install_and_use(interpreter: str, requirement: str, folder: Path, *, uv: bool) -> None:
    scripts = folder / "env" / ("Scripts" if os.name == "nt" else "bin")
    python = scripts / "python"
    if uv:
        run("uv", "venv", "-q", "--python", interpreter, "env", folder=folder)
        run("uv", "pip", "install", "-q", "--python", "env", requirement, folder=folder)
    else:
        run(interpreter, "-m", "venv", "env", folder=folder)
        run(python, "-m", "pip", "install", "-q", "--no-compile", requirement, folder=folder)
    run(python, "-c", MAIN_PIPELINE, folder=folder)
    run(python, "-c", READING, folder=folder)
    run(scripts / "ramanprep", "demo", folder=folder)
    if not (folder / "ramanprep-demo.html").is_file():
        sys.exit("The demo wrote no report.")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--python", nargs="+", default=[sys.executable], help="interpreters")
    parser.add_argument("--source", nargs="+", default=SOURCES, choices=SOURCES)
    parser.add_argument("--uv", action="store_true", help="install with uv, which is quicker")
    options = parser.parse_args()
    with tempfile.TemporaryDirectory() as built:
        requirements = build(Path(built))
        for interpreter in options.python:
            for source in options.source:
                start = time.monotonic()
                with tempfile.TemporaryDirectory() as folder:
                    install_and_use(interpreter, requirements[source], Path(folder), uv=options.uv)
                seconds = time.monotonic() - start
                print(f"The {source} install works on {interpreter} ({seconds:.0f} s)", flush=True)


if __name__ == "__main__":
    main()
