"""The one way in which hot loops are compiled."""

import gc
from collections.abc import Callable
from typing import Any, TypeVar, cast

import numba
import numpy as np
from numba.core import event
from numba.extending import register_jitable

Function = TypeVar("Function", bound=Callable[..., Any])

# Given a bare constant, numba would compile the callee once more, for that very number.
as_int = cast(Callable[[Any], int], np.int64)


class _PauseCollector(event.Listener):
    """Compiling makes millions of objects. Searching them for garbage costs a tenth of its time."""

    paused_for: Any = None

    def on_start(self, compiling: Any) -> None:
        dispatcher = compiling.data["dispatcher"]
        if gc.isenabled() and str(dispatcher.py_func.__module__).startswith("ramanprep."):
            gc.disable()
            self.paused_for = dispatcher

    def on_end(self, compiling: Any) -> None:
        if compiling.data["dispatcher"] is self.paused_for:
            self.paused_for = None
            gc.enable()


event.register("numba:compile", _PauseCollector())


def _compile(function: Function, **options: Any) -> Function:
    # NumPy's error model drops the zero-division checks that would keep loops from vectorising.
    options.update(nogil=True, error_model="numpy", no_cfunc_wrapper=True)
    try:
        return cast(Function, numba.njit(cache=True, **options)(function))
    except RuntimeError:  # no writable cache folder: compile in each process instead
        return cast(Function, numba.njit(**options)(function))


def kernel(function: Function) -> Function:
    """Compile on first use, with strict floating-point arithmetic."""
    return _compile(function)


def reordering_kernel(function: Function) -> Function:
    """Like `kernel`, but sums may be reordered and fused, so that reductions vectorise."""
    return _compile(function, fastmath={"reassoc", "contract", "nsz"})


def root_kernel(function: Function) -> Function:
    """Like `kernel`, but nothing in it can allocate, so no references need to be counted."""
    return _compile(function, _nrt=False)


def inner_kernel(function: Function) -> Function:
    """For what only kernels call. It needs no entry from Python, so it compiles sooner."""
    return register_jitable(error_model="numpy")(function)


def inlined_kernel(function: Function) -> Function:
    """Like `inner_kernel`, for a step with one caller. Every level of calls is compiled anew."""
    return cast(Function, numba.njit(inline="always")(function))
