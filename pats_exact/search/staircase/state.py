"""A state of the staircase beam: how it is laid out in bytes, and how it grows.

For each axis it holds the tiles' input glues, their output glues, and the *offers*: the glue that
each column or row offers to its next cell. Finding a tile is a vector comparison, and uniting two
glues is a vector blend. Every cell that the tiles force is grown at once.

A *rival* of a cell is a tile that matches just one of its two inputs. If they count, a state keeps
two running sums: of the tiles in use over the covered cells, which is exact in the end, and of all
tiles over the cells where kept tiles are expected, which foresees what a union will cost.
"""

from typing import Any, NamedTuple

import numpy as np
from numba.cpython.unsafe.numbers import trailing_zeros
from numba.extending import overload

from pats_exact.compiling.jit import Record, record_type
from pats_exact.compiling.unsigned import inline, kernel
from pats_exact.compiling.vectors import lanes_with, load, replaced, store

LANES = 64
UNCHOSEN = 254  # as a glue: one of the seed that is still free. As a colour: don't-care.
VACANT = 255  # a place in the table that has no tile
NEW_TILE = 255
# A state begins with these 64-bit counts. The last has a bit for each tile that stands on a cell.
TILES, USED, UNIONS, COVERED, FIRST_OPEN, RIVALS, EXPECTED_RIVALS, GLUES = range(8)
PINNED = GLUES + 2  # for each axis: the glues below this are bought, and no two are ever united
USED_SET, HEADER_BYTES = PINNED + 2, 128
RECTANGLE = record_type(np.int64, "column row width height")
"""Columns are numbered through all rectangles, and so are rows. These are its first ones."""


class Offsets(NamedTuple):
    """Sizes, and where each part of a state begins. All are multiples of `LANES`."""

    room: int  # for tiles
    vertical: int  # the inputs, the outputs and the offers of the columns
    horizontal: int  # the same for the rows
    colours: int
    firsts: int  # the first tile of each column, and then of each row, which tells the seed
    heights: int  # 16 bits for each column: how many of its cells are placed
    uses: int  # 32 bits for each tile: on how many cells it stands. Empty unless rivals count.
    size: int


class Pool(NamedTuple):
    """All states, as four views of the same memory. A state is named by its first byte."""

    offsets: Offsets
    bytes: Any
    shorts: Any
    ints: Any
    words: Any
    pattern: Any  # by column, then y
    rectangles: Any  # a RECTANGLE for the pattern, or for each example
    expected: Any  # for each tile: on how many cells it will stand, going by an earlier set
    followers: Any  # for each column and then each row: the next that shares its seed glue, or 0
    corners: Any  # scratch, by a pair of glues; the last entry counts the times that it was used


@inline
def inputs_at(offsets: Offsets, axis: int) -> int:
    return offsets.horizontal if axis else offsets.vertical


@inline
def _tile_count(pool: Pool, state: int) -> int:
    return int(pool.words[(state >> 3) + TILES])


@inline
def holding(pool: Pool, at: int, value: int) -> int:
    """A bit for each of 64 bytes that holds this value."""
    return int(lanes_with(load(pool.bytes, at, LANES), value))


@inline
def _takers(pool: Pool, state: int, axis: int, glue: int, only_used: bool) -> int:
    """How many tiles have this input."""
    count, inputs = 0, state + inputs_at(pool.offsets, axis)
    for first in range(0, _tile_count(pool, state), LANES):
        bits = holding(pool, inputs + first, glue)
        if only_used:
            bits &= pool.words[(state >> 3) + USED_SET + (first >> 6)]
        while bits:  # the compiler makes this one instruction
            bits, count = bits & bits - 1, count + 1
    return count


def counts_rivals(pool: Pool) -> bool:
    """It follows from a type, so the plain beam is compiled without any code for rivals."""
    return bool(pool.expected.dtype == np.int64)


@overload(counts_rivals, jit_options={"forceinline": True, "_nrt": False})
def _compiled_counts_rivals(pool):  # type: ignore[no-untyped-def]
    counts = pool[pool.fields.index("expected")].dtype.bitwidth == 64
    return lambda pool: counts


@inline
def _add_rivals(pool: Pool, state: int, axis: int, glue: int, used: int, every: int) -> None:
    """Tiles begin to take this glue: `every` of them, of which some are `used` already."""
    offsets, counts = pool.offsets, state >> 3
    for first in range(0, offsets.room, LANES):
        tiles = holding(pool, state + inputs_at(offsets, axis) + first, glue)
        while tiles:
            tile, tiles = first + trailing_zeros(tiles), tiles & tiles - 1
            pool.words[counts + RIVALS] += used * pool.ints[(state + offsets.uses >> 2) + tile]
            pool.words[counts + EXPECTED_RIVALS] += every * pool.expected[tile]


