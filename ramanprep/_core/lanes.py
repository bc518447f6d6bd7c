"""One channel of 16 spectra as a single number, for use inside kernels.

A recurrence along the channels cannot be vectorised, but it can run on many spectra side by side.
The type defined here makes that explicit: it supports ``+ - * / < > &`` and mixes with scalars, so
a kernel reads like the code for one spectrum. LLVM maps it onto whatever vector registers the
processor has. Arithmetic never mixes lanes, so a result does not depend on its neighbours.
"""

import itertools
import math
import operator
from collections.abc import Callable
from typing import Any

import numpy as np
from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.extending import lower_builtin, models, register_model, type_callable

from ramanprep._core.jit import kernel
from ramanprep._core.types import Array

LANES = 16
CACHE_LINE = 64  # bytes

Lanes = Any  # for annotations: the type exists only in compiled code

_DOUBLES = ir.VectorType(ir.DoubleType(), LANES)
_INTEGERS = ir.VectorType(ir.IntType(64), LANES)
_BITS = ir.VectorType(ir.IntType(1), LANES)


class _LaneType(types.Type):
    pass


_NUMBERS, _FLAGS = _LaneType("ramanprep.lanes"), _LaneType("ramanprep.lane_flags")


@register_model(_LaneType)
class _LaneModel(models.PrimitiveModel):
    def __init__(self, manager: Any, lane_type: _LaneType) -> None:
        super().__init__(manager, lane_type, _DOUBLES if lane_type == _NUMBERS else _BITS)


def _is_operand(kind: Any) -> bool:
    return isinstance(kind, _LaneType | types.Float | types.Integer)


def _spread(context: Any, builder: Any, value: Any, kind: Any) -> Any:
    if isinstance(kind, _LaneType):
        return value
    number = context.cast(builder, value, kind, types.float64)
    first = builder.insert_element(_DOUBLES(None), number, ir.IntType(32)(0))
    return builder.shuffle_vector(first, first, ir.VectorType(ir.IntType(32), LANES)(None))


