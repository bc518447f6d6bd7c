"""From spectra to numbers: peak lists, band areas, peak fits and the components of mixtures."""

from ramanprep.bands.fitting import PeakFit, PeakFitter
from ramanprep.bands.integrator import BandIntegrator
from ramanprep.bands.peaks import find_peaks
from ramanprep.bands.unmixing import MCRALS

__all__ = ["MCRALS", "BandIntegrator", "PeakFit", "PeakFitter", "find_peaks"]
