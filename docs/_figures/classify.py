"""Draw docs/images/classify.png."""

from pathlib import Path

import matplotlib.pyplot as plt

import ramanprep as rp

SHARED = [(1003, 10, 1), (1250, 40, 0.4), (1450, 25, 0.8), (1660, 30, 0.7)]

bands = [[*SHARED, (785, 14, height)] for height in (0.3, 0.45)]
data = rp.make_raman_classification(100, 700, bands=bands, random_state=0)
model = rp.AutoClassifier(wavenumbers=data.wavenumbers).fit(data.X, data.y, data.groups)

figure, (top, bottom) = plt.subplots(2, figsize=(8, 4.4), sharex=True, layout="constrained")
rp.plot.spectra(rp.Spectra(data.X, data.wavenumbers, labels=data.y), ax=top).set_xlabel("")
rp.plot.importance(model, ax=bottom)
figure.savefig(Path(__file__).parents[1] / "images" / "classify.png", dpi=90)
