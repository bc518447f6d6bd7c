"""A noisy simulated spectrum, before and after two smoothers."""

from pathlib import Path

import matplotlib.pyplot as plt
import numpy as np

import ramanprep as rp

PICTURE = Path(__file__).parents[1] / "images" / "smoothing.png"

data = rp.make_raman_classification(40, 700, random_state=0)
noise = np.random.default_rng(0).normal(0, data.clean.max() / 40, data.clean.shape)
raw = data.clean + noise
versions = {
    "Measured": raw,
    "Savitzky-Golay, 15 channels": rp.SavitzkyGolaySmoother(7).fit_transform(raw),
    "MLE-SG": rp.MLESGSmoother().fit_transform(raw),
}

figure, axes = plt.subplots(3, figsize=(8, 4.6), sharex=True, sharey=True, layout="constrained")
for ax, (name, X) in zip(axes, versions.items(), strict=True):
    ax.plot(data.wavenumbers, data.clean[0], color="0.75", lw=2, label="True spectrum")
    ax.plot(data.wavenumbers, X[0], lw=0.9, label=name)
    ax.legend(loc="upper left", frameon=False)
    ax.set(yticks=[])
    ax.margins(x=0)
    ax.spines[["top", "right"]].set_visible(False)
axes[1].set_ylabel("Intensity")
axes[2].set_xlabel("Raman shift (cm⁻¹)")
figure.savefig(PICTURE, dpi=90)
