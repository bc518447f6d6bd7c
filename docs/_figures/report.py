"""A screenshot of the cleaning report of a simulated map. It needs playwright and chromium."""

import io
import shutil
import tempfile
from pathlib import Path

import numpy as np
from PIL import Image
from playwright.sync_api import sync_playwright

import ramanprep as rp

PICTURE = Path(__file__).parents[1] / "images" / "report.png"
N_COLOURS = 128  # keeps the file small

data = rp.make_raman_map(random_state=0)
lines, points = np.indices(data.map_shape).reshape(2, -1)
spectra = rp.Spectra(
    data.X, data.wavenumbers, positions=np.c_[points, lines], sources=(Path("simulated-map.npz"),)
)

with tempfile.TemporaryDirectory() as folder, sync_playwright() as playwright:
    report = Path(folder, "report.html")
    rp.workflows.clean(spectra).write_report(report)
    browser = playwright.chromium.launch(
        executable_path=shutil.which("chromium"), args=["--disable-lcd-text"]
    )
    page = browser.new_page(viewport={"width": 1140, "height": 1400})
    page.goto(report.as_uri())
    page.locator(".map .cbtitle").wait_for()
    top, last = (page.locator(part).bounding_box() for part in ("main", "[data-widget=explorer]"))
    shot = page.screenshot(clip=top | {"height": last["y"] + last["height"] - top["y"]})

Image.open(io.BytesIO(shot)).convert("RGB").quantize(N_COLOURS, Image.Quantize.FASTOCTREE).save(
    PICTURE, optimize=True
)
