"""Turning the blended class scores into probabilities."""

import numpy as np
import pandas as pd
from scipy.optimize import minimize_scalar
from scipy.special import log_softmax

from ramanprep._core.types import Array
from ramanprep.auto._blend import blend, blend_weights
from ramanprep.auto._search import Task

IMAGINED_SPECTRA = 4  # Platt's number, for two classes of equal size
SHARPNESS_RANGE = (1e-2, 1e2)  # from probabilities that are all but equal to certainty


def _held_out_blend(task: Task, inner: Array) -> Array:
    """Blend each fold with weights from the other folds, so that luck is not taken for skill."""
    residuals = task.residuals(inner)
    held_out = (np.isin(task.tested, test) for _, test in task.folds)
    return np.vstack(
        [blend(inner[:, own], blend_weights(residuals[:, ~own], jointly=True)) for own in held_out]
    )


def _credibility(task: Task, scores: Array) -> float:
    """The James-Stein factor 1 - 1 / z**2, where z says how surely the scores beat chance.

    Replicates agree with each other whatever the truth is, so the standard error is that of groups.
    """
    truth, weights = (part[task.tested] for part in task.targets)
    margins = np.sum(truth * scores, axis=1) - scores.mean(axis=1)
    mean = np.average(margins, weights=weights)
    groups = task.tested if task.groups is None or task.n_groups == 1 else task.groups[task.tested]
    deviations = np.bincount(pd.factorize(groups)[0], weights * (margins - mean)) / weights.sum()
    variance = deviations @ deviations
    return float(1 - variance / mean**2) if mean > np.sqrt(variance) else 0.0


def calibrate(task: Task, inner: Array) -> float:
    """Find the factor on the blended scores whose softmax has the least log loss.

    As in Platt's method, the truth is softened by a few imagined spectra of no particular class, so
    that a small set without an error does not claim certainty.
    """
    if not task.folds:
        return 1.0
    scores = _held_out_blend(task, inner)
    truth, weights = (part[task.tested] for part in task.targets)
    doubt = IMAGINED_SPECTRA / (len(truth) + IMAGINED_SPECTRA)
    softened = weights[:, None] * ((1 - doubt) * truth + doubt / truth.shape[1])

    def loss(log_factor: float) -> float:
        return -np.sum(softened * log_softmax(np.exp(log_factor) * scores, axis=1))

    factor = np.exp(minimize_scalar(loss, bounds=np.log(SHARPNESS_RANGE)).x)
    return max(float(factor * _credibility(task, scores)), SHARPNESS_RANGE[0])
