"""A whole chain from disk to disk: python -m benchmarks.million [n_spectra] [--format zarr].

The default is the size of the study of Li et al. (2016), and needs 9 GB of free disk space.
"""

import argparse
import tempfile
import time
from pathlib import Path
from typing import Any

import numpy as np
from sklearn.pipeline import Pipeline, make_pipeline

import ramanprep as rp
from benchmarks.common import output_path, print_table
from benchmarks.memory import in_fresh_process, peak_resident_bytes
from benchmarks.spiked_map import AXIS, N_CHANNELS, spiked_blocks

CHECKED_ROWS = 500
LONE_BAND = 1482  # cm-1; one of the simulated bands


def chain(name: str) -> Pipeline:
    """KPCARD and what follows it."""
    if name == "papers":
        steps = [rp.AirPLSBaseline(), rp.MLESGSmoother(), rp.EMSCCorrector()]
    else:
        steps = [rp.AutoBaseline(wavenumbers=AXIS)]
    if name == "peak-fit":
        steps.append(rp.PeakFitter([LONE_BAND], wavenumbers=AXIS))
    return make_pipeline(rp.KPCARDDespiker(), *steps)


def generate(path: Path, n_spectra: int) -> None:
    header = {"descr": "<f4", "fortran_order": False, "shape": (n_spectra, N_CHANNELS)}
    with path.open("wb") as file:
        np.lib.format.write_array_header_1_0(file, header)
        for block in spiked_blocks(n_spectra):
            file.write(block.astype("<f4").data)


def clean(name: str, raw: Path, output: Path, n_jobs: int) -> tuple[Pipeline, float, float, int]:
    start = time.perf_counter()
    fitted = rp.fit_on_sample(chain(name), raw)
    middle = time.perf_counter()
    rp.transform_to_disk(fitted, raw, output, n_jobs=n_jobs)
    return fitted, middle - start, time.perf_counter() - middle, peak_resident_bytes()


def load(path: Path) -> Any:
    if path.suffix == ".npy":
        return np.load(path, mmap_mode="r")
    import zarr

    return zarr.open_array(path, mode="r")


def check(fitted: Pipeline, raw: Path, output: Path) -> float:
    """Compare rows throughout the output with `transform`; give the share that held a spike."""
    X, result = load(raw), load(output)
    rows = np.linspace(0, len(X) - 1, CHECKED_ROWS).astype(int)
    expected = fitted.transform(X[rows])
    np.testing.assert_allclose(result[rows], expected, atol=1e-4 * np.nanmax(np.abs(expected)))
    return float(fitted[0].detect(X[:10_000]).any(axis=1).mean())


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("n_spectra", type=int, nargs="?", default=1_300_000)
    parser.add_argument("--n-jobs", type=int, default=2)
    parser.add_argument("--format", choices=["npy", "zarr"], default="npy", help="of the output")
    parser.add_argument("--chain", choices=["papers", "baseline", "peak-fit"], default="papers")
    options = parser.parse_args()
    chain(options.chain).fit_transform(next(spiked_blocks(2000)))  # compiles the kernels
    with tempfile.TemporaryDirectory(dir=output_path("")) as folder:
        raw, output = Path(folder, "raw.npy"), Path(folder, f"clean.{options.format}")
        generate(raw, options.n_spectra)
        fitted, fit, transform, peak = in_fresh_process(
            clean, options.chain, raw, output, options.n_jobs
        )
        despiked = check(fitted, raw, output)
    figures = {
        "Chain": options.chain,
        "Spectra": f"{options.n_spectra:,} x {N_CHANNELS}",
        "Rows despiked": f"{despiked:.1%}",
        "Threads": options.n_jobs,
        "Fit (s)": f"{fit:.1f}",
        "Transform (s)": f"{transform:.1f}",
        "Spectra per second": f"{options.n_spectra / transform:,.0f}",
        "Peak resident memory (MB)": f"{peak / 1e6:.0f}",
    }
    print_table(list(figures), [list(figures.values())])


if __name__ == "__main__":
    main()
