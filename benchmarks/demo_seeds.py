"""The study of `ramanprep demo` on other simulated samples, with the processor time of each.

Run `python -m benchmarks.demo_seeds`.
"""

import time
import warnings
from collections.abc import Iterator

from benchmarks.common import print_table
from ramanprep.workflows.demo import run_demo

N_SEEDS = 5


def rows() -> Iterator[list[str]]:
    for seed in range(N_SEEDS):
        start = time.process_time()
        comparison = run_demo(seed).comparison
        seconds = time.process_time() - start
        scores = (f"{one:.1%}" for one in comparison.metrics["balanced_accuracy"])
        gain = 100 * comparison.differences.loc[("preprocessed", "balanced_accuracy")]
        yield [str(seed), *scores, "{:.1f} ({:.1f} to {:.1f})".format(*gain), f"{seconds:.0f} s"]


if __name__ == "__main__":
    warnings.simplefilter("ignore", UserWarning)
    print_table(["Seed", "Raw", "Automatic", "Gain in points (95% interval)", "Time"], rows())
