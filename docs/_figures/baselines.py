"""A simulated spectrum with a filter edge and a broad band, before and after AutoBaseline."""

from pathlib import Path

import matplotlib.pyplot as plt
import numpy as np
from scipy.special import expit

import ramanprep as rp

axis = np.linspace(50, 3900, 1500)
listed = [(620, 14, 400), (1003, 12, 1300), (1450, 30, 600), (1660, 45, 700), (2930, 60, 900)]
bands = sum(height / (1 + (2 * (axis - centre) / width) ** 2) for centre, width, height in listed)
water = 700 * np.exp(-(((axis - 3380) / 190) ** 2))
glow = 500 + 2500 * np.exp(-(((axis - 900) / 1500) ** 2))
raw = np.random.default_rng(0).poisson(100 + (bands + water + glow) * expit((axis - 200) / 6))
baseline = rp.AutoBaseline(wavenumbers=axis).fit([raw]).baseline([raw])[0]

figure, (left, right) = plt.subplots(1, 2, figsize=(9, 2.9), layout="constrained")
for ax, title, y in ((left, "Raw, with its baseline", raw), (right, "Corrected", raw - baseline)):
    ax.plot(axis, y, color="#0072b2", linewidth=0.6)
    ax.set(title=title, xlabel="Raman shift (cm$^{-1}$)", ylabel="Counts", xmargin=0)
    ax.spines[["top", "right"]].set_visible(False)
left.plot(axis, baseline, color="#d55e00", linewidth=1)
figure.savefig(Path(__file__).parents[1] / "images" / "baselines.png", dpi=90)
