"""A constructible partition with its most general tile assignment, kept under merge and undo.

In a constructible partition a part *is* its pair of input glues (section 3.2 of the paper).
So the assignment is a union-find over the edges of the grid, and the forced merges of
section 3.3 are a congruence closure: parts whose south and west glues coincide become one,
which unites their north glues and their east glues. The forbidden graphs of section 3.4
are one clique for each colour, so a flag on each part holds them.

A part is named by one of its cells. Its inputs are *ports*, `2 * cell` to the south and
`2 * cell + 1` to the west, numbered like the edges that they lie on. Each glue keeps the
ports of the live parts that take it in a ring. Unions go by size and paths are never
compressed, so the trail undoes each step exactly.

A part of don't-care cells has the colour ANY until it merges with one that has a colour. A part's
*group* says which clique members it might merge with: its colour, or with don't-care cells 0 for
all.
"""

from typing import Any, NamedTuple

import numpy as np

from pats_exact.compiling.jit import Record, inline, kernel, record_type, routine
from pats_exact.model.grids import ANY

PART = record_type(np.int32, "parent colour group rank north east in_clique")
GLUE = record_type(np.int32, "parent size users")
PORT = record_type(np.int32, "glue next previous")
CLIQUE = record_type(np.int32, "start size tiles")
CHANGE = record_type(np.int32, "kind subject")
PAIR = record_type(np.int32, "first second")
COUNTS = record_type(np.int64, "parts clique needed bound unions trail pending merges work random")

UNION, MERGE, PROMOTION, PAINTING = range(4)
NEW_TILE = -1
_NO_PART = -1


class State(NamedTuple):
    """The arrays behind one partition. `setup.Lattice` fills them in."""

    parts: Any  # by cell; a part is live while it is its own parent
    glues: Any  # by edge
    ports: Any  # two for each cell, then the head of each glue's ring
    cliques: Any  # by group: a stretch of `members`; by colour: how many `tiles` have it
    members: Any
    order: Any  # the cells in the order of the sweep; `rank` is its inverse
    trail: Any
    pending: Any  # pairs of edges whose glues have still to be united
    counts: Any  # one record; `needed` is the clique's coloured parts plus the colours it lacks


@inline
def random_below(state: State, limit: int) -> int:
    """The next number from a linear congruential stream (Knuth's MMIX constants)."""
    counts = state.counts[0]
    counts.random = counts.random * 6364136223846793005 + 1442695040888963407
    return int((counts.random >> 33 & 0x7FFFFFFF) * limit >> 31)


@inline
def is_free(state: State, cell: int) -> bool:
    """Whether the cell names a part outside the clique."""
    part = state.parts[cell]
    return bool(part.parent == cell and not part.in_clique)


@inline
def ring_of(state: State, glue: int) -> int:
    """The head of the ring of ports that take this glue."""
    return 2 * len(state.parts) + glue


@inline
def _glue_on(state: State, edge: int) -> int:
    while state.glues[edge].parent != edge:
        edge = state.glues[edge].parent
    return edge


@inline
def _note(state: State, kind: int, subject: int) -> None:
    counts = state.counts[0]
    change = state.trail[counts.trail]
    change.kind, change.subject = kind, subject
    counts.trail += 1


@inline
def _require_equal(state: State, first: int, second: int) -> None:
    counts = state.counts[0]
    pair = state.pending[counts.pending]
    pair.first, pair.second = first, second
    counts.pending += 1


@inline
def _link(ports: Record, before: int, after: int) -> None:
    ports[before].next, ports[after].previous = after, before


@inline
def _relabel(state: State, source: int, glue: int) -> None:
    """Give `glue` to every port in the ring of `source`."""
    head = ring_of(state, source)
    port = state.ports[head].next
    while port != head:
        state.ports[port].glue = glue
        port = state.ports[port].next


@inline
def _part_taking(state: State, glue: int, other: int) -> int:
    """The live part with these two input glues, found in the shorter of their rings."""
    if state.glues[other].users < state.glues[glue].users:
        glue, other = other, glue
    state.counts[0].work += 1 + (state.glues[glue].users >> 2)
    head = ring_of(state, glue)
    port = state.ports[head].next
    while port != head:
        if state.ports[port ^ 1].glue == other:
            return int(port >> 1)
        port = state.ports[port].next
    return _NO_PART


@inline
def compatible(colour: int, other: int) -> bool:
    return colour == other or min(colour, other) == ANY


@inline
def _count_tile(state: State, colour: int, change: int) -> None:
    """Count one clique member of this colour more or fewer, and bring the bound up to date."""
    counts = state.counts[0]
    if colour != ANY:
        clique = state.cliques[colour]
        counts.needed += max(1, clique.tiles + change) - max(1, clique.tiles)
        clique.tiles += change
    counts.bound = max(counts.clique, counts.needed)


@inline
def _paint(state: State, cell: int, colour: int) -> None:
    """Give a colour to a part that had none."""
    state.parts[cell].colour = colour
    if state.parts[cell].in_clique:
        _count_tile(state, colour, 1)
    _note(state, PAINTING, cell)


@inline
def _absorb(state: State, kept: int, lost: int) -> bool:
    """Make one part of two, unless they differ in colour or both belong to the clique."""
    a, b = state.parts[kept], state.parts[lost]
    if not compatible(a.colour, b.colour) or (a.in_clique and b.in_clique):
        return False
    # The name goes to the clique member, else to the cell that the sweep meets first.
    if b.in_clique or (b.rank < a.rank and not a.in_clique):
        kept, lost = lost, kept
    if state.parts[kept].colour < state.parts[lost].colour:
        _paint(state, kept, state.parts[lost].colour)
    state.parts[lost].parent = kept
    for index in range(2 * lost, 2 * lost + 2):
        port = state.ports[index]
        _link(state.ports, port.previous, port.next)
        state.glues[port.glue].users -= 1
    state.counts[0].parts -= 1
    _note(state, MERGE, lost)
    _require_equal(state, a.north, b.north)
    _require_equal(state, a.east, b.east)
    return True


