"""Walks a tree proof in which every forced merge is made, also between cells that have no tile.

This file stands alone, beside the certificate's checker, which calls it. A node is a partition of
the cells, some of whose parts are *tiles*. Parts with the same two inputs are one part, and so have
the same outputs. A node is closed if a part has two colours, or two tiles are one. Its children
merge the named cell with each tile in turn, and last make it a new one.
"""

import mmap
from array import array
from collections.abc import Callable, Hashable, Sequence
from typing import Any, NamedTuple, TypeVar, cast

NONE = -1
FINISHED, BAD_STEP, TOO_LONG = -1, -2, -3  # how a walk can end, other than at some depth
# A *thing* is a cell or a glue. Each has these fields in `memory`, from FIELDS times its number.
# A glue's RING starts a ring of the inputs that take it, each of which is a cell's RING + axis.
PARENT, SIZE, COLOUR, IS_TILE, RING = range(5)
FIELDS = 6
TRAIL, QUEUED, TILES = range(3)

Function = TypeVar("Function", bound=Callable[..., Any])
Part = Sequence[tuple[Sequence[Sequence[Hashable]], Sequence[Hashable], Sequence[Hashable]]]


def _compiled(function: Function) -> Function:
    try:
        from numba import njit
    except ImportError:
        return function
    fast = njit(nogil=True, _nrt=False, error_model="numpy")(function)
    if __name__.startswith("pats_exact.") and function.__name__ == "_walk":
        from pats_exact.runtime.kernel_cache import cached

        cached(fast, "the tree checker")
    return cast(Function, fast)


class State(NamedTuple):
    """The cells are the first things. Then come each cell's two outputs, and the seed's glues."""

    cells: int
    table: int  # where in `memory` a hash table begins, of 1 + a cell by its inputs
    inputs: Any  # by 2 * cell + axis: the glue
    memory: Any
    trail: Any  # a place in `memory` and its old value, for each change
    queue: Any  # pairs of cells that must be merged
    tiles: Any  # a cell of each
    count: Any


@_compiled
def _set(s: State, place: int, value: int) -> None:
    s.trail[s.count[TRAIL]], s.trail[s.count[TRAIL] + 1] = place, s.memory[place]
    s.count[TRAIL] += 2
    s.memory[place] = value


@_compiled
def _root(s: State, thing: int) -> int:
    while s.memory[FIELDS * thing + PARENT] != thing:
        thing = s.memory[FIELDS * thing + PARENT]
    return thing


@_compiled
def _clash(s: State, one: int, other: int) -> bool:
    """Of two different parts."""
    a, b = FIELDS * one, FIELDS * other
    ours, theirs = s.memory[a + COLOUR], s.memory[b + COLOUR]
    are_tiles = s.memory[a + IS_TILE] == 1 == s.memory[b + IS_TILE]
    return bool(are_tiles or (ours != theirs and min(ours, theirs) != NONE))


@_compiled
def _queue_twins(s: State, cell: int) -> bool:
    """Those with this cell's inputs. The table only suggests them, so it cannot mislead."""
    south, west = _root(s, s.inputs[2 * cell]), _root(s, s.inputs[2 * cell + 1])
    size, is_known = len(s.memory) - s.table, False
    slot = south * 0x9E3779B1 + west * 0x85EBCA6B >> 9 & size - 1
    while s.memory[s.table + slot]:
        twin, slot = s.memory[s.table + slot] - 1, slot + 1 & size - 1
        if _root(s, s.inputs[2 * twin]) == south and _root(s, s.inputs[2 * twin + 1]) == west:
            is_known, one, other = True, _root(s, cell), _root(s, twin)
            if one != other:
                if _clash(s, one, other):
                    return False
                s.queue[s.count[QUEUED]], s.queue[s.count[QUEUED] + 1] = one, other
                s.count[QUEUED] += 2
    if not is_known:
        _set(s, s.table + slot, cell + 1)
    return True


@_compiled
def _link(s: State, one: int, other: int) -> tuple[int, int]:
    """Put the smaller of two roots under the larger. Return the larger and the smaller."""
    if s.memory[FIELDS * one + SIZE] < s.memory[FIELDS * other + SIZE]:
        one, other = other, one
    _set(s, FIELDS * other + PARENT, one)
    _set(s, FIELDS * one + SIZE, s.memory[FIELDS * one + SIZE] + s.memory[FIELDS * other + SIZE])
    return one, other


@_compiled
def _unite(s: State, one: int, other: int) -> bool:
    """Make two glues one."""
    if _root(s, one) == _root(s, other):
        return True
    large, small = _link(s, _root(s, one), _root(s, other))
    ours, theirs = FIELDS * large + RING, FIELDS * small + RING
    place = s.memory[theirs]
    while place != theirs:
        if place // FIELDS < s.cells and not _queue_twins(s, place // FIELDS):
            return False
        place = s.memory[place]
    following = s.memory[ours]
    _set(s, ours, s.memory[theirs])
    _set(s, theirs, following)
    return True


