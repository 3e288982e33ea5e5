"""Iterative deepening: refute the proven bound as a tile limit, which raises it, and again."""

import threading
from typing import NamedTuple

from pats_exact.search.exact.iteration import History, Iteration
from pats_exact.search.exact.parameters import Parameters
from pats_exact.search.exact.stored import StoredSearch
from pats_exact.search.job import Job, Steps
from pats_exact.search.levels.level import Level
from pats_exact.search.levels.workers import Workers


class Outlook(NamedTuple):
    """How the work on the present tile limit stands."""

    work_left: float
    """The merge attempts that it should still need."""
    quotas_used: float
    """Above 1, it has overrun its estimate."""


class Deepening:
    """The exact search of one job, which all workers share."""

    def __init__(self, job: Job, parameters: Parameters) -> None:
        self._job, self._parameters, self._lock = job, parameters, threading.Lock()
        self._earlier_effort = 0
        self._history = History(job.problem, parameters)
        self._iteration = Iteration(job, 0, self._history, parameters)

    def _current(self) -> Iteration:
        """The iteration for the proven bound. An older one is dropped whole, with its tasks."""
        with self._lock:
            if (limit := self._job.bounds.lower) != self._iteration.limit:
                self._iteration = Iteration(self._job, limit, self._history, self._parameters)
            return self._iteration

    def steps(self, workers: Workers) -> Steps:
        """One thread's work: whatever task is waiting, or else a slice of a level."""
        while True:
            iteration = self._current()
            if task := iteration.take_task(workers.threads):
                yield from iteration.run(task)
            else:
                workers.work_once(self._job.budget, self.next_level)
            yield

    def next_level(self) -> Level | None:
        """The level to work on now."""
        return self._current().next_level()

    def leader(self) -> Level | None:
        """The level that is worth storing in a checkpoint, if any."""
        iteration = self._iteration
        return iteration.leader() if iteration.limit == self._job.bounds.lower else None

    def outlook(self) -> Outlook:
        return Outlook(*self._iteration.outlook())

    @property
    def effort(self) -> int:
        """All its work so far, with the setting up of levels, in merge attempts."""
        set_up = self._history.levels * self._parameters.trial_set_up
        return self._earlier_effort + self._history.merges + set_up

    def stored(self) -> StoredSearch:
        return StoredSearch.of(self.leader(), self.effort)

    def restore(self, stored: StoredSearch) -> None:
        """Go on from a checkpoint. This comes after its bound, and before any search."""
        self._earlier_effort = stored.effort
        if stored.level:
            self._current().restore(stored.level)
