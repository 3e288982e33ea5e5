"""Short vectors of unsigned integers as Numba values, for the processor's vector unit.

`&`, `|`, `~`, `+` and `>>` work lane by lane, and a plain integer stands for itself in every lane.
Vectors are read from and written to one-dimensional arrays, whose type gives the lanes' width.

A *set* of tiles takes 16, 32 or 64 bits, and a kernel is compiled anew for each of those widths.
Processors look up only bytes, so sets are taken apart into *planes*: the lowest byte of every set,
then the next byte of every set, and so on. `look_up` takes its table and gives its answer so.
"""

import operator
from collections.abc import Callable
from functools import reduce
from typing import Any

from llvmlite import ir
from numba import extending, types
from numba.core import cgutils

from pats_exact.compiling.jit import processor_features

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

_PERMUTES = "+avx512vbmi" in processor_features()  # it can look up 64 bytes at once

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


def _loading(array: Any, lanes: int, *others: Any) -> Any:
    result = _VectorType(array.dtype.bitwidth, lanes)

    def build(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        return builder.load(_address(context, builder, array, values, result), align=1)

    return result(array, types.int64, *others), build


@_intrinsic
def load(_: Any, array: Any, start: Any, lanes: Any) -> Any:
    """`array[start : start + lanes]`, where `lanes` is a constant."""
    if not isinstance(lanes, types.IntegerLiteral):
        return None
    return _loading(array, lanes.literal_value, lanes)


@_intrinsic
def load_sets(_: Any, array: Any, start: Any, each: Any) -> Any:
    """From `start` on, so many sets for each tile that a set has room for."""
    if not isinstance(each, types.IntegerLiteral):
        return None
    return _loading(array, each.literal_value * array.dtype.bitwidth, each)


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
def replaced(_: Any, vector: Any, old: Any, new: Any) -> Any:
    """The vector with `new` in the lanes that hold `old`."""

    def emit(builder: Any, a: Any, b: Any, c: Any) -> Any:
        hits = builder.icmp_unsigned("==", a, _spread(builder, b, a.type))
        return builder.select(hits, _spread(builder, c, a.type), a)

    return _typed(vector, (vector, old, new), emit)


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
    """The same sets as a table for `look_up`."""
    count, size = sets.bits // 8, sets.bits // 8 * sets.lanes
    order = [at for plane in range(count) for at in range(plane, size, count)]  # little-endian

    def emit(builder: Any, a: Any) -> Any:
        picked = _pick(builder, order, builder.bitcast(a, _VectorType(8, size).ir))
        return builder.bitcast(picked, sets.ir)

    return _typed(sets, (sets,), emit)


@_intrinsic
def lowest_bytes(_: Any, sets: Any) -> Any:
    """The first plane alone."""
    result = _VectorType(8, sets.lanes)
    return _typed(result, (sets,), lambda builder, a: builder.trunc(a, result.ir))


def _blocks(builder: Any, vector: Any, size: int = BLOCK) -> list[Any]:
    return [
        _pick(builder, range(at, at + size), vector) for at in range(0, vector.type.count, size)
    ]


def _joined(builder: Any, parts: list[Any]) -> Any:
    while len(parts) > 1:
        lanes = range(2 * parts[0].type.count)
        parts = [_pick(builder, lanes, *parts[at : at + 2]) for at in range(0, len(parts), 2)]
    return parts[0]


@_intrinsic
def plane(_: Any, sets: Any, number: Any) -> Any:
    """One plane of a block of sets. This is free once a loop over the planes is unrolled."""

    def emit(builder: Any, a: Any, wanted: Any) -> Any:
        chosen, *others = _blocks(builder, a)
        for index, other in enumerate(others, 1):
            chosen = builder.select(builder.icmp_signed("==", wanted, _WORD(index)), other, chosen)
        return chosen

    return _typed(_VectorType(8, BLOCK), (sets, number), emit)


@_intrinsic
def any_plane(_: Any, sets: Any) -> Any:
    """For a block of sets, a byte that is zero just where the set is empty."""
    return _typed(_VectorType(8, BLOCK), (sets,), lambda b, a: reduce(b.or_, _blocks(b, a)))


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
def set_sizes(_: Any, sets: Any) -> Any:
    """For a block of sets, how many tiles each has."""

    def emit(builder: Any, a: Any) -> Any:
        counts = _call(builder, f"llvm.ctpop.{_suffix(a)}", a.type, a)
        return reduce(builder.add, _blocks(builder, counts))

    return _typed(_VectorType(8, BLOCK), (sets,), emit)


def _shuffled(builder: Any, table: Any, indices: Any) -> Any:
    """One plane's look-up. An instruction takes 16 entries, and gives zero for a large index."""

    def repeated(entries: Any) -> Any:
        return _pick(builder, [lane % entries.type.count for lane in range(BLOCK)], entries)

    if table.type.count == 16:
        return _call(builder, _SHUFFLE, indices.type, repeated(table), indices)
    if _PERMUTES:
        name, zero = "llvm.x86.avx512.permvar.qi.512", indices.type(None)
        found = _call(builder, name, indices.type, repeated(table), indices)
        return builder.select(builder.icmp_signed(">=", indices, zero), found, zero)
    parts = []
    for number, entries in enumerate(_blocks(builder, table, 16)):
        within = builder.xor(indices, indices.type([16 * number] * BLOCK))
        if "x86" in _SHUFFLE:  # there, an index is large only from 128 on
            name, offset = f"llvm.uadd.sat.{_suffix(within)}", indices.type([112] * BLOCK)
            within = _call(builder, name, indices.type, within, offset)
        parts.append(_call(builder, _SHUFFLE, indices.type, repeated(entries), within))
    return reduce(builder.or_, parts)


def _gathered(builder: Any, table: Any, indices: Any) -> Any:
    """The same without an instruction for it: from memory, one lane at a time."""
    stored = cgutils.alloca_once_value(builder, table)
    entries, zero = builder.bitcast(stored, table.type.element.as_pointer()), indices.type(None)
    within, found = builder.and_(indices, indices.type([table.type.count - 1] * BLOCK)), zero
    for lane in map(_INDEX, range(BLOCK)):
        index = builder.zext(builder.extract_element(within, lane), _WORD)
        found = builder.insert_element(found, builder.load(builder.gep(entries, [index])), lane)
    return builder.select(builder.icmp_signed(">=", indices, zero), found, zero)


@_intrinsic
def look_up(_: Any, table: Any, indices: Any) -> Any:
    """`table[index]` for a block of indices. The table is bytes, or comes from `planes`.

    It has 16, 32 or 64 entries. An index is below that, or has the bit `NOTHING`.
    """
    count, find = table.bits // 8, _shuffled if _SHUFFLE else _gathered

    def emit(builder: Any, entries: Any, at: Any) -> Any:
        as_bytes = builder.bitcast(entries, _VectorType(8, count * table.lanes).ir)
        each = _blocks(builder, as_bytes, table.lanes)
        return _joined(builder, [find(builder, one_plane, at) for one_plane in each])

    return _typed(_VectorType(8, BLOCK * count), (table, indices), emit)
