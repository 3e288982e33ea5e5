"""The unit of exact work: a window, a tile limit, and a pool of subproblems that workers borrow.

A subproblem leaves the pool only when a report says that it is exhausted, and each loan is good
for one report. So lost, late or doubled work can delay a refutation, but never fake one.
"""

import threading
import time
from collections.abc import Callable
from dataclasses import replace

from pats_exact.model.errors import InputError
from pats_exact.model.grids import Cells, Grid, Window
from pats_exact.search.board import setup as board
from pats_exact.search.budget import Budget
from pats_exact.search.compiling.frames import EXHAUSTED, FOUND, MISFIT, WHOLE_TREE, Frames, split
from pats_exact.search.exact.subproblem import Aim, Report, Subproblem
from pats_exact.search.ledger import Steps

_IDLE_WAIT = 0.002  # seconds
_SHORT_SLICE = 10_000  # merge attempts
_FIRST_SLICE = 2_000
_MOST_CUTS = 3  # in one subproblem at a time; further down, the pieces are crumbs
_MAX_SPLIT_CELLS = 100_000  # beyond this, a lattice for each piece costs more than it gains


class Level:
    """What is left of the question "do `limit` tiles grow this window of `ground`?".

    The tree's root places the window's cell `start`, if one is given. `heard` gets each report
    that counts, while the level is locked.
    """

    def __init__(
        self,
        ground: Grid,
        window: Window,
        limit: int,
        start: int | None = None,
        aim: Aim = Aim.DECIDE,
        left: list[Frames] | None = None,
        heard: Callable[["Level", Report], None] = lambda level, report: None,
    ) -> None:
        self.colours, self.window, self.limit = window.of(ground), window, limit
        self.on_board = board.fits(window.cells, limit)
        self.start = start if self.on_board else None
        self.root = WHOLE_TREE
        if self.start is not None:
            self.root = board.starting_at(self.colours, limit, self.start)
        self.merges = self.solutions = 0
        self.lock, self._aim, self._heard = threading.RLock(), aim, heard
        self._waiting = [self._part(frames) for frames in ([self.root] if left is None else left)]
        self._lent: dict[Subproblem, None] = {}

    def _part(self, frames: Frames, failures: Cells | None = None) -> Subproblem:
        return Subproblem(self.colours, self.limit, self._aim, frames, failures)

    @property
    def exhausted(self) -> bool:
        with self.lock:
            return not self._waiting and not self._lent

    @property
    def refuted(self) -> bool:
        with self.lock:
            return self.exhausted and not self.solutions

    @property
    def loans(self) -> int:
        return len(self._lent)

    def left(self) -> list[Frames] | None:
        """Frames that cover all that is not refuted yet; None once there is a solution."""
        with self.lock:
            frames = [each.frames for each in (*self._waiting, *self._lent)]
            return None if self.solutions else frames

    def is_short(self, hands: int) -> bool:
        """Whether some of so many workers may soon lack a subproblem."""
        return hands > 1 and len(self._waiting) < (hands + 1) // 2

    def borrow(self) -> Subproblem | None:
        """A subproblem to work on, unless all are lent for the moment."""
        with self.lock:
            if not self._waiting:
                return None
            self._lent[loan := self._waiting.pop()] = None
            return loan

    def hand_in(self, loan: Subproblem, report: Report | None, hands: int = 1) -> None:
        """End a loan, with what came of it. None: the work was lost, or is overdue."""
        with self.lock:
            if loan not in self._lent:
                return
            if report is None:
                self._waiting.append(replace(loan, engine=None))
                del self._lent[loan]
                return
            if report.outcome == MISFIT:
                raise InputError("the saved subproblems do not fit this pattern")
            self.merges += report.merges
            self.solutions += len(report.solutions)
            if report.outcome == FOUND and self._aim is Aim.DECIDE:
                # Nothing can be refuted here now, and the next leaves are near copies of this one.
                self._waiting.append(self._part(report.frames[: len(report.frames) // 2 + 1]))
            elif report.outcome != EXHAUSTED:
                self._requeue(replace(loan, frames=report.frames, failures=report.failures), hands)
            del self._lent[loan]
            self._heard(self, report)

    def _requeue(self, rest: Subproblem, hands: int) -> None:
        """Put a subproblem back, in pieces if need be, so that no worker runs dry."""
        for _ in range(_MOST_CUTS if hands > 1 and self.window.cells <= _MAX_SPLIT_CELLS else 0):
            if len(self._waiting) + len(self._lent) >= 2 * hands:
                break
            if (halves := split(rest.frames)) is None:
                break
            rest, shallow = (self._part(frames, rest.failures) for frames in halves)
            self._waiting.append(shallow)
        self._waiting.append(rest)

    def work(self, budget: Budget, hands: int = 1, most: int = 2**60) -> bool:
        """Work on a subproblem for one slice, in this thread; False if there is none to be had.

        Work is shared out only between slices, so they are short while others may need some.
        """
        if (loan := self.borrow()) is None:
            return False
        most = min(most, _FIRST_SLICE + self.merges, _SHORT_SLICE if self.is_short(hands) else most)
        report = loan.advance(min(most, budget.allowance()))
        budget.spend(report.merges)
        self.hand_in(loan, report, hands)
        return True

    def attempt(self, budget: Budget, merges: float) -> Steps:
        """Work alone until the question is settled, or has had so many merge attempts."""
        while self.merges < merges and not self.solutions and not self.exhausted:
            self.work(budget, most=int(min(merges - self.merges, 2**60)) + 1)
            yield


InHand = Callable[[], Level | None]
"""Gives the level that is to be worked on now, if any."""


class Crew:
    """The threads that work on levels. A cluster takes their place while it has workers."""

    def __init__(self, threads: int = 1) -> None:
        self.threads, self.remote = threads, 0

    @property
    def hands(self) -> int:
        return self.remote or self.threads

    def lend_a_hand(self, budget: Budget, in_hand: InHand) -> None:
        """Do one slice of work in this thread, or wait a moment if there is none for it."""
        if self.remote:
            time.sleep(10 * _IDLE_WAIT)
        elif not ((level := in_hand()) and level.work(budget, self.threads)):
            time.sleep(_IDLE_WAIT)

    def walk(self, budget: Budget, level: Level) -> Steps:
        """One thread's part in walking a level to its end."""
        while not level.exhausted:
            self.lend_a_hand(budget, lambda: level)
            yield
