"""Vectors of bitboards as Numba values, so that one instruction serves every tile.

A *board* is a set of cells, one bit each, in one or more 64-bit words. A `Boards` value
holds one board in each of its *lanes*; a one-lane value is a plain board and is repeated
across the lanes when it meets a wider one. In memory a value is a fixed-size field of
shape (words, lanes). LLVM maps the lanes onto whichever vector unit the processor has.

Besides the functions below, `&`, `|` and `~` work lane by lane.
"""

import operator
from collections.abc import Callable
from functools import reduce
from typing import Any

from llvmlite import ir
from numba import extending, types
from numba.core import cgutils

Boards = Any
"""Annotation for a value of `_BoardsType` inside a kernel."""

_WORD_BITS = 64
_WORD = ir.IntType(_WORD_BITS)
_INDEX = ir.IntType(32)
_intrinsic: Callable[[Any], Any] = extending.intrinsic


class _BoardsType(types.Type):
    def __init__(self, words: int, lanes: int) -> None:
        self.words, self.lanes = words, lanes
        self.vector = ir.VectorType(_WORD, lanes)
        super().__init__(name=f"Boards({words}x{lanes})")


@extending.register_model(_BoardsType)
class _BoardsModel(extending.models.PrimitiveModel):
    def __init__(self, manager: Any, kind: _BoardsType) -> None:
        super().__init__(manager, kind, ir.ArrayType(kind.vector, kind.words))


def _spread(builder: Any, word: Any, lanes: int) -> Any:
    """The first lane of a vector, or a bare word, in each of `lanes` lanes."""
    if word.type == _WORD:
        word = builder.insert_element(ir.VectorType(_WORD, 1)(None), word, _INDEX(0))
    if word.type.count == lanes:
        return word
    return builder.shuffle_vector(word, word, ir.VectorType(_INDEX, lanes)(None))


def _words(builder: Any, value: Any, lanes: int) -> list[Any]:
    """Take a value apart into one vector a word."""
    count = value.type.count
    return [_spread(builder, builder.extract_value(value, i), lanes) for i in range(count)]


def _nonempty(builder: Any, words: list[Any]) -> Any:
    merged = reduce(builder.or_, words)
    return builder.icmp_unsigned("!=", merged, merged.type(None))


def _keep(builder: Any, flags: Any, words: list[Any]) -> list[Any]:
    return [builder.select(flags, word, word.type(None)) for word in words]


