"""Draw docs/images/bands.png."""

from pathlib import Path

import matplotlib.pyplot as plt
import numpy as np

import ramanprep as rp

forms = [[(1585, 14, 0.5), (position, 13, 1)] for position in (1603, 1607)]
data = rp.make_raman_map(
    map_shape=(24, 32), bands=forms, exposure=5, spikes_per_spectrum=0, random_state=0
)
lines, points = np.indices(data.map_shape).reshape(2, -1)
raw = rp.Spectra(data.X, data.wavenumbers, positions=2.0 * np.c_[points, lines])
fit = rp.PeakFitter([1585, 1605]).fit(raw).measure(raw)

figure, (left, right) = plt.subplots(1, 2, figsize=(9, 3.2), layout="constrained")
rp.plot.peak_fit(fit, ax=left)
rp.plot.column_map(raw, fit.values, "1605 position", ax=right)
figure.savefig(Path(__file__).parents[1] / "images" / "bands.png", dpi=90)
