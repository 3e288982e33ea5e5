"""A beam over the paper's tree, one cell of the sweep at a time.

The states of the beam are the leaves of a tree of decisions. There is only one lattice:
it walks from leaf to leaf by undo and replay, so a state costs a few bytes, not a copy.
"""

from typing import Any, NamedTuple

import numpy as np

from pats_exact.compiling.jit import inline, kernel, record_type, routine
from pats_exact.search.lattice.kernel import (
    NEW_TILE,
    State,
    compatible,
    is_free,
    place,
    random_below,
    ring_of,
    undo,
)

DECISION = record_type(np.int32, "parent cell tile mark")  # mark: the trail's length after it
LEAF = record_type(np.int32, "decision first_choice")
CHOICE = record_type(np.int64, "score leaf tile sibling")
CONTROL = record_type(np.int64, "rank width reach limit last_merge decisions leaves choices here")

_NONE = -1
_ALREADY_PLACED = -2
_TIES = 256
_BREADTH = 8  # tiles tried for a cell beyond those that share one of its glues
_FEW_USERS = 4


class Tree(NamedTuple):
    """The arrays behind one beam. `setup.Beam` fills them in."""

    decisions: Any  # a parent comes before its children; the root is first
    leaves: Any  # in depth-first order, which keeps the walks short
    next_leaves: Any
    choices: Any  # the best children so far, as a heap with the worst on top
    path: Any
    control: Any  # one record; `here` is the decision at which the lattice stands


@routine
def _walk_to(state: State, tree: Tree, target: int) -> None:
    decisions, control = tree.decisions, tree.control[0]
    here, there, steps = control.here, target, 0
    while here != there:
        if here > there:
            here = decisions[here].parent
        else:
            tree.path[steps] = there
            there, steps = decisions[there].parent, steps + 1
    undo(state, decisions[here].mark)
    for step in range(steps - 1, -1, -1):
        decision = decisions[tree.path[step]]
        place(state, decision.cell, decision.tile)
        decision.mark = state.counts[0].trail
    control.here = target


@inline
def _keep_if_good(state: State, tree: Tree, leaf: int, tile: int) -> None:
    """Score the lattice's partition, and put it on the heap if it is among the best."""
    counts, control, heap = state.counts[0], tree.control[0], tree.choices
    # A union spends freedom that later cells could have used, so it counts against a state.
    score = (4 * (counts.parts + counts.bound) + counts.unions) * _TIES + random_below(state, _TIES)
    if control.choices < control.width:
        hole = control.choices
        control.choices += 1
        while hole and heap[(hole - 1) >> 1].score < score:
            heap[hole] = heap[(hole - 1) >> 1]
            hole = (hole - 1) >> 1
    elif score < heap[0].score:
        hole, child = 0, 1
        while child < control.choices:
            child += child + 1 < control.choices and heap[child + 1].score > heap[child].score
            if heap[child].score <= score:
                break
            heap[hole] = heap[child]
            hole, child = child, 2 * child + 1
    else:
        return
    heap[hole].score, heap[hole].leaf, heap[hole].tile = score, leaf, tile


@routine
def _try(state: State, tree: Tree, leaf: int, cell: int, tile: int) -> None:
    counts, control = state.counts[0], tree.control[0]
    if tile != NEW_TILE:
        if counts.merges >= control.last_merge:
            return
        counts.merges += 1
    mark = counts.trail
    if place(state, cell, tile) and counts.bound <= control.limit:
        _keep_if_good(state, tree, leaf, tile)
    undo(state, mark)


@inline
def _expand(state: State, tree: Tree, leaf: int, cell: int) -> None:
    """Try a new tile, the tiles that share an input with the cell, and a few of the rest."""
    ports, glues, colour = state.ports, state.glues, state.parts[cell].colour
    _try(state, tree, leaf, cell, NEW_TILE)
    clique = state.cliques[state.parts[cell].group]
    if clique.size <= _BREADTH:
        for index in range(clique.size):
            _try(state, tree, leaf, cell, state.members[clique.start + index])
        return
    for own in range(2 * cell, 2 * cell + 2):
        port = ports[ring_of(state, ports[own].glue)].previous
        for _ in range(min(tree.control[0].reach, glues[ports[own].glue].users)):
            part = state.parts[port >> 1]
            if part.in_clique and compatible(part.colour, colour):
                _try(state, tree, leaf, cell, port >> 1)
            port = ports[port].previous
    south, west = ports[2 * cell].glue, ports[2 * cell + 1].glue
    if glues[south].users + glues[west].users > _FEW_USERS:
        return  # a merge that changes two well-used glues nearly always fails
    start = random_below(state, clique.size)
    for index in range(start, start + _BREADTH):
        tile = state.members[clique.start + index % clique.size]
        if ports[2 * tile].glue != south and ports[2 * tile + 1].glue != west:
            _try(state, tree, leaf, cell, tile)


@inline
def _adopt_choices(tree: Tree, cell: int) -> None:
    """Make the chosen children the new leaves, in the order of their parents."""
    control = tree.control[0]
    for index in range(control.choices):
        leaf = tree.leaves[tree.choices[index].leaf]
        tree.choices[index].sibling, leaf.first_choice = leaf.first_choice, index
    count = 0
    for position in range(control.leaves):
        leaf = tree.leaves[position]
        index = leaf.first_choice
        while index != _NONE:
            choice = tree.choices[index]
            tree.next_leaves[count] = leaf.decision
            if choice.tile != _ALREADY_PLACED:
                decision = tree.decisions[control.decisions]
                decision.parent, decision.cell, decision.tile = leaf.decision, cell, choice.tile
                tree.next_leaves[count] = control.decisions
                control.decisions += 1
            index, count = choice.sibling, count + 1
    for position in range(count):
        tree.leaves[position].decision = tree.next_leaves[position]
    control.leaves = count


@kernel
def advance(state: State, tree: Tree, merges: int, work: int) -> None:
    """Move the beam on until the sweep, the beam or a budget runs out.

    At the end of the sweep, the lattice is left at the leaf with the fewest parts.
    """
    counts, control = state.counts[0], tree.control[0]
    control.last_merge, last_work = counts.merges + merges, counts.work + work
    while control.rank < len(state.order):
        if not control.leaves or counts.work >= last_work or counts.merges >= control.last_merge:
            return
        cell, control.choices = state.order[control.rank], 0
        for leaf in range(control.leaves):
            _walk_to(state, tree, tree.leaves[leaf].decision)
            tree.leaves[leaf].first_choice = _NONE
            if is_free(state, cell):
                _expand(state, tree, leaf, cell)
            else:
                _keep_if_good(state, tree, leaf, _ALREADY_PLACED)
        counts.work += control.leaves
        _adopt_choices(tree, cell)
        control.rank += 1
    best, fewest = control.here, counts.parts
    for leaf in range(control.leaves):
        _walk_to(state, tree, tree.leaves[leaf].decision)
        if counts.parts < fewest:
            best, fewest = control.here, counts.parts
    _walk_to(state, tree, best)
