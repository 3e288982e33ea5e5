"""Depth-first search of the paper's tree, on the closure of all examples.

A frame takes the part of the fringe that merges with the fewest tiles. Its branches are those
merges, and last a new tile. A part that merges with none is a new tile for certain, so the clique
mostly grows without branching (Heule and Verwer).

Branches count down to 0, the new tile. The merges come by falling evidence, and then by the tile's
number. Both follow from the node alone, so stored frames keep their meaning.
"""

from typing import Any, NamedTuple

import numpy as np

from pats_exact.compiling.frames import (
    EXHAUSTED,
    FOUND,
    FRAME,
    LOG_SIZE,
    MISFIT,
    PAUSED,
    WHOLE_TREE,
    Frames,
)
from pats_exact.compiling.jit import Record, inline, kernel, record_type, routine
from pats_exact.compiling.limits import EVIDENCE_TILES
from pats_exact.model.grids import NO_TILE, Cells, Grid
from pats_exact.model.problem import Problem
from pats_exact.search.evidence.closure import (
    CONFLICT,
    State,
    merge,
    part_of,
    promote,
    undo,
)
from pats_exact.search.evidence.setup import SLICE, Closure
from pats_exact.search.evidence.trials import IN_FULL, Fringe, gather, trial

_FRINGE = 100  # parts that are looked at in a node, at most
_GLANCE = 40  # joins after which a trial is taken to succeed, while parts are only being compared
_NODE = record_type(np.int64, "mark part first count tile")  # first: of its merges in `options`
_CONTROL = record_type(np.int64, "depth replay limit by_evidence logged")


class _Stack(NamedTuple):
    frames: Any
    nodes: Any  # what the search knows of each frame
    options: Any  # the tiles that each frame's part merges with, in their order
    evidence: Any  # scratch, for sorting those
    firsts: Any  # the part of each cell at the root
    control: Any  # one record


@routine
def _most_constrained(state: State, fringe: Fringe, is_full: bool) -> int:
    tiles, chosen, fewest = state.counts[0].tiles, 0, EVIDENCE_TILES + 1
    count = gather(state, fringe)
    for place in range(count):
        part, merges = fringe.parts[place], 0
        for tile in range(tiles):
            merges += trial(state, part, tile, _GLANCE) != CONFLICT
            if merges >= fewest:
                break
        if merges < fewest:
            chosen, fewest = part, merges
        if fewest <= is_full:
            break
    return int(chosen)


@routine
def _list_merges(state: State, stack: _Stack, depth: int, part: int) -> None:
    node, options, evidence = stack.nodes[depth], stack.options, stack.evidence
    node.part, node.count = part, 0
    node.first = stack.nodes[depth - 1].first + stack.nodes[depth - 1].count if depth else 0
    for tile in range(state.counts[0].tiles):
        own = trial(state, part, tile, IN_FULL)
        if own == CONFLICT:
            continue
        place = node.count
        while stack.control[0].by_evidence and place and evidence[place - 1] < own:
            options[node.first + place] = options[node.first + place - 1]
            evidence[place] = evidence[place - 1]
            place -= 1
        options[node.first + place], evidence[place] = tile, own
        node.count += 1
    node.mark = state.counts[0].trail


@inline
def _take(state: State, stack: _Stack, depth: int) -> bool:
    """Go down a frame's branch. False if that is a new tile, for which there is no room."""
    node, taken = stack.nodes[depth], stack.frames[depth].taken
    if taken:
        node.tile = stack.options[node.first + node.count - taken]
        merge(state, state.tiles[node.tile], node.part, IN_FULL)
    elif state.counts[0].tiles < stack.control[0].limit:
        node.tile = state.counts[0].tiles
        promote(state, node.part)
    else:
        return False
    return True


