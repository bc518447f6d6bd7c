"""The chains that are tried unless the user gives others."""

from typing import Any

import numpy as np

from ramanprep._core.types import Array
from ramanprep._core.wavenumbers import channel_step
from ramanprep.axis import Cropper
from ramanprep.baseline import AirPLSBaseline, AutoBaseline, EMSCCorrector
from ramanprep.despike import KPCARDDespiker
from ramanprep.scale import SpectrumNormalizer, VarianceStabilizer
from ramanprep.smooth import SavitzkyGolaySmoother

# Half windows in cm-1: within a sharp band, across a usual one, and across a cluster of bands.
NARROW, MEDIUM, WIDE = 7, 18, 36
FLEXIBLE_BASELINE = 30  # cm-1: the baseline follows all that is several times wider than this
USUAL_RANGE = 1500  # cm-1, assumed where there is no axis
SHORTEST_RANGE = 400  # an axis that spans less may well be in nm, and is no guide to band widths
FEWEST_CHANNELS = 16  # fewer are a table of features rather than a spectrum

CHAINS = [
    # Absolute intensities are kept, since they may hold the answer.
    "smoothing",
    "airPLS, smoothing",
    "AutoBaseline, smoothing, log",
    "derivative",
    "narrow derivative, log",
    "derivative, log",
    "wide derivative, log",
    # Only the shape of the spectrum counts.
    "SNV",
    "root, SNV",
    "EMSC",
    "AutoBaseline, smoothing, normalisation",
    "AutoBaseline, smoothing, root, SNV",
    "flexible airPLS, smoothing, root, SNV",
    "narrow derivative, normalisation",
    "narrow derivative, normalisation, log",
    "derivative, normalisation, log",
    "wide derivative, normalisation, log",
    "second derivative, normalisation, log",
]


def _steps_by_name(spacing: float) -> dict[str, Any]:
    def savitzky_golay(half_window: float, deriv: int) -> SavitzkyGolaySmoother:
        return SavitzkyGolaySmoother(max(1, round(half_window / spacing)), 2, deriv=deriv)

    return {
        "AutoBaseline": AutoBaseline(),
        "airPLS": AirPLSBaseline(),
        "flexible airPLS": AirPLSBaseline(lam=float(f"{(FLEXIBLE_BASELINE / spacing) ** 4:.1e}")),
        "EMSC": EMSCCorrector(),
        "smoothing": savitzky_golay(NARROW, 0),
        "narrow derivative": savitzky_golay(NARROW, 1),
        "derivative": savitzky_golay(MEDIUM, 1),
        "wide derivative": savitzky_golay(WIDE, 1),
        "second derivative": savitzky_golay(MEDIUM, 2),
        "normalisation": SpectrumNormalizer("vector"),
        "SNV": SpectrumNormalizer("snv"),
        "root": VarianceStabilizer("sqrt"),
        "log": VarianceStabilizer("log"),
    }


def channel_spacing(axis: Array | None, n_channels: int) -> float:
    """The distance between channels in cm-1, or a guess at it."""
    if axis is None or np.ptp(axis) < SHORTEST_RANGE:
        return USUAL_RANGE / n_channels
    return channel_step(axis)


def builtin_chains(axis: Array | None, n_channels: int) -> dict[str, list[Any]]:
    """Give the unfitted steps of each chain. All but "raw" begin with cropping and despiking."""
    if n_channels < FEWEST_CHANNELS:
        return {"raw": []}
    steps = _steps_by_name(channel_spacing(axis, n_channels))
    start = [Cropper("auto"), KPCARDDespiker()]
    return {"raw": []} | {
        chain: start + [steps[name] for name in chain.split(", ")] for chain in CHAINS
    }
