"""Simulated spectra before and after despiking, and one interpolated spike from close by."""

from pathlib import Path

import matplotlib.pyplot as plt
import numpy as np

import ramanprep as rp

PICTURE = Path(__file__).parents[1] / "images" / "despiking.png"

data = rp.make_raman_classification(30, interpolation="cubic", oversampling=1.5, random_state=1)
axis, cleaned = data.wavenumbers, rp.KPCARDDespiker().fit_transform(data.X)

figure, axes = plt.subplots(1, 3, figsize=(10, 2.9), layout="constrained")
for ax, title, X in zip(axes, ("Measured", "Despiked"), (data.X, cleaned), strict=False):
    ax.plot(axis, X.T, color="#0072b2", linewidth=0.5, alpha=0.5)
    ax.set(title=title, ylim=(0, 1.05 * data.X.max()))
row, channel = np.unravel_index(data.spikes.argmin(), data.X.shape)
near = slice(max(channel - 30, 0), channel + 30)
axes[2].plot(axis[near], data.X[row, near], color="#d55e00", linewidth=1, label="Measured")
axes[2].plot(axis[near], cleaned[row, near], color="#0072b2", label="Despiked")
axes[2].set(title="One spike, with its ripples")
axes[2].legend(frameon=False)
axes[0].set(ylabel="Counts")
for ax in axes:
    ax.set(xlabel="Raman shift (cm$^{-1}$)", xmargin=0)
    ax.spines[["top", "right"]].set_visible(False)
figure.savefig(PICTURE, dpi=90)
