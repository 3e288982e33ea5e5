"""Short vectors of unsigned integers as Numba values, for the processor's vector unit.

`&`, `|`, `~`, `+` and `>>` work lane by lane, and a plain integer stands for itself in every lane.
Vectors are read from and written to one-dimensional arrays, whose type gives the lanes' width.

A *set* of tiles takes 16 bits. Processors look up only bytes, so a vector of sets that has come
from `planes` or `look_up` holds all the low bytes and then all the high ones.
"""

import operator
from collections.abc import Callable
from typing import Any

from llvmlite import ir
from numba import extending, types
from numba.core import cgutils

from pats_exact.search.compiling.jit import processor_features

Vector = Any
"""Annotation for a vector inside a kernel."""

# The widest instruction that looks up bytes.
_SHUFFLES = {
    "+avx512bw": (64, "llvm.x86.avx512.pshuf.b.512"),
    "+avx2": (32, "llvm.x86.avx2.pshuf.b"),
    "+ssse3": (16, "llvm.x86.ssse3.pshuf.b.128"),
    "arm64": (16, "llvm.aarch64.neon.tbl1.v16i8"),
}
BLOCK, _SHUFFLE = next((v for k, v in _SHUFFLES.items() if k in processor_features()), (16, ""))
"""Bytes in one of the processor's vectors."""

NOTHING = 0x80
"""The index for which `look_up` gives zero."""

_INDEX, _WORD = ir.IntType(32), ir.IntType(64)


class _VectorType(types.Type):
    def __init__(self, bits: int, lanes: int) -> None:
        self.bits, self.lanes = bits, lanes
        self.ir = ir.VectorType(ir.IntType(bits), lanes)
        super().__init__(name=f"Vector({lanes}x{bits})")


@extending.register_model(_VectorType)
class _VectorModel(extending.models.PrimitiveModel):
    def __init__(self, manager: Any, kind: _VectorType) -> None:
        super().__init__(manager, kind, kind.ir)


def _intrinsic(function: Any) -> Any:
    return extending.intrinsic(prefer_literal=True)(function)


def _typed(result: Any, operands: tuple[Any, ...], emit: Callable[..., Any]) -> Any:
    """An intrinsic's signature and code. `emit` gets the builder and the operands' values."""
    kinds = (types.int64 if isinstance(kind, types.Integer) else kind for kind in operands)
    return result(*kinds), lambda context, builder, signature, values: emit(builder, *values)


def _pick(builder: Any, lanes: Any, first: Any, second: Any = None) -> Any:
    """A vector of these lanes of one vector, or of two laid end to end."""
    chosen = list(lanes)
    return builder.shuffle_vector(
        first, second or first, ir.VectorType(_INDEX, len(chosen))(chosen)
    )


def _spread(builder: Any, value: Any, like: Any) -> Any:
    """A vector as it is, or an integer in every lane."""
    if isinstance(value.type, ir.VectorType):
        return value
    narrow = builder.trunc if value.type.width > like.element.width else builder.zext
    first = builder.insert_element(like(None), narrow(value, like.element), _INDEX(0))
    return _pick(builder, [0] * like.count, first)


def _call(builder: Any, name: str, result: Any, *values: Any) -> Any:
    shape = ir.FunctionType(result, [value.type for value in values])
    return builder.call(cgutils.get_or_insert_function(builder.module, shape, name), values)


def _suffix(vector: Any) -> str:
    return f"v{vector.type.count}i{vector.type.element.width}"


def _halves(builder: Any, vector: Any) -> list[Any]:
    half = vector.type.count // 2
    return [_pick(builder, range(start, start + half), vector) for start in (0, half)]


def _nonzero(builder: Any, vector: Any) -> Any:
    return builder.icmp_unsigned("!=", vector, vector.type(None))


def _left_operand(a: Any, b: Any) -> Any:
    return a if isinstance(a, _VectorType) and (a == b or isinstance(b, types.Integer)) else None