@inline
def _tile_taking(pool: Pool, state: int, south: int, west: int) -> int:
    offsets = pool.offsets
    for first in range(0, _tile_count(pool, state), LANES):
        at = state + first
        found = holding(pool, at + offsets.vertical, south) & holding(
            pool, at + offsets.horizontal, west
        )
        if found:
            return int(first + trailing_zeros(found))
    return -1


@inline
def _clash(pool: Pool, state: int, axis: int, glue: int, other: int) -> bool:
    """Whether uniting two glues would give two tiles the same inputs, or both are pinned."""
    offsets = pool.offsets
    if max(glue, other) < pool.words[(state >> 3) + PINNED + axis]:
        return True
    along, across = state + inputs_at(offsets, axis), state + inputs_at(offsets, 1 - axis)
    for first in range(0, _tile_count(pool, state), LANES):
        tiles = holding(pool, along + first, glue)
        while tiles:
            beside = pool.bytes[across + first + trailing_zeros(tiles)]
            tiles &= tiles - 1
            for at in range(0, _tile_count(pool, state), LANES):
                if holding(pool, along + at, other) & holding(pool, across + at, beside):
                    return True
    return False


@inline
def _unite(pool: Pool, state: int, axis: int, lost: int, kept: int) -> None:
    offsets = pool.offsets
    if counts_rivals(pool):
        for glue, other in ((int(lost), int(kept)), (int(kept), int(lost))):
            used = _takers(pool, state, axis, other, True)
            _add_rivals(pool, state, axis, glue, used, _takers(pool, state, axis, other, False))
    end = offsets.colours if axis else offsets.horizontal
    for at in range(state + inputs_at(offsets, axis), state + end, LANES):
        store(pool.bytes, at, replaced(load(pool.bytes, at, LANES), lost, kept))
    pool.words[(state >> 3) + UNIONS] += 1


@inline
def _fresh_glue(pool: Pool, state: int, axis: int) -> int:
    """An unused number, or UNCHOSEN if there is none. Once all have been used, one is sought."""
    offsets, count = pool.offsets, (state >> 3) + GLUES + axis
    if pool.words[count] < UNCHOSEN:
        pool.words[count] += 1
        return int(pool.words[count] - 1)
    end = offsets.colours if axis else offsets.horizontal
    for glue in range(pool.words[(state >> 3) + PINNED + axis], UNCHOSEN):
        seen = 0
        for at in range(state + inputs_at(offsets, axis), state + end, LANES):
            seen |= holding(pool, at, glue)
        if not seen:
            return glue
    return UNCHOSEN


@inline
def offered(pool: Pool, state: int, axis: int, line: int) -> int:
    return int(pool.bytes[state + inputs_at(pool.offsets, axis) + 2 * pool.offsets.room + line])


@inline
def input_of(pool: Pool, state: int, axis: int, tile: int) -> int:
    return int(pool.bytes[state + inputs_at(pool.offsets, axis) + tile])


@inline
def _add_tile(pool: Pool, state: int, column: int, row: int) -> bool:
    """A tile that takes what this cell is offered, and has outputs of its own."""
    offsets, tile = pool.offsets, _tile_count(pool, state)
    pool.words[(state >> 3) + TILES] += 1
    pool.bytes[state + offsets.colours + tile] = UNCHOSEN
    for axis in range(2):
        at = state + inputs_at(offsets, axis)
        offer = at + 2 * offsets.room + (row if axis else column)
        if pool.bytes[offer] == UNCHOSEN:
            pool.bytes[offer] = _fresh_glue(pool, state, axis)
        if counts_rivals(pool):
            _add_rivals(pool, state, axis, pool.bytes[offer], 0, 1)
        pool.bytes[at + tile] = pool.bytes[offer]
        pool.bytes[at + offsets.room + tile] = output = _fresh_glue(pool, state, axis)
        if output == UNCHOSEN:
            return False
    return True


@inline
def _offer_inputs(pool: Pool, state: int, column: int, row: int, tile: int) -> bool:
    """Unite what this cell is offered with a tile's inputs.

    The first axis is known not to clash.
    """
    changed = False
    for axis in range(2):
        offer = (
            state
            + inputs_at(pool.offsets, axis)
            + 2 * pool.offsets.room
            + (row if axis else column)
        )
        glue, wanted = pool.bytes[offer], input_of(pool, state, axis, tile)
        if glue == UNCHOSEN:
            pool.bytes[offer] = wanted
        elif glue != wanted:
            if changed and _clash(pool, state, axis, glue, wanted):
                return False
            _unite(pool, state, axis, max(glue, wanted), min(glue, wanted))
            changed = True
    return True


@inline
def _begin_line(pool: Pool, state: int, axis: int, line: int, tile: int) -> None:
    """Note a line's first tile, and pass its seed glue on to the next line that shares it."""
    offsets, number = pool.offsets, line + axis * len(pool.pattern)
    pool.bytes[state + offsets.firsts + number] = tile
    follower = pool.followers[number]
    if follower:
        offer = state + inputs_at(offsets, axis) + 2 * offsets.room
        pool.bytes[offer + follower] = input_of(pool, state, axis, tile)


