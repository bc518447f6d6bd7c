"""What preprocessing gains or loses on real labelled spectra, with fixed chains.

Run `python -m benchmarks.real_studies`, or name some of the studies as arguments.
"""

import sys
from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np
from sklearn.cross_decomposition import PLSRegression
from sklearn.pipeline import Pipeline

import ramanprep as rp
from benchmarks.common import print_table, real_data_folder

COMPONENTS = [1, 2, 3, 4, 6, 8, 10, 12, 15]
PRINTED = {"rmsecv": ("RMSECV", ".2f"), "balanced_accuracy": ("balanced accuracy", ".1%")}
CHAINS = {
    "none": [],
    "airPLS": [rp.AirPLSBaseline()],
    "EMSC": [rp.EMSCCorrector()],
    "KPCARD, airPLS, MLE-SG, EMSC": [
        rp.KPCARDDespiker(),
        rp.AirPLSBaseline(),
        rp.MLESGSmoother(),
        rp.EMSCCorrector(),
    ],
}


class Study(NamedTuple):
    file: str
    target: str
    model: Any
    cv: int | None
    tuned: bool = True
    crop: tuple[float, float] | None = None


STUDIES = {
    "tablet-type-untuned": Study("tablets", "y", rp.PCALDA(), None, tuned=False),
    "tablet-type": Study("tablets", "y", rp.PCALDA(), None),
    "tablet-content": Study("tablets", "active", PLSRegression(scale=False), None),
    "fish-oil": Study("fishoil", "y", PLSRegression(scale=False), 10),
    "fish-oil-cropped": Study("fishoil", "y", PLSRegression(scale=False), 10, crop=(500, 3100)),
    "mouse-colon-untuned": Study("mouse-colon", "y", rp.PCALDA(priors="equal"), 10, tuned=False),
    "mouse-colon": Study("mouse-colon", "y", rp.PCALDA(priors="equal"), 10),
}


def estimator(study: Study, chain: list[Any]) -> Any:
    steps = [(type(step).__name__, step) for step in chain]
    pipeline = Pipeline([*steps, ("model", study.model)])
    if not study.tuned:
        return pipeline
    # An inner fold may lack a class, so classifiers are tuned on a score that needs none.
    scoring = "accuracy" if isinstance(study.model, rp.PCALDA) else "neg_mean_squared_error"
    return rp.PipelineSearchCV(pipeline, {"model__n_components": COMPONENTS}, scoring=scoring)


def rows(name: str) -> Iterator[list[str]]:
    study = STUDIES[name]
    data = np.load(real_data_folder() / "labelled" / f"{study.file}.npz")
    X = data["X"]
    if study.crop:
        X = rp.Cropper(study.crop, wavenumbers=data["wavenumbers"]).fit_transform(X)
    pipelines = {label: estimator(study, chain) for label, chain in CHAINS.items()}
    result = rp.compare_pipelines(pipelines, X, data[study.target], data["groups"], study.cv)
    metric = "rmsecv" if "rmsecv" in result.metrics else "balanced_accuracy"
    title, spec = PRINTED[metric]
    for label, one in result.studies.items():
        low, high = one.intervals[metric]
        score = f"{one.metrics[metric]:{spec}} ({low:{spec}} to {high:{spec}})"
        if label == "none":
            yield [name, title, label, score, ""]
        else:
            change, low, high = result.differences.loc[label].loc[metric]
            yield ["", "", label, score, f"{change:+{spec}} ({low:+{spec}} to {high:+{spec}})"]


def main() -> None:
    header = ["Study", "Metric", "Preprocessing", "Score (95% interval)", "Change from none"]
    print_table(header, (row for name in sys.argv[1:] or STUDIES for row in rows(name)))


if __name__ == "__main__":
    main()
