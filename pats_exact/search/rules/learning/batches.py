"""Sixteen floats as one Numba value, so that sixteen runs of a kernel advance at once.

A batch is read from and written to the last axis of a contiguous float32 array, whose other
axes count as one. `+`, `*` and `/` work run by run.

A *message* is a tuple with a batch for each glue. Its length is part of its type, so a kernel holds
it in registers, and has no loop over its glues.
"""

import operator
from collections.abc import Callable
from functools import partial, reduce
from typing import Any

from llvmlite import ir
from numba import extending, types
from numba.core.cgutils import pack_array, unpack_tuple

Batch = Any
"""Annotation for a batch inside a kernel."""
Message = Any
"""The same for a message."""

RUNS = 16

_FLAGS = ("contract", "arcp")
_VECTOR = ir.VectorType(ir.FloatType(), RUNS)
_intrinsic: Callable[[Any], Any] = extending.intrinsic


class _BatchType(types.Type):
    pass


_BATCH = _BatchType("Batch")


@extending.register_model(_BatchType)
class _BatchModel(extending.models.PrimitiveModel):
    def __init__(self, manager: Any, kind: _BatchType) -> None:
        super().__init__(manager, kind, _VECTOR)


def _address(context: Any, builder: Any, kind: Any, values: Any, later: int = 0) -> Any:
    """That of a row, or of one so many rows later. `values` begin with the array and the row."""
    data = context.make_array(kind)(context, builder, values[0]).data
    rows = builder.bitcast(data, _VECTOR.as_pointer())
    return builder.gep(rows, [builder.add(values[1], values[1].type(later))])


@_intrinsic
def read(_: Any, array: Any, row: Any) -> Any:
    """The batch in one row of `RUNS` floats."""

    def build(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        return builder.load(_address(context, builder, array, values), align=4)

    return _BATCH(array, types.int64), build


@_intrinsic
def write(_: Any, array: Any, row: Any, batch: Any) -> Any:
    """Put a batch into one row of `RUNS` floats."""

    def build(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        builder.store(values[2], _address(context, builder, array, values), align=4)
        return context.get_dummy_value()

    return types.none(array, types.int64, batch), build


@_intrinsic
def filled(_: Any, number: Any) -> Any:
    """The same number in every run."""

    def build(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        first = builder.insert_element(_VECTOR(None), values[0], ir.IntType(32)(0))
        return builder.shuffle_vector(first, first, ir.VectorType(ir.IntType(32), RUNS)(None))

    return _BATCH(types.float32), build


@_intrinsic
def read_message(_: Any, array: Any, row: Any, like: Any) -> Any:
    """As many batches as the tuple `like` has items, from this row on."""

    def build(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        rows = (_address(context, builder, array, values, glue) for glue in range(len(like)))
        return pack_array(builder, [builder.load(each, align=4) for each in rows])

    return types.UniTuple(_BATCH, len(like))(array, types.int64, like), build


@_intrinsic
def write_message(_: Any, array: Any, row: Any, message: Any) -> Any:
    """Put its batches into the rows from this one on."""

    def build(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        for glue, batch in enumerate(unpack_tuple(builder, values[2])):
            builder.store(batch, _address(context, builder, array, values, glue), align=4)
        return context.get_dummy_value()

    return types.none(array, types.int64, message), build


@_intrinsic
def even(_: Any, batch: Any, like: Any) -> Any:
    """A message as long as the tuple `like`, with the same batch for each glue."""

    def build(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        return pack_array(builder, [values[0]] * len(like))

    return types.UniTuple(_BATCH, len(like))(_BATCH, like), build


@_intrinsic
def dot(_: Any, message: Any, other: Any) -> Any:
    """The sum over the glues of the two messages' products."""

    def build(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        pairs = zip(*(unpack_tuple(builder, each) for each in values), strict=True)
        products = [builder.fmul(a, b, flags=_FLAGS) for a, b in pairs]
        return reduce(partial(builder.fadd, flags=_FLAGS), products)

    return _BATCH(message, message), build


@_intrinsic
def plus_scaled(_: Any, message: Any, other: Any, factor: Any) -> Any:
    """`message + other * factor`, glue by glue."""

    def build(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        scaled = [
            builder.fmul(b, values[2], flags=_FLAGS) for b in unpack_tuple(builder, values[1])
        ]
        pairs = zip(unpack_tuple(builder, values[0]), scaled, strict=True)
        return pack_array(builder, [builder.fadd(a, b, flags=_FLAGS) for a, b in pairs])

    return message(message, message, _BATCH), build


def _define(instruction: str, *operators: Any) -> None:
    @_intrinsic
    def apply(_: Any, a: Any, b: Any) -> Any:
        def build(context: Any, builder: Any, signature: Any, values: Any) -> Any:
            return getattr(builder, instruction)(*values, flags=_FLAGS)

        return _BATCH(a, b), build

    def choose(a: Any, b: Any) -> Any:
        return (lambda a, b: apply(a, b)) if a == b == _BATCH else None

    for function in operators:
        extending.overload(function, strict=False)(choose)


_define("fadd", operator.add, operator.iadd)
_define("fmul", operator.mul)
_define("fdiv", operator.truediv)
