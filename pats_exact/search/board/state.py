"""The nodes of the board kernel: how one is made from another, and what it rules out.

Each member of the clique is a *tile*. Along each axis a tile has an input and an output *port*,
and a glue is the set of ports that carry it. Cells hold only their tile's number, so the cost of
uniting two glues does not grow with the pattern. Forced merges between two parts outside the
clique are put off until one of them joins it.

A node is copied on branching; there is nothing to undo. docs/search.md has the soundness
argument for each rule in one place.
"""

from functools import cache

import numpy as np
from numba.cpython.unsafe.numbers import trailing_zeros

from pats_exact.search.compiling.jit import CACHE_LINE, Record, inline
from pats_exact.search.compiling.vectors import (
    BLOCK,
    NOTHING,
    Vector,
    high,
    lanes_with,
    load,
    look_up,
    low,
    planes,
    store,
    where_any,
)

MAX_TILES, MAX_CELLS = 16, 256
SMALL = 64  # cells: the kernel is compiled for this much room, and for MAX_CELLS
OUTPUT, PORTS = (
    MAX_TILES,
    2 * MAX_TILES,
)  # a tile's input port is its number; add OUTPUT for the other
VERTICAL, HORIZONTAL = range(2)
NORTH, EAST, SOUTH, WEST = range(4)
RIM = 64  # arrays that are read at a cell's neighbours have this much before and after the cells
FREE = NOTHING

_SUBSETS = np.array([[-(n >> bit & 1) for n in range(16)] for bit in range(4)]).astype(np.uint16)


def _record(*fields: tuple[str, type, tuple[int, ...]]) -> np.dtype[np.void]:
    padding = -np.dtype(list(fields)).itemsize % CACHE_LINE
    return np.dtype([*fields, ("padding", np.uint8, (padding,))])


@cache
def node_type(room: int) -> np.dtype[np.void]:
    """A constructible partition with its clique, on a board with room for so many cells."""
    return _record(
        # Sets of tiles, for each axis and port:
        ("takers", np.uint16, (2, PORTS)),  # those whose input is the port's glue
        ("givers", np.uint16, (2, PORTS)),  # those whose output is
        ("apart", np.uint16, (2, PORTS)),  # those whose input can never be
        ("tile", np.uint8, (room + 2 * RIM,)),  # by cell, or FREE
        ("company", np.uint8, (room,)),  # the merit that a cell has from placed neighbours
        ("coloured", np.uint16, (MAX_TILES,)),  # by colour: its tiles
        ("free", np.int64, ()),
        ("tiles", np.int64, ()),
        ("spare", np.int64, ()),  # the limit, less the tiles and the colours that lack one
    )


@cache
def grid_type(room: int) -> np.dtype[np.void]:
    """What stays fixed during a search, with its scratch space and its counters."""
    each_cell, with_rim = (room,), (room + 2 * RIM,)
    return _record(
        ("colour", np.uint8, with_rim),
        ("west_shore", np.uint8, each_cell),  # all bits set where there is no cell to the west
        ("east_shore", np.uint8, each_cell),
        ("beyond", np.uint8, each_cell),  # and where there is no cell at all
        ("halo", np.uint8, (room, room)),  # the company that a cell gives to each other
        ("bias", np.uint8, (2, room)),  # a cell's own merit: late, and while tiles can be added
        ("nearness", np.uint8, (2, room)),  # what that is until failures steer
        ("merits", np.uint8, (2, 16)),  # by number of options: to the cell, and to its neighbours
        ("givers_of", np.uint8, (2, 4 * PORTS)),  # scratch, as are the next three
        ("options", np.uint8, (2 * room,)),
        ("merit", np.uint8, each_cell),
        ("tightness", np.uint8, with_rim),
        ("near", np.uint16, (room, 4)),  # places in `tile`; one in the rim if there is no cell
        ("failures", np.int64, each_cell),  # how often each cell ran out of options
        *((name, np.int64, ()) for name in ("all_failures", "next_review", "hot_spot", "patience")),
        *((name, np.int64, ()) for name in ("width", "cells", "limit")),
        *((name, np.int64, ()) for name in ("depth", "merges", "logged", "random")),
    )


@inline
def extent(grid: Record) -> int:
    """How far loops over blocks of cells go. On a small board they are unrolled in full."""
    return SMALL if len(grid.beyond) == SMALL else int(grid.cells)


@inline
def _separate(node: Record, axis: int, some: int, others: int) -> None:
    """Record that the inputs of these tiles can never be those of the others."""
    takers = load(node.takers[axis], 0, PORTS)
    ours, theirs = takers & some, takers & others
    apart = where_any(ours, ~lanes_with(low(theirs), 0)) | where_any(
        theirs, ~lanes_with(low(ours), 0)
    )
    store(node.apart[axis], 0, load(node.apart[axis], 0, PORTS) | apart)