@inline
def _replays(state: State, stack: _Stack, depth: int, is_top: bool) -> bool:
    """Whether a stored frame speaks of a free part, and of branches that it has."""
    frame = stack.frames[depth]
    if not 0 <= frame.cell < len(stack.firsts):
        return False
    part = part_of(state, stack.firsts[frame.cell])
    if state.parts[part].tile != NO_TILE:
        return False
    _list_merges(state, stack, depth, part)
    merges = stack.nodes[depth].count
    if not (0 <= frame.taken <= merges and 0 <= frame.untried <= merges + 1):
        return False
    return is_top or _take(state, stack, depth)


@kernel
def _descend(
    state: State, fringe: Fringe, stack: _Stack, log: Record, merges: int, work: int
) -> int:
    control, counts = stack.control[0], state.counts[0]
    last_merge, last_work = counts.merges + merges, counts.work + work
    while control.depth >= 0:
        if counts.work >= last_work or counts.merges >= last_merge or control.logged == len(log):
            return PAUSED
        if control.replay:
            control.replay -= 1
            if not _replays(state, stack, control.depth, control.replay == 0):
                return MISFIT
            control.depth += control.replay > 0
            continue
        frame = stack.frames[control.depth]
        undo(state, stack.nodes[control.depth].mark)
        if not frame.untried:
            control.depth -= 1
            continue
        frame.untried -= 1
        frame.taken = frame.untried
        if not _take(state, stack, control.depth):
            continue
        if counts.parts == counts.tiles:
            return FOUND
        part = _most_constrained(state, fringe, counts.tiles == control.limit)
        control.depth += 1
        _list_merges(state, stack, control.depth, part)
        child = stack.frames[control.depth]
        child.cell, child.taken = state.parts[part].cell, 0
        child.untried = stack.nodes[control.depth].count + 1
        log[control.logged] = child.cell
        control.logged += 1
    return EXHAUSTED


class EvidenceSearch:
    """A resumable search for at most `limit` tiles.

    A tree proof needs the merges by their tiles' numbers, and so not `by_evidence`.
    """

    def __init__(
        self, problem: Problem, limit: int, frames: Frames = WHOLE_TREE, by_evidence: bool = True
    ) -> None:
        self._closure, depth = Closure(problem, _FRINGE), problem.cells + 1
        if len(frames) > depth or limit > EVIDENCE_TILES:
            raise ValueError("there are more frames than cells, or too many tiles")
        self._stack = _Stack(
            frames=np.zeros(depth, FRAME),
            nodes=np.zeros(depth, _NODE),
            options=np.empty(depth * max(1, limit), np.int16),
            evidence=np.zeros(EVIDENCE_TILES, np.int64),
            firsts=self._closure.firsts,
            control=np.zeros(1, _CONTROL),
        )
        parts = self._closure.state.parts
        self._stack.frames[0] = parts["cell"][parts["weight"].argmax()], 0, 1
        self._stack.frames[: len(frames)] = frames
        self._control = control = self._stack.control[0]
        control["replay"], control["limit"] = max(1, len(frames)), limit
        control["by_evidence"] = by_evidence
        self._log = np.empty(LOG_SIZE, np.int32)

    def run(self, merges: int, effort: float = 1, nodes: int = LOG_SIZE) -> tuple[int, int]:
        """Search on for at most `effort` slices; return the outcome and the merge attempts."""
        closure, self._control["logged"] = self._closure, 0
        log, work = self._log[:nodes], int(SLICE * effort)
        outcome = _descend(closure.state, closure.fringe, self._stack, log, merges, work)
        return outcome, closure.take_merges()

    @property
    def root(self) -> int:
        """The first cell to be placed."""
        return int(self._stack.frames["cell"][0])

    def logged(self) -> Cells:
        """The cell of each node that the last run opened."""
        return self._log[: self._control["logged"]]

    def path(self) -> Cells:
        """The cell and the tile of each step to the top frame."""
        cells = self.frames()["cell"][:-1]
        return np.stack([cells, self._stack.nodes["tile"][: len(cells)]], axis=1)

    def frames(self) -> Frames:
        """What is left to search."""
        frames: Frames = self._stack.frames
        return frames[: self._control["depth"] + max(1, self._control["replay"])].copy()

    def partition(self) -> Grid:
        """The part of each cell at the node where the search stands."""
        return self._closure.partition()
