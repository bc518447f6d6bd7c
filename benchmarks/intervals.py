"""How many real held-out values lie in their 90% interval: ``python -m benchmarks.intervals``."""

import warnings

import numpy as np
import pandas as pd
from sklearn.pipeline import make_pipeline

import ramanprep as rp
from benchmarks.common import print_table
from benchmarks.study_sets import StudySet, study_sets
from ramanprep.prediction.training import train_model


def coverage(data: StudySet) -> list[object]:
    spectra = rp.Spectra(data.X, data.X.columns, labels=data.y, groups=data.groups)
    chain = make_pipeline(rp.EMSCCorrector(), rp.PLSRegressor())
    table = pd.concat(
        rp.workflows.predict(train_model(chain, spectra[train]), spectra[test]).table
        for train, test in data.splits()
    )
    within = table["label"].between(table["lower_90"], table["upper_90"])
    half_width = (table["upper_90"] - table["predicted"]).mean() / np.std(data.y)
    return [data.name, len(set(data.groups)), f"{within.mean():.0%}", f"{half_width:.2f}"]


if __name__ == "__main__":
    warnings.simplefilter("ignore")
    rows = (coverage(data) for data in study_sets() if data.is_calibration)
    print_table(["Set", "Groups", "Covered", "Half-width / SD"], rows)