@inline
def _unite(node: Record, axis: int, first: int, second: int) -> bool:
    """Make one glue of those on two ports, unless they are apart."""
    takers, givers, apart = node.takers[axis], node.givers[axis], node.apart[axis]
    some, others = takers[first], takers[second]
    taking, giving = some | others, givers[first] | givers[second]
    rivals = apart[first] | apart[second]
    if rivals & taking:
        return False
    if not some & others:
        ports = load(takers, 0, PORTS) & taking | load(givers, 0, PORTS) & giving
        store(takers, 0, load(takers, 0, PORTS) | where_any(ports, taking))
        store(givers, 0, load(givers, 0, PORTS) | where_any(ports, giving))
        before = load(apart, 0, PORTS)
        store(apart, 0, before | where_any(ports, rivals) | where_any(before & taking, taking))
        _separate(node, 1 - axis, some, others)  # tiles that share one input differ in the other
    return True


@inline
def _attach(grid: Record, node: Record, cell: int, tile: int) -> bool:
    """Put a tile on a cell, and unite its glues with those that it touches."""
    node.tile[RIM + cell] = tile
    node.free -= 1
    for at in range(0, extent(grid), BLOCK):
        store(node.company, at, load(node.company, at, BLOCK) + load(grid.halo[cell], at, BLOCK))
    near, touching = grid.near[cell], 0
    for side in range(4):
        other = node.tile[near[side]]
        giver, taker = (tile, other & 15) if side < SOUTH else (other & 15, tile)
        touching |= (other != FREE) * (~node.takers[side & 1, OUTPUT + giver] >> taker & 1) << side
    while touching:
        side, touching = trailing_zeros(touching), touching & touching - 1
        other = node.tile[near[side]] & 15
        giver, taker = (tile, other) if side < SOUTH else (other, tile)
        if not _unite(node, side & 1, OUTPUT + giver, taker):
            return False
    return True


@inline
def _behind(grid: Record, node: Record, first: int) -> tuple[Vector, Vector]:
    """The tiles to the south and to the west of a block of cells."""
    west = load(node.tile, RIM + first - 1, BLOCK) | load(grid.west_shore, first, BLOCK)
    return load(node.tile, RIM + first - grid.width, BLOCK), west


@inline
def _takers_from(node: Record, axis: int, tiles: Vector) -> Vector:
    return look_up(planes(load(node.takers[axis], OUTPUT, MAX_TILES)), tiles)


@inline
def _forced_cell(grid: Record, node: Record) -> int:
    """A free cell that is offered both inputs of a tile, or else -1."""
    cell = -1
    for at in range(0, extent(grid), BLOCK):
        south, west = _behind(grid, node, at)
        both = _takers_from(node, VERTICAL, south) & _takers_from(node, HORIZONTAL, west)
        forced = where_any(low(both) | high(both), load(node.tile, RIM + at, BLOCK))
        cells = lanes_with(forced, FREE)
        cell = at + trailing_zeros(cells) if cells else cell
    return cell


@inline
def _offered(grid: Record, node: Record, corner: int) -> tuple[int, int]:
    """The ports that offer a cell its south and its west glue."""
    near = grid.near[corner]
    return OUTPUT + node.tile[near[SOUTH]], OUTPUT + node.tile[near[WEST]]


@inline
def _copy(grid: Record, node: Record, child: Record) -> None:
    for axis in range(2):
        store(child.takers[axis], 0, load(node.takers[axis], 0, PORTS))
        store(child.givers[axis], 0, load(node.givers[axis], 0, PORTS))
        store(child.apart[axis], 0, load(node.apart[axis], 0, PORTS))
    for at in range(0, extent(grid), BLOCK):
        store(child.tile, RIM + at, load(node.tile, RIM + at, BLOCK))
        store(child.company, at, load(node.company, at, BLOCK))
    store(child.coloured, 0, load(node.coloured, 0, MAX_TILES))
    child.free, child.tiles, child.spare = node.free, node.tiles, node.spare


@inline
def place(grid: Record, node: Record, child: Record, cell: int, tile: int) -> bool:
    """Merge a cell into a tile, or promote it to a new one, and make the forced merges."""
    _copy(grid, node, child)
    cell &= MAX_CELLS - 1  # these masks only tell the compiler that no index is negative
    if tile == node.tiles:
        child.tiles += 1
        child.spare -= child.coloured[grid.colour[RIM + cell]] != 0
        child.coloured[grid.colour[RIM + cell]] |= 1 << tile
    else:
        grid.merges += 1
    while child.coloured[grid.colour[RIM + cell]] >> tile & 1:
        if not _attach(grid, child, cell, tile & MAX_TILES - 1):
            break
        cell = _forced_cell(grid, child)
        if cell < 0:
            return True
        south, west = _offered(grid, child, cell)
        tile = trailing_zeros(child.takers[VERTICAL, south] & child.takers[HORIZONTAL, west] & -1)
    return False


