"""A simulated mixture on two instruments, before and after standardisation."""

from pathlib import Path

import matplotlib.pyplot as plt
import numpy as np
from scipy.ndimage import gaussian_filter1d, shift

import ramanprep as rp

PICTURE = Path(__file__).parents[1] / "images" / "transfer.png"

data = rp.make_raman_regression(16, 400, spikes_per_spectrum=0, random_state=0)
axis, primary = data.wavenumbers, data.X
drifted = shift(primary, (0, 1.5), mode="nearest")
secondary = gaussian_filter1d(drifted, 1.5) * np.linspace(0.3, 1.3, len(axis))
emsc = rp.EMSCCorrector().fit(primary)
step = rp.InstrumentStandardizer(secondary[:15], primary[:15], wavenumbers=axis)
panels = {"EMSC alone": secondary, "Standardised, then EMSC": step.fit_transform(secondary)}

figure, axes = plt.subplots(1, 2, figsize=(10, 2.9), sharey=True, layout="constrained")
for ax, (title, X) in zip(axes, panels.items(), strict=True):
    ax.plot(axis, emsc.transform(primary)[15], color="#999999", linewidth=2, label="primary")
    ax.plot(axis, emsc.transform(X)[15], color="#d55e00", linewidth=1, label="secondary")
    ax.set(title=title, xlabel="Raman shift (cm$^{-1}$)", xmargin=0)
    ax.spines[["top", "right"]].set_visible(False)
axes[0].set_ylabel("Counts")
axes[0].legend(frameon=False)
figure.savefig(PICTURE, dpi=100)