@inline
def _unite(state: State, large: int, small: int) -> bool:
    """Make one glue of two, and merge the parts whose inputs then coincide."""
    glues, ports = state.glues, state.ports
    if glues[large].size < glues[small].size:
        large, small = small, large
    head = ring_of(state, small)
    port = ports[head].next
    while port != head:
        twin = _part_taking(state, large, ports[port ^ 1].glue)
        if twin != _NO_PART and not _absorb(state, twin, port >> 1):
            return False
        port = ports[port].next
    if glues[small].users:
        # The old head keeps pointing at both ends of its ports, which is all that undo needs.
        _relabel(state, small, large)
        target = ring_of(state, large)
        _link(ports, ports[target].previous, ports[head].next)
        _link(ports, ports[head].previous, target)
    glues[small].parent = large
    glues[large].size += glues[small].size
    glues[large].users += glues[small].users
    state.counts[0].unions += 1
    _note(state, UNION, small)
    return True


@routine
def merge(state: State, first: int, second: int) -> bool:
    """Merge two live parts and make the forced merges. After False, the caller must undo."""
    counts = state.counts[0]
    counts.pending = 0
    counts.work += 4
    if not _absorb(state, first, second):
        return False
    _require_equal(state, 2 * first, 2 * second)
    _require_equal(state, 2 * first + 1, 2 * second + 1)
    return _settle(state)


@inline
def _settle(state: State) -> bool:
    """Unite the glues that are pending, and those that this forces."""
    counts = state.counts[0]
    while counts.pending:
        counts.pending -= 1
        pair = state.pending[counts.pending]
        a, b = _glue_on(state, pair.first), _glue_on(state, pair.second)
        if a != b and not _unite(state, a, b):
            return False
    return True


@inline
def _promote(state: State, cell: int) -> None:
    part, counts = state.parts[cell], state.counts[0]
    clique = state.cliques[part.group]
    part.in_clique = True
    state.members[clique.start + clique.size] = cell
    counts.clique += 1
    _count_tile(state, part.colour, 1)
    clique.size += 1
    _note(state, PROMOTION, cell)


@inline
def place(state: State, cell: int, tile: int) -> bool:
    """Take one branch: merge a free part into a clique member, or promote it (NEW_TILE)."""
    if tile != NEW_TILE:
        return merge(state, tile, cell)
    _promote(state, cell)
    return True


@inline
def _undo_union(state: State, small: int) -> None:
    glues, ports = state.glues, state.ports
    large, head = glues[small].parent, ring_of(state, small)
    if glues[small].users:
        first, last = ports[head].next, ports[head].previous
        _link(ports, ports[first].previous, ports[last].next)
        ports[first].previous = ports[last].next = head
        _relabel(state, small, small)
    glues[small].parent = small
    glues[large].size -= glues[small].size
    glues[large].users -= glues[small].users
    state.counts[0].unions -= 1


@inline
def _undo_merge(state: State, lost: int) -> None:
    state.parts[lost].parent = lost
    for index in range(2 * lost, 2 * lost + 2):
        port = state.ports[index]
        state.ports[port.previous].next = state.ports[port.next].previous = index
        state.glues[port.glue].users += 1
    state.counts[0].parts += 1


@inline
def _undo_promotion(state: State, cell: int) -> None:
    part, counts = state.parts[cell], state.counts[0]
    clique = state.cliques[part.group]
    part.in_clique = False
    clique.size -= 1
    counts.clique -= 1
    _count_tile(state, part.colour, -1)


@inline
def _undo_painting(state: State, cell: int) -> None:
    part = state.parts[cell]
    if part.in_clique:
        _count_tile(state, part.colour, -1)
    part.colour = ANY


@routine
def undo(state: State, mark: int) -> None:
    """Go back to when the trail was `mark` long."""
    counts = state.counts[0]
    while counts.trail > mark:
        counts.trail -= 1
        change = state.trail[counts.trail]
        if change.kind == UNION:
            _undo_union(state, change.subject)
        elif change.kind == MERGE:
            _undo_merge(state, change.subject)
        elif change.kind == PROMOTION:
            _undo_promotion(state, change.subject)
        else:
            _undo_painting(state, change.subject)


@inline
def _part_of(state: State, cell: int) -> int:
    while state.parts[cell].parent != cell:
        cell = state.parts[cell].parent
    return cell


@kernel
def join(state: State, firsts: Any, seconds: Any, budget: int) -> int:
    """Merge the parts of each pair of cells where that is possible; count the pairs done.

    Stops early after `budget` units of work.
    """
    counts = state.counts[0]
    stop = counts.work + budget
    for index in range(len(firsts)):
        if counts.work >= stop:
            return index
        first, second = _part_of(state, firsts[index]), _part_of(state, seconds[index])
        if first != second and compatible(state.parts[first].colour, state.parts[second].colour):
            mark = counts.trail
            counts.merges += 1
            if not merge(state, first, second):
                undo(state, mark)
    return len(firsts)


@kernel
def tie(state: State, firsts: Any, seconds: Any) -> bool:
    """Give each pair of edges one glue, and make the forced merges. False if that cannot be."""
    for index in range(len(firsts)):
        _require_equal(state, firsts[index], seconds[index])
        if not _settle(state):
            return False
    return True
