"""A piece of the question "are `limit` tiles enough?", and one slice of work on it."""

import time
from dataclasses import dataclass, field
from typing import NamedTuple

from pats_exact.model.grids import Cells, Grid
from pats_exact.search.board import setup as board
from pats_exact.search.compiling.frames import FOUND, PAUSED, WHOLE_TREE, Frames
from pats_exact.search.lattice.descent import Descent
from pats_exact.search.lattice.setup import Lattice

Engine = board.BoardSearch | Descent


def engine_name(cells: int, limit: int) -> str:
    """Which kernel takes this question. Frames mean something to that kernel only."""
    return "board" if board.fits(cells, limit) else "lattice"


def open_search(colours: Grid, limit: int, frames: Frames = WHOLE_TREE) -> Engine:
    """The fastest exact search for at most `limit` tiles."""
    if board.fits(colours.size, limit):
        return board.BoardSearch(colours, limit, frames)
    return Descent(Lattice(colours), limit, frames)


class Report(NamedTuple):
    """What came of a slice."""

    outcome: int
    merges: int
    frames: Frames
    partition: Grid | None
    failures: Cells | None


@dataclass(eq=False)
class Subproblem:
    """The part of the tree for `limit` tiles that `frames` leave to search."""

    limit: int
    frames: Frames
    failures: Cells | None = None
    """What the search that this piece was cut from had learnt about the cells."""
    engine: Engine | None = field(default=None, repr=False)
    """Kept between slices in one process, so that the frames need no replay."""

    def opened(self, colours: Grid) -> Engine:
        if self.engine is None:
            self.engine = open_search(colours, self.limit, self.frames)
            if self.failures is not None and isinstance(self.engine, board.BoardSearch):
                self.engine.failures = self.failures
        return self.engine


def report_of(engine: Engine, outcome: int, merges: int) -> Report:
    partition = engine.partition() if outcome == FOUND else None
    failures = engine.failures if isinstance(engine, board.BoardSearch) else None
    return Report(outcome, merges, engine.frames(), partition, failures)


def advance(colours: Grid, subproblem: Subproblem, merges: int, seconds: float = 0) -> Report:
    """Search for one slice, or for `seconds`. Threads and clusters both call this."""
    engine, spent, deadline = subproblem.opened(colours), 0, time.monotonic() + seconds
    while True:
        outcome, used = engine.run(merges - spent)
        spent += used
        if outcome != PAUSED or spent >= merges or time.monotonic() >= deadline:
            return report_of(engine, outcome, spent)