@inline
def _is_doomed(pool: Pool, south: int, west: int, colour: int, stamp: int) -> bool:
    """Whether a cell of another colour is waiting for a tile with these same inputs."""
    if max(south, west, colour) == UNCHOSEN:
        return False
    before = pool.corners[south << 8 | west]
    pool.corners[south << 8 | west] = stamp | colour
    return bool(0 < before ^ (stamp | colour) < 256)


@inline
def _note_use(pool: Pool, state: int, tile: int, south: int, west: int) -> None:
    counts = state >> 3
    used = pool.words[counts + USED_SET + (tile >> 6)]
    if not used >> (tile & 63) & 1:
        pool.words[counts + USED_SET + (tile >> 6)] = used | 1 << (tile & 63)
        pool.words[counts + USED] += 1
        if counts_rivals(pool):
            _add_rivals(pool, state, 0, south, 1, 0)
            _add_rivals(pool, state, 1, west, 1, 0)
    if counts_rivals(pool):
        pool.ints[(state + pool.offsets.uses >> 2) + tile] += 1
        rivals = _takers(pool, state, 0, south, True) + _takers(pool, state, 1, west, True) - 2
        pool.words[counts + RIVALS] += rivals


@inline
def _grow_rectangle(pool: Pool, state: int, rectangle: Record, stamp: int) -> bool:
    offsets, data, counts = pool.offsets, pool.bytes, state >> 3
    left, bottom, height = rectangle.column, rectangle.row, rectangle.height
    norths = state + offsets.vertical + offsets.room
    easts = state + offsets.horizontal + offsets.room
    columns, rows = norths + offsets.room, easts + offsets.room + bottom
    heights = state + offsets.heights >> 1
    reach, covered = height, 0  # how high the column to the west stands
    for x in range(max(left, pool.words[counts + FIRST_OPEN]), left + rectangle.width):
        y = int(pool.shorts[heights + x])
        if y < reach:
            south = data[columns + x]
            while y < reach:
                west, colour = data[rows + y], pool.pattern[x, y]
                tile = _tile_taking(pool, state, south, west)
                if tile < 0:
                    if _is_doomed(pool, south, west, colour, stamp):
                        return False
                    break
                if data[state + offsets.colours + tile] != colour and colour != UNCHOSEN:
                    if data[state + offsets.colours + tile] != UNCHOSEN:
                        return False
                    data[state + offsets.colours + tile] = colour
                if y == 0:
                    _begin_line(pool, state, 0, x, tile)
                if x == left:
                    _begin_line(pool, state, 1, bottom + y, tile)
                _note_use(pool, state, tile, south, west)
                south, data[rows + y] = data[norths + tile], data[easts + tile]
                y, covered = y + 1, covered + 1
            data[columns + x], pool.shorts[heights + x] = south, y
        if y == height and x == pool.words[counts + FIRST_OPEN]:
            pool.words[counts + FIRST_OPEN] = x + 1
        if y == 0:
            break
        reach = y
    pool.words[counts + COVERED] += covered
    return True


@inline
def grow(pool: Pool, state: int) -> bool:
    """Place every cell that is offered both inputs of a tile. False if one gets a wrong colour."""
    pool.corners[len(pool.corners) - 1] = stamp = pool.corners[len(pool.corners) - 1] + 256
    number = 0
    while number < len(pool.rectangles):
        if not _grow_rectangle(pool, state, pool.rectangles[number], stamp):
            return False
        number += 1
    return True


@inline
def branch(pool: Pool, parent: int, child: int, column: int, row: int, tile: int) -> bool:
    """Make `child` the state in which this cell has got this tile, or a new one."""
    for at in range(0, pool.offsets.size, LANES):
        store(pool.bytes, child + at, load(pool.bytes, parent + at, LANES))
    placed = (
        _add_tile(pool, child, column, row)
        if tile == NEW_TILE
        else _offer_inputs(pool, child, column, row, tile)
    )
    return placed and grow(pool, child)


@kernel
def lay_out(pool: Pool, state: int, partition: Any) -> None:
    """Grow a finished state again, and write down the tile on each cell, row by row."""
    offsets, cell = pool.offsets, 0
    norths = state + offsets.vertical + offsets.room
    easts = state + offsets.horizontal + offsets.room
    columns, rows = state + offsets.firsts, state + offsets.firsts + len(pool.pattern)
    for number in range(len(pool.rectangles)):
        rectangle = pool.rectangles[number]
        for y in range(rectangle.height):
            west = input_of(pool, state, 1, pool.bytes[rows + rectangle.row + y])
            for x in range(rectangle.width):
                if y:
                    south = int(pool.bytes[norths + partition[cell - rectangle.width]])
                else:
                    south = input_of(pool, state, 0, pool.bytes[columns + rectangle.column + x])
                partition[cell] = tile = _tile_taking(pool, state, south, west)
                west, cell = pool.bytes[easts + tile], cell + 1
