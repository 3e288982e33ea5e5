"""The tree for one tile limit, as subproblems that workers borrow a slice at a time.

A subproblem leaves the pool only when a report says that it is exhausted, so a worker that
dies, or a run that stops, can delay a refutation but never fake one.
"""

import threading

from pats_exact.search.compiling.frames import EXHAUSTED, PAUSED, Frames, split
from pats_exact.search.exact.subproblem import Report, Subproblem

_IDLE_WAIT = 0.005
_SHORT_SLICE = 10_000  # merge attempts
_MAX_SPLIT_CELLS = 100_000  # beyond this, a lattice for each piece costs more than it gains


class Pool:
    """What is left of the question "are `limit` tiles enough?" for a pattern of so many cells."""

    def __init__(self, cells: int, limit: int, pieces: list[Frames], workers: int) -> None:
        self.limit = limit
        self._workers = workers if cells <= _MAX_SPLIT_CELLS else 1
        self._changed = threading.Condition()
        self._waiting = [Subproblem(limit, frames) for frames in pieces]
        self._lent: set[Subproblem] = set()

    @property
    def refuted(self) -> bool:
        with self._changed:
            return not self._waiting and not self._lent

    def pieces(self) -> list[Frames]:
        """Frames that cover all of the tree that is not refuted yet."""
        with self._changed:
            return [each.frames for each in (*self._waiting, *self._lent)]

    def slice(self, merges: int) -> int:
        """Work is shared out only between slices, so they are short while others may need some."""
        low = self._workers > 1 and len(self._waiting) < self._workers
        return min(merges, _SHORT_SLICE) if low else merges

    def borrow(self) -> Subproblem | None:
        """A subproblem to work on, unless all are lent for the moment."""
        with self._changed:
            if not self._waiting:
                self._changed.wait(_IDLE_WAIT)
                return None
            subproblem = self._waiting.pop()
            self._lent.add(subproblem)
            return subproblem

    def hand_in(self, subproblem: Subproblem, report: Report | None) -> None:
        """Take a subproblem back, with what came of it. None: the work was lost.

        One that met a solution stays lent for good. Nobody can then search on from beyond the
        solution, and the pool can never count as refuted.
        """
        with self._changed:
            if subproblem not in self._lent or (
                report and report.outcome not in (PAUSED, EXHAUSTED)
            ):
                return
            self._lent.remove(subproblem)
            if report is None:
                subproblem.engine = None
                self._waiting.append(subproblem)
            elif report.outcome == PAUSED:
                subproblem.frames, subproblem.failures = report.frames, report.failures
                self._requeue(subproblem)
            self._changed.notify_all()

    def _requeue(self, subproblem: Subproblem) -> None:
        """Put a subproblem back, in pieces if need be, so that no worker runs dry."""
        while self._workers > 1 and len(self._waiting) + len(self._lent) + 1 < 2 * self._workers:
            halves = split(subproblem.frames)
            if halves is None:
                break
            subproblem, shallow = (Subproblem(self.limit, f, subproblem.failures) for f in halves)
            self._waiting.append(shallow)
        self._waiting.append(subproblem)
