"""Quality of spectra, of despiking, of a classification and of a calibration.

The SNR functions give a number for one spectrum, and an array for (n_spectra, n_channels).
Shares are fractions of 1; only `rep` is in percent.
"""

import warnings
from typing import Any

import numpy as np
import pandas as pd
from numpy.polynomial.legendre import legvander
from sklearn.exceptions import UndefinedMetricWarning
from sklearn.metrics import make_scorer, root_mean_squared_error
from sklearn.utils import check_consistent_length, column_or_1d
from sklearn.utils.multiclass import unique_labels

from ramanprep._core.types import Array, Mask
from ramanprep._core.validation import as_spectra, check_channel_values, check_number, with_own_axis
from ramanprep._core.wavenumbers import resolve_axis

__all__ = [
    "despiking_accuracy",
    "despiking_precision",
    "false_alarm_rate",
    "global_snr",
    "peak_snr",
    "reference_snr",
    "rep",
    "rmsep",
    "savgol_snr",
    "sensitivity",
    "sensitivity_scorer",
    "snr_product",
    "specificity",
    "specificity_scorer",
]


def savgol_snr(X: Any, *, half_window: int = 4, order: int = 3) -> Any:
    """The maximum over the standard deviation of what a Savitzky-Golay filter removes.

    The first estimate of Barton (2018), 4.3.1, which needs no reference. The default filter keeps
    a quarter of white noise's variance, so it reads 16% high; sharp bands make it read low.
    """
    from scipy.signal import savgol_filter

    spectra = _rows(X)
    widest = (spectra.shape[1] - 1) // 2
    check_number("half_window", half_window, at_least=1, at_most=widest, integer=True)
    check_number("order", order, at_least=0, below=2 * half_window, integer=True)
    noise = spectra - savgol_filter(spectra, 2 * half_window + 1, order)
    return _snr(X, spectra, noise.std(axis=1))


def reference_snr(X: Any, reference: Any = None, *, order: int = 0) -> Any:
    """The maximum over the standard deviation of what a fitted reference leaves unexplained.

    The second estimate of Barton (2018), 4.3.1, for spectra of one material. The `reference`, by
    default the mean of `X`, is fitted by least squares together with a polynomial of `order`.
    A mean of n spectra holds some of their noise, and reads high by ``sqrt(n / (n - 1))``.
    """
    spectra = _rows(X)
    n_spectra, n_channels = spectra.shape
    check_number("order", order, at_least=0, below=n_channels - 2, integer=True)
    if reference is None and n_spectra < 2:
        raise ValueError("One spectrum cannot be its own reference: pass one, or use savgol_snr.")
    reference = spectra.mean(axis=0) if reference is None else reference
    shape = check_channel_values("reference", reference, n_channels)
    polynomials = legvander(np.linspace(-1, 1, n_channels), order)
    design = np.column_stack([shape / (np.abs(shape).max() or 1), polynomials])
    noise = spectra - spectra @ np.linalg.pinv(design).T @ design.T
    return _snr(X, spectra, noise.std(axis=1))


def global_snr(X: Any, reference: Any) -> Any:
    """The maximum over the RMS error against the true spectrum or spectra (Barton, Eq. 9.10).

    Examples
    --------
    >>> global_snr([1, 9, 1, -1], reference=[0, 10, 0, 0])
    9.0
    """
    return _snr_within(X, reference, slice(None))


def peak_snr(
    X: Any, reference: Any, peak: float, *, half_window: int = 5, wavenumbers: Any = None
) -> Any:
    """Like `global_snr`, with the error of `half_window` channels either side of `peak` alone.

    Barton's Eq. 9.11. `peak` is a channel, or a position in cm-1 if the axis is known: from
    `wavenumbers`, or from the labels of `X`.
    """
    check_number("half_window", half_window, at_least=0, integer=True)
    axis = _axis(X, wavenumbers)
    if axis is None:
        name = "peak (a channel, unless wavenumbers is given)"
        check_number(name, peak, at_least=0, below=_rows(X).shape[1], integer=True)
    else:
        check_number("peak", peak, at_least=axis.min(), at_most=axis.max())
        peak = int(np.abs(axis - peak).argmin())
    return _snr_within(X, reference, slice(max(peak - half_window, 0), peak + half_window + 1))


