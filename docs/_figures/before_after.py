"""Simulated spectra before and after the default chain, for the first page."""

from pathlib import Path

import matplotlib.pyplot as plt

import ramanprep as rp

PICTURE = Path(__file__).parents[1] / "images" / "before-after.png"

data = rp.make_raman_classification(80, random_state=0)
spectra = rp.Spectra(data.X, data.wavenumbers)
panels = {"Raw": spectra.X, "Clean": rp.make_default_chain().fit_transform(spectra)}

figure, axes = plt.subplots(1, 2, figsize=(10, 2.9), layout="constrained")
for ax, (title, X) in zip(axes, panels.items(), strict=True):
    ax.plot(data.wavenumbers, X.T, color="#0072b2", linewidth=0.5, alpha=0.4)
    ax.set(title=title, xlabel="Raman shift (cm$^{-1}$)", ylabel="Counts", xmargin=0)
    ax.spines[["top", "right"]].set_visible(False)
figure.savefig(PICTURE, dpi=100)
