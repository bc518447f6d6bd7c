"""Figures. Each function draws on the matplotlib axes `ax`, or on new ones, and returns them."""

from ramanprep.plot._bands import column_map, peak_fit
from ramanprep.plot._importance import importance
from ramanprep.plot._models import loadings, scores
from ramanprep.plot._outliers import outliers
from ramanprep.plot._preprocessing import baseline, spikes, steps
from ramanprep.plot._results import confusion_matrix, predicted_vs_measured, search_scores
from ramanprep.plot.data import band_map, spectra

__all__ = [
    "band_map",
    "baseline",
    "column_map",
    "confusion_matrix",
    "importance",
    "loadings",
    "outliers",
    "peak_fit",
    "predicted_vs_measured",
    "scores",
    "search_scores",
    "spectra",
    "spikes",
    "steps",
]