def _define(instruction: str, *operators: Any) -> None:
    """Lower operators directly. An overload would compile a function for each kind of vector."""

    def lower(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        return getattr(builder, instruction)(values[0], _spread(builder, values[1], values[0].type))

    for function in operators:
        extending.type_callable(function)(lambda context: _left_operand)
        for right in (_VectorType, types.Integer):
            extending.lower_builtin(function, _VectorType, right)(lower)


_define("and_", operator.and_, operator.iand)
_define("or_", operator.or_, operator.ior)
_define("add", operator.add, operator.iadd)
_define("lshr", operator.rshift)
extending.type_callable(operator.invert)(lambda context: lambda a: _left_operand(a, a))
extending.lower_builtin(operator.invert, _VectorType)(
    lambda _, builder, kinds, a: builder.xor(a[0], _spread(builder, _WORD(-1), a[0].type))
)


def _address(context: Any, builder: Any, kind: Any, values: Any, vector: _VectorType) -> Any:
    data = context.make_array(kind)(context, builder, values[0]).data
    return builder.bitcast(builder.gep(data, [values[1]]), vector.ir.as_pointer())


@_intrinsic
def load(_: Any, array: Any, start: Any, lanes: Any) -> Any:
    """`array[start : start + lanes]`, where `lanes` is a constant."""
    if not isinstance(lanes, types.IntegerLiteral):
        return None
    result = _VectorType(array.dtype.bitwidth, lanes.literal_value)

    def build(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        return builder.load(_address(context, builder, array, values, result), align=1)

    return result(array, types.int64, lanes), build


@_intrinsic
def store(_: Any, array: Any, start: Any, vector: Any) -> Any:
    """Write a vector into an array, from `start` on."""

    def build(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        builder.store(values[2], _address(context, builder, array, values, vector), align=1)
        return context.get_dummy_value()

    return types.none(array, types.int64, vector), build


@_intrinsic
def where_any(_: Any, test: Any, value: Any) -> Any:
    """`value` in the lanes where `test` is not zero, and zero in the others."""

    def emit(builder: Any, a: Any, b: Any) -> Any:
        return builder.select(_nonzero(builder, a), _spread(builder, b, a.type), a.type(None))

    return _typed(test, (test, value), emit)


@_intrinsic
def at_most(_: Any, vector: Any, most: Any) -> Any:
    """Each lane, or `most` if that is less."""

    def emit(builder: Any, a: Any, b: Any) -> Any:
        return _call(builder, f"llvm.umin.{_suffix(a)}", a.type, a, _spread(builder, b, a.type))

    return _typed(vector, (vector, most), emit)


@_intrinsic
def lanes_with(_: Any, vector: Any, value: Any) -> Any:
    """An integer with a bit set for each lane that holds this value."""

    def emit(builder: Any, a: Any, b: Any) -> Any:
        flags = builder.icmp_unsigned("==", a, _spread(builder, b, a.type))
        bits = builder.zext(builder.bitcast(flags, ir.IntType(vector.lanes)), _WORD)
        # This does nothing. Without it, LLVM spreads the bits over a vector one lane at a time.
        return builder.asm(ir.FunctionType(_WORD, [_WORD]), "", "=r,0", [bits], side_effect=False)

    return _typed(types.int64, (vector, value), emit)


@_intrinsic
def largest(_: Any, vector: Any) -> Any:
    """The largest lane."""

    def emit(builder: Any, a: Any) -> Any:
        name = f"llvm.vector.reduce.umax.{_suffix(a)}"
        return builder.zext(_call(builder, name, a.type.element, a), _WORD)

    return _typed(types.int64, (vector,), emit)


@_intrinsic
def planes(_: Any, sets: Any) -> Any:
    """The low bytes of 16-bit lanes, and then their high bytes."""
    result = _VectorType(8, 2 * sets.lanes)
    order = [*range(0, result.lanes, 2), *range(1, result.lanes, 2)]  # little-endian
    return _typed(result, (sets,), lambda b, a: _pick(b, order, b.bitcast(a, result.ir)))


@_intrinsic
def low(_: Any, vector: Any) -> Any:
    """The first half of the lanes."""
    result = _VectorType(vector.bits, vector.lanes // 2)
    return _typed(result, (vector,), lambda builder, a: _halves(builder, a)[0])


@_intrinsic
def high(_: Any, vector: Any) -> Any:
    """The second half of the lanes."""
    result = _VectorType(vector.bits, vector.lanes // 2)
    return _typed(result, (vector,), lambda builder, a: _halves(builder, a)[1])


@_intrinsic
def bit_counts(_: Any, vector: Any) -> Any:
    """How many bits are set in each lane."""
    return _typed(vector, (vector,), lambda b, a: _call(b, f"llvm.ctpop.{_suffix(a)}", a.type, a))


def _shuffled(builder: Any, table: Any, indices: Any) -> Any:
    tables = _pick(builder, [lane % 16 for lane in range(BLOCK)], table)
    return _call(builder, _SHUFFLE, indices.type, tables, indices)


def _gathered(builder: Any, table: Any, indices: Any) -> Any:
    """A look-up without an instruction for it: whole sets from memory, one lane at a time."""
    sets = ir.VectorType(ir.IntType(16), BLOCK)
    pairs = _pick(builder, [lane // 2 + lane % 2 * 16 for lane in range(32)], table)
    entries = builder.bitcast(cgutils.alloca_once_value(builder, pairs), sets.element.as_pointer())
    within, found = builder.and_(indices, indices.type([15] * BLOCK)), sets(None)
    for lane in map(_INDEX, range(BLOCK)):
        index = builder.zext(builder.extract_element(within, lane), _WORD)
        found = builder.insert_element(found, builder.load(builder.gep(entries, [index])), lane)
    wanted = builder.icmp_signed(">=", indices, indices.type(None))
    halves = (builder.trunc(builder.lshr(found, sets([n] * BLOCK)), indices.type) for n in (0, 8))
    kept = (builder.select(wanted, half, indices.type(None)) for half in halves)
    return _pick(builder, range(table.type.count), *kept)


@_intrinsic
def look_up(_: Any, table: Any, indices: Any) -> Any:
    """`table[index]` for a block of indices, from 16 bytes or from the planes of 16 sets.

    An index is below 16, or has the bit `NOTHING`.
    """

    def emit(builder: Any, entries: Any, at: Any) -> Any:
        if not _SHUFFLE:
            return _gathered(builder, entries, at)
        if table.lanes == 16:
            return _shuffled(builder, entries, at)
        found = (_shuffled(builder, plane, at) for plane in _halves(builder, entries))
        return _pick(builder, range(2 * BLOCK), *found)

    return _typed(_VectorType(8, BLOCK * table.lanes // 16), (table, indices), emit)
