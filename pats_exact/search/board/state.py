"""The nodes of the board kernel: how one is made from another, and what it rules out.

Each member of the clique is a *tile*. Along each axis a tile has an input and an output *port*,
and a glue is the set of ports that carry it. Cells hold only their tile's number, so the cost of
uniting two glues does not grow with the pattern. Forced merges between two parts outside the
clique are put off until one of them joins it.

A tile that has stood only on don't-care cells is *blank*, and takes the colour of its first other
cell. A tied position of the seed is a tile outside the board, or on a wall. Those have the highest
numbers, and only their outputs are ever used.

The arrays' types tell the compiler the form: the width of a set, the room for cells, and whether
the question is plain. So one source serves all, and none pays for what it does not need.

A node is copied on branching; there is nothing to undo. docs/search.md has the soundness
argument for each rule in one place.
"""

from functools import cache
from typing import NamedTuple

import numpy as np
from numba.cpython.unsafe.numbers import trailing_zeros

from pats_exact.compiling.jit import CACHE_LINE, Record, inline
from pats_exact.compiling.vectors import (
    BLOCK,
    NOTHING,
    Vector,
    any_plane,
    high,
    lanes_with,
    load,
    load_sets,
    look_up,
    low,
    plane,
    planes,
    store,
    where_any,
)

WIDTHS = {16: np.uint16, 32: np.uint32, 64: np.int64}
MAX_TILES, MAX_CELLS = 63, 1024
SMALL = 64  # cells: the narrowest kernel is compiled for this much room, and for MAX_CELLS
VERTICAL, HORIZONTAL = range(2)
NORTH, EAST, SOUTH, WEST = range(4)
RIM = 64  # arrays that are read at a cell's neighbours have this much before and after the cells
FREE = NOTHING
WALL = NOTHING | 1  # a site between examples that holds no tile of a seed


class Form(NamedTuple):
    """What one compiled form of the kernel has room for."""

    width: int
    """Bits in a set, and so tiles and colours. A tile's input port is its number, and its output
    port that plus the width."""
    room: int
    """Cells."""
    plain: bool
    """If not, the last colour stands for don't-care, and there may be ties and walls."""


def _record(*fields: tuple[str, type, tuple[int, ...]]) -> np.dtype[np.void]:
    padding = -np.dtype(list(fields)).itemsize % CACHE_LINE
    return np.dtype([*fields, ("padding", np.uint8, (padding,))])


@cache
def node_type(form: Form) -> np.dtype[np.void]:
    """A constructible partition with its clique."""
    (width, room, plain), sets = form, WIDTHS[form.width]
    return _record(
        # Sets of tiles, for each axis and port:
        ("takers", sets, (2, 2 * width)),  # those whose input is the port's glue
        ("givers", sets, (2, 2 * width)),  # those whose output is
        ("apart", sets, (2, 2 * width)),  # those whose input can never be
        # By cell, or FREE. The south arm lies in the first rim, and the west arm after the second.
        ("tile", np.uint8, (room + (2 if plain else 3) * RIM,)),
        ("company", np.uint8, (room,)),  # the merit that a cell has from placed neighbours
        ("coloured", sets, (width,)),  # by colour: the tiles that may stand on it
        ("free", np.int64, ()),
        ("tiles", np.int64, ()),
        ("slack", np.int64, ()),  # the limit, less the coloured tiles and the colours that lack one
        ("shown", np.int64, ()),  # the set of colours that have a tile
        ("blank", np.int64, ()),  # the set of blank tiles
    )