@inline
def study_corners(grid: Record, node: Record) -> int:
    """Draw conclusions from the free cells that have tiles to the south and to the west.

    One that has one input of a tile of another colour must never get the other. One that has
    the same inputs as a cell of another colour is doomed: whichever tile it gets, new or old,
    its twin is forced into that. Return such a cell, or else -1.
    """
    for word in range(0, extent(grid), SMALL):
        corners = 0
        for at in range(word, word + SMALL, BLOCK):
            south, west = _behind(grid, node, at)
            inner = load(node.tile, RIM + at, BLOCK) & ~(south | west) & FREE
            corners |= lanes_with(inner, FREE) << at - word
        while corners:
            corner, corners = word + trailing_zeros(corners), corners & corners - 1
            below, beside = _offered(grid, node, corner)
            colour = grid.colour[RIM + corner]
            up, across = node.takers[VERTICAL, below], node.takers[HORIZONTAL, beside]
            _separate(node, VERTICAL, up, across & ~node.coloured[colour])
            _separate(node, HORIZONTAL, across, up & ~node.coloured[colour])
            others = corners
            while others:
                twin, others = word + trailing_zeros(others), others & others - 1
                under, left = _offered(grid, node, twin)
                alike = node.givers[VERTICAL, below] >> under - OUTPUT
                alike &= node.givers[HORIZONTAL, beside] >> left - OUTPUT
                if alike & (grid.colour[RIM + twin] != colour):
                    return int(corner)
    return -1


@inline
def tabulate(grid: Record, node: Record) -> None:
    """For each four tiles, and each subset of them: the tiles whose output one of them takes."""
    for axis in range(2):
        givers = node.givers[axis]
        for first in range(0, MAX_TILES, 4):
            if first < max(8, grid.limit):
                table = load(_SUBSETS[0], 0, MAX_TILES) & givers[first]
                for bit in range(1, 4):
                    table |= load(_SUBSETS[bit], 0, MAX_TILES) & givers[first + bit]
                store(grid.givers_of[axis], 8 * first, planes(table))


@inline
def _givers_of(grid: Record, axis: int, tiles: Vector) -> Vector:
    tables = grid.givers_of[axis]
    found = look_up(load(tables, 0, PORTS), low(tiles) & 15)
    found |= look_up(load(tables, PORTS, PORTS), low(tiles) >> 4)
    if grid.limit > 8:
        found |= look_up(load(tables, 2 * PORTS, PORTS), high(tiles) & 15)
    if grid.limit > 12:
        found |= look_up(load(tables, 3 * PORTS, PORTS), high(tiles) >> 4)
    return found


@inline
def _ruled_out(
    grid: Record, node: Record, axis: int, before: Vector, after: Vector, aside: Vector, at: int
) -> Vector:
    """For a block of cells, the tiles that would unite two glues that are apart on one axis.

    `before` and `after` are the tiles on their neighbours. The cells after them start `at`, and
    `aside` offers those their other input.
    """
    apart = load(node.apart[axis], 0, PORTS)
    alike = look_up(planes(load(node.coloured, 0, MAX_TILES)), load(grid.colour, at, BLOCK))
    # The next cell would be forced into one of these by getting its input along this axis.
    barred = _takers_from(node, 1 - axis, aside) & ~alike
    unwanted = look_up(planes(low(apart)), after) | barred
    return look_up(planes(high(apart)), before) | _givers_of(grid, axis, unwanted)


@inline
def options(grid: Record, node: Record, first: int) -> Vector:
    """For a block of cells, the tiles that the look-ahead cannot rule out, after `tabulate`."""
    at, width, tile = RIM + first, grid.width, node.tile
    no_west, no_east = load(grid.west_shore, first, BLOCK), load(grid.east_shore, first, BLOCK)
    south, west = _behind(grid, node, first)
    north, east = load(tile, at + width, BLOCK), load(tile, at + 1, BLOCK) | no_east
    north_west = load(tile, at + width - 1, BLOCK) | no_west
    south_east = load(tile, at - width + 1, BLOCK) | no_east
    ruled_out = _ruled_out(grid, node, VERTICAL, south, north, north_west, at + width)
    ruled_out |= _ruled_out(grid, node, HORIZONTAL, west, east, south_east, at + 1)
    alike = look_up(planes(load(node.coloured, 0, MAX_TILES)), load(grid.colour, at, BLOCK))
    return alike & ~ruled_out
