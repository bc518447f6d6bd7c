"""A simulated spectrum with unusable channels and a gap, before and after they are dealt with."""

from pathlib import Path

import matplotlib.pyplot as plt
import numpy as np
from scipy.special import expit

import ramanprep as rp

axis = np.linspace(-100, 2000, 1024)
listed = [(620, 14, 500), (1003, 12, 1500), (1450, 30, 600), (1660, 40, 800)]
bands = sum(height / (1 + (2 * (axis - centre) / width) ** 2) for centre, width, height in listed)
light = (bands + 1500 * np.exp(-axis / 2500)) * expit((axis - 200) / 5)
raw = 1.0 * np.random.default_rng(0).poisson(100 + light + 4000 * np.exp(-((axis / 6) ** 2)))
raw[640:645], raw[-30:] = np.nan, 0
filled = rp.GapFiller().fit_transform([raw])
cropper = rp.Cropper("auto", wavenumbers=axis).fit(filled)
panels = {
    "Raw": (axis, raw),
    'After GapFiller and Cropper("auto")': (cropper.wavenumbers_out_, cropper.transform(filled)[0]),
}

figure, axes = plt.subplots(1, 2, figsize=(9, 2.9), layout="constrained", sharex=True, sharey=True)
for ax, (title, curve) in zip(axes, panels.items(), strict=True):
    ax.plot(*curve, color="#0072b2", linewidth=0.7)
    ax.set(title=title, xlabel="Raman shift (cm$^{-1}$)", ylabel="Counts")
    ax.spines[["top", "right"]].set_visible(False)
figure.savefig(Path(__file__).parents[1] / "images" / "axis.png", dpi=90)