@_compiled
def _settle(s: State) -> bool:
    """Make the queued merges, and all that they force. False on a contradiction."""
    done = 0
    while done < s.count[QUEUED]:
        one, other = _root(s, s.queue[done]), _root(s, s.queue[done + 1])
        done += 2
        if one == other:
            continue
        if _clash(s, one, other):
            return False
        kept, lost = _link(s, one, other)
        for field in (COLOUR, IS_TILE):
            if s.memory[FIELDS * kept + field] < s.memory[FIELDS * lost + field]:
                _set(s, FIELDS * kept + field, s.memory[FIELDS * lost + field])
        for axis in range(2):
            ours, theirs = 2 * one + axis, 2 * other + axis
            if not _unite(s, s.inputs[ours], s.inputs[theirs]):
                return False
            if not _unite(s, s.cells + ours, s.cells + theirs):
                return False
    return True


@_compiled
def _enter(s: State, cell: int, tile: int) -> bool:
    """Go to a child, if it is open. The next unused number stands for a new tile."""
    if tile < s.count[TILES]:
        s.queue[0], s.queue[1], s.count[QUEUED] = cell, s.tiles[tile], 2
        return _settle(s)
    if tile > s.count[TILES] or tile == len(s.tiles):
        return False
    s.tiles[tile], s.count[TILES] = cell, tile + 1
    _set(s, FIELDS * _root(s, cell) + IS_TILE, 1)
    return True


@_compiled
def _undo(s: State, marks: Any, depth: int) -> None:
    while s.count[TRAIL] > marks[2 * depth]:
        s.count[TRAIL] -= 2
        s.memory[s.trail[s.count[TRAIL]]] = s.trail[s.count[TRAIL] + 1]
    s.count[TILES] = marks[2 * depth + 1]


@_compiled
def _walk(s: State, given: Any, nodes: Any, path: Any, marks: Any) -> int:
    for cell in range(s.cells):
        if not _queue_twins(s, cell):
            return BAD_STEP
    if not _settle(s):
        return BAD_STEP
    depth, steps = 0, len(given) // 2
    for index in range(steps + len(nodes)):
        if depth == FINISHED:
            return TOO_LONG
        cell = int(given[2 * index] if index < steps else nodes[index - steps])
        if cell >= s.cells or s.memory[FIELDS * _root(s, cell) + IS_TILE]:
            return BAD_STEP
        path[2 * depth] = cell
        marks[2 * depth], marks[2 * depth + 1] = s.count[TRAIL], s.count[TILES]
        tile = int(given[2 * index + 1]) if index < steps else 0
        while depth != FINISHED and not _enter(s, int(path[2 * depth]), tile):
            if index < steps:
                return BAD_STEP
            _undo(s, marks, depth)
            while depth != FINISHED and tile >= s.count[TILES]:  # all children are done: go up
                depth -= 1
                if depth != FINISHED:
                    tile = int(path[2 * depth + 1])
                    _undo(s, marks, depth)
            tile += 1
        if depth != FINISHED:
            path[2 * depth + 1] = tile
            depth += 1
    return depth


def _zeros(size: int) -> Any:
    """Only the pages that are used take up memory."""
    return memoryview(mmap.mmap(-1, 4 * size)).cast("i")


def walker(part: Part, limit: int) -> Callable[[Any, Any, Any], int]:
    """A function that follows a `given` path from the root, and then uses up `nodes`.

    It returns the depth of the next open node, and fills in the `path` to that.
    """
    cells = sum(len(south) * len(west) for _, south, west in part)
    inputs, colours = array("i"), list[int]()
    seeds, numbers = dict[Hashable, int](), dict[Hashable, int]({None: NONE})
    for example, (rows, south, west) in enumerate(part):
        for y, row in enumerate(rows):
            for x, label in enumerate(row):
                for axis, (distance, step, tie) in enumerate(
                    ((y, len(row), south[x]), (x, 1, west[y]))
                ):
                    if distance:
                        inputs.append(cells + 2 * (len(colours) - step) + axis)
                    else:
                        name = (axis, example, x, y) if tie is None else (axis, tie)
                        inputs.append(seeds.setdefault(name, 3 * cells + len(seeds)))
                colours.append(numbers.setdefault(label, len(numbers) - 1))
    start = array("i")
    for thing, colour in enumerate(colours + [NONE] * (2 * cells + len(seeds))):
        start.extend((thing, 1, colour, 0, FIELDS * thing + RING, 0))
    for number, glue in enumerate(inputs):
        place, head = FIELDS * (number // 2) + RING + number % 2, FIELDS * glue + RING
        start[place], start[head] = start[head], place
        start[FIELDS * glue + SIZE] += 1
    moves = 2 * cells * (3 + cells.bit_length())  # an input only ever moves to a larger ring

    def walk(given: Any, nodes: Any, path: Any) -> int:
        memory = _zeros(len(start) + (1 << moves.bit_length()))
        memory[: len(start)] = start
        trail, queue = _zeros(2 * moves + 64 * cells), _zeros(8 * moves)
        tiles, count = array("i", [0]) * limit, array("i", [0, 0, 0])
        state = State(cells, len(start), inputs, memory, trail, queue, tiles, count)
        return _walk(state, given, nodes, path, array("i", [0]) * len(path))

    return walk
