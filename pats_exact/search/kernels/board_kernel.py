"""The exact search on bitboards: are `limit` tiles enough for a small pattern?

This is the tree of Göös and Orponen (section 3.4) with a look-ahead. Each member of the
clique is a *tile* and owns one lane. An edge is named by the cell north or east of it, so
a glue is a board, and the part that a tile stands for is `south & west`. Forced merges
between two parts outside the clique are put off until one of them joins it.

A node is copied on branching; there is nothing to undo. docs/search.md has the soundness
argument for each rule in one place.
"""

from typing import Any

import numpy as np
from numba.cpython.unsafe.numbers import trailing_zeros

from pats_exact.search.kernels.bitboards import (
    Boards,
    first_cell,
    in_lanes,
    lane,
    load,
    narrowed,
    occupied,
    shift_down,
    shift_up,
    store,
    union,
    where_any,
)
from pats_exact.search.kernels.frames import EXHAUSTED, FOUND, MISFIT, PAUSED, Frames
from pats_exact.search.kernels.jit import CACHE_LINE, Record, inline, kernel

RANK_BITS = 6
_SPACING = 6  # branchings between two new tiles, in a probe
_PRIOR_FAILURES = 10


def node_type(words: int, lanes: int) -> np.dtype[np.void]:
    """A constructible partition with its clique."""
    each_tile, one = (np.uint64, (words, lanes)), (np.uint64, (words, 1))
    fields = [
        ("south", each_tile),  # the edges that carry the tile's south glue
        ("west", each_tile),
        ("north", each_tile),
        ("east", each_tile),
        ("barred", each_tile),  # cells of another colour or of another tile
        ("scratch_a", each_tile),
        ("scratch_b", each_tile),
        ("placed", one),  # cells that belong to a tile
        ("untiled", one),  # cells whose colour has no tile yet
        ("tiles", np.int32),
        ("spare", np.int32),  # the limit, less the tiles and the colours that lack one
    ]
    padding = -np.dtype(fields).itemsize % CACHE_LINE
    return np.dtype([*fields, ("padding", (np.uint8, (padding,)))])


def grid_type(words: int) -> np.dtype[np.void]:
    """What stays fixed during a search, and the search's counters."""
    one, each_cell = (np.uint64, (words, 1)), (np.uint64, (words, 64 * words))
    return np.dtype(
        [
            ("cells", one),
            ("inland", one),  # cells with an east neighbour
            ("single", each_cell),  # the cell alone
            ("same_colour", each_cell),
            ("nearer", (np.uint64, (words, RANK_BITS))),  # distance from the focus, in bit planes
            ("failures", (np.int64, (64 * words,))),  # how often each cell ran out of options
            ("all_failures", np.int64),
            ("most_failures", np.int64),
            ("hot_spot", np.int64),  # failures steer once one cell has had one in this many
            ("patience", np.int64),  # zero, except in a probe
            ("width", np.int64),
            ("depth", np.int64),
            ("merges", np.int64),
            ("logged", np.int64),
        ]
    )


@inline
def _north(grid: Record, cells: Boards) -> Boards:
    return shift_up(cells, grid.width) & load(grid.cells)


@inline
def _east(grid: Record, cells: Boards) -> Boards:
    return shift_up(cells & load(grid.inland), 1)


@inline
def _south(grid: Record, cells: Boards) -> Boards:
    return shift_down(cells, grid.width)


@inline
def _west(grid: Record, cells: Boards) -> Boards:
    return shift_down(cells, 1) & load(grid.inland)


@inline
def _unite(inputs: Boards, outputs: Boards, edges: Boards) -> tuple[Boards, Boards]:
    """Make one glue of all those that lie on `edges`."""
    glue = union(where_any(inputs & edges, inputs) | where_any(outputs & edges, outputs))
    return inputs | where_any(inputs & glue, glue), outputs | where_any(outputs & glue, glue)


@inline
def _place(grid: Record, node: Record, child: Record, cell: int, tile: int) -> bool:
    """Merge a cell into a tile, or promote it to a new one, and make the forced merges."""
    south, west, north, east = load(node.south), load(node.west), load(node.north), load(node.east)
    barred, placed, untiled = load(node.barred), load(node.placed), load(node.untiled)
    here = lane(grid.single, cell)
    child.tiles, child.spare = node.tiles, node.spare
    if tile == node.tiles:
        colour = lane(grid.same_colour, cell)
        barred |= in_lanes(1 << tile, ~colour, barred)
        child.tiles += 1
        child.spare -= 1 - occupied(here & untiled)
        untiled &= ~colour
    else:
        grid.merges += 1
    south, north = _unite(south | in_lanes(1 << tile, here, south), north, here)
    west, east = _unite(west | in_lanes(1 << tile, here, west), east, here)
    while True:
        members = south & west
        if occupied(members & barred):
            return False
        growing = occupied(members & ~placed)
        if not growing:
            break
        grower = growing & -growing
        joined = union(in_lanes(grower, members & ~placed, members))
        placed |= joined
        barred |= in_lanes(~grower, joined, barred)
        above, beside = _north(grid, joined), _east(grid, joined)
        south, north = _unite(south, north | in_lanes(grower, above, north), above)
        west, east = _unite(west, east | in_lanes(grower, beside, east), beside)
    store(child.south, south)
    store(child.west, west)
    store(child.north, north)
    store(child.east, east)
    store(child.barred, barred)
    store(child.placed, placed)
    store(child.untiled, untiled)
    return True


