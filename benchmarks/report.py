"""The size of the report of a map of 100,000 spectra, and the time that Chromium takes to open it.

python benchmarks/report.py
"""

import shutil
import tempfile
import time
from pathlib import Path

import numpy as np
from playwright.sync_api import sync_playwright

import ramanprep as rp

TILE, TILES = (50, 50), (5, 8)  # simulating every pixel would take longer than all the rest


def simulate() -> rp.Spectra:
    tile = rp.make_raman_map(map_shape=TILE, random_state=0)
    cube = np.tile(tile.X.astype(np.float32).reshape(*TILE, -1), (*TILES, 1))
    X = cube.reshape(-1, cube.shape[-1])
    X += np.random.default_rng(0).standard_normal(X.shape, dtype=np.float32)
    lines, points = np.indices(cube.shape[:2]).reshape(2, -1)
    return rp.Spectra(X, tile.wavenumbers, positions=np.c_[points, lines])


def main() -> None:
    spectra = simulate()
    with tempfile.TemporaryDirectory() as folder, sync_playwright() as playwright:
        report, start = Path(folder, "report.html"), time.process_time()
        result = rp.workflows.clean(spectra)
        cleaned = time.process_time()
        result.write_report(report)
        print(f"{spectra}: {report.stat().st_size / 1e6:.1f} MB")
        print(f"CPU seconds: {cleaned - start:.1f} to clean, ", end="")
        print(f"{time.process_time() - cleaned:.1f} to write the report")
        page = playwright.chromium.launch(executable_path=shutil.which("chromium")).new_page()
        start = time.perf_counter()
        page.goto(report.as_uri(), timeout=0)
        page.locator(".map .cbtitle").wait_for()
        print(f"Opened in {time.perf_counter() - start:.1f} s")


if __name__ == "__main__":
    main()
