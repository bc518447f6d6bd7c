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
RIDGE = "ridge regression (Hoerl and Kennard, 1970)"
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
    "AutoBaseline": (BASELINE, "a robust fit of a smooth curve under the bands (AutoBaseline)"),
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
    "WavenumberAligner": (
        "Axis aligned",
        "Each spectrum was shifted along the axis to align its bands with a reference",
    ),
    "GroupVariationRemover": (
        "Variation between groups removed",
        "The main directions in which replicates or batches differ were removed",
    ),
    "InstrumentStandardizer": (
        "Instrument standardised",
        "The spectra were standardised to the primary instrument, by samples measured on both",
    ),
    "AugmentedModel": (MODEL, "fitted on the training spectra and on disturbed copies of them"),
    "VarianceStabilizer": ("Intensities compressed", "The variance was stabilised"),
    "ChannelWeighter": (
        "Channels weighted",
        "Each channel was weighted by how much it told about the target in the training spectra",
    ),
    "Nystroem": ("Kernel applied", "A Gaussian kernel was applied"),
    "Ridge": (MODEL, RIDGE),
    "RidgeClassifier": (MODEL, f"{RIDGE} on class indicators"),
    "PCALDA": (MODEL, "linear discriminant analysis of principal components, PCA-LDA"),
    "PLSDA": (MODEL, "partial least squares discriminant analysis (Barker and Rayens, 2003)"),
    "PLSRegressor": (MODEL, PLS),
    "PLSRegression": (MODEL, PLS),
}
MODEL_NAMES = {
    "AutoClassifier": "The automatic classifier",
    "AutoRegressor": "The automatic calibration",
    "PCALDA": "PCA-LDA",
    "PLSDA": "PLS-DA",
    "PLSRegression": "PLS regression",
    "PLSRegressor": "PLS regression",
    # Each fold chooses between the two.
    "ReferenceClassifier": "The better of PLS-DA and PCA-LDA",
}
# They change no result, or only say when an iteration gives up.
UNREPORTED = {"wavenumbers", "n_jobs", "copy", "tol", "verbose", "random_state"}
MAX_LISTED_VALUES = 8
MAX_LISTED_MEMBERS = 3


def step_heading(step: Any) -> str:
    """What a step does, such as "Cosmic rays removed"."""
    name = type(step).__name__
    return STEPS[name][0] if name in STEPS else f"{name} applied"


def model_name(model: Any) -> str:
    """What to call a fitted model at the start of a sentence."""
    name = type(model).__name__
    return MODEL_NAMES.get(name, name)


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
    parameters = inspect.signature(type(step)).parameters
    foreign = not type(step).__module__.startswith("ramanprep")
    for name in dict.fromkeys([*parameters, *values]):
        given = values.get(name)
        if foreign and name in parameters and repr(given) == repr(parameters[name].default):
            continue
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


def _describe_blend(model: Any) -> str:
    table = model.candidates_
    members = table[table["weight"] > 0].sort_values("weight", ascending=False)
    shares = "; ".join(
        f"{one.weight:.0%} for {one.model} ({one.chain})"
        for one in members.head(MAX_LISTED_MEMBERS).itertuples()
    )
    best = " ".join(describe_step(step) for _, step in flatten(model.best_pipeline_))
    return (
        f"The model ({type(model).__name__}) was a blend of {len(members)} out of {len(table)} "
        "combinations of preprocessing and model, weighted by their errors in an inner "
        f"cross-validation. The largest weights were {shares}. The best single combination was as "
        f"follows. {best.replace(OPENINGS[MODEL], 'Its model was ')}"
    )


def describe_step(step: Any) -> str:
    """One sentence on a fitted step, or several on an automatic model."""
    if hasattr(step, "candidates_"):
        return _describe_blend(step)
    step = getattr(step, "best_estimator_", step)
    name, settings = type(step).__name__, describe_settings(step)
    if getattr(step, "fallback_", False):  # a despiker with too few spectra to learn from
        name, settings = "SharpnessDespiker", ""
    heading, words = STEPS.get(name, ("", f"{name} was applied"))
    if getattr(step, "companions_", None):
        words = "their sharpness, and by comparison with the other spectra"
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
