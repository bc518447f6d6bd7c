"""A progress bar for terminals and notebooks, silent everywhere else."""

import sys
from collections.abc import Iterable, Iterator
from typing import TextIO, TypeVar

from tqdm import tqdm

Item = TypeVar("Item")

QUIET_SECONDS = 0.2  # work that is over by then needs no bar


def _watched_stream() -> TextIO | None:
    if type(sys.stdout).__module__.startswith("ipykernel"):
        return sys.stdout  # notebooks paint stderr red
    return sys.stderr if sys.stderr is not None and sys.stderr.isatty() else None


def track(
    items: Iterable[Item], total: int, label: str, show: bool | None = None
) -> Iterator[Item]:
    """Yield `items` under a bar. By default it appears only if someone watches a long run."""
    stream = _watched_stream()
    if show is not None:
        stream = (stream or sys.stderr) if show else None
    if stream is None:
        return iter(items)
    return iter(tqdm(items, label, total, file=stream, delay=0 if show else QUIET_SECONDS))
