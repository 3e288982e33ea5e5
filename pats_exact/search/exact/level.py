"""The tuned traversal: ask "are K tiles enough?" for K rising from the proven bound.

Each K is a *level*. Its tree is held as subproblems that workers borrow a slice at a time.
A subproblem leaves the level only when a report says that it is exhausted, so a worker that
dies, or a run that stops, can delay a refutation but never fake one.
"""

import threading
from collections.abc import Callable

from pats_exact.model.errors import InputError
from pats_exact.search.exact.probes import probe
from pats_exact.search.exact.subproblem import Report, Subproblem, advance
from pats_exact.search.kernels.frames import EXHAUSTED, MISFIT, WHOLE_TREE, Frames, split
from pats_exact.search.ledger import Ledger, Steps

SOURCE = "branch and bound"
_IDLE_WAIT = 0.005
_SHORT_SLICE = 10_000  # merge attempts
_MAX_SPLIT_CELLS = 100_000  # beyond this, a lattice for each piece costs more than it gains

Runner = Callable[[Subproblem, int], Report | None]
"""Works on a subproblem for at most so many merges. None: the work was lost."""


class Level:
    """The unfinished subproblems for `ledger.lower` tiles."""

    def __init__(self, ledger: Ledger) -> None:
        self._ledger = ledger
        self._changed = threading.Condition()
        self._limit = 0
        self._waiting: list[Subproblem] = []
        self._lent: set[Subproblem] = set()
        self.workers = 1

    def snapshot(self) -> tuple[int, list[Frames]]:
        """The limit, and frames that cover all of its tree that is not refuted yet."""
        with self._changed:
            self._keep_up()
            return self._limit, [each.frames for each in (*self._waiting, *self._lent)]

    def restore(self, limit: int, pieces: list[Frames]) -> None:
        """Go on from a snapshot."""
        self._limit, self._lent = limit, set()
        self._waiting = [Subproblem(limit, frames) for frames in pieces]

    def _keep_up(self) -> None:
        if self._limit < (lower := self._ledger.lower):
            self.restore(lower, [WHOLE_TREE])

    @property
    def _shared(self) -> bool:
        return self.workers > 1 and self._ledger.colours.size <= _MAX_SPLIT_CELLS

    @property
    def low(self) -> bool:
        """Whether some worker would find nothing waiting for it."""
        return self._shared and len(self._waiting) < self.workers

    def borrow(self) -> Subproblem | None:
        """A subproblem to work on, unless all are lent for the moment."""
        with self._changed:
            self._keep_up()
            if not self._waiting:
                self._changed.wait(_IDLE_WAIT)
                return None
            subproblem = self._waiting.pop()
            self._lent.add(subproblem)
            return subproblem

    def hand_in(self, subproblem: Subproblem, report: Report | None) -> None:
        """Take a subproblem back, with what came of it."""
        if report and report.outcome == MISFIT:
            raise InputError("the checkpoint's subproblems do not fit this pattern")
        if report and report.partition is not None:
            self._ledger.offer(report.partition, SOURCE)
        with self._changed:
            if subproblem not in self._lent:
                return  # its level has been refuted in some other way
            self._lent.remove(subproblem)
            if report is None or report.partition is not None:
                self._waiting.append(subproblem)
            elif report.outcome != EXHAUSTED:
                subproblem.frames = report.frames
                self._requeue(subproblem)
            elif not self._waiting and not self._lent:
                self._ledger.prove(self._limit + 1, SOURCE)
            self._changed.notify_all()

    def _requeue(self, subproblem: Subproblem) -> None:
        """Put a subproblem back, in pieces if need be, so that no worker runs dry."""
        while self._shared and len(self._waiting) + len(self._lent) + 1 < 2 * self.workers:
            halves = split(subproblem.frames)
            if halves is None:
                break
            subproblem, shallow = (Subproblem(self._limit, frames) for frames in halves)
            self._waiting.append(shallow)
        self._waiting.append(subproblem)


def search_levels(
    ledger: Ledger, level: Level, worker: int = 0, runner: Runner | None = None
) -> Steps:
    """Work on the level's subproblems: here, or wherever `runner` sends them."""

    def run_here(subproblem: Subproblem, merges: int) -> Report:
        # Work is shared out only between slices, so they are short while others may need some.
        return advance(
            ledger.colours, subproblem, min(merges, _SHORT_SLICE) if level.low else merges
        )

    run = runner or run_here
    probed = ledger.lower
    while True:
        if probed < ledger.lower and runner is None:
            probed = ledger.lower
            yield from probe(ledger, worker, level.workers, SOURCE)
        if subproblem := level.borrow():
            report = run(subproblem, ledger.allowance())
            ledger.spend(report.merges if report else 0)
            level.hand_in(subproblem, report)
        yield
