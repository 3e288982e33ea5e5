"""The tuned traversal: ask "are K tiles enough?" for K rising from the proven bound.

Each K is a *level*, whose tree is a pool of subproblems.
"""

import threading
from collections.abc import Callable

from pats_exact.model.errors import InputError
from pats_exact.search.board import setup as board
from pats_exact.search.compiling.frames import MISFIT, WHOLE_TREE, Frames
from pats_exact.search.exact.pool import Pool
from pats_exact.search.exact.probes import probe
from pats_exact.search.exact.subproblem import Report, Subproblem, advance
from pats_exact.search.exact.trials import best_start
from pats_exact.search.ledger import Ledger, Steps

SOURCE = "branch and bound"
_WORTH_PREPARING = 40_000  # merge attempts so far; below this, the plain search is as quick

Runner = Callable[[Subproblem, int], Report | None]
"""Works on a subproblem for at most so many merges. None: the work was lost."""


class Level:
    """The unfinished subproblems for `ledger.lower` tiles."""

    def __init__(self, ledger: Ledger) -> None:
        self._ledger, self._lock = ledger, threading.Lock()
        self._pool: Pool | None = None
        self._opening: tuple[int, list[Frames]] = (0, [])
        self._start: tuple[int, int | None] = (0, None)
        self.workers = 1

    def restore(self, limit: int, pieces: list[Frames]) -> None:
        """Go on from a snapshot. This comes before any search."""
        self._opening = limit, pieces

    def snapshot(self) -> tuple[int, list[Frames]]:
        """The limit, and frames that cover all of its tree that is not refuted yet."""
        with self._lock:
            limit, pool = self._ledger.lower, self._pool
            return limit, pool.pieces() if pool and pool.limit == limit else self._pieces(limit)

    def _pieces(self, limit: int) -> list[Frames]:
        return self._opening[1] if self._opening[0] == limit else [WHOLE_TREE]

    def start_at(self, limit: int, cell: int) -> None:
        """Have a level start on this cell. Any work that others have begun on it is dropped."""
        with self._lock:
            if limit == self._ledger.lower:
                self._opening = limit, [board.starting_at(self._ledger.colours, limit, cell)]
                self._start, self._pool = (limit, cell), None

    def pool(self) -> Pool:
        """The pool of the lowest level that has not fallen."""
        with self._lock:
            limit = self._ledger.lower
            if self._pool is None or self._pool.limit < limit:
                cells = self._ledger.colours.size
                self._pool = Pool(cells, limit, self._pieces(limit), self.workers)
            return self._pool

    def borrow(self) -> Subproblem | None:
        return self.pool().borrow()

    def hand_in(self, subproblem: Subproblem, report: Report | None) -> None:
        """Take a subproblem back, and tell the ledger what came of it."""
        if report and report.outcome == MISFIT:
            raise InputError("the checkpoint's subproblems do not fit this pattern")
        if report and report.partition is not None:
            self._ledger.offer(report.partition, SOURCE)
        with self._lock:
            if pool := self._pool:
                pool.hand_in(subproblem, report)  # a pool ignores another pool's
                if pool.refuted:
                    start = self._start[1] if self._start[0] == pool.limit else None
                    self._ledger.prove(pool.limit + 1, SOURCE, start=start)


def search_levels(
    ledger: Ledger, level: Level, worker: int = 0, runner: Runner | None = None
) -> Steps:
    """Work on the level's subproblems: here, or wherever `runner` sends them."""

    def run_here(subproblem: Subproblem, merges: int) -> Report:
        return advance(ledger.colours, subproblem, level.pool().slice(merges))

    run = runner or run_here
    prepared = ledger.lower
    while True:
        if prepared < (limit := ledger.lower):
            prepared = limit
            if ledger.merges >= _WORTH_PREPARING and board.fits(ledger.colours.size, limit):
                if runner is None:  # first, since a solution makes the trials needless
                    yield from probe(ledger, limit, worker, level.workers, SOURCE)
                if worker == 0:
                    level.start_at(limit, (yield from best_start(ledger, limit)))
        if subproblem := level.borrow():
            report = run(subproblem, ledger.allowance())
            ledger.spend(report.merges if report else 0)
            level.hand_in(subproblem, report)
        yield
