"""Gathering what is to be known about a model while its training spectra are at hand."""

import warnings
from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd
import sklearn
from sklearn.base import clone
from sklearn.exceptions import NotFittedError
from sklearn.utils.validation import check_is_fitted

from ramanprep._core.blocks import sample_rows
from ramanprep._core.folds import DEFAULT_N_FOLDS
from ramanprep._core.interpolation import covered
from ramanprep._core.pipelines import fit_with_groups, flatten, is_passthrough
from ramanprep._core.types import Array, Mask
from ramanprep._core.validation import with_own_axis
from ramanprep._core.version import __version__
from ramanprep._core.wavenumbers import channel_step
from ramanprep.axis import Cropper, GapFiller, Resampler
from ramanprep.despike import KPCARDDespiker, SharpnessDespiker
from ramanprep.despike.base import Despiker
from ramanprep.io import Spectra
from ramanprep.io.column_use import SUBFOLDERS
from ramanprep.models import OutlierDetector
from ramanprep.models.outliers import MAX_SPECTRA, MIN_SPECTRA
from ramanprep.prediction.intervals import interval_half_widths
from ramanprep.prediction.model import TrainedModel
from ramanprep.prediction.new_spectra import Expected, despike, fill_missing
from ramanprep.study import run_study
from ramanprep.study.design import classifies
from ramanprep.study.result import StudyResult


def current_versions() -> dict[str, str]:
    return {"ramanprep": __version__, "scikit-learn": sklearn.__version__, "numpy": np.__version__}


def train_model(
    estimator: Any,
    spectra: Spectra | None = None,
    *,
    study: StudyResult | None = None,
    target: str | Sequence[str] | None = None,
) -> TrainedModel:
    """Fit `estimator` unless it is fitted, and add what `save_model` describes."""
    classify = classifies(estimator)
    if spectra is not None and not isinstance(spectra, Spectra):
        raise TypeError(
            "spectra must be a Spectra, such as rp.read gives or "
            f"rp.Spectra(X, wavenumbers, labels=y, groups=groups); got {type(spectra).__name__}."
        )
    if spectra is not None and spectra.labels is not None and study is None:
        study = _cross_validate(estimator, spectra)
    estimator = _fitted(estimator, spectra)
    model = TrainedModel(
        estimator=estimator,
        expected=_expected(estimator, spectra),
        target=_target_names(target, spectra, study, classify),
        versions=current_versions(),
    )
    if study is not None:
        model.score = {name: value for name, value in study.metrics.items() if np.ndim(value) == 0}
        model.half_widths = None if classify else _half_widths(study)
    if spectra is not None:
        model.n_spectra = len(spectra)
        model.n_groups = None if spectra.groups is None else len(np.unique(spectra.groups))
        model.outlier_detector = _outlier_detector(spectra, model.expected, classify)
    return model


def _cross_validate(estimator: Any, spectra: Spectra) -> StudyResult:
    units = len(spectra) if spectra.groups is None else len(np.unique(spectra.groups))
    # Leaving out each of many groups in turn would take long, and change little.
    cv = None if units <= 2 * DEFAULT_N_FOLDS else DEFAULT_N_FOLDS
    return run_study(estimator, spectra, spectra.labels, spectra.groups, cv)


def _fitted(estimator: Any, spectra: Spectra | None) -> Any:
    try:
        check_is_fitted(estimator)
    except NotFittedError:
        if spectra is None or spectra.labels is None:
            raise ValueError(
                "The model is not fitted. Fit it first, or pass its training spectra, with labels."
            ) from None
        X = with_own_axis(spectra) if spectra.unit == "cm-1" else spectra.X
        return fit_with_groups(clone(estimator), X.copy(), spectra.labels, spectra.groups)
    return estimator


