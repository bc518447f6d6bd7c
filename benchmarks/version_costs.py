"""What the importable version of the package costs, as JSON. `benchmarks.speed release` runs this.

It uses only what version 0.1.0 had. Times are CPU seconds on one thread.
"""

import json
import sys
import time
import tracemalloc
import warnings
from collections.abc import Callable
from typing import Any

import numpy as np
from scipy.signal import savgol_filter
from sklearn.pipeline import make_pipeline
from threadpoolctl import threadpool_limits

import ramanprep as rp


def seconds(run: Callable[[], Any], repeats: int = 1) -> float:
    def once() -> float:
        start = time.process_time()
        run()
        return time.process_time() - start

    return min(once() for _ in range(repeats))


def costs(X: np.ndarray, y: np.ndarray) -> dict[str, float]:
    steps = rp.KPCARDDespiker(), rp.AirPLSBaseline(), rp.MLESGSmoother(), rp.EMSCCorrector()
    chain, many = make_pipeline(*steps, rp.PCALDA()), np.tile(X.astype(float), (20, 1))
    found, passed_on = {}, X
    for _, step in chain.steps:
        compiling = seconds(lambda step=step, X=passed_on: step.fit_transform(X, y))
        found[f"First fit, compiling: `{type(step).__name__}`, s"] = compiling
        passed_on = step.transform(passed_on)
    found["First fit, compiling: all five, s"] = sum(found.values())
    found["Leave-one-out of all five, 100 x 1,024, s"] = seconds(lambda: rp.run_study(chain, X, y))
    smoothing = seconds(lambda: rp.MLESGSmoother().fit_transform(many), 7)
    plain = seconds(lambda: savgol_filter(many, 7, 3), 7)
    found["MLE-SG, in times `savgol_filter`"] = smoothing / plain
    tracemalloc.start()
    rp.PLSDA().fit(many, np.tile(y, 20))
    found["`PLSDA.fit`, float64 copies of X"] = tracemalloc.get_traced_memory()[1] / many.nbytes
    return found


if __name__ == "__main__":
    warnings.simplefilter("ignore")
    with threadpool_limits(1):
        print(json.dumps(costs(**np.load(sys.argv[1]))))
