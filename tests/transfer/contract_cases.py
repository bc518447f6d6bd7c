"""Settings, beside the defaults, under which the contract suite runs."""

import ramanprep as rp
from tests.synthetic import AXIS, noisy_mixtures

PRIMARY = noisy_mixtures(8, seed=3)
SECONDARY = PRIMARY * AXIS / 1000 + 50

CASES = [
    rp.InstrumentStandardizer(SECONDARY, PRIMARY),
    rp.InstrumentStandardizer(SECONDARY, PRIMARY, method="spectral-space"),
    rp.GroupVariationRemover(method="emsc"),
    rp.WavenumberAligner(PRIMARY[0], max_shift=3, wavenumbers=AXIS),
]