def snr_product(
    X: Any, raw: Any, reference: Any, peak: float, *, half_window: int = 5, wavenumbers: Any = None
) -> Any:
    """The gain in `global_snr` times the gain in `peak_snr` from `raw` to its denoised form `X`.

    Barton's Eq. 9.12: above 1, smoothing did more good than harm. Take the dark signal off `raw`.
    """
    _same_shape(X=_rows(X), raw=_rows(raw))
    axis = _axis(raw, _axis(X, wavenumbers))  # a transformer may have dropped the labels
    after, before = (
        global_snr(spectra, reference)
        * peak_snr(spectra, reference, peak, half_window=half_window, wavenumbers=axis)
        for spectra in (X, raw)
    )
    with np.errstate(divide="ignore", invalid="ignore"):
        return np.divide(after, before)


def despiking_accuracy(spike_mask: Any, detected: Any, *, min_overlap: float = 0.0) -> float:
    """The share of the true spikes that were found (Li et al. 2016, Eq. 13).

    A spike is a run of channels in `spike_mask`. It counts as found if the mask `detected` holds
    one of its channels, and at least the share `min_overlap` of them.

    Examples
    --------
    >>> despiking_accuracy([0, 1, 1, 0, 1], detected=[0, 0, 1, 0, 0])
    0.5
    """
    check_number("min_overlap", min_overlap, at_least=0, at_most=1)
    truth, found = _masks(spike_mask, detected)
    starts = truth.copy()
    starts[:, 1:] &= ~truth[:, :-1]
    spike = np.cumsum(starts[truth]) - 1
    overlap = np.bincount(spike, weights=found[truth]) / np.bincount(spike)
    return _share((overlap > 0) & (overlap >= min_overlap), "spike_mask holds no spike")


def despiking_precision(spike_free: Any, despiked: Any) -> float:
    """1 minus the mean squared error of `despiked` over the variance of `spike_free`.

    This is the precision of Li et al. (2016), Eq. 14: how little the spectra are distorted. The
    paper speaks of the covariance of the difference; its mean square lets an offset count too.
    """
    truth, result = _rows(spike_free), _rows(despiked)
    _same_shape(spike_free=truth, despiked=result)
    if not np.ptp(truth):
        raise ValueError("spike_free is constant, so there is no variance to compare with.")
    return float(1 - np.mean((result - truth) ** 2) / truth.var())


def false_alarm_rate(spike_mask: Any, detected: Any) -> float:
    """The share of the spectra without a spike in which some channel was `detected`."""
    truth, found = _masks(spike_mask, detected)
    return _share(np.asarray(found[~truth.any(axis=1)].any(axis=1)), "every spectrum holds a spike")


def sensitivity(y_true: Any, y_pred: Any, *, pos_label: Any = None) -> float:
    """The share of the positives that are predicted positive.

    `pos_label` is the positive class, against all others. Without it, labels 0 and 1 mean
    negative and positive, and three or more classes give the mean over the classes.

    Examples
    --------
    >>> sensitivity([0, 0, 1, 1], [0, 0, 0, 1]), specificity([0, 0, 1, 1], [0, 0, 0, 1])
    (0.5, 1.0)
    """
    return _recall(y_true, y_pred, pos_label, positive=True)


def specificity(y_true: Any, y_pred: Any, *, pos_label: Any = None) -> float:
    """The share of the negatives that are predicted negative; `pos_label` as in `sensitivity`."""
    return _recall(y_true, y_pred, pos_label, positive=False)


sensitivity_scorer = make_scorer(sensitivity)
specificity_scorer = make_scorer(specificity)


def rmsep(y_true: Any, y_pred: Any) -> Any:
    """The root mean squared error of prediction; with several targets, one for each."""
    errors = root_mean_squared_error(y_true, y_pred, multioutput="raw_values")
    return float(errors[0]) if len(errors) == 1 else errors


