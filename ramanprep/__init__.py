"""Raman spectra preprocessing as scikit-learn estimators."""

from ramanprep import metrics, plot, recipes, workflows
from ramanprep._core.version import __version__ as __version__
from ramanprep.auto import AutoClassifier, AutoRegressor
from ramanprep.axis import (
    Cropper,
    GapFiller,
    IntensityCalibrator,
    Resampler,
    WavenumberCalibrator,
    nm_to_raman_shift,
    raman_shift_to_nm,
)
from ramanprep.bands import MCRALS, BandIntegrator, PeakFitter, find_peaks
from ramanprep.baseline import (
    AirPLSBaseline,
    ArPLSBaseline,
    AsLSBaseline,
    AutoBaseline,
    EMSCCorrector,
    MorphologicalBaseline,
    MPLSBaseline,
    PolynomialBaseline,
    PybaselinesBaseline,
    RubberbandBaseline,
)
from ramanprep.chains import make_apri, make_default_chain
from ramanprep.despike import (
    KPCARDDespiker,
    MatchedSpectrumDespiker,
    PCADespiker,
    SharpnessDespiker,
    WhitakerHayesDespiker,
    merge_acquisitions,
)
from ramanprep.io import Spectra, read
from ramanprep.large import fit_on_sample, transform_to_disk
from ramanprep.models import PCALDA, PLSDA, OutlierDetector, PLSRegressor
from ramanprep.prediction import load_model, save_model
from ramanprep.scale import ChannelWeighter, SpectrumNormalizer, VarianceStabilizer
from ramanprep.simulate import CCD, make_raman_classification, make_raman_map, make_raman_regression
from ramanprep.smooth import (
    LowRankDenoiser,
    MLESGSmoother,
    SavitzkyGolaySmoother,
    WhittakerSmoother,
)
from ramanprep.study import (
    PipelineSearchCV,
    compare_pipelines,
    exposure_study,
    permutation_test,
    run_study,
)
from ramanprep.transfer import (
    AugmentedModel,
    GroupVariationRemover,
    InstrumentStandardizer,
    WavenumberAligner,
)

__all__ = [
    "CCD",
    "MCRALS",
    "PCALDA",
    "PLSDA",
    "AirPLSBaseline",
    "ArPLSBaseline",
    "AsLSBaseline",
    "AugmentedModel",
    "AutoBaseline",
    "AutoClassifier",
    "AutoRegressor",
    "BandIntegrator",
    "ChannelWeighter",
    "Cropper",
    "EMSCCorrector",
    "GapFiller",
    "GroupVariationRemover",
    "InstrumentStandardizer",
    "IntensityCalibrator",
    "KPCARDDespiker",
    "LowRankDenoiser",
    "MLESGSmoother",
    "MPLSBaseline",
    "MatchedSpectrumDespiker",
    "MorphologicalBaseline",
    "OutlierDetector",
    "PCADespiker",
    "PLSRegressor",
    "PeakFitter",
    "PipelineSearchCV",
    "PolynomialBaseline",
    "PybaselinesBaseline",
    "Resampler",
    "RubberbandBaseline",
    "SavitzkyGolaySmoother",
    "SharpnessDespiker",
    "Spectra",
    "SpectrumNormalizer",
    "VarianceStabilizer",
    "WavenumberAligner",
    "WavenumberCalibrator",
    "WhitakerHayesDespiker",
    "WhittakerSmoother",
    "compare_pipelines",
    "exposure_study",
    "find_peaks",
    "fit_on_sample",
    "load_model",
    "make_apri",
    "make_default_chain",
    "make_raman_classification",
    "make_raman_map",
    "make_raman_regression",
    "merge_acquisitions",
    "metrics",
    "nm_to_raman_shift",
    "permutation_test",
    "plot",
    "raman_shift_to_nm",
    "read",
    "recipes",
    "run_study",
    "save_model",
    "transform_to_disk",
    "workflows",
]
