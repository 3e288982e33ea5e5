"""A window, a tile limit, and a pool of subproblems that are assigned to workers.

A subproblem leaves the pool only when a report says that it is exhausted. Each assignment accepts
one report; late and repeated ones are ignored. So lost, late or doubled work can delay a
refutation, but never fake one.
"""

import threading
from collections.abc import Callable
from dataclasses import replace

from pats_exact.compiling.frames import EXHAUSTED, FOUND, MISFIT, WHOLE_TREE, Frames, split
from pats_exact.errors import InputError
from pats_exact.model.grids import Cells, Window
from pats_exact.model.problem import Problem
from pats_exact.search.board import setup as board
from pats_exact.search.bounds import Start
from pats_exact.search.budget import Budget
from pats_exact.search.job import Steps
from pats_exact.search.levels.subproblem import Aim, Kernel, Piece, Report, Subproblem

_SHORT_SLICE = 10_000  # merge attempts
_FIRST_SLICE = 2_000
_MOST_CUTS = 3  # in one subproblem at a time; further down, the pieces are too small
_MAX_SPLIT_CELLS = 100_000  # beyond this, a lattice for each piece costs more than it gains


class Level:
    """What is left of the question "do `limit` tiles grow this window of the problem?".

    The tree's root places the cell of `start`, if one is given. `on_report` gets each report
    that counts, while the level is locked. The lattice kernel stands in for the board kernel where
    that cannot do the work.
    """

    def __init__(
        self,
        whole: Problem,
        window: Window,
        limit: int,
        start: Start | None = None,
        aim: Aim = Aim.DECIDE,
        left: list[Frames] | None = None,
        on_report: Callable[["Level", Report], None] = lambda level, report: None,
        kernel: Kernel = Kernel.BOARD,
    ) -> None:
        self.problem, self.window, self.limit = whole.window(window), window, limit
        if kernel is Kernel.BOARD and not board.fits(self.problem, limit):
            kernel = Kernel.LATTICE
        self.kernel, self.on_board = kernel, kernel is Kernel.BOARD
        self.outside = whole.tiles_outside(self.problem)
        """A refutation shows that the whole needs `limit + 1` tiles, and so many more."""
        self.start = start if self.on_board else None
        self.root = WHOLE_TREE
        if self.start is not None:
            self.root = board.starting_at(self.problem, limit, self.start.cell)
        self.merges = self.solutions = 0
        self.seconds = 0.0
        """What those merge attempts took, summed over the workers."""
        self.lock, self._aim, self._on_report = threading.RLock(), aim, on_report
        self._waiting = [self._part(frames) for frames in ([self.root] if left is None else left)]
        self._assigned: dict[Subproblem, None] = {}

    def _part(self, frames: Frames, failures: Cells | None = None) -> Subproblem:
        compact = bool(self.start and self.start.compact)
        return Subproblem(
            self.problem, self.limit, self.kernel, self._aim, frames, failures, compact
        )

    def first_piece(self) -> Piece:
        """Of a tree proof."""
        return self._part(self.root).first_piece()

    @property
    def exhausted(self) -> bool:
        with self.lock:
            return not self._waiting and not self._assigned

    @property
    def refuted(self) -> bool:
        with self.lock:
            return self.exhausted and not self.solutions

    @property
    def assigned(self) -> int:
        return len(self._assigned)

    def left(self) -> list[Frames] | None:
        """Frames that cover all that is not refuted yet; None once there is a solution."""
        with self.lock:
            frames = [each.frames for each in (*self._waiting, *self._assigned)]
            return None if self.solutions else frames

    def unfinished(self) -> list[Subproblem]:
        with self.lock:
            return [*self._waiting, *self._assigned]

    def is_short(self, workers: int) -> bool:
        """Whether some of so many workers may soon lack a subproblem."""
        return workers > 1 and len(self._waiting) < (workers + 1) // 2

    def assign(self) -> Subproblem | None:
        """A subproblem to work on, unless all are assigned for the moment."""
        with self.lock:
            if not self._waiting:
                return None
            assignment = self._waiting.pop()
            self._assigned[assignment] = None
            return assignment

    def submit(self, assignment: Subproblem, report: Report | None, workers: int = 1) -> None:
        """End an assignment, with what came of it. None: the work was lost, or is overdue."""
        with self.lock:
            if assignment not in self._assigned:
                return
            if report is None:
                self._waiting.append(replace(assignment, engine=None))
                del self._assigned[assignment]
                return
            if report.outcome == MISFIT:
                raise InputError("the saved subproblems do not fit this pattern")
            self.merges += report.merges
            self.seconds += report.seconds
            self.solutions += len(report.solutions)
            if report.outcome == FOUND and self._aim is Aim.DECIDE:
                # Nothing can be refuted here now, and the next leaves are near copies of this one.
                self._waiting.append(self._part(report.frames[: len(report.frames) // 2 + 1]))
            elif report.outcome != EXHAUSTED:
                rest = self._part(report.frames, report.failures)
                if assignment.stands_at(report):
                    rest = replace(rest, engine=assignment.engine)
                self._requeue(rest, workers)
            del self._assigned[assignment]
            self._on_report(self, report)

    def _requeue(self, rest: Subproblem, workers: int) -> None:
        """Put a subproblem back, in pieces if need be, so that no worker runs dry."""
        for _ in range(_MOST_CUTS if workers > 1 and self.window.cells <= _MAX_SPLIT_CELLS else 0):
            if len(self._waiting) + len(self._assigned) >= 2 * workers:
                break
            if (halves := split(rest.frames)) is None:
                break
            rest, shallow = (self._part(frames, rest.failures) for frames in halves)
            self._waiting.append(shallow)
        self._waiting.append(rest)

    def work(self, budget: Budget, workers: int = 1, most: int = 2**60) -> bool:
        """Work on a subproblem for one slice, in this thread; False if there is none to be had.

        Work is shared out only between slices, so they are short while others may need some.
        """
        if (assignment := self.assign()) is None:
            return False
        most = min(
            most, _FIRST_SLICE + self.merges, _SHORT_SLICE if self.is_short(workers) else most
        )
        report = assignment.advance(min(most, budget.allowance()))
        budget.spend(report.merges)
        self.submit(assignment, report, workers)
        return True

    def attempt(self, budget: Budget, merges: float) -> Steps:
        """Work alone until the question is settled, or has had so many merge attempts."""
        while self.merges < merges and not self.solutions and not self.exhausted:
            self.work(budget, most=int(min(merges - self.merges, 2**60)) + 1)
            yield
