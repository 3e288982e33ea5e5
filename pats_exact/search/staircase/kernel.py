"""One pass of the staircase beam.

Each step takes the first cell of the sweep that some state has not covered. Those states branch on
it, and their children compete with the other states for the beam's places.

Choices that do not bear on each other multiply, and would fill the beam with variants of one
state. Such variants have the same counts of tiles, unions and covered cells. So a child is charged
for each *twin*: an earlier child of the same step with the same counts.
"""

from typing import Any, NamedTuple

import numpy as np
from numba.cpython.unsafe.numbers import trailing_zeros

from pats_exact.compiling.jit import Record, record_type
from pats_exact.compiling.limits import BYTE_TILES
from pats_exact.compiling.unsigned import inline, kernel
from pats_exact.search.staircase.state import (
    COVERED,
    EXPECTED_RIVALS,
    LANES,
    NEW_TILE,
    PINNED,
    RIVALS,
    TILES,
    UNCHOSEN,
    UNIONS,
    USED,
    VACANT,
    Pool,
    branch,
    counts_rivals,
    grow,
    holding,
    inputs_at,
    offered,
)

ENTRY = record_type(np.int32, "score state rank")  # rank: that of its first cell without a tile
WEIGHTS = "tile kept union cell noise twin rival trust"  # of a score, in which less is better
CONTROL = record_type(
    np.int64,
    f"{WEIGHTS} expected_cells limit entries parents idle rank expansions merges work random",
)
TWINS = record_type(np.int32, "rank count")

_SCRAMBLE = 6364136223846793005  # Knuth's multiplier for random numbers


class Pass(NamedTuple):
    """The arrays behind one pass. `setup.Staircase` fills them in."""

    order: Any  # the column, the y and the row of each cell of the sweep
    heap: Any  # the best states so far, with the worst on top
    parents: Any  # the states that have still to branch in this step
    idle: Any  # a stack of the states that are not in use
    twins: Any  # by a hash of their counts: the step that last had such children, and how many
    clashes: Any  # by axis and glue: the last expansion in which it could not be united
    control: Any  # one record


@inline
def _sift_down(heap: Record, count: int, hole: int, score: int, state: int, rank: int) -> None:
    child = 2 * hole + 1
    while child < count:
        child += int(child + 1 < count and heap[child + 1].score > heap[child].score)
        if heap[child].score <= score:
            break
        heap[hole] = heap[child]
        hole, child = child, 2 * child + 1
    heap[hole].score, heap[hole].state, heap[hole].rank = score, state, rank


