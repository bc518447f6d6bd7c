"""The one way in which hot loops are compiled."""

from collections.abc import Callable
from typing import Any, TypeVar, cast

import numba
from numba.extending import register_jitable

Function = TypeVar("Function", bound=Callable[..., Any])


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
    """Like `kernel`, but neither it nor what it calls can allocate, so no references are counted."""
    return _compile(function, _nrt=False)


def inner_kernel(function: Function) -> Function:
    """For what only kernels call. It needs no entry from Python, so it compiles sooner."""
    return cast(Function, register_jitable(error_model="numpy")(function))


def inlined_kernel(function: Function) -> Function:
    """Like `inner_kernel`, for a step with one caller. Every level of calls is compiled anew."""
    return cast(Function, numba.njit(inline="always")(function))
