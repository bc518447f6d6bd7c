"""Whole jobs in one call each: from spectra to a result that can write its report."""

from ramanprep.workflows._clean import Cleaning, clean
from ramanprep.workflows._study import Study, study

__all__ = ["Cleaning", "Study", "clean", "study"]