def rep(y_true: Any, y_pred: Any) -> Any:
    """The relative error of prediction, REP%: `rmsep` in percent of the mean of `y_true`."""
    errors = rmsep(y_true, y_pred)
    mean = np.abs(np.asarray(y_true, dtype=np.float64).mean(axis=0))
    if not mean.all():
        raise ValueError("The mean of y_true is 0, so an error relative to it has no meaning.")
    return 100 * errors / (mean if np.ndim(errors) else mean.item())


def _rows(X: Any) -> Array:
    return np.asarray(as_spectra(np.atleast_2d(X) if np.ndim(X) == 1 else X), dtype=np.float64)


def _axis(X: Any, wavenumbers: Any) -> Array | None:
    labelled = X.to_frame().T if isinstance(X, pd.Series) else with_own_axis(X)
    return resolve_axis(wavenumbers, labelled, _rows(X).shape[1])


def _same_shape(**arrays: Array) -> None:
    if len({array.shape for array in arrays.values()}) > 1:
        shapes = " and ".join(f"{name} {array.shape}" for name, array in arrays.items())
        raise ValueError(f"The shapes must be the same; got {shapes}.")


def _snr(X: Any, spectra: Array, noise: Array) -> Any:
    """Infinite without noise, but 0 without signal."""
    signal = spectra.max(axis=1)
    with np.errstate(divide="ignore"):
        ratio = signal / np.where(signal == 0, 1, noise)
    return float(ratio[0]) if np.ndim(X) == 1 else ratio


def _snr_within(X: Any, reference: Any, channels: slice) -> Any:
    spectra = _rows(X)
    truth = check_channel_values("reference", reference, spectra.shape[1], several=True)
    if len(truth) > 1:
        _same_shape(X=spectra, reference=truth)
    error = spectra[:, channels] - truth[:, channels]
    return _snr(X, spectra, np.sqrt(np.mean(error**2, axis=1)))


def _masks(spike_mask: Any, detected: Any) -> tuple[Mask, Mask]:
    masks = {"spike_mask": np.atleast_2d(spike_mask), "detected": np.atleast_2d(detected)}
    for name, mask in masks.items():
        if mask.ndim != 2 or (mask.dtype != bool and not np.isin(mask, (0, 1)).all()):
            raise ValueError(
                f"{name} must be a boolean mask of the shape (n_spectra, n_channels), "
                "such as a despiker's detect(X)."
            )
    _same_shape(**masks)
    return masks["spike_mask"].astype(bool), masks["detected"].astype(bool)


def _share(outcomes: Mask, why_empty: str) -> float:
    if not len(outcomes):
        warnings.warn(f"The score is NaN: {why_empty}.", UndefinedMetricWarning, stacklevel=3)
        return float("nan")
    return float(outcomes.mean())


def _recall(y_true: Any, y_pred: Any, pos_label: Any, *, positive: bool) -> float:
    true, predicted = column_or_1d(y_true), column_or_1d(y_pred)
    check_consistent_length(true, predicted)
    labels = unique_labels(true, predicted).tolist()
    if pos_label is not None and (pos_label in labels or len(labels) == 1):
        classes = [pos_label]
    elif pos_label is None and (set(labels) <= {0, 1} or set(labels) <= {-1, 1}):
        classes = [1]
    elif pos_label is None and len(labels) > 2:
        classes = np.unique(true).tolist()
    else:
        raise ValueError(
            f"pos_label must name the positive class, one of {labels}; got {pos_label!r}. "
            "For a scorer, use sklearn.metrics.make_scorer(sensitivity, pos_label=...)."
        )
    why_empty = (
        f"y_true holds no {'positive' if positive else 'negative'}. With folds this small, "
        "score the pooled predictions of cross_val_predict"
    )
    hits = [((predicted == c) == positive)[(true == c) == positive] for c in classes]
    return float(np.mean([_share(outcomes, why_empty) for outcomes in hits]))
