"""The simulated study that ``ramanprep demo`` runs."""

from typing import Any

import numpy as np

from ramanprep.io import Spectra
from ramanprep.simulate import make_raman_classification
from ramanprep.workflows._study import Study, study

N_SUBJECTS, N_REPLICATES, N_CHANNELS = 120, 3, 512
N_FOLDS = 4
# As cells on a glass slide are measured: the bands are a small part of what the detector sees.
CONDITIONS: dict[str, Any] = {"fluorescence": 6, "substrate": 0.5, "spikes_per_spectrum": 0.5}
DESCRIPTION = (
    "The spectra are simulated: healthy and tumour cells on glass, with noise, fluorescence and "
    "cosmic rays. 'ramanprep study' measures the gain on yours."
)


def simulate_cells(random_state: int = 0) -> Spectra:
    data = make_raman_classification(
        N_SUBJECTS * N_REPLICATES,
        N_CHANNELS,
        n_replicates=N_REPLICATES,
        random_state=random_state,
        **CONDITIONS,
    )
    subjects = [f"subject {group + 1}" for group in data.groups]
    return Spectra(
        data.X,
        data.wavenumbers,
        names=np.array(
            [f"{one} cell {row % N_REPLICATES + 1}" for row, one in enumerate(subjects)]
        ),
        labels=np.array(["healthy", "tumour"])[data.y],
        groups=np.array(subjects),
    )


def run_demo(random_state: int = 0) -> Study:
    return study(simulate_cells(random_state), folds=N_FOLDS)
