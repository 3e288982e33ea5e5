"""Depth-first search of the paper's tree (sections 3.4 and 3.5) on the lattice kernel.

A frame takes a part outside the clique, merges it with each clique member of its colour
in turn, and last promotes it. Every constructible refinement of the colouring is exactly
one leaf. Clique members never merge, and every colour needs a tile, so no leaf has fewer
parts than the `bound` of a node above it.
"""

from itertools import count

import numpy as np

from pats_exact.compiling.frames import (
    DEFERRED,
    EXHAUSTED,
    FOUND,
    FRAME,
    LOG_SIZE,
    MISFIT,
    PAUSED,
    WHOLE_TREE,
    Frames,
)
from pats_exact.compiling.jit import Record, inline, kernel, record_type
from pats_exact.model.grids import Cells, Grid
from pats_exact.search.lattice.kernel import NEW_TILE, State, is_free, place, undo
from pats_exact.search.lattice.setup import SLICE, Lattice

# Nodes with a bound above `limit` are pruned; promotions past `ceiling` are handed back.
# A `shuffle` other than zero randomises the order of the clique.
_CONTROL = record_type(np.int64, "depth replay limit ceiling shuffle logged")
_NEVER = 2**62


@inline
def _open(state: State, frame: Record, rank: int) -> None:
    """Branch on the first free part from `rank` on in the sweep."""
    cell = state.order[rank]
    while not is_free(state, cell):
        rank += 1
        cell = state.order[rank]
        state.counts[0].work += 1
    frame.cell = cell
    frame.untried = state.cliques[state.parts[cell].group].size + 1


@inline
def _tile_taken(state: State, control: Record, frame: Record) -> int:
    """The clique member that the frame's branch stands for. Branches count down to zero."""
    if frame.taken == 0:
        return NEW_TILE
    clique = state.cliques[state.parts[frame.cell].group]
    index = clique.size - frame.taken
    if control.shuffle:
        index = (index + control.shuffle * (frame.cell + 1)) % clique.size
    return int(state.members[clique.start + index])


@inline
def _fits(state: State, frame: Record) -> bool:
    """Whether a stored frame speaks of a free part and of branches that it has."""
    if not (0 <= frame.cell < len(state.parts) and is_free(state, frame.cell)):
        return False
    size = state.cliques[state.parts[frame.cell].group].size
    return bool(0 <= frame.taken <= size and 0 <= frame.untried <= size + 1)


@kernel
def _descend(
    state: State,
    controls: Record,
    frames: Frames,
    marks: Record,
    log: Record,
    merges: int,
    work: int,
) -> int:
    control, counts = controls[0], state.counts[0]
    last_merge, last_work = counts.merges + merges, counts.work + work
    while control.depth >= 0:
        frame = frames[control.depth]
        undo(state, marks[control.depth])
        if counts.work >= last_work or counts.merges >= last_merge or control.logged == len(log):
            return PAUSED
        if control.replay:
            control.replay -= 1
            if not _fits(state, frame):
                return MISFIT
        if control.replay:
            if not place(state, frame.cell, _tile_taken(state, control, frame)):
                return MISFIT
        else:
            if not frame.untried or counts.bound > control.limit:
                control.depth -= 1
                continue
            frame.untried -= 1
            frame.taken = frame.untried
            tile = _tile_taken(state, control, frame)
            counts.merges += tile != NEW_TILE
            if not place(state, frame.cell, tile) or counts.bound > control.limit:
                continue
            if counts.parts == counts.clique:
                return FOUND
            if counts.bound > control.ceiling:
                return DEFERRED
            rank = state.parts[frame.cell].rank
            _open(state, frames[control.depth + 1], rank)
            log[control.logged] = frames[control.depth + 1].cell
            control.logged += 1
        control.depth += 1
        marks[control.depth] = counts.trail
    return EXHAUSTED


class Descent:
    """A resumable search below the lattice's present partition, whose clique must be empty."""

    def __init__(
        self, lattice: Lattice, limit: int, frames: Frames = WHOLE_TREE, shuffle: int = 0
    ) -> None:
        self.lattice = lattice
        cells = len(lattice.state.parts)
        self._frames = np.zeros(cells + 1, FRAME)
        self._marks = np.zeros(cells + 1, np.int32)
        self._marks[0] = lattice.counts["trail"]
        self._log = np.empty(LOG_SIZE, np.int32)
        self._controls = np.zeros(1, _CONTROL)
        self._control = self._controls[0]
        self.steer(limit=limit, ceiling=_NEVER, shuffle=shuffle)
        self.restart(frames)

    def steer(self, **controls: int) -> None:
        """From now on, use another `limit`, `ceiling` or `shuffle`."""
        for name, value in controls.items():
            self._control[name] = value

    def restart(self, frames: Frames = WHOLE_TREE) -> None:
        """Drop the search in hand and take up these frames instead."""
        self._frames[0] = self.lattice.state.order[0], 0, 1
        if len(frames) > len(self._frames):
            raise ValueError("there are more frames than cells")
        self._frames[: len(frames)] = frames
        self._control["depth"], self._control["replay"] = 0, len(frames)

    def run(self, merges: int, effort: float = 1, nodes: int = LOG_SIZE) -> tuple[int, int]:
        """Search on for at most `effort` slices; return the outcome and the merge attempts."""
        state, work = self.lattice.state, int(SLICE * effort)
        log, self._control["logged"] = self._log[:nodes], 0
        outcome = _descend(state, self._controls, self._frames, self._marks, log, merges, work)
        return outcome, self.lattice.take_merges()

    @property
    def root(self) -> int:
        """The first cell to be placed."""
        return int(self._frames["cell"][0])

    def logged(self) -> Cells:
        """The cell of each node that the last run opened."""
        return self._log[: self._control["logged"]]

    def path(self) -> Cells:
        """The cell and the tile of each step to the top frame, with tiles numbered as made."""
        cliques: dict[int, list[int]] = {}
        steps, tiles = self.frames()[:-1], []
        groups, made = self.lattice.state.parts["group"][steps["cell"]], count()
        for group, taken in zip(groups.tolist(), steps["taken"].tolist(), strict=True):
            clique = cliques.setdefault(group, [])
            if not taken:
                clique.append(next(made))
            tiles.append(clique[-max(1, taken)])
        return np.stack([steps["cell"], np.array(tiles, np.int32)], axis=1)

    def frames(self) -> Frames:
        """What is left to search."""
        return self._frames[: self._control["depth"] + max(1, self._control["replay"])].copy()

    def partition(self) -> Grid:
        """The part of each cell at the node where the search stands."""
        return self.lattice.partition()
