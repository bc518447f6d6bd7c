"""What the steps against batch effects gain on real sets: ``python -m benchmarks.batches``."""

import warnings

import numpy as np
import pandas as pd
from sklearn.pipeline import make_pipeline

import ramanprep as rp
from benchmarks.common import print_table
from benchmarks.study_sets import StudySet, study_sets

FLOOR = 0.02  # keeps sets that are nearly solved from ruling the mean


def variants(model) -> dict:
    emsc, remover = rp.EMSCCorrector(), rp.GroupVariationRemover
    return {
        "EMSC alone": make_pipeline(emsc, model),
        "EPO of replicates": make_pipeline(emsc, remover(), model),
        "EPO of batches": make_pipeline(emsc, remover("batches"), model),
        "Replicate EMSC": make_pipeline(remover(method="emsc"), model),
        "Alignment": make_pipeline(rp.WavenumberAligner(), emsc, model),
        "Augmentation": rp.AugmentedModel(make_pipeline(emsc, model)),
    }


def errors(data: StudySet) -> dict[str, float]:
    folds = [tuple(map(np.flatnonzero, split)) for split in data.splits()]
    # Once for all variants, so that they differ in nothing else.
    X = rp.SharpnessDespiker().set_output(transform="pandas").fit_transform(data.X)
    found = {}
    for name, model in variants(
        rp.PLSRegressor() if data.is_calibration else rp.PCALDA("auto")
    ).items():
        metrics = rp.run_study(model, X, data.y, data.groups, folds).metrics
        found[name] = (
            metrics["rmsecv"] / data.y.std()
            if data.is_calibration
            else 1 - metrics["balanced_accuracy"]
        )
    return found


if __name__ == "__main__":
    warnings.simplefilter("ignore")
    table = pd.DataFrame({data.name: errors(data) for data in study_sets()}).T + FLOOR
    ratios = table.iloc[:, 1:].div(table.iloc[:, 0], axis=0)
    ratios.loc["geometric mean"] = np.exp(np.log(ratios).mean())
    print_table(
        ["Set", *ratios], ([name, *row.map("{:.2f}".format)] for name, row in ratios.iterrows())
    )