def _define(function: Any, result: Any, emit: Callable[..., Any], n_arguments: int = 2) -> None:
    """Teach numba `function` on lanes: ``emit(builder, *vectors)`` writes its instructions."""

    def result_type(*kinds: Any) -> Any:
        on_lanes = function is spread or any(isinstance(kind, _LaneType) for kind in kinds)
        return result if on_lanes and all(map(_is_operand, kinds)) else None

    def lower(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        pairs = zip(values, signature.args, strict=True)
        return emit(builder, *(_spread(context, builder, *pair) for pair in pairs))

    typer: Any = {
        1: lambda a: result_type(a),
        2: lambda a, b: result_type(a, b),
        3: lambda a, b, c: result_type(a, b, c),
    }[n_arguments]
    type_callable(function)(lambda context: typer)
    for kinds in itertools.product((_LaneType, types.Number), repeat=n_arguments):
        if _LaneType in kinds or function is spread:
            lower_builtin(function, *kinds)(lower)


def _only_in_kernels(name: str) -> Callable[..., Any]:
    def function(*arguments: Any) -> Any:
        raise TypeError(f"{name} works only in compiled code; unset NUMBA_DISABLE_JIT.")

    return function


spread = _only_in_kernels("spread")  # spread(number): that number in every lane
where = _only_in_kernels("where")  # where(flags, a, b)
any_lane = _only_in_kernels("any_lane")  # any_lane(flags)
lane_bits = _only_in_kernels("lane_bits")  # lane_bits(flags): a uint16 with a bit for each lane
lowest_bit = _only_in_kernels("lowest_bit")  # lowest_bit(uint64): the position of its lowest 1
total = _only_in_kernels("total")  # total(lanes): their sum
largest = _only_in_kernels("largest")  # largest(lanes)
least = _only_in_kernels("least")  # least(lanes)
exp = _only_in_kernels("exp")
log = _only_in_kernels("log")
sqrt = _only_in_kernels("sqrt")
# These see any C-ordered array as (-1, LANES), such as a group of shape (n_channels, LANES).
load = _only_in_kernels("load")  # load(group, channel)
store = _only_in_kernels("store")  # store(group, channel, lanes)
prefetch = _only_in_kernels("prefetch")  # prefetch(group, channel): harmless beyond its end


def _arithmetic(instruction: str) -> Callable[..., Any]:
    return lambda builder, a, b: getattr(builder, instruction)(a, b, flags=["contract"])


def _comparison(sign: str) -> Callable[..., Any]:
    return lambda builder, a, b: builder.fcmp_ordered(sign, a, b)


def _llvm_function(name: str) -> Callable[..., Any]:
    def emit(builder: Any, x: Any) -> Any:
        kind = ir.FunctionType(_DOUBLES, [_DOUBLES])
        function = cgutils.get_or_insert_function(builder.module, kind, f"llvm.{name}.v{LANES}f64")
        return builder.call(function, [x])

    return emit


def _emit_any(builder: Any, flags: Any) -> Any:
    packed = ir.IntType(LANES)
    return builder.icmp_unsigned("!=", builder.bitcast(flags, packed), packed(0))


def _emit_bits(builder: Any, flags: Any) -> Any:
    return builder.bitcast(flags, ir.IntType(LANES))


def _extreme(sign: str) -> Callable[..., Any]:
    return lambda builder, a, b: builder.select(builder.fcmp_ordered(sign, a, b), a, b)


def _reduction(combine: Callable[..., Any]) -> Callable[..., Any]:
    def emit(builder: Any, x: Any) -> Any:
        width = LANES
        while width > 1:
            width //= 2
            partners = ir.VectorType(ir.IntType(32), LANES)([i ^ width for i in range(LANES)])
            x = combine(builder, x, builder.shuffle_vector(x, x, partners))
        return builder.extract_element(x, ir.IntType(32)(0))

    return emit


def _emit_exp(builder: Any, x: Any) -> Any:
    """exp(x) = 2**k exp(r) with a small r, good to 1e-13; x is clipped to +-700."""

    def constant(value: float) -> Any:
        return _DOUBLES([value] * LANES)

    def multiply_add(a: Any, b: Any, c: Any) -> Any:
        return _arithmetic("fadd")(builder, _arithmetic("fmul")(builder, a, b), c)

    for sign, limit in (("<", constant(700.0)), (">", constant(-700.0))):
        x = builder.select(builder.fcmp_ordered(sign, x, limit), x, limit)
    # Adding this number rounds to an integer and leaves the biased exponent in the lowest bits.
    rounder = constant(1.5 * 2**52 + 1023)
    rounded = multiply_add(x, constant(1 / math.log(2)), rounder)
    r = multiply_add(builder.fsub(rounded, rounder), constant(-math.log(2)), x)
    series = constant(1 / math.factorial(11))
    for power in range(10, -1, -1):
        series = multiply_add(series, r, constant(1 / math.factorial(power)))
    exponent = builder.shl(builder.bitcast(rounded, _INTEGERS), _INTEGERS([52] * LANES))
    return builder.fmul(series, builder.bitcast(exponent, _DOUBLES))


for _name, _instruction in {"add": "fadd", "sub": "fsub", "mul": "fmul", "truediv": "fdiv"}.items():
    _define(getattr(operator, _name), _NUMBERS, _arithmetic(_instruction))
    _define(getattr(operator, f"i{_name}"), _NUMBERS, _arithmetic(_instruction))
for _name, _sign in {"lt": "<", "gt": ">", "ge": ">=", "eq": "==", "ne": "!="}.items():
    _define(getattr(operator, _name), _FLAGS, _comparison(_sign))
_define(operator.and_, _FLAGS, lambda builder, a, b: builder.and_(a, b))
_define(spread, _NUMBERS, lambda builder, x: x, 1)
_define(where, _NUMBERS, lambda builder, flags, a, b: builder.select(flags, a, b), 3)
_define(any_lane, types.boolean, _emit_any, 1)
_define(lane_bits, types.uint16, _emit_bits, 1)
_define(total, types.float64, _reduction(ir.IRBuilder.fadd), 1)
_define(largest, types.float64, _reduction(_extreme(">")), 1)
_define(least, types.float64, _reduction(_extreme("<")), 1)
_define(abs, _NUMBERS, _llvm_function("fabs"), 1)
_define(sqrt, _NUMBERS, _llvm_function("sqrt"), 1)
_define(log, _NUMBERS, _llvm_function("log"), 1)
_define(exp, _NUMBERS, _emit_exp, 1)


type_callable(lowest_bit)(lambda _: lambda word: types.uint64 if word == types.uint64 else None)


@lower_builtin(lowest_bit, types.uint64)
def _lower_lowest_bit(context: Any, builder: Any, signature: Any, values: Any) -> Any:
    return builder.cttz(values[0], cgutils.true_bit)


def _is_group(kind: Any) -> bool:
    return isinstance(kind, types.Array) and (kind.dtype, kind.layout) == (types.float64, "C")


def _address(context: Any, builder: Any, signature: Any, values: Any) -> Any:
    group = context.make_array(signature.args[0])(context, builder, values[0])
    channel = context.cast(builder, values[1], signature.args[1], types.intp)
    first = builder.gep(group.data, [builder.mul(channel, channel.type(LANES))])
    return builder.bitcast(first, _DOUBLES.as_pointer())


type_callable(load)(lambda _: lambda group, channel: _NUMBERS if _is_group(group) else None)
type_callable(store)(lambda _: lambda group, channel, x: types.none if _is_group(group) else None)
type_callable(prefetch)(lambda _: lambda group, channel: types.none if _is_group(group) else None)


@lower_builtin(load, types.Array, types.Integer)
def _lower_load(context: Any, builder: Any, signature: Any, values: Any) -> Any:
    return builder.load(_address(context, builder, signature, values), align=8)


@lower_builtin(store, types.Array, types.Integer, types.Any)
def _lower_store(context: Any, builder: Any, signature: Any, values: Any) -> Any:
    lanes = _spread(context, builder, values[2], signature.args[2])
    builder.store(lanes, _address(context, builder, signature, values), align=8)
    return context.get_dummy_value()


@lower_builtin(prefetch, types.Array, types.Integer)
def _lower_prefetch(context: Any, builder: Any, signature: Any, values: Any) -> Any:
    first = builder.bitcast(_address(context, builder, signature, values), cgutils.voidptr_t)
    word = cgutils.int32_t
    kind = ir.FunctionType(ir.VoidType(), [first.type, word, word, word])
    function = cgutils.get_or_insert_function(builder.module, kind, "llvm.prefetch.p0")
    for offset in range(0, 8 * LANES, CACHE_LINE):
        # To read, into the second-level cache, as data.
        builder.call(function, [builder.gep(first, [word(offset)]), word(0), word(2), word(1)])
    return context.get_dummy_value()


def empty_groups(count: int, n_channels: int) -> Array:
    """Return working space of shape (count, n_channels, LANES) that starts on a cache line."""
    size = count * n_channels * LANES
    memory = np.empty(size + CACHE_LINE // 8)
    start = -memory.__array_interface__["data"][0] % CACHE_LINE // 8
    return memory[start : start + size].reshape(count, n_channels, LANES)


@kernel
def gather(block: Array, start: int, group: Array) -> None:
    """Put the rows from `start` on side by side; spare lanes repeat the last row."""
    last = len(block) - 1
    # Half at a time: with 1,024 channels all rows compete for the same eight places in the cache.
    for half in range(0, LANES, LANES // 2):
        for channel in range(len(group)):
            for k in range(LANES // 2):
                row = np.uintp(min(start + half + k, last))
                group[channel, np.uintp(half + k)] = block[row, channel]


@kernel
def scatter(group: Array, start: int, out: Array) -> None:
    """Undo `gather`."""
    for lane in range(min(LANES, len(out) - start)):
        row = out[start + lane]
        for channel in range(len(group)):
            row[channel] = group[channel, lane]
