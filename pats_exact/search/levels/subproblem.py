"""A piece of a level's tree, and one slice of work on it. Threads and clusters both run this."""

import time
import zlib
from dataclasses import dataclass, field
from enum import Enum, auto
from typing import NamedTuple

import numpy as np

from pats_exact.checking import tree
from pats_exact.compiling.frames import FOUND, PAUSED, WHOLE_TREE, Frames
from pats_exact.model.grids import Cells, Grid
from pats_exact.model.problem import Problem
from pats_exact.runtime.kernel_cache import search_time
from pats_exact.search.board import setup as board
from pats_exact.search.lattice.descent import Descent
from pats_exact.search.lattice.setup import Lattice

Engine = board.BoardSearch | Descent

_MOST_LISTED = 256  # solutions in one report
_MOST_LISTED_CELLS = 2**20


class Aim(Enum):
    """What a walk of the tree is for."""

    DECIDE = auto()  # a slice ends at a solution
    LIST = auto()  # it goes on, and collects them
    RECORD = auto()  # it writes down its nodes as pieces of a proof, and checks those


class Piece(NamedTuple):
    """A stretch of a tree proof (docs/certificates.md) that the checker has accepted."""

    start: list[int]
    """The path to its first node: a cell and a tile for each step."""
    end: list[int] | None
    """The path to the node after its last, if there is one."""
    nodes: int
    packed: bytes
    checking_seconds: float


class Report(NamedTuple):
    """What came of a slice."""

    outcome: int
    merges: int
    frames: Frames
    failures: Cells | None = None
    solutions: tuple[Grid, ...] = ()
    pieces: tuple[Piece, ...] = ()
    seconds: float = 0.0


def open_search(
    problem: Problem, limit: int, on_board: bool, frames: Frames = WHOLE_TREE, compact: bool = False
) -> Engine:
    """An exact search for at most `limit` tiles. Frames mean something to one kernel only."""
    if on_board:
        return board.BoardSearch(problem, limit, frames, compact=compact)
    return Descent(Lattice(problem), limit, frames)


@dataclass(eq=False)
class Subproblem:
    """The part of the tree for `limit` tiles that `frames` leave to search."""

    problem: Problem
    limit: int
    on_board: bool
    aim: Aim
    frames: Frames
    failures: Cells | None = None
    """What the search that this was cut from had learnt about the cells."""
    compact: bool = False
    engine: Engine | None = field(default=None, repr=False)
    """Kept between slices in one process, so that the frames need no replay."""

    def advance(self, merges: int, seconds: float = 0) -> Report:
        """Search for one of the kernel's slices, or for `seconds`."""
        engine, started = self._opened(), search_time()
        wanted = min(_MOST_LISTED, _MOST_LISTED_CELLS // self.problem.cells + 1)
        spent, solutions, pieces = 0, list[Grid](), list[Piece]()
        while True:
            if self.aim is Aim.RECORD:
                outcome, used = self._record(engine, merges - spent, pieces)
            else:
                outcome, used = engine.run(merges - spent)
            spent += used
            if outcome == FOUND:
                solutions.append(engine.partition())
                more = self.aim is Aim.LIST and len(solutions) < wanted
            else:
                more = outcome == PAUSED and search_time() < started + seconds
            if not more or spent >= merges:
                break
        failures = engine.failures if isinstance(engine, board.BoardSearch) else None
        return Report(
            outcome,
            spent,
            engine.frames(),
            failures,
            (*solutions,),
            (*pieces,),
            search_time() - started,
        )

    def stands_at(self, report: Report) -> bool:
        """Whether the engine is where this report left off. It is not if a cluster did the work."""
        return self.engine is not None and np.array_equal(self.engine.frames(), report.frames)

    def _opened(self) -> Engine:
        if self.engine is None:
            self.engine = open_search(
                self.problem, self.limit, self.on_board, self.frames, self.compact
            )
            if self.failures is not None and isinstance(self.engine, board.BoardSearch):
                self.engine.adopt_failures(self.failures)
        return self.engine

    def _record(self, engine: Engine, merges: int, pieces: list[Piece]) -> tuple[int, int]:
        outcome, spent = engine.run(merges, nodes=1)
        if len(first := engine.logged().copy()):
            path = engine.path()
            outcome, more = engine.run(max(0, merges - spent))
            spent += more
            if outcome != FOUND:
                cells = np.concatenate([first, engine.logged()])
                pieces.append(checked_piece(self.problem, self.limit, path, cells))
        return outcome, spent


def checked_piece(problem: Problem, limit: int, path: Cells, cells: Cells) -> Piece:
    """The piece that opens these cells from the end of this path, or else a ProofError."""
    head = np.append(len(path), path).astype("<u4").tobytes()
    packed = zlib.compress(
        head + cells.astype("u1" if problem.cells <= 256 else "<u4").tobytes(), 1
    )
    started = time.monotonic()
    start, end = tree.piece_checker(problem.rectangles(), limit)(packed)
    return Piece(start, end, len(cells), packed, time.monotonic() - started)
