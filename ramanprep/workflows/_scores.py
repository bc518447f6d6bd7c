"""The scores of a study, as a table and as the sentences that answer its question."""

from typing import Any

import numpy as np
import pandas as pd

from ramanprep.report.wording import count
from ramanprep.study import ComparisonResult, StudyResult
from ramanprep.study.display import with_interval
from ramanprep.study.result import PRINTED

RAW, PREPROCESSED = "raw", "preprocessed"
NEGATIVE_CLASSES = {"benign", "control", "ctrl", "healthy", "negative", "normal"}
# Resampling fewer samples than these gives intervals that are much too narrow.
FEWEST_SAMPLES = 10
FEWEST_PER_CLASS = 4


def format_score(study: StudyResult, metric: str, label: Any = None) -> str:
    """A metric with its interval; `label` names the class of a sensitivity or specificity."""
    value, interval = study.metrics[metric], study.intervals[metric]
    if label is not None:
        return with_interval(value[label], interval[label], ".1%")
    return with_interval(value, interval, PRINTED[metric][1])


def positive_classes(study: StudyResult) -> list[Any]:
    """The classes whose rates are worth showing: of two, those of one are the other's, swapped."""
    labels = [] if study.classes is None else study.classes.tolist()
    if len(labels) != 2:
        return labels
    return labels[:1] if str(labels[1]).lower() in NEGATIVE_CLASSES else labels[1:]


def _column(study: StudyResult) -> dict[str, str]:
    cells = {
        title: format_score(study, metric)
        for metric, (title, _) in PRINTED.items()
        if metric in study.metrics
    }
    for label in positive_classes(study):
        for metric in ("sensitivity", "specificity"):
            cells[f"{metric} ({label})"] = format_score(study, metric, label)
    return cells


def tabulate(comparison: ComparisonResult) -> pd.DataFrame:
    """A column for each pipeline, and a row for each metric with its interval."""
    return pd.DataFrame({name: _column(study) for name, study in comparison.studies.items()})


def scarcity(study: StudyResult) -> str:
    """How few samples the intervals rest on, or nothing if there are enough."""
    verdicts = study.verdicts
    noun = ("group", "groups") if "group" in study.predictions else ("spectrum", "spectra")
    if (n_samples := verdicts.index.nunique()) < FEWEST_SAMPLES:
        return count(n_samples, *noun)
    if study.classes is not None:
        sizes = verdicts["y_true"].value_counts()
        if sizes.min() < FEWEST_PER_CLASS:
            return f"{count(sizes.min(), *noun)} of the class {sizes.idxmin()}"
    return ""


def _against_chance(study: StudyResult, raw: StudyResult, model: str, target: str) -> str:
    if study.classes is None:
        metric, chance = "rmsecv", float(np.std(study.predictions["y_true"]))
        opening = f"{model} predicts {target or 'the measured value'} with an error (RMSECV) of"
        guessing, beaten = "always guessing the mean", study.intervals[metric][1] < chance
    else:
        metric, chance = "balanced_accuracy", 1 / len(study.classes)
        opening = f"{model} predicts {target or 'the class'} with a balanced accuracy of"
        guessing, beaten = "chance", study.intervals[metric][0] > chance
    spec = PRINTED[metric][1]
    score = format_score(study, metric).replace("(", "(95% interval ")
    return (
        f"{opening} {score}, where {guessing} gives {chance:{spec}} and a tuned model on the raw "
        f"spectra {raw.metrics[metric]:{spec}}."
    ) + ("" if beaten else " It has not been shown to do better than guessing.")


def _against_raw(comparison: ComparisonResult) -> str:
    study = comparison.studies[PREPROCESSED]
    if study.classes is None:
        gain, high, low = -comparison.differences.loc[(PREPROCESSED, "rmsecv")]
        spec, unit = ".3g", ""
    else:
        gain, low, high = 100 * comparison.differences.loc[(PREPROCESSED, "balanced_accuracy")]
        spec, unit = ".1f", " points"
    if gain == low == high == 0:
        return "Preprocessing makes no difference."
    if gain < 0:
        low, high = -high, -low
    size = f"{abs(gain):{spec}}{unit} ({low + 0:{spec}} to {high + 0:{spec}})"
    if low <= 0:
        verdict = "could be chance"
    else:
        verdict = "needs more samples to be sure" if scarcity(study) else "is more than chance"
    return f"The {'loss against' if gain < 0 else 'gain over'} raw spectra, {size}, {verdict}."


def answer(comparison: ComparisonResult, model: str, target: str) -> str:
    """The score beside chance and the raw spectra's, and whether the difference is real."""
    study, raw = comparison.studies[PREPROCESSED], comparison.studies[RAW]
    text = f"{_against_chance(study, raw, model, target)} {_against_raw(comparison)}"
    few = scarcity(study)
    return f"{text} With only {few}, the intervals mean little." if few else text
