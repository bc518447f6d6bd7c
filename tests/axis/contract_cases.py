"""Settings, beside the defaults, under which the contract suite runs."""

from ramanprep import Cropper, GapFiller, IntensityCalibrator, Resampler, WavenumberCalibrator
from tests.synthetic import AXIS, gaussian, lorentzian

SILICON = lorentzian(AXIS, 523, 8)

CASES = [
    Cropper([(600, 900), (1400, None)], wavenumbers=AXIS),
    Cropper("auto", wavenumbers=AXIS),
    GapFiller("auto"),
    Resampler(step=3, method="cubic", wavenumbers=AXIS),
    WavenumberCalibrator("silicon", SILICON, target=AXIS[5:-5], wavenumbers=AXIS),
    IntensityCalibrator(gaussian(AXIS, 900, 1500), AXIS),
]
