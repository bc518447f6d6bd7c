"""One spectrum at two exposures, and what the read modes make of the same light."""

from pathlib import Path

import matplotlib.pyplot as plt
import numpy as np

import ramanprep as rp

PICTURE = Path(__file__).parents[1] / "images" / "simulator.png"
MODES = {"crop": "Crop", "fvb": "Full vertical binning", "image": "Image"}

data = rp.make_raman_classification(2, random_state=0)
light = 500 * data.clean[0] / data.clean[0].max()
camera = rp.CCD.preset("idus", lit_rows=10)

figure, (left, right) = plt.subplots(1, 2, figsize=(10, 3), layout="constrained")
for exposure, colour in ((0.3, "0.7"), (20, "#0072b2")):
    rate = camera.acquire(light, exposure=exposure, random_state=0).ravel() / exposure
    left.plot(data.wavenumbers, rate, color=colour, linewidth=0.8, label=f"{exposure} s")
left.set(xlabel="Raman shift (cm$^{-1}$)", ylabel="Counts per second")
exposures = np.linspace(0.05, 10, 60)
for mode, label in MODES.items():
    ratios = [camera.replace(read_mode=mode).snr(500, exposure=t) for t in exposures]
    right.plot(exposures, ratios, label=label)
right.set(xlabel="Exposure (s)", ylabel="Signal-to-noise ratio")
for ax in (left, right):
    ax.legend(frameon=False, loc="upper left")
    ax.margins(x=0)
    ax.spines[["top", "right"]].set_visible(False)
figure.savefig(PICTURE, dpi=90)