@inline
def _heapify(heap: Record, count: int) -> None:
    for at in range(count // 2 - 1, -1, -1):
        _sift_down(heap, count, at, heap[at].score, heap[at].state, heap[at].rank)


@inline
def _mean_rivals(pool: Pool, beam: Pass, state: int) -> float:
    """An estimate for the finished state: the covered cells, and the kept tiles for the rest."""
    counts, control = state >> 3, beam.control[0]
    covered = pool.words[counts + COVERED]
    left = (1 - covered / len(beam.order)) * control.trust / control.tile
    rivals = pool.words[counts + RIVALS] + left * pool.words[counts + EXPECTED_RIVALS]
    return float(rivals / max(1, covered + left * control.expected_cells))


@inline
def _count_twins(pool: Pool, beam: Pass, state: int) -> int:
    """How many twins this state has. It is then counted as one itself."""
    digest, rank = 0, beam.control[0].rank
    for count in (TILES, USED, UNIONS, COVERED):
        digest = (digest + pool.words[(state >> 3) + count]) * _SCRAMBLE
    twins = beam.twins[digest >> 40 & len(beam.twins) - 1]
    twins.count, twins.rank = 1 + twins.count * (twins.rank == rank), rank
    return int(twins.count - 1)


@inline
def _keep_if_good(pool: Pool, beam: Pass) -> None:
    """Put the state on top of the idle ones into the beam, if it is among the best."""
    control, heap = beam.control[0], beam.heap
    state = beam.idle[control.idle - 1]
    counts = state >> 3
    if pool.words[counts + USED] > control.limit:
        return
    control.random = control.random * _SCRAMBLE + 1442695040888963407
    score = (control.tile - control.kept) * pool.words[counts + TILES]
    score += control.kept * pool.words[counts + USED] + control.union * pool.words[counts + UNIONS]
    score += (control.random >> 40 & 0xFFFF) * control.noise >> 16
    score -= control.cell * pool.words[counts + COVERED] >> 8
    score += control.twin * _count_twins(pool, beam, state)
    if counts_rivals(pool):
        score += int(control.rival * _mean_rivals(pool, beam, state))
    if control.entries == len(heap) and score >= heap[0].score:
        return
    rank, heights = control.rank, state + pool.offsets.heights >> 1
    while (
        rank < len(beam.order) and pool.shorts[heights + beam.order[rank, 0]] > beam.order[rank, 1]
    ):
        rank += 1
    if control.entries == len(heap):
        beam.idle[control.idle - 1] = heap[0].state
        _sift_down(heap, len(heap), 0, score, state, rank)
        return
    entry = heap[control.entries]
    entry.score, entry.state, entry.rank = score, state, rank
    control.idle, control.entries = control.idle - 1, control.entries + 1
    if control.entries == len(heap):
        _heapify(heap, len(heap))


@inline
def _mark_clashes(pool: Pool, beam: Pass, state: int, axis: int, glue: int) -> None:
    """Stamp each glue whose union with this one would give two tiles the same inputs."""
    along, across = state + inputs_at(pool.offsets, axis), state + inputs_at(pool.offsets, 1 - axis)
    count, stamp = pool.words[(state >> 3) + TILES], beam.control[0].expansions
    for at in range(0, count, LANES):
        sharing = 0  # the tiles that have the same other input as one that takes the glue
        for first in range(0, count, LANES):
            tiles = holding(pool, along + first, glue)
            while tiles:
                beside = pool.bytes[across + first + trailing_zeros(tiles)]
                sharing, tiles = sharing | holding(pool, across + at, beside), tiles & tiles - 1
        while sharing:
            beam.clashes[axis << 8 | pool.bytes[along + at + trailing_zeros(sharing)]] = stamp
            sharing &= sharing - 1
    pinned = pool.words[(state >> 3) + PINNED + axis]
    for other in range(pinned if glue < pinned else 0):
        beam.clashes[axis << 8 | other] = stamp
    beam.clashes[axis << 8 | glue] = 0


@inline
def _without_clashes(pool: Pool, beam: Pass, at: int, options: int) -> int:
    """Of 64 tiles from `at` on."""
    souths, wests = at + pool.offsets.vertical, at + pool.offsets.horizontal
    stamp, left = beam.control[0].expansions, 0
    while options:
        lane, options = trailing_zeros(options), options & options - 1
        south, west = pool.bytes[souths + lane], pool.bytes[wests + lane]
        left |= int((beam.clashes[south] != stamp) & (beam.clashes[256 | west] != stamp)) << lane
    return left


@inline
def _expand(pool: Pool, beam: Pass, parent: int, last_merge: int) -> None:
    """Try the old tiles that may stand on the step's cell, and a new one."""
    offsets, control = pool.offsets, beam.control[0]
    column, row = beam.order[control.rank, 0], beam.order[control.rank, 2]
    south, west = offered(pool, parent, 0, column), offered(pool, parent, 1, row)
    colour = pool.pattern[column, beam.order[control.rank, 1]]
    count = pool.words[(parent >> 3) + TILES]
    control.expansions += 1
    _mark_clashes(pool, beam, parent, 0, south)
    _mark_clashes(pool, beam, parent, 1, west)
    has_room = count < min(offsets.room, BYTE_TILES)
    for first in range(0, count + LANES, LANES):  # the last round is for the new tile
        at, options = parent + first, int(has_room)
        if first < count:
            options = ~holding(pool, at + offsets.colours, VACANT)
            if colour != UNCHOSEN:
                options = holding(pool, at + offsets.colours, colour)
                options |= holding(pool, at + offsets.colours, UNCHOSEN)
            options = _without_clashes(pool, beam, at, options)
        while options:
            tile = first + trailing_zeros(options) if first < count else NEW_TILE
            options &= options - 1
            if tile != NEW_TILE:
                if control.merges >= last_merge:
                    continue
                control.merges += 1
            child = beam.idle[control.idle - 1]
            grows = branch(pool, parent, child, column, row, tile)
            grown = pool.words[(child >> 3) + COVERED] - pool.words[(parent >> 3) + COVERED]
            control.work += offsets.size // LANES + grown
            if grows:
                _keep_if_good(pool, beam)


@inline
def _begin_step(beam: Pass) -> bool:
    """Take out of the heap the states that are furthest behind. False if the pass is over."""
    control, heap = beam.control[0], beam.heap
    control.rank = len(beam.order)
    for at in range(control.entries):
        control.rank = min(control.rank, heap[at].rank)
    if control.rank == len(beam.order):
        return False
    kept = 0
    for at in range(control.entries):
        if heap[at].rank == control.rank:
            beam.parents[control.parents] = heap[at].state
            control.parents += 1
        else:
            heap[kept] = heap[at]
            kept += 1
    control.work, control.entries = control.work + control.entries // 4, kept
    return True


@kernel
def advance(pool: Pool, beam: Pass, merges: int, work: int) -> bool:
    """Sweep on within these budgets. If the pass is then over, the heap has the finished states."""
    control = beam.control[0]
    last_merge, last_work = control.merges + merges, control.work + work
    if control.rank < 0:  # the root, which lies on top of the idle states, has yet to grow
        control.rank = 0
        if grow(pool, beam.idle[control.idle - 1]):
            _keep_if_good(pool, beam)
    while control.parents or _begin_step(beam):
        if control.merges >= last_merge or control.work >= last_work:
            return False
        control.parents -= 1
        parent = beam.parents[control.parents]
        _expand(pool, beam, parent, last_merge)
        beam.idle[control.idle] = parent
        control.idle += 1
    return True