@cache
def grid_type(form: Form) -> np.dtype[np.void]:
    """What stays fixed during a search, with its scratch space and its counters."""
    (width, room, plain), sets = form, WIDTHS[form.width]
    each_cell, with_rim = (room,), (room + 2 * RIM,)
    return _record(
        ("colour", np.uint8, with_rim),
        ("west_shore", np.uint8, with_rim),  # all bits set where there is no cell to the west
        ("east_shore", np.uint8, each_cell),
        ("beyond", np.uint8, each_cell),  # and where there is no cell at all
        ("west_arm", np.uint8, (RIM,) if plain else with_rim),  # on that shore: the seed's tile
        ("halos", np.uint8, (8 * room,)),  # the company that a cell gives to those around it
        ("bias", np.uint8, (2, room)),  # a cell's own merit: late, and while tiles can be added
        ("nearness", np.uint8, (2, room)),  # what that is until failures steer
        ("subsets", sets, (4, 16)),  # by bit and number: all ones if the number has that bit
        ("givers_of", sets, (2, 4 * width)),  # scratch, as are the next three
        ("options", np.uint8, (width // 8 * room,)),
        ("merit", np.uint8, each_cell),
        ("tightness", np.uint8, with_rim),
        ("singletons", sets, (width,)),
        ("merits", np.uint8, (2, 16)),  # by number of options: to the cell, and to its neighbours
        ("near", np.uint16, (room, 4)),  # places in `tile`; one in the rim if there is no cell
        ("halo_at", np.uint16, each_cell),  # where in `halos` that begins, for the first cell
        ("failures", np.int64, each_cell),  # how often each cell ran out of options
        *((name, np.int64, ()) for name in ("all_failures", "next_review", "hot_spot", "patience")),
        *((name, np.int64, ()) for name in ("width", "cells", "limit")),
        *((name, np.int64, ()) for name in ("depth", "deepest", "merges", "logged", "random")),
    )


@inline
def extent(grid: Record) -> int:
    """How far loops over blocks of cells go. On a small board they are unrolled in full."""
    return SMALL if len(grid.beyond) == SMALL else int(grid.cells)


@inline
def _is_plain(grid: Record) -> bool:
    return len(grid.west_arm) == RIM


@inline
def set_width(node: Record) -> int:
    return len(node.coloured)


@inline
def _ports(sets: Record) -> Vector:
    return load_sets(sets, 0, 2)


@inline
def _separate(node: Record, axis: int, some: int, others: int) -> None:
    """Record that the inputs of these tiles can never be those of the others."""
    takers = _ports(node.takers[axis])
    ours, theirs = takers & some, takers & others
    apart = where_any(ours, ~lanes_with(low(theirs), 0))
    apart |= where_any(theirs, ~lanes_with(low(ours), 0))
    store(node.apart[axis], 0, _ports(node.apart[axis]) | apart)


@inline
def _unite(node: Record, axis: int, first: int, second: int) -> bool:
    """Make one glue of those on two ports, unless they are apart."""
    takers, givers, apart = node.takers[axis], node.givers[axis], node.apart[axis]
    some, others = takers[first], takers[second]
    taking, giving = some | others, givers[first] | givers[second]
    forbidden = apart[first] | apart[second]
    if forbidden & taking:
        return False
    if not some & others:
        ports = _ports(takers) & taking | _ports(givers) & giving
        store(takers, 0, _ports(takers) | where_any(ports, taking))
        store(givers, 0, _ports(givers) | where_any(ports, giving))
        before = _ports(apart)
        store(apart, 0, before | where_any(ports, forbidden) | where_any(before & taking, taking))
        _separate(node, 1 - axis, some, others)  # tiles that share one input differ in the other
    return True


@inline
def _attach(grid: Record, node: Record, cell: int, tile: int) -> bool:
    """Put a tile on a cell, and unite its glues with those that it touches."""
    node.tile[RIM + cell] = tile
    node.free -= 1
    halo = grid.halo_at[cell]
    for at in range(0, extent(grid), BLOCK):
        store(node.company, at, load(node.company, at, BLOCK) + load(grid.halos, halo + at, BLOCK))
    near, width, unequal = grid.near[cell], set_width(node), 0
    for side in range(4):  # without a branch, which could not be predicted
        other = node.tile[near[side]]
        giver, taker = (tile, other & width - 1) if side < SOUTH else (other & width - 1, tile)
        unequal |= (other != FREE) * (~node.takers[side & 1, width + giver] >> taker & 1) << side
    while unequal:
        side, unequal = trailing_zeros(unequal), unequal & unequal - 1
        other = node.tile[near[side]] & width - 1
        giver, taker = (tile, other) if side < SOUTH else (other, tile)
        if not _unite(node, side & 1, width + giver, taker):
            return False
    return True


@inline
def _west_of(grid: Record, node: Record, first: int) -> Vector:
    """The tiles to the west of a block of cells."""
    tiles, shore = load(node.tile, RIM + first - 1, BLOCK), load(grid.west_shore, first, BLOCK)
    if _is_plain(grid):
        return tiles | shore
    return tiles & ~shore | load(grid.west_arm, first, BLOCK)


@inline
def _behind(grid: Record, node: Record, first: int) -> tuple[Vector, Vector]:
    """The tiles to the south and to the west of a block of cells."""
    return load(node.tile, RIM + first - grid.width, BLOCK), _west_of(grid, node, first)


@inline
def _takers_from(node: Record, axis: int, tiles: Vector) -> Vector:
    return look_up(planes(load_sets(node.takers[axis], set_width(node), 1)), tiles)


@inline
def _allowed(grid: Record, node: Record, at: int) -> Vector:
    """For a block of places in `colour`, the tiles that may stand there."""
    return look_up(planes(load_sets(node.coloured, 0, 1)), load(grid.colour, at, BLOCK))


@inline
def _forced_cell(grid: Record, node: Record) -> int:
    """A free cell that is offered both inputs of a tile, or else -1."""
    cell = -1
    for at in range(0, extent(grid), BLOCK):
        south, west = _behind(grid, node, at)
        both = _takers_from(node, VERTICAL, south) & _takers_from(node, HORIZONTAL, west)
        cells = lanes_with(where_any(any_plane(both), load(node.tile, RIM + at, BLOCK)), FREE)
        cell = at + trailing_zeros(cells) if cells else cell
    return cell


@inline
def _offered(grid: Record, node: Record, corner: int) -> tuple[int, int]:
    """The ports that offer a cell its south and its west glue."""
    near, width = grid.near[corner], set_width(node)
    return width + node.tile[near[SOUTH]], width + node.tile[near[WEST]]


@inline
def copy(grid: Record, node: Record, child: Record) -> None:
    for axis in range(2):
        store(child.takers[axis], 0, _ports(node.takers[axis]))
        store(child.givers[axis], 0, _ports(node.givers[axis]))
        store(child.apart[axis], 0, _ports(node.apart[axis]))
    for at in range(0, extent(grid), BLOCK):
        store(child.tile, RIM + at, load(node.tile, RIM + at, BLOCK))
        store(child.company, at, load(node.company, at, BLOCK))
    store(child.coloured, 0, load_sets(node.coloured, 0, 1))
    child.free, child.tiles, child.slack = node.free, node.tiles, node.slack
    child.shown = node.shown
    if not _is_plain(grid):
        child.blank = node.blank


@inline
def _count_colour(node: Record, tile: int, colour: int) -> None:
    """Give a tile its colour. A colour's first tile is counted in the bound already."""
    node.slack -= node.shown >> colour & 1
    node.shown |= 1 << colour
    node.coloured[colour] |= 1 << tile


@inline
def _paint(node: Record, tile: int, colour: int) -> bool:
    """Give a blank tile the colour of its cell, if that has one. False if the bound then fails."""
    dont_care = set_width(node) - 1
    if node.blank >> tile & 1 and colour != dont_care:
        node.blank ^= 1 << tile
        store(node.coloured, 0, load_sets(node.coloured, 0, 1) & ~(1 << tile))
        node.coloured[dont_care] |= 1 << tile
        _count_colour(node, tile, colour)
    return bool(node.slack >= 0)


@inline
def place(grid: Record, node: Record, child: Record, cell: int, tile: int) -> bool:
    """Merge a cell into a tile, or promote it to a new one, and make the forced merges."""
    copy(grid, node, child)
    cell &= MAX_CELLS - 1  # these masks only tell the compiler that no index is negative
    if tile != node.tiles:
        grid.merges += 1
    elif _is_plain(grid):
        child.tiles += 1
        _count_colour(child, tile, grid.colour[RIM + cell])
    else:
        child.tiles += 1
        child.blank |= 1 << tile
        store(child.coloured, 0, load_sets(child.coloured, 0, 1) | 1 << tile)
    while child.coloured[grid.colour[RIM + cell]] >> tile & 1:
        if not _is_plain(grid) and not _paint(child, tile, grid.colour[RIM + cell]):
            break
        if not _attach(grid, child, cell, tile & set_width(node) - 1):
            break
        cell = _forced_cell(grid, child)
        if cell < 0:
            return True
        south, west = _offered(grid, child, cell)
        tile = trailing_zeros(child.takers[VERTICAL, south] & child.takers[HORIZONTAL, west] & -1)
    if len(grid.beyond) != SMALL:  # on a small board, this costs more than it tells
        grid.failures[cell] += 1
        grid.all_failures += 1
    return False


@inline
def _differ(grid: Record, node: Record, colour: int, other: int) -> bool:
    """Whether no tile can stand on both of these colours."""
    if _is_plain(grid):
        return colour != other
    return (colour != other) & (max(colour, other) != set_width(node) - 1)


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
            inner = load(node.tile, RIM + at, BLOCK) & ~((south | west) & FREE)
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
                alike = node.givers[VERTICAL, below] >> under - set_width(node)
                alike &= node.givers[HORIZONTAL, beside] >> left - set_width(node)
                if alike & _differ(grid, node, colour, grid.colour[RIM + twin]):
                    return int(corner)
    return -1


@inline
def tabulate(grid: Record, node: Record) -> None:
    """For each four tiles, and each subset of them: the tiles whose output one of them takes."""
    for axis in range(2):
        givers = node.givers[axis]
        for first in range(0, set_width(node), 4):
            if first < max(8, grid.limit):
                table = load(grid.subsets[0], 0, 16) & givers[first]
                for bit in range(1, 4):
                    table |= load(grid.subsets[bit], 0, 16) & givers[first + bit]
                store(grid.givers_of[axis], 4 * first, planes(table))


@inline
def _givers_of(grid: Record, node: Record, axis: int, tiles: Vector) -> Vector:
    tables = grid.givers_of[axis]
    found = look_up(load(tables, 0, 16), plane(tiles, 0) & 15)
    found |= look_up(load(tables, 16, 16), plane(tiles, 0) >> 4)
    for byte in range(1, set_width(node) // 8):
        if grid.limit > 8 * byte:
            found |= look_up(load(tables, 32 * byte, 16), plane(tiles, byte) & 15)
        if grid.limit > 8 * byte + 4:
            found |= look_up(load(tables, 32 * byte + 16, 16), plane(tiles, byte) >> 4)
    return found


@inline
def _ruled_out(
    grid: Record, node: Record, axis: int, before: Vector, after: Vector, aside: Vector, at: int
) -> Vector:
    """For a block of cells, the tiles that would unite two glues that are apart on one axis.

    `before` and `after` are the tiles on their neighbours. The cells after them start `at`, and
    `aside` offers those their other input.
    """
    apart = _ports(node.apart[axis])
    # The next cell would be forced into one of these by getting its input along this axis.
    barred = _takers_from(node, 1 - axis, aside) & ~_allowed(grid, node, at)
    unwanted = look_up(planes(low(apart)), after) | barred
    return look_up(planes(high(apart)), before) | _givers_of(grid, node, axis, unwanted)


@inline
def options(grid: Record, node: Record, first: int) -> Vector:
    """For a block of cells, the tiles that the look-ahead cannot rule out, after `tabulate`."""
    at, width, tile = RIM + first, grid.width, node.tile
    no_east = load(grid.east_shore, first, BLOCK)
    south, west = _behind(grid, node, first)
    north, east = load(tile, at + width, BLOCK), load(tile, at + 1, BLOCK) | no_east
    north_west = _west_of(grid, node, first + width)
    south_east = load(tile, at - width + 1, BLOCK) | no_east
    ruled_out = _ruled_out(grid, node, VERTICAL, south, north, north_west, at + width)
    ruled_out |= _ruled_out(grid, node, HORIZONTAL, west, east, south_east, at + 1)
    return _allowed(grid, node, at) & ~ruled_out
