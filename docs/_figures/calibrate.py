"""Draw docs/images/calibrate.png."""

from pathlib import Path

import matplotlib.pyplot as plt
from sklearn.pipeline import make_pipeline

import ramanprep as rp

data = rp.make_raman_regression(60, 300, n_replicates=3, random_state=0)
spectra = rp.Spectra(data.X, data.wavenumbers, labels=(100 * data.y).round(1), groups=data.groups)
steps = rp.KPCARDDespiker(), rp.AutoBaseline(), rp.SpectrumNormalizer(), rp.PLSRegressor()
rp.plot.predicted_vs_measured(rp.run_study(make_pipeline(*steps), spectra, spectra.labels, cv=4))
plt.savefig(Path(__file__).parents[1] / "images" / "calibrate.png", dpi=90)
