"""Fitting band shapes to spectra.

The stages: `layout` chooses windows, starting values and limits; `solver` fits the `shapes`;
`noise_model` and `covariance` give standard errors; `verdict` marks absent bands and failed fits.
"""

from ramanprep.bands.fitting.fitter import PeakFitter
from ramanprep.bands.fitting.result import PeakFit

__all__ = ["PeakFit", "PeakFitter"]