def _lanewise(operands: tuple[Any, ...], emit: Callable[..., list[Any]]) -> Any:
    """Type and build an operation on boards and integers that gives boards.

    `emit` receives the builder, a list of word vectors for each board, and each integer.
    """
    kinds = [kind for kind in operands if isinstance(kind, _BoardsType)]
    result = _BoardsType(kinds[0].words, max(kind.lanes for kind in kinds))

    def build(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        arguments = [
            _words(builder, value, result.lanes) if kind in kinds else value
            for kind, value in zip(operands, values, strict=True)
        ]
        return cgutils.pack_array(builder, emit(builder, *arguments))

    return result(*operands), build


@_intrinsic
def _both(_: Any, a: Any, b: Any) -> Any:
    return _lanewise((a, b), lambda builder, x, y: list(map(builder.and_, x, y)))


@_intrinsic
def _either(_: Any, a: Any, b: Any) -> Any:
    return _lanewise((a, b), lambda builder, x, y: list(map(builder.or_, x, y)))


@_intrinsic
def _complement(_: Any, a: Any) -> Any:
    def emit(builder: Any, words: list[Any]) -> list[Any]:
        return [builder.xor(word, word.type([-1] * word.type.count)) for word in words]

    return _lanewise((a,), emit)


@extending.overload(operator.and_, strict=False)
@extending.overload(operator.iand, strict=False)
def _and(a: Any, b: Any) -> Any:
    return (lambda a, b: _both(a, b)) if isinstance(a, _BoardsType) else None


@extending.overload(operator.or_, strict=False)
@extending.overload(operator.ior, strict=False)
def _or(a: Any, b: Any) -> Any:
    return (lambda a, b: _either(a, b)) if isinstance(a, _BoardsType) else None


@extending.overload(operator.invert, strict=False)
def _invert(a: Any) -> Any:
    return (lambda a: _complement(a)) if isinstance(a, _BoardsType) else None


@_intrinsic
def where_any(_: Any, test: Any, value: Any) -> Any:
    """`value` in the lanes where `test` is not empty, and nothing in the others."""
    return _lanewise((test, value), lambda b, t, v: _keep(b, _nonempty(b, t), v))


@_intrinsic
def narrowed(_: Any, cells: Any, wish: Any) -> Any:
    """`cells & wish`, unless that is empty; then `cells`."""

    def emit(builder: Any, old: list[Any], wanted: list[Any]) -> list[Any]:
        new = list(map(builder.and_, old, wanted))
        flags = _nonempty(builder, new)
        return [builder.select(flags, a, b) for a, b in zip(new, old, strict=True)]

    return _lanewise((cells, wish), emit)


@_intrinsic
def in_lanes(_: Any, chosen: Any, value: Any, like: Any) -> Any:
    """Boards as wide as `like`, with `value` in the lanes whose bit is set in `chosen`."""

    def emit(builder: Any, bits: Any, words: list[Any], _: Any) -> list[Any]:
        bits = builder.trunc(bits, ir.IntType(like.lanes))
        flags = builder.bitcast(bits, ir.VectorType(ir.IntType(1), like.lanes))
        return _keep(builder, flags, words)

    return _lanewise((types.int64, value, like), emit)


def _shift(builder: Any, words: list[Any], count: Any, move: Any, carry: Any) -> list[Any]:
    lanes = words[0].type.count
    near = _spread(builder, count, lanes)
    far = _spread(builder, builder.sub(_WORD(_WORD_BITS), count), lanes)
    moved = [move(word, near) for word in words]
    return moved[:1] + [
        builder.or_(word, carry(source, far))
        for word, source in zip(moved[1:], words, strict=False)
    ]


@_intrinsic
def shift_up(_: Any, value: Any, count: Any) -> Any:
    """Move every bit `count` places up, for `count` from 1 to 63."""
    return _lanewise((value, types.int64), lambda b, w, n: _shift(b, w, n, b.shl, b.lshr))


@_intrinsic
def shift_down(_: Any, value: Any, count: Any) -> Any:
    """Move every bit `count` places down, for `count` from 1 to 63."""
    return _lanewise(
        (value, types.int64), lambda b, w, n: _shift(b, w[::-1], n, b.lshr, b.shl)[::-1]
    )


@_intrinsic
def union(_: Any, value: Any) -> Any:
    """One board with the cells of all lanes."""

    def build(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        shape = ir.FunctionType(_WORD, [value.vector])
        name = f"llvm.vector.reduce.or.v{value.lanes}i64"
        fold = cgutils.get_or_insert_function(builder.module, shape, name)
        words = [builder.call(fold, [word]) for word in _words(builder, values[0], value.lanes)]
        return cgutils.pack_array(builder, [_spread(builder, word, 1) for word in words])

    return _BoardsType(value.words, 1)(value), build


@_intrinsic
def occupied(_: Any, value: Any) -> Any:
    """An integer with a bit set for each lane that is not empty."""

    def build(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        flags = _nonempty(builder, _words(builder, values[0], value.lanes))
        return builder.zext(builder.bitcast(flags, ir.IntType(value.lanes)), _WORD)

    return types.int64(value), build


@_intrinsic
def first_cell(_: Any, board: Any) -> Any:
    """The lowest cell of a one-lane board that is not empty."""

    def build(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        cell = _WORD(0)
        for index, vector in reversed(list(enumerate(_words(builder, values[0], 1)))):
            word = builder.extract_element(vector, _INDEX(0))
            here = builder.add(builder.cttz(word, cgutils.false_bit), _WORD(index * _WORD_BITS))
            cell = builder.select(cgutils.is_not_null(builder, word), here, cell)
        return cell

    return types.int64(board), build


def _addresses(context: Any, builder: Any, field: Any, array: Any, lane: Any) -> list[Any]:
    """Where each word of one lane of a (words, lanes) field lies."""
    words, lanes = field.shape
    data = context.make_array(field)(context, builder, array).data
    start = builder.gep(data, [lane])
    return [builder.gep(start, [_WORD(word * lanes)]) for word in range(words)]


def _reader(field: Any, lanes: int, *more: Any) -> Any:
    result = _BoardsType(field.shape[0], lanes)

    def build(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        places = _addresses(context, builder, field, values[0], values[1] if more else _WORD(0))
        pointer = result.vector.as_pointer()
        words = [builder.load(builder.bitcast(place, pointer), align=8) for place in places]
        return cgutils.pack_array(builder, words)

    return result(field, *more), build


@_intrinsic
def load(_: Any, field: Any) -> Any:
    """All lanes of a record's field."""
    return _reader(field, field.shape[1])


@_intrinsic
def lane(_: Any, field: Any, index: Any) -> Any:
    """One lane of a record's field."""
    return _reader(field, 1, types.int64)


@_intrinsic
def store(_: Any, field: Any, value: Any) -> Any:
    """Write all lanes of a record's field."""

    def build(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        places = _addresses(context, builder, field, values[0], _WORD(0))
        for place, word in zip(places, _words(builder, values[1], field.shape[1]), strict=True):
            builder.store(word, builder.bitcast(place, word.type.as_pointer()), align=8)
        return context.get_dummy_value()

    return types.none(field, value), build
