"""Where the benchmarks read and write, and how they print."""

import os
import time
from collections.abc import Iterable, Sequence
from pathlib import Path

HERE = Path(__file__).parent
# The clock of the process is less disturbed by other work, but adds up the time of all threads.
CLOCK = time.process_time if os.environ.get("RAMANPREP_CLOCK") == "cpu" else time.perf_counter


def real_data_folder() -> Path:
    """The folder of real spectra, which are other people's and so not part of the project."""
    folder = Path(os.environ.get("RAMANPREP_DATA", HERE.parents[1] / "shared" / "data"))
    if not folder.is_dir():
        raise SystemExit(
            "Real spectra not found: put them in ../shared/data or set RAMANPREP_DATA."
        )
    return folder


def output_path(name: str) -> Path:
    """A place for a plot or a scratch file, outside version control."""
    (HERE / "output").mkdir(exist_ok=True)
    return HERE / "output" / name


def print_table(header: Sequence[str], rows: Iterable[Sequence[object]]) -> None:
    """Print a Markdown table, each row as soon as it is ready."""
    print("| " + " | ".join(header) + " |\n" + "|---" * len(header) + "|")
    for row in rows:
        print("| " + " | ".join(map(str, row)) + " |", flush=True)
    print()
