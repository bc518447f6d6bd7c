"""Whole jobs in one call each: from spectra to a result that can write its report."""

from ramanprep.workflows._bands import Bands, bands
from ramanprep.workflows._clean import Cleaning, clean
from ramanprep.workflows._predict import Prediction, predict
from ramanprep.workflows._study import Study, study

__all__ = ["Bands", "Cleaning", "Prediction", "Study", "bands", "clean", "predict", "study"]
