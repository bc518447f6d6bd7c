"""The tables of predictions: a row for each spectrum, and a row for each sample."""

from typing import Any

import numpy as np
import pandas as pd
from sklearn.base import is_classifier

from ramanprep._core.types import Array
from ramanprep.io import Spectra
from ramanprep.prediction.model import TrainedModel
from ramanprep.prediction.new_spectra import Prepared


def _with_intervals(model: TrainedModel, predicted: Array) -> dict[str, Array]:
    predicted = predicted.reshape(len(predicted), -1)
    n_targets = predicted.shape[1]
    names = model.target if len(model.target) == n_targets else range(n_targets)
    columns = {}
    for index, (name, values) in enumerate(zip(names, predicted.T, strict=True)):
        suffix = "" if n_targets == 1 else f"_{name}"
        columns[f"predicted{suffix}"] = values
        if model.half_widths is not None:
            columns[f"lower_90{suffix}"] = values - model.half_widths[index]
            columns[f"upper_90{suffix}"] = values + model.half_widths[index]
    return columns


def _predictions(model: TrainedModel, X: Array) -> dict[str, Array]:
    predicted = np.asarray(model.estimator.predict(model.estimator_input(X)))
    if not is_classifier(model.estimator):
        return _with_intervals(model, predicted)
    columns = {"predicted": predicted}
    if hasattr(model.estimator, "predict_proba"):
        shares = np.asarray(model.estimator.predict_proba(model.estimator_input(X))).T
        columns |= {f"proba_{c}": share for c, share in zip(model.classes_, shares, strict=True)}
    return columns


def _reasons(model: TrainedModel, prepared: Prepared) -> Array:
    """Why each spectrum is an outlier, or empty text. Later causes overrule earlier ones."""
    expected, detector = model.expected, model.outlier_detector
    X = prepared.despiked[:, expected.used]
    reasons, saturated = np.full(len(X), "", dtype=object), prepared.saturated[:, expected.used]
    if detector is not None:
        reasons[:] = detector.explain(X)["reason"]
        saturated &= detector.rarely_saturated_
    reasons[saturated.any(axis=1)] = "saturated"
    for row in np.flatnonzero(prepared.n_missing > expected.tolerated):
        reasons[row] = f"{prepared.n_missing[row]} of {X.shape[1]} channels are missing"
    reasons[np.ptp(X, axis=1) == 0] = "empty: no signal at all"
    return reasons


def predict_spectra(model: TrainedModel, spectra: Spectra, prepared: Prepared) -> pd.DataFrame:
    """Give ``name``, the prediction, ``outlier`` and ``reason`` for each spectrum."""
    names = np.arange(1, len(spectra) + 1).astype(str) if spectra.names is None else spectra.names
    reasons = _reasons(model, prepared)
    columns = {"name": names} | _predictions(model, prepared.X)
    return pd.DataFrame(columns | {"outlier": reasons != "", "reason": reasons.astype(str)})


def _pooled(model: TrainedModel, rows: pd.DataFrame) -> dict[str, Any]:
    """The mean of a calibration; the majority of a classification, as in a study's verdicts."""
    rows = rows.drop(columns=["name", "outlier", "reason"])
    if not is_classifier(model.estimator):
        return rows.mean().to_dict()
    shares = rows.drop(columns="predicted").mean().to_dict()
    tied = rows["predicted"].mode()
    return {"predicted": max(tied, key=lambda label: shares.get(f"proba_{label}", 0))} | shares


def predict_samples(model: TrainedModel, table: pd.DataFrame, groups: Array) -> pd.DataFrame:
    """Pool the rows of `predict_spectra` into one call for each group.

    Outliers have no say, unless the group has nothing else, and then it is an outlier itself.
    """
    calls = {}
    for group, rows in table.groupby(groups, sort=False):
        ordinary = rows[~rows["outlier"]]
        calls[group] = _pooled(model, rows if ordinary.empty else ordinary) | {
            "n_spectra": len(rows),
            "n_outliers": len(rows) - len(ordinary),
            "outlier": ordinary.empty,
        }
    return pd.DataFrame.from_dict(calls, orient="index").rename_axis("group").reset_index()
