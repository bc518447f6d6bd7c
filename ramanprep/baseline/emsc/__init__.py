"""Extended multiplicative signal correction."""

from ramanprep.baseline.emsc.corrector import EMSCCorrector

__all__ = ["EMSCCorrector"]