@inline
def _kept_apart(
    inputs: Record, outputs: Record, clashes: Boards, scratch: Record, tiles: int
) -> tuple[Boards, Boards]:
    """For each tile, the edges that can never share its input glue, and its output glue.

    Sound because glues only ever grow: a cell barred from a tile that already has one of
    the tile's inputs would be forced into it by getting the other. So the glue on that
    edge and the tile's glue stay different, wherever else either of them occurs.
    """
    rivals = clashes
    for tile in range(tiles):
        glue_in, glue_out = lane(inputs, tile), lane(outputs, tile)
        rivals |= where_any(clashes & glue_in, glue_in) | where_any(clashes & glue_out, glue_out)
    store(scratch, rivals)
    own_in, own_out = load(inputs), load(outputs)
    apart_in, apart_out = rivals, rivals & ~rivals
    for tile in range(tiles):
        glue, rival = lane(inputs, tile), lane(scratch, tile)
        apart_in |= where_any(own_in & glue, rival) | where_any(own_in & rival, glue)
        apart_out |= where_any(own_out & glue, rival) | where_any(own_out & rival, glue)
    return apart_in, apart_out


@inline
def _domains(grid: Record, node: Record) -> Boards:
    """For each tile, the cells that the look-ahead cannot rule out."""
    south, west, barred = load(node.south), load(node.west), load(node.barred)
    not_south, not_north = _kept_apart(
        node.south, node.north, west & barred, node.scratch_a, node.tiles
    )
    not_west, not_east = _kept_apart(
        node.west, node.east, south & barred, node.scratch_b, node.tiles
    )
    ruled_out = barred | not_south | not_west | _south(grid, not_north) | _west(grid, not_east)
    return where_any(south, ~ruled_out)


@inline
def _neighbours(grid: Record, cells: Boards) -> tuple[Boards, Boards, Boards, Boards]:
    return _north(grid, cells), _south(grid, cells), _east(grid, cells), _west(grid, cells)


@inline
def _most_surrounded(grid: Record, cells: Boards, placed: Boards) -> Boards:
    """Those of `cells` with the most placed neighbours."""
    a, b, c, d = _neighbours(grid, placed)
    cells = narrowed(cells, a | b | c | d)
    cells = narrowed(cells, (a & b) | (c & d) | ((a | b) & (c | d)))
    cells = narrowed(cells, (a & b & (c | d)) | (c & d & (a | b)))
    return narrowed(cells, a & b & c & d)


@inline
def _note_failure(grid: Record, cell: int) -> None:
    grid.failures[cell] += 1
    grid.all_failures += 1
    grid.most_failures = max(grid.most_failures, grid.failures[cell])


@inline
def _most_troubled(grid: Record, free: Boards, placed: Boards, three: Boards, four: Boards) -> int:
    """The border cell with the most failures, times 4 for a neighbour more or an option less.

    Without this, the search of a repetitive pattern keeps refilling an easy region while the
    contradiction lies elsewhere. The idea is dom/wdeg, of Boussemart and others.
    """
    a, b, c, d = _neighbours(grid, placed)
    border, best, highest = narrowed(free, a | b | c | d), 0, 0
    while occupied(border):
        cell = first_cell(border)
        here = lane(grid.single, cell)
        border &= ~here
        tight = occupied(here & ~three) + occupied(here & ~four)
        tight += occupied(here & a) + occupied(here & b) + occupied(here & c) + occupied(here & d)
        score = (grid.failures[cell] + _PRIOR_FAILURES) << 2 * tight
        if score > highest:
            best, highest = cell, score
    return best


@inline
def _branch(grid: Record, node: Record, frame: Record, depth: int) -> None:
    """Fill in a frame with a free cell that has few options, or none.

    `one` to `four` are the cells with at least that many options.
    """
    placed = load(node.placed)
    free = load(grid.cells) & ~placed
    # A colour's first tile is already counted in the bound, so it is never refused.
    may_add = node.spare > 0 and depth >= grid.patience - _SPACING * node.spare
    promotable = free if may_add else load(node.untiled)
    domains = _domains(grid, node)
    store(node.scratch_a, domains)
    one = promotable
    two = three = four = free & ~free
    for tile in range(node.tiles):
        domain = lane(node.scratch_a, tile)
        four |= three & domain
        three |= two & domain
        two |= one & domain
        one |= domain
    if occupied(free & ~one):
        frame.cell, frame.untried = first_cell(free & ~one), 0
        _note_failure(grid, frame.cell)
        return
    if grid.hot_spot * grid.most_failures > grid.all_failures and not occupied(free & ~two):
        frame.cell = _most_troubled(grid, free, placed, three, four)
    else:
        cells = narrowed(narrowed(narrowed(free, ~four), ~three), ~two)
        cells = _most_surrounded(grid, cells, placed)
        for bit in range(RANK_BITS):
            cells = narrowed(cells, lane(grid.nearer, bit))
        frame.cell = first_cell(cells)
    here = lane(grid.single, frame.cell)
    frame.untried = occupied(domains & here) | occupied(promotable & here) << node.tiles


@inline
def _fits(grid: Record, node: Record, frame: Record, branches: int) -> bool:
    """Whether a stored frame speaks of a free cell, and of branches that its node has."""
    here = lane(grid.single, frame.cell)
    may_add = node.spare > 0 or (node.spare == 0 and occupied(here & load(node.untiled)))
    return not (occupied(here & load(node.placed)) or branches >> node.tiles + bool(may_add))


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
        if not _place(grid, nodes[depth], child, frame.cell, frame.taken):
            if replaying:
                return MISFIT
        elif replaying:
            grid.merges = stop - budget
            depth += 1
        elif not occupied(load(grid.cells) & ~load(child.placed)):
            outcome = FOUND
            break
        else:
            _branch(grid, child, frames[depth + 1], depth)
            depth += 1
            log[grid.logged] = frames[depth].cell
            grid.logged += 1
    grid.depth = depth
    return outcome
