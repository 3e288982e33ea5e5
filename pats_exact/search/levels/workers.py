"""The threads that work on levels."""

import time
from collections.abc import Callable

from pats_exact.search.budget import Budget
from pats_exact.search.job import Steps
from pats_exact.search.levels.level import Level
from pats_exact.search.schedule import Activity, run_threads, within

_IDLE_WAIT = 0.002  # seconds

NextLevel = Callable[[], Level | None]
"""Gives the level that is to be worked on now, if any."""


class Workers:
    """So many threads in this process. A cluster takes their place while it has workers."""

    def __init__(self, threads: int = 1) -> None:
        self.threads, self._remote = threads, 0

    @property
    def count(self) -> int:
        return self._remote or self.threads

    def use_remote(self, threads: int) -> None:
        """Leave the levels to so many threads of a cluster, or with none take them back."""
        self._remote = threads

    def work_once(self, budget: Budget, next_level: NextLevel) -> None:
        """Do one slice of work in this thread, or wait a moment if there is none for it."""
        if self._remote:
            time.sleep(10 * _IDLE_WAIT)
        elif not ((level := next_level()) and level.work(budget, self.threads)):
            time.sleep(_IDLE_WAIT)

    def walk(self, budget: Budget, level: Level, tick: Callable[[], None], *others: Steps) -> None:
        """Put all threads on one level, until it is exhausted or the budget is finished."""

        def steps() -> Steps:
            while not level.exhausted:
                self.work_once(budget, lambda: level)
                yield

        searches = [*(steps() for _ in range(self.threads)), *others]
        run_threads(budget, [within(budget, Activity(each)) for each in searches], tick)
