"""The former place of these functions."""

from ramanprep._core.seeds import as_generator
from ramanprep.simulate.inputs import as_irradiance

__all__ = ["as_generator", "as_irradiance"]
