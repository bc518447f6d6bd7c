"""What `OutlierDetector` flags among real held-out spectra: ``python -m benchmarks.outliers``."""

import warnings

import numpy as np
import pandas as pd

import ramanprep as rp
from benchmarks.common import print_table
from benchmarks.study_sets import StudySet, study_sets

KINDS = ["Ordinary", "Empty", "Burnt", "Saturated", "Foreign"]


def spoil(X: np.ndarray, axis: np.ndarray, other: np.ndarray, rng: np.random.Generator) -> list:
    """The spectra as they are, and in each of the four spoiled kinds."""
    low, span = X.min(axis=1, keepdims=True), np.ptp(X, axis=1, keepdims=True)
    noise = np.median(np.abs(np.diff(X)), axis=1, keepdims=True) + 1e-4 * span
    # The D and G bands of amorphous carbon.
    carbon = sum(1 / (1 + ((axis - at) / width) ** 2) for at, width in ((1350, 90), (1590, 45)))
    foreign = other[rng.integers(len(other), size=len(X))]
    grid = np.linspace(0, 1, len(axis))
    foreign = np.array([np.interp(grid, np.linspace(0, 1, len(row)), row) for row in foreign])
    return [
        X,
        low + noise * rng.normal(size=X.shape),
        X + 2 * span * carbon,
        np.minimum(X, np.quantile(X, 0.97, axis=1, keepdims=True)),
        low + span * (foreign - foreign.min(axis=1)[:, None]) / np.ptp(foreign, axis=1)[:, None],
    ]


def flagged_shares(data: StudySet, other: StudySet) -> np.ndarray:
    rng, axis, flags = np.random.default_rng(0), data.X.columns.to_numpy(float), []
    for train, test in data.splits():
        despiker = rp.KPCARDDespiker()
        training = despiker.fit_transform(data.X[train])
        detector = rp.OutlierDetector().fit(training, data.y[train], data.groups[train])
        kinds = spoil(despiker.transform(data.X[test]), axis, other.X.to_numpy(), rng)
        flags.append(np.column_stack([detector.predict(X) == -1 for X in kinds]))
    return np.vstack(flags).mean(axis=0)


if __name__ == "__main__":
    warnings.simplefilter("ignore")
    sets = list(study_sets())
    shares = pd.DataFrame(
        {one.name: flagged_shares(one, sets[i - 1]) for i, one in enumerate(sets)}, index=KINDS
    ).T
    shares.loc["median"] = shares.median()
    print_table(
        ["Set", *KINDS], ([name, *row.map("{:.0%}".format)] for name, row in shares.iterrows())
    )
