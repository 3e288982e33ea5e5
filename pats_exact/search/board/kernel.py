"""The exact search on a board of bytes: are `limit` tiles enough for a small pattern?

This is the tree of Göös and Orponen (section 3.4) with a look-ahead. `state.py` has
all that cuts the tree. What is here only chooses the order, and walks it.
"""

import math
from typing import Any

from numba.cpython.unsafe.numbers import trailing_zeros

from pats_exact.compiling.frames import EXHAUSTED, FOUND, MISFIT, PAUSED, Frames
from pats_exact.compiling.jit import Record, inline, kernel, routine
from pats_exact.compiling.vectors import (
    BLOCK,
    at_most,
    lanes_with,
    largest,
    load,
    load_sets,
    look_up,
    lowest_bytes,
    set_sizes,
    store,
    where_any,
)
from pats_exact.search.board.state import (
    FREE,
    RIM,
    copy,
    extent,
    options,
    place,
    set_width,
    study_corners,
    tabulate,
)

_SPACING = 6  # branchings between two new tiles, in a probe
_PRIOR_FAILURES = 10
_TROUBLE, _MOST_TROUBLE = 7, 60  # merit for each factor e in a cell's failures, and in all
_OWN, _NEIGHBOURLY = range(2)
_MANY = 15  # options


@routine
def _review(grid: Record) -> None:
    """Once failures cluster, give merit to the cells that have had most.

    Without this, the search of a repetitive pattern keeps refilling an easy region while the
    contradiction lies elsewhere. The idea is dom/wdeg, of Boussemart and others.
    """
    grid.next_review = grid.all_failures * 17 // 16 + _PRIOR_FAILURES
    most = 0
    for cell in range(grid.cells):
        most = max(most, grid.failures[cell])
    for cell in range(grid.cells):
        share = (grid.failures[cell] + _PRIOR_FAILURES) / (most + _PRIOR_FAILURES)
        trouble = max(0, int(_MOST_TROUBLE + _TROUBLE * math.log(share)))
        for early in range(2):
            hot = grid.hot_spot * most > grid.all_failures
            grid.bias[early, cell] = trouble if hot else grid.nearness[early, cell]


