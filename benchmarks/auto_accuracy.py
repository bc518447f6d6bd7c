"""The automatic models, and steps that they leave out, on real sets with whole groups held out.

Run `python -m benchmarks.auto_accuracy` for the models, or add `steps` for single steps. Names of
sets after that restrict the run. Each table takes a few minutes.

The error is one minus the balanced accuracy, or the RMSE over the target's standard deviation.
"""

import json
import sys
import warnings
from collections.abc import Callable, Iterator
from typing import Any

import numpy as np
import pandas as pd
from sklearn.metrics import balanced_accuracy_score

import ramanprep as rp
from benchmarks.common import print_table, real_data_folder

FLOOR = 0.02  # added to both errors of a ratio, so that nearly solved sets do not rule the mean

Models = Callable[[Any, pd.DataFrame, np.ndarray, np.ndarray], dict[str, Any]]


def error(y: np.ndarray, predicted: np.ndarray) -> float:
    if y.dtype.kind == "f":
        return float(np.sqrt(np.mean((y - predicted) ** 2)) / y.std())
    return 1 - float(balanced_accuracy_score(y, predicted))


def blend_and_winner(kind: Any, X: pd.DataFrame, y: np.ndarray, groups: np.ndarray) -> dict:
    model = kind().fit(X, y, groups)
    return {"Automatic": model, "Its best pipeline": model.best_pipeline_}


def single_steps(kind: Any, X: pd.DataFrame, y: np.ndarray, groups: np.ndarray) -> dict:
    """One good chain with the automatic choice of models, and that chain with one change."""
    half_window = max(1, round(18 / np.median(np.abs(np.diff(X.columns)))))
    derivative = rp.SavitzkyGolaySmoother(half_window, 2, deriv=1)
    chain = [derivative, rp.VarianceStabilizer(), rp.SpectrumNormalizer()]
    models = {
        "Chain": kind([chain]),
        "No root": kind([[derivative, rp.SpectrumNormalizer()]]),
        "Linear only": kind([chain], linear_only=True),
        "Aligned": kind([[rp.WavenumberAligner(), *chain]]),
        "Replicates": kind([[*chain, rp.GroupVariationRemover("replicates")]]),
        "Batches": kind([[*chain, rp.GroupVariationRemover("batches")]]),
        "Augmented": rp.AugmentedModel(kind([chain]), n_copies=2),
    }
    return {name: model.fit(X, y, groups=groups) for name, model in models.items()}


def errors(name: str, fit_models: Models) -> dict[str, float]:
    data = np.load(real_data_folder() / "studies" / f"{name}.npz")
    X = pd.DataFrame(data["X"].astype(float), columns=data["wavenumbers"])
    y, groups, fold = data["y"], data["groups"], data["fold"]
    kind = rp.AutoRegressor if y.dtype.kind == "f" else rp.AutoClassifier
    predicted: dict[str, np.ndarray] = {}
    for test in (fold == number for number in np.unique(fold)):
        for label, model in fit_models(kind, X[~test], y[~test], groups[~test]).items():
            predicted.setdefault(label, np.empty_like(y))[test] = model.predict(X[test])
    return {label: error(y, values) for label, values in predicted.items()}


def rows(table: pd.DataFrame) -> Iterator[list[str]]:
    for name, row in table.iterrows():
        yield [name, *(f"{value:.3f}" for value in row)]
    ratios = (table + FLOOR).div(table["Raw"] + FLOOR, axis=0)
    yield ["Ratio to raw, geometric mean", *(f"{one:.2f}" for one in np.exp(np.log(ratios).mean()))]
    yield ["Ratio to raw, worst", *(f"{one:.2f}" for one in ratios.max())]


def main() -> None:
    warnings.simplefilter("ignore", UserWarning)
    stored = json.loads((real_data_folder() / "studies" / "anchors.json").read_text())
    raw, search = stored["raw"], stored["grid search"]
    fit_models = single_steps if "steps" in sys.argv else blend_and_winner
    results = {}
    for name in [one for one in sys.argv[1:] if one != "steps"] or raw:
        results[name] = {"Raw": raw[name], "Search": search[name], **errors(name, fit_models)}
        print(name, results[name], file=sys.stderr, flush=True)
    table = pd.DataFrame(results).T
    print_table(["Set", *table.columns], rows(table))


if __name__ == "__main__":
    main()
