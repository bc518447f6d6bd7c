"""The paragraph for a paper: what each fitted step did, with its settings and its references."""

import inspect
from numbers import Real
from typing import Any, Self

import numpy as np

from ramanprep._core.pipelines import flatten, is_passthrough
from ramanprep._core.version import __version__
from ramanprep.report.references import REFERENCES

SPIKES, BASELINE, NOISE = "Cosmic rays removed", "Baseline subtracted", "Noise reduced"
MODEL = "Model fitted"
OPENINGS = {
    SPIKES: "Cosmic-ray spikes were removed by ",
    BASELINE: "The baseline was estimated and subtracted by ",
    NOISE: "Noise was reduced by ",
    MODEL: "The model was ",
}
PLS = "partial least squares (PLS) regression (Wold et al., 2001)"
# By class: what was done, and how. The words follow one of OPENINGS, or are a whole sentence.
STEPS = {
    "GapFiller": ("Gaps filled", "Any missing values were filled by linear interpolation"),
    "Cropper": ("Range cropped", "The spectra were cropped"),
    "Resampler": ("Axis resampled", "The spectra were interpolated onto a new axis"),
    "WavenumberCalibrator": (
        "Axis calibrated",
        "The wavenumber axis was calibrated against a standard (Barton, 2018)",
    ),
    "IntensityCalibrator": (
        "Intensities calibrated",
        "The response of the instrument was corrected with a standard (Barton, 2018)",
    ),
    "KPCARDDespiker": (
        SPIKES,
        "a robust variant of kernel principal component analysis residual diagnosis, KPCARD "
        "(Li et al., 2016)",
    ),
    "MatchedSpectrumDespiker": (SPIKES, "comparison with the most similar spectrum (Barton, 2018)"),
    "PCADespiker": (SPIKES, "comparison with the nearest spectrum by PCA (Zhang et al., 2017)"),
    "SharpnessDespiker": (SPIKES, "their sharpness within each single spectrum"),
    "WhitakerHayesDespiker": (SPIKES, "modified Z-scores (Whitaker and Hayes, 2018)"),
    "AutoBaseline": (BASELINE, "the automatic method of ramanprep"),
    "AirPLSBaseline": (
        BASELINE,
        "adaptive iteratively reweighted penalised least squares, airPLS (Zhang et al., 2010)",
    ),
    "ArPLSBaseline": (
        BASELINE,
        "asymmetrically reweighted penalised least squares, arPLS (Baek et al., 2015)",
    ),
    "AsLSBaseline": (BASELINE, "asymmetric least squares (Eilers and Boelens, 2005)"),
    "MPLSBaseline": (
        BASELINE,
        "morphologically weighted penalised least squares (Li et al., 2013)",
    ),
    "MorphologicalBaseline": (BASELINE, "morphological opening"),
    "PolynomialBaseline": (BASELINE, "iterative polynomial fitting"),
    "PybaselinesBaseline": (BASELINE, "a method of the pybaselines library"),
    "RubberbandBaseline": (BASELINE, "the rubber-band method"),
    "EMSCCorrector": (
        "Background and scale corrected",
        "Background and scale were corrected by extended multiplicative signal correction, EMSC "
        "(Afseth and Kohler, 2012)",
    ),
    "LowRankDenoiser": (NOISE, "a truncated singular value decomposition"),
    "MLESGSmoother": (NOISE, "maximum-likelihood Savitzky-Golay smoothing, MLE-SG (Barton, 2018)"),
    "SavitzkyGolaySmoother": (
        "Filter applied",
        "A Savitzky-Golay filter was applied (Savitzky and Golay, 1964)",
    ),
    "WhittakerSmoother": (NOISE, "the Whittaker smoother (Eilers, 2003)"),
    "SpectrumNormalizer": ("Intensities normalised", "Each spectrum was normalised"),
    "PCALDA": (MODEL, "linear discriminant analysis of principal components, PCA-LDA"),
    "PLSDA": (MODEL, "partial least squares discriminant analysis (Barker and Rayens, 2003)"),
    "PLSRegressor": (MODEL, PLS),
    "PLSRegression": (MODEL, PLS),
}
# They change no result, or only say when an iteration gives up.
UNREPORTED = {"wavenumbers", "n_jobs", "copy", "tol", "verbose"}
MAX_LISTED_VALUES = 8


def step_heading(step: Any) -> str:
    """What a step does, such as "Cosmic rays removed"."""
    name = type(step).__name__
    return STEPS[name][0] if name in STEPS else f"{name} applied"


def _format_value(value: Any) -> str:
    if isinstance(value, Real) and not isinstance(value, bool):
        return f"{value:.4g}" if isinstance(value, float) else str(value)
    if isinstance(value, list | tuple | np.ndarray):
        if len(value) > MAX_LISTED_VALUES:
            return f"{len(value)} given values"
        return f"[{', '.join(map(_format_value, value))}]"
    return str(value)


def _chosen(step: Any, name: str) -> Any:
    """What a fitted step made of a parameter that it was free to choose, if it is one value."""
    if name == "ranges" and (axis := getattr(step, "wavenumbers_out_", None)) is not None:
        return [axis.min(), axis.max()]
    chosen = getattr(step, f"{name}_", None)
    return chosen if isinstance(chosen, Real | str) else None


def describe_settings(step: Any) -> str:
    """The parameters of a fitted step, with the values that it chose in place of "auto"."""
    values, settings = step.get_params(deep=False), []
    for name in dict.fromkeys([*inspect.signature(type(step)).parameters, *values]):
        given = values.get(name)
        automatic = isinstance(given, str) and given == "auto"
        # A share of the variance, or None, leaves the number of components to the data too.
        free = automatic or (name == "n_components" and not isinstance(given, int))
        chosen = _chosen(step, name) if free else None
        if name in UNREPORTED or (given is None and chosen is None):
            continue
        if chosen is not None:
            settings.append(f"{name} = {_format_value(chosen)}, chosen from the data")
        else:
            settings.append(
                f"{name} set from the data" if automatic else f"{name} = {_format_value(given)}"
            )
    return "; ".join(settings)


def describe_step(step: Any) -> str:
    """One sentence on a fitted step."""
    step = getattr(step, "best_estimator_", step)
    name, settings = type(step).__name__, describe_settings(step)
    if getattr(step, "fallback_", False):  # a despiker with too few spectra to learn from
        name, settings = "SharpnessDespiker", ""
    heading, words = STEPS.get(name, ("", f"{name} was applied"))
    return OPENINGS.get(heading, "") + words + (f" [{settings}]." if settings else ".")


class Methods:
    """A paragraph that is built sentence by sentence. Each method returns it."""

    def __init__(self) -> None:
        self._sentences = [
            f"The spectra were processed with ramanprep {__version__}, which builds on "
            "scikit-learn (Pedregosa et al., 2011)."
        ]

    def add(self, text: str) -> Self:
        """Add sentences. Any key of `REFERENCES` in them is a citation."""
        self._sentences.append(text)
        return self

    def add_steps(self, *estimators: Any) -> Self:
        """Add a sentence for each fitted step, or for each step of a fitted pipeline."""
        steps = [step for one in estimators for _, step in flatten(one)]
        self._sentences += [describe_step(step) for step in steps if not is_passthrough(step)]
        return self

    @property
    def paragraph(self) -> str:
        return " ".join(self._sentences)

    @property
    def references(self) -> list[str]:
        return sorted(full for cited, full in REFERENCES.items() if cited in self.paragraph)
