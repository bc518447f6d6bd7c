"""PipelineSearchCV against GridSearchCV on a chain of five steps, with equal scores checked.

Run `python -m benchmarks.search_speed`.
"""

import time
from collections.abc import Iterator
from typing import Any

import numpy as np
from sklearn.model_selection import GridSearchCV, GroupKFold
from sklearn.pipeline import make_pipeline
from threadpoolctl import threadpool_limits

import ramanprep as rp
from benchmarks.common import print_table

GRIDS = [(2, 5), (2, 10), (2, 20)]  # baseline settings x component counts


def timed(search: GridSearchCV, data: Any) -> float:
    start = time.process_time()
    search.fit(data.X, data.y, groups=data.groups)
    return time.process_time() - start


def rows() -> Iterator[list[str]]:
    data = rp.make_raman_classification(100, 1024, random_state=0)
    steps = rp.KPCARDDespiker(), rp.AirPLSBaseline(), rp.MLESGSmoother(), rp.EMSCCorrector()
    pipeline = make_pipeline(*steps, rp.PCALDA()).fit(data.X, data.y)  # compiles the kernels
    for n_baselines, n_counts in GRIDS:
        grid = {
            "airplsbaseline__lam": np.logspace(5, 7, n_baselines),
            "pcalda__n_components": range(1, n_counts + 1),
        }
        searches = [
            kind(pipeline, grid, cv=GroupKFold(5)) for kind in (GridSearchCV, rp.PipelineSearchCV)
        ]
        theirs, ours = (timed(search, data) for search in searches)
        np.testing.assert_allclose(*(search.cv_results_["mean_test_score"] for search in searches))
        times = [f"{theirs:.2f} s", f"{ours:.2f} s", f"{theirs / ours:.1f}x"]
        yield [f"{n_baselines} x {n_counts}", *times]


def main() -> None:
    with threadpool_limits(1):
        print_table(["Grid", "GridSearchCV", "PipelineSearchCV", "Gain"], rows())


if __name__ == "__main__":
    main()
