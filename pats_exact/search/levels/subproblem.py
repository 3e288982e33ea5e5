"""A piece of a level's tree, and one slice of work on it. Threads and clusters both run this."""

import time
import zlib
from dataclasses import dataclass, field
from enum import Enum, StrEnum, auto
from typing import NamedTuple

import numpy as np

from pats_exact.checking import tree
from pats_exact.compiling.frames import FOUND, PAUSED, Frames
from pats_exact.model.grids import Cells, Grid
from pats_exact.model.problem import Problem
from pats_exact.runtime.kernel_cache import search_time
from pats_exact.search.board import setup as board
from pats_exact.search.bounds import Witness
from pats_exact.search.evidence.descent import EvidenceSearch
from pats_exact.search.lattice.descent import Descent
from pats_exact.search.lattice.setup import Lattice

Engine = board.BoardSearch | Descent | EvidenceSearch

_MOST_LISTED = 256  # solutions in one report
_MOST_LISTED_CELLS = 2**20


class Kernel(StrEnum):
    """What walks a tree. Frames mean something to one kernel only."""

    BOARD = auto()
    LATTICE = auto()
    EVIDENCE = auto()


class Aim(Enum):
    """What a walk of the tree is for."""

    DECIDE = auto()  # a slice ends at a solution
    LIST = auto()  # it goes on, and collects them
    RECORD = auto()  # it writes down its nodes as pieces of a proof, and checks those


def kernel_of(witness: Witness) -> Kernel:
    return Kernel.EVIDENCE if witness.by_evidence else Kernel.BOARD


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


@dataclass(eq=False)
class Subproblem:
    """The part of the tree for `limit` tiles that `frames` leave to search."""

    problem: Problem
    limit: int
    kernel: Kernel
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
            self.engine = self._new_engine()
            if self.failures is not None and isinstance(self.engine, board.BoardSearch):
                self.engine.adopt_failures(self.failures)
        return self.engine

    def _new_engine(self) -> Engine:
        if self.kernel is Kernel.BOARD:
            return board.BoardSearch(self.problem, self.limit, self.frames, compact=self.compact)
        if self.kernel is Kernel.LATTICE:
            return Descent(Lattice(self.problem), self.limit, self.frames)
        return EvidenceSearch(self.problem, self.limit, self.frames, self.aim is not Aim.RECORD)

    def first_piece(self) -> Piece:
        """That of the root alone, which no slice writes. The frames must be the whole tree's."""
        return self._checked(np.zeros((0, 2), int), np.array([self._new_engine().root]))

    def _record(self, engine: Engine, merges: int, pieces: list[Piece]) -> tuple[int, int]:
        outcome, spent = engine.run(merges, nodes=1)
        if len(first := engine.logged().copy()):
            path = engine.path()
            outcome, more = engine.run(max(0, merges - spent))
            spent += more
            if outcome != FOUND:
                cells = np.concatenate([first, engine.logged()])
                pieces.append(self._checked(path, cells))
        return outcome, spent

    def _checked(self, path: Cells, cells: Cells) -> Piece:
        """The piece that opens these cells from the end of this path, or else a ProofError."""
        head = np.append(len(path), path).astype("<u4").tobytes()
        nodes = cells.astype("u1" if self.problem.cells <= 256 else "<u4").tobytes()
        packed, started = zlib.compress(head + nodes, 1), time.monotonic()
        in_full = self.kernel is Kernel.EVIDENCE
        start, end = tree.piece_checker(self.problem.rectangles(), self.limit, in_full)(packed)
        return Piece(start, end, len(cells), packed, time.monotonic() - started)