def _steps(estimator: Any) -> list[Any]:
    """The fitted steps in the order in which spectra meet them, looking into wrappers."""
    steps = []
    for _, step in flatten(estimator):
        inner = getattr(step, "best_estimator_", getattr(step, "estimator_", None))
        if hasattr(inner, "n_features_in_"):
            steps += _steps(inner)
        elif not is_passthrough(step):
            steps.append(step)
    return steps


def _used_channels(steps: list[Any], axis: Array | None, n_channels: int) -> Mask:
    """The channels that the first crop keeps, unless a step before it mixes them with the rest."""
    step = next(one for one in steps if not isinstance(one, GapFiller | Despiker))
    if isinstance(step, Cropper):
        return np.isin(np.arange(n_channels), step.channels_)
    if isinstance(step, Resampler) and axis is not None and step.wavenumbers_out_ is not None:
        beside = [axis + side * channel_step(axis) for side in (-1, 0, 1)]
        return np.any([covered(step.wavenumbers_out_, one) for one in beside], axis=0)
    return getattr(step, "used_channels_", np.ones(n_channels, dtype=bool))


def _expected(estimator: Any, spectra: Spectra | None) -> Expected:
    steps = _steps(estimator)
    axis, unit, typical = getattr(steps[0], "wavenumbers_", None), "cm-1", None
    n_channels = steps[0].n_features_in_
    despiker: Any = SharpnessDespiker()
    training = np.zeros((1, n_channels))
    if spectra is not None:
        _refuse_other_training_axis(spectra, axis, n_channels)
        axis, unit = spectra.axis, spectra.unit
        training = fill_missing(sample_rows(spectra.X, MAX_SPECTRA), None)
        typical, despiker = np.median(training, axis=0), KPCARDDespiker()
    used = _used_channels(steps, axis, n_channels)
    # The estimator's own despiker has the user's settings, and is stored only once.
    first = next(one for one in steps if not isinstance(one, GapFiller))
    if isinstance(first, Despiker) and not hasattr(first, "feature_names_in_"):
        despiker = first
    else:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore", UserWarning)  # the user did not ask for this step
            despiker.fit(training)
    despikes_itself = any(isinstance(one, Despiker) or hasattr(one, "candidates_") for one in steps)
    return Expected(axis, unit, used, typical, despiker, despikes_itself)


def _refuse_other_training_axis(spectra: Spectra, axis: Array | None, n_channels: int) -> None:
    if len(spectra.axis) != n_channels or not (axis is None or np.allclose(axis, spectra.axis)):
        raise ValueError(
            f"The model was fitted on {n_channels} channels, on another axis than that of "
            f"{spectra}. Pass the spectra that it was fitted on, as raw as its first step took "
            "them."
        )


def _target_names(
    target: str | Sequence[str] | None,
    spectra: Spectra | None,
    study: StudyResult | None,
    classify: bool,
) -> list[str]:
    if target is not None:
        return [target] if isinstance(target, str) else list(map(str, target))
    if study is not None and isinstance(study.metrics.get("rmsecv"), dict):
        return list(map(str, study.metrics["rmsecv"]))
    column = spectra.column_use.labels if spectra and spectra.column_use else None
    return [column if column and column != SUBFOLDERS else "class" if classify else "amount"]


def _half_widths(study: StudyResult) -> Array:
    table = study.predictions
    true, predicted = (
        table.filter(regex=f"^{name}").to_numpy(float) for name in ("y_true", "y_pred")
    )
    return interval_half_widths(predicted - true, table.get("group"))


def _outlier_detector(
    spectra: Spectra, expected: Expected, classify: bool
) -> OutlierDetector | None:
    if len(spectra) < MIN_SPECTRA:
        return None
    despiked = despike(fill_missing(spectra.X, expected.typical), expected)
    detector = OutlierDetector(
        wavenumbers=spectra.axis[expected.used] if spectra.unit == "cm-1" else None
    )
    labels = pd.factorize(spectra.labels)[0] if classify and spectra.labels is not None else None
    return detector.fit(despiked[:, expected.used], labels, spectra.groups)
