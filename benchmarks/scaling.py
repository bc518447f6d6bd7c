"""Time and memory of every estimator at two sizes: python -m benchmarks.scaling [n_spectra].

The sizes are n_spectra (100,000) and a tenth of it, of 849 channels in float32, on one thread.
PybaselinesBaseline runs its quick 'poly' method, since what counts here is the loop around it.
Memory is the peak growth of the resident set, the result included and the input not. Memory that
the allocator reuses goes unseen, so figures below some tens of megabytes are too low.
"""

import argparse
import inspect
import re
import threading
import warnings
from collections.abc import Callable, Iterator
from typing import Any

import numpy as np
import psutil
from sklearn.base import TransformerMixin, clone
from threadpoolctl import threadpool_limits

import ramanprep as rp
from benchmarks.common import CLOCK, print_table
from benchmarks.spiked_map import AXIS, spiked_blocks
from ramanprep._core.types import Array

WARM_UP_ROWS = 300
POLL_SECONDS = 0.005


def estimators() -> Iterator[Any]:
    """Each with its defaults, unless those do no work or only time another library."""
    working = {
        "Cropper": {"ranges": (400, 1800)},
        "PybaselinesBaseline": {"method": "poly"},
        "Resampler": {"step": 2.5},
        "WavenumberCalibrator": {"target": AXIS[:-1] + 0.5},
        "IntensityCalibrator": {"measured": 1 + AXIS / 2000, "certified": np.ones(len(AXIS))},
    }
    for name in rp.__all__:
        member = getattr(rp, name)
        if inspect.isclass(member) and issubclass(member, TransformerMixin):
            axis = {"wavenumbers": AXIS} if "wavenumbers" in member().get_params() else {}
            yield member(**axis, **working.get(name, {}))


def watch(work: Callable[[], object]) -> tuple[float, float]:
    """The seconds that `work` takes, and the megabytes by which it makes the process grow."""
    process, finished = psutil.Process(), threading.Event()
    sizes = [process.memory_info().rss]

    def poll() -> None:
        while not finished.wait(POLL_SECONDS):
            sizes.append(process.memory_info().rss)

    threading.Thread(target=poll, daemon=True).start()
    start = CLOCK()
    result = work()
    seconds = CLOCK() - start
    finished.set()
    sizes.append(process.memory_info().rss)
    del result  # held until now, so that the last reading counts it
    return seconds, (max(sizes) - sizes[0]) / 1e6


def measure(estimator: Any, X: Array, y: Array) -> list[float]:
    fit_seconds, fit_megabytes = watch(lambda: estimator.fit(X, y))
    seconds, megabytes = watch(lambda: estimator.transform(X))
    return [fit_seconds, seconds, fit_megabytes, megabytes]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("n_spectra", type=int, nargs="?", default=100_000)
    parser.add_argument("--only", default="", help="a regular expression for the names to run")
    options = parser.parse_args()
    sizes = (options.n_spectra // 10, options.n_spectra)
    X = np.concatenate(list(spiked_blocks(options.n_spectra)))
    y = X[:, 300] > np.median(X[:, 300])

    def row(estimator: Any) -> list[str]:
        clone(estimator).fit(X[:WARM_UP_ROWS], y[:WARM_UP_ROWS]).transform(X[:WARM_UP_ROWS])
        small, large = (measure(clone(estimator), X[:size], y[:size]) for size in sizes)
        pairs = zip(small, large, (2, 2, 0, 0), strict=True)
        return [type(estimator).__name__, *(f"{a:.{n}f} / {b:.{n}f}" for a, b, n in pairs)]

    print(f"At {sizes[0]:,} / {sizes[1]:,} spectra, of which the input takes", end=" ")
    print(f"{X[: sizes[0]].nbytes / 1e6:.0f} / {X.nbytes / 1e6:.0f} MB:\n")
    chosen = (one for one in estimators() if re.search(options.only, type(one).__name__))
    header = ["Estimator", "fit (s)", "transform (s)", "fit (MB)", "transform (MB)"]
    with threadpool_limits(1), warnings.catch_warnings(action="ignore", category=UserWarning):
        print_table(header, map(row, chosen))


if __name__ == "__main__":
    main()
