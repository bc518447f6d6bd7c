"""Running folds through whichever joblib backend the user has chosen."""

import re
import threading
import warnings
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import contextmanager, nullcontext
from contextvars import ContextVar
from functools import partial
from multiprocessing import parent_process
from typing import Any, TypeVar

from joblib.parallel import LokyBackend, get_active_backend
from sklearn.utils.parallel import Parallel, delayed

from ramanprep._core.progress import track
from ramanprep._core.validation import check_n_jobs

Outcome = TypeVar("Outcome")

ROWS_NOTE = "(These rows are counted within the first fold that warned, not within X.)"

_within_task = ContextVar("within_task", default=False)


def _run_task(call: Callable[[], Outcome]) -> Outcome:
    token = _within_task.set(True)
    try:
        return call()
    finally:
        _within_task.reset(token)


@contextmanager
def _condensed_warnings() -> Iterator[None]:
    """Hold warnings back, then give one of each kind, rather than one from every fold."""
    try:
        with warnings.catch_warnings(record=True) as caught:
            yield
    finally:
        first: dict[Any, warnings.WarningMessage] = {}
        for one in caught:
            wording = re.split(r"s? *\d", str(one.message))[0]  # up to "row 3" or "rows 3, 8"
            first.setdefault((one.category, one.filename, one.lineno, wording), one)
        for one in first.values():
            if isinstance(one.message, Warning) and re.search(r"\brows? \d", str(one.message)):
                one.message.args = (f"{one.message} {ROWS_NOTE}",)
            warnings.warn_explicit(one.message, one.category, one.filename, one.lineno)


def under_bar(
    outcomes: Iterable[Outcome], total: int, label: str, progress: bool | None
) -> Iterable[Outcome]:
    """Show the progress of `outcomes`, unless that would draw over the bar of a caller."""
    if progress is None and (_within_task.get() or parent_process() is not None):
        progress = False
    return track(outcomes, total, label, progress)


def _dispatch(
    calls: Iterable[Callable[[], Outcome]], n_jobs: int | None, pre_dispatch: int | str
) -> Iterable[Outcome]:
    backend, default_n_jobs = get_active_backend()
    if isinstance(backend, LokyBackend) and (n_jobs or default_n_jobs or 1) == 1:
        return map(_run_task, calls)  # the wrapping of a task takes a tenth of a quick fold
    try:
        parallel = Parallel(n_jobs, pre_dispatch=pre_dispatch, return_as="generator")
    except ValueError:  # a backend that hands over its results only at the end
        parallel = Parallel(n_jobs, pre_dispatch=pre_dispatch)
    # joblib's Dask backend would keep bare arrays on one worker, and lose them with it.
    return parallel(map(delayed(_run_task), calls))


def run_tasks(
    function: Callable[..., Outcome],
    tasks: Sequence[tuple[Any, ...]],
    n_jobs: int | None,
    label: str,
    progress: bool | None,
    pre_dispatch: int | str = "2*n_jobs",
) -> list[Outcome]:
    """Return ``function(*task)`` for each task, in order, under a progress bar."""
    check_n_jobs(n_jobs)
    calls = (partial(function, *task) for task in tasks)
    # The state of the warnings module is global, so only one thread may swap it.
    outermost = not _within_task.get() and threading.current_thread() is threading.main_thread()
    with _condensed_warnings() if outermost else nullcontext():
        outcomes = _dispatch(calls, n_jobs, pre_dispatch)
        return list(under_bar(outcomes, len(tasks), label, progress))
