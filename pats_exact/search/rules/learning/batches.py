"""Sixteen floats as one Numba value, so that sixteen runs of a kernel advance at once.

A batch is read from and written to the last axis of a contiguous float32 array, whose other
axes count as one. `+`, `*` and `/`
work run by run.
"""

import operator
from collections.abc import Callable
from typing import Any

from llvmlite import ir
from numba import extending, types

Batch = Any
"""Annotation for a batch inside a kernel."""

RUNS = 16

_VECTOR = ir.VectorType(ir.FloatType(), RUNS)
_intrinsic: Callable[[Any], Any] = extending.intrinsic


class _BatchType(types.Type):
    pass


_BATCH = _BatchType("Batch")


@extending.register_model(_BatchType)
class _BatchModel(extending.models.PrimitiveModel):
    def __init__(self, manager: Any, kind: _BatchType) -> None:
        super().__init__(manager, kind, _VECTOR)


def _address(context: Any, builder: Any, kind: Any, values: Any) -> Any:
    data = context.make_array(kind)(context, builder, values[0]).data
    return builder.bitcast(
        builder.gep(data, [builder.mul(values[1], values[1].type(RUNS))]), _VECTOR.as_pointer()
    )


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


def _define(instruction: str, *operators: Any) -> None:
    @_intrinsic
    def apply(_: Any, a: Any, b: Any) -> Any:
        def build(context: Any, builder: Any, signature: Any, values: Any) -> Any:
            return getattr(builder, instruction)(*values, flags=("contract", "arcp"))

        return _BATCH(a, b), build

    def choose(a: Any, b: Any) -> Any:
        return (lambda a, b: apply(a, b)) if a == b == _BATCH else None

    for function in operators:
        extending.overload(function, strict=False)(choose)


_define("fadd", operator.add, operator.iadd)
_define("fmul", operator.mul)
_define("fdiv", operator.truediv)
