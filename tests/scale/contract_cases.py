"""Settings, beside the defaults, under which the contract suite runs."""

from ramanprep import SpectrumNormalizer, VarianceStabilizer
from tests.synthetic import AXIS

CASES = [
    *(SpectrumNormalizer(method) for method in ("area", "minmax", "snv")),
    SpectrumNormalizer("peak", band=(990, 1015), wavenumbers=AXIS),
    VarianceStabilizer("log"),
]
