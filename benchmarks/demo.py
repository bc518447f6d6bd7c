"""Whether the demo's study settles its question whatever the seed, and how long it takes.

python benchmarks/demo.py [N_SEEDS]
"""

import sys
import time
import warnings

from ramanprep.workflows.demo import run_demo


def main(n_seeds: int) -> None:
    warnings.simplefilter("ignore", UserWarning)
    print("seed  raw    auto   gain in points (95% interval)  CPU seconds (the first may compile)")
    for seed in range(n_seeds):
        start = time.process_time()
        comparison = run_demo(seed).comparison
        raw, auto = comparison.metrics["balanced_accuracy"]
        gain, low, high = 100 * comparison.differences.loc[("preprocessed", "balanced_accuracy")]
        interval = f"{gain:.1f} ({low:.1f} to {high:.1f})"
        print(f"{seed:<5} {raw:.1%}  {auto:.1%}  {interval:<30} {time.process_time() - start:.1f}")


if __name__ == "__main__":
    main(int(sys.argv[1]) if len(sys.argv) > 1 else 5)
