"""The simulated study that ``ramanprep demo`` runs."""

import numpy as np

from ramanprep.io import Spectra
from ramanprep.simulate import make_raman_classification
from ramanprep.workflows._study import Study, study

N_SPECTRA = 80
N_FOLDS = 5
DESCRIPTION = (
    "The spectra are simulated: cells of healthy subjects and of tumours, with noise, fluorescence "
    "and cosmic rays. 'ramanprep study' measures the gain on yours."
)


def simulate_cells(random_state: int = 0) -> Spectra:
    data = make_raman_classification(N_SPECTRA, random_state=random_state)
    labels = np.array(["healthy", "tumour"])[data.y]
    return Spectra(data.X, data.wavenumbers, labels=labels, groups=data.groups)


def run_demo(random_state: int = 0) -> Study:
    return study(simulate_cells(random_state), folds=N_FOLDS)
