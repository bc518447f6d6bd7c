"""Keeping a fitted model, and using it on spectra that were measured later.

`training` turns an estimator and its spectra into a `TrainedModel`, and `model_file` stores it,
as the plain values and arrays of `encoding`. `new_spectra` brings later spectra onto the model's
axis, and `tables` gives their predictions, with the `intervals` and the verdicts on outliers.
"""

from ramanprep.prediction.model import TrainedModel
from ramanprep.prediction.model_file import load_model, save_model

__all__ = ["TrainedModel", "load_model", "save_model"]
