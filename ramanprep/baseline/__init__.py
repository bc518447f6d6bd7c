"""Background removal."""

from ramanprep.baseline.airpls import AirPLSBaseline
from ramanprep.baseline.arpls import ArPLSBaseline
from ramanprep.baseline.asls import AsLSBaseline
from ramanprep.baseline.auto import AutoBaseline
from ramanprep.baseline.check import baseline_leaves_data
from ramanprep.baseline.emsc import EMSCCorrector
from ramanprep.baseline.morphological import MorphologicalBaseline
from ramanprep.baseline.mpls import MPLSBaseline
from ramanprep.baseline.polynomial import PolynomialBaseline
from ramanprep.baseline.pybaselines_step import PybaselinesBaseline
from ramanprep.baseline.rubberband import RubberbandBaseline

__all__ = [
    "AirPLSBaseline",
    "ArPLSBaseline",
    "AsLSBaseline",
    "AutoBaseline",
    "EMSCCorrector",
    "MPLSBaseline",
    "MorphologicalBaseline",
    "PolynomialBaseline",
    "PybaselinesBaseline",
    "RubberbandBaseline",
    "baseline_leaves_data",
]
