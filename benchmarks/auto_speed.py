"""The automatic models' time against a grid search, and how time and memory grow with the spectra.

Run `python -m benchmarks.auto_speed`, or name `search` or `growth` as an argument.
"""

import sys
import time
import tracemalloc
from collections.abc import Iterator
from typing import Any

from sklearn.model_selection import GridSearchCV, GroupKFold
from sklearn.pipeline import Pipeline
from threadpoolctl import threadpool_limits

import ramanprep as rp
from benchmarks.common import print_table
from ramanprep.chains import make_default_chain

SHAPES = [(100, 1024), (600, 1024)]
SIZES = [2000, 20_000]
GROWTH_CHANNELS = 256


def seconds(model: Any, data: Any) -> float:
    start = time.process_time()
    model.fit(data.X, data.y, groups=data.groups)
    return time.process_time() - start


def grid_search() -> GridSearchCV:
    pipeline = Pipeline([*make_default_chain().steps, ("model", rp.PCALDA())])
    return GridSearchCV(pipeline, {"model__n_components": range(2, 22, 2)}, cv=GroupKFold(5))


def search_rows() -> Iterator[list[str]]:
    for shape in SHAPES:
        data = rp.make_raman_classification(*shape, random_state=0)
        theirs = seconds(grid_search(), data)
        ours = seconds(rp.AutoClassifier(wavenumbers=data.wavenumbers), data)
        yield ["{} x {}".format(*shape), f"{theirs:.1f} s", f"{ours:.1f} s", f"{ours / theirs:.2f}"]


def growth_rows() -> Iterator[list[str]]:
    costs = []
    for size in SIZES:
        data = rp.make_raman_classification(size, GROWTH_CHANNELS, random_state=0)
        tracemalloc.start()
        taken = seconds(rp.AutoClassifier(wavenumbers=data.wavenumbers), data)
        peak = tracemalloc.get_traced_memory()[1] / 1e6
        tracemalloc.stop()
        costs.append((taken, peak))
        ratios = (f"{now / first:.1f}" for now, first in zip(costs[-1], costs[0], strict=True))
        yield [f"{size} x {GROWTH_CHANNELS}", f"{taken:.1f} s", f"{peak:.0f} MB", *ratios]


def main() -> None:
    parts = sys.argv[1:] or ["search", "growth"]
    with threadpool_limits(1):
        small = rp.make_raman_classification(60, 400, random_state=0)
        rp.AutoClassifier().fit(small.X, small.y)  # compiles the kernels
        if "search" in parts:
            make_default_chain().fit(small.X).transform(small.X[::-1] + 1)
            print_table(["Spectra", "GridSearchCV", "AutoClassifier", "Ratio"], search_rows())
        if "growth" in parts:
            header = ["Spectra", "Time", "Peak memory", "Time ratio", "Memory ratio"]
            print_table(header, growth_rows())


if __name__ == "__main__":
    main()
