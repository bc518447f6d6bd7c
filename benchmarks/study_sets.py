"""The real labelled sets, each with its stored folds of whole groups."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
import pandas as pd

from benchmarks.common import real_data_folder


class StudySet(NamedTuple):
    name: str
    X: pd.DataFrame
    y: np.ndarray
    groups: np.ndarray
    fold: np.ndarray

    @property
    def is_calibration(self) -> bool:
        return self.y.dtype.kind == "f"

    def splits(self) -> list[tuple[np.ndarray, np.ndarray]]:
        """Masks of the training and the test rows."""
        return [(self.fold != k, self.fold == k) for k in np.unique(self.fold)]


def study_sets() -> Iterator[StudySet]:
    for path in sorted((real_data_folder() / "studies").glob("*.npz")):
        data = np.load(path)
        X = pd.DataFrame(data["X"].astype(float), columns=data["wavenumbers"])
        yield StudySet(path.stem, X, data["y"], data["groups"], data["fold"])