@inline
def _count_options(grid: Record, node: Record, may_add: bool) -> int:
    """Fill in each cell's options and the merit of their number. Return one with none, or -1."""
    # A colour's first tile is already counted in the bound, so only blank tiles can crowd it out.
    refused = load_sets(grid.singletons, 0, 1) & (0 if may_add else node.shown)
    promotable = ~lowest_bytes(where_any(refused, 1)) & int(node.tiles < grid.limit)
    tabulate(grid, node)
    for at in range(0, extent(grid), BLOCK):
        tiles = options(grid, node, at)
        store(grid.options, set_width(node) // 8 * at, tiles)
        count = set_sizes(tiles) + look_up(promotable, load(grid.colour, RIM + at, BLOCK))
        taken = ~where_any(load(node.tile, RIM + at, BLOCK) & FREE, -1) | load(
            grid.beyond, at, BLOCK
        )
        doomed = lanes_with(count | taken, 0)
        if doomed:
            return int(at + trailing_zeros(doomed))
        count = at_most(count, _MANY) | taken
        store(grid.merit, at, look_up(load(grid.merits[_OWN], 0, 16), count))
        store(grid.tightness, RIM + at, look_up(load(grid.merits[_NEIGHBOURLY], 0, 16), count))
    return -1


@inline
def _most_promising(grid: Record, node: Record, early: bool) -> int:
    """The free cell with few options, placed or tight neighbours, and a place near the start."""
    best = most = 0
    for at in range(0, extent(grid), BLOCK):
        own, tight, here = load(grid.merit, at, BLOCK), grid.tightness, RIM + at
        merit = own + load(node.company, at, BLOCK) + load(grid.bias[int(early)], at, BLOCK)
        merit += load(tight, here - grid.width, BLOCK) + load(tight, here + grid.width, BLOCK)
        merit += load(tight, here - 1, BLOCK) & ~load(grid.west_shore, at, BLOCK)
        merit += load(tight, here + 1, BLOCK) & ~load(grid.east_shore, at, BLOCK)
        merit = where_any(own, merit)  # only a free cell has merit of its own
        top = largest(merit)
        cell = at + trailing_zeros(lanes_with(merit, top))
        best, most = (cell, top) if top > most else (best, most)
    return best


@inline
def _branch(grid: Record, node: Record, frame: Record, depth: int) -> None:
    """Fill in a frame with a free cell that has few options, or none."""
    slack = min(node.slack, grid.limit - node.tiles)
    may_add = slack > 0 and depth >= grid.patience - _SPACING * slack
    # Nine nodes in ten have all their tiles, and there this costs as much as it saves.
    doomed = study_corners(grid, node) if may_add else -1
    if doomed < 0:
        doomed = _count_options(grid, node, may_add)
    if doomed >= 0:
        frame.cell, frame.untried = doomed, 0
        grid.failures[doomed] += 1
        grid.all_failures += 1
        if grid.all_failures >= grid.next_review:
            _review(grid)
        return
    frame.cell = cell = _most_promising(grid, node, may_add)
    untried = int(_may_promote(grid, node, cell, may_add)) << node.tiles
    count = set_width(node) // 8  # each block of options has its planes one after another
    for byte in range(count):
        untried |= (
            grid.options[(cell & -BLOCK) * count + byte * BLOCK + (cell & BLOCK - 1)] << 8 * byte
        )
    frame.untried = untried


@inline
def _may_promote(grid: Record, node: Record, cell: int, may_add: bool) -> bool:
    is_first = not node.shown >> grid.colour[RIM + cell] & 1
    return bool((may_add | is_first) & (node.tiles < grid.limit))


@inline
def _fits(grid: Record, node: Record, frame: Record, branches: int) -> bool:
    """Whether a stored frame speaks of a free cell, and of branches that its node has."""
    if not (0 <= frame.cell < grid.cells and node.tile[RIM + frame.cell] == FREE):
        return False
    may_promote = node.slack >= 0 and _may_promote(grid, node, frame.cell, node.slack > 0)
    return not branches >> node.tiles + may_promote


@kernel
def search(grids: Record, nodes: Record, frames: Frames, log: Any, replay: int, budget: int) -> int:
    """Search on for `budget` merge attempts, after rebuilding the first `replay` frames.

    On FOUND, the node above the top frame is a solution, and the search can go on.
    """
    grid = grids[0]
    depth, stop = grid.depth, grid.merges + budget
    outcome = EXHAUSTED
    while depth >= 0:
        frame, child = frames[depth], nodes[depth + 1]
        if depth == grid.deepest:  # a node's rims are copied once, and never change
            for at in range(0, len(child.tile), BLOCK):
                store(child.tile, at, load(nodes[0].tile, at, BLOCK))
            grid.deepest += 1
        replaying = depth < replay - 1
        if depth < replay and not _fits(
            grid, nodes[depth], frame, frame.untried | replaying << frame.taken
        ):
            return MISFIT
        if not replaying:
            replay = 0
            if grid.logged == len(log) or (frame.untried and grid.merges >= stop):
                outcome = PAUSED
                break
            if not frame.untried:
                depth -= 1
                continue
            frame.taken = trailing_zeros(frame.untried)
            frame.untried &= frame.untried - 1
        if not place(grid, nodes[depth], child, frame.cell, frame.taken):
            if replaying:
                return MISFIT
        elif replaying:
            grid.merges = stop - budget
            depth += 1
        elif not child.free:
            outcome = FOUND
            break
        else:
            _branch(grid, child, frames[depth + 1], depth)
            depth += 1
            log[grid.logged] = frames[depth].cell
            grid.logged += 1
    grid.depth = depth
    return outcome


@kernel
def sample(
    grids: Record, nodes: Record, frames: Frames, children: Record, child_frames: Frames
) -> int:
    """Count the open children of these nodes, and keep a uniform sample of them.

    The last place of `children` is scratch.
    """
    grid, room, count = grids[0], len(children) - 1, 0
    for index in range(len(nodes)):
        untried = frames[index].untried
        while untried:
            tile, untried = trailing_zeros(untried), untried & untried - 1
            child, frame = children[room], child_frames[room]
            if place(grid, nodes[index], child, frames[index].cell, tile) and child.free:
                _branch(grid, child, frame, grid.cells)
                if frame.untried:
                    count += 1
                    grid.random = grid.random * 6364136223846793005 + 1442695040888963407
                    slot = count - 1 if count <= room else (grid.random >> 33 & 0x7FFFFFFF) % count
                    if slot < room:
                        copy(grid, child, children[slot])
                        child_frames[slot] = frame
    return count
