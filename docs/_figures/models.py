"""A PLS calibration of simulated mixtures, with too few components and with the chosen number."""

from pathlib import Path

import matplotlib.pyplot as plt

import ramanprep as rp

PICTURE = Path(__file__).parents[1] / "images" / "models.png"

data = rp.make_raman_regression(90, 400, spikes_per_spectrum=0, random_state=0)
model = rp.PLSRegressor().fit(data.X, data.y, data.groups)
errors, size = model.inner_errors_, model.n_components_

figure, (curve, *axes) = plt.subplots(1, 3, figsize=(9, 3), layout="constrained")
curve.plot(range(1, len(errors) + 1), errors, ".-")
curve.plot(size, errors[size - 1], "o", color="C1", label="Chosen")
curve.set(xlabel="Components", ylabel="Error in the inner folds", ylim=0)
curve.legend(frameon=False)
for ax, n_components in zip(axes, (2, "auto"), strict=True):
    found = rp.run_study(rp.PLSRegressor(n_components), data.X, data.y, data.groups).predictions
    ax.axline((data.y.mean(), data.y.mean()), slope=1, color="0.75")
    ax.plot(found["y_true"], found["y_pred"], ".")
    ax.set(xlabel="True amount", ylabel="Predicted amount", title=f"n_components={n_components!r}")
axes[1].sharey(axes[0])
figure.savefig(PICTURE, dpi=90)
