"""Keeps an estimate of the work left on the leading level, at a small share of the run's time.

One sample of a tree can be wrong by a large factor. So each is turned into an estimate of the
level's whole size, those are averaged with more weight on the later ones, and the work done so far
is taken off again. The speed is the one that the level has really had.
"""

import math
import time
from functools import partial
from itertools import count

from pats_exact.search.budget import SECONDS_PER_MERGE, Budget
from pats_exact.search.levels.estimates import FORECAST_BREADTH, tree_size
from pats_exact.search.levels.level import Level
from pats_exact.search.levels.workers import NextLevel, Workers
from pats_exact.search.schedule import unless_stopped

_FIRST_AFTER = 1.0  # seconds; a shorter run needs no forecast
_WORK_PER_SAMPLE = 100  # times as long as the last took
_MEMORY = 0.7  # the weight that earlier samples keep at each new one


class Forecast:
    def __init__(self, budget: Budget, leader: NextLevel, workers: Workers) -> None:
        self._budget, self._leader, self._workers = budget, leader, workers
        self._due, self._seeds = _FIRST_AFTER, count()
        self._level: Level | None = None
        self._total = self._weight = self._last_left = 0.0

    def now(self) -> float | None:
        """Seconds until the level is settled, if all workers did nothing else."""
        started, level = time.monotonic(), self._leader()
        if level is not self._level:
            self._level, self._total, self._weight = level, 0.0, 0.0
        if level and level.on_board and level.left():
            done = level.merges
            sampling = partial(tree_size, Budget(), level, FORECAST_BREADTH, next(self._seeds))
            if (left := unless_stopped(sampling, self._budget.stop)) is None:
                return None
            self._last_left = left
            self._total = _MEMORY * self._total + done + self._last_left
            self._weight = _MEMORY * self._weight + 1
        pause = max(_FIRST_AFTER, _WORK_PER_SAMPLE * (time.monotonic() - started))
        self._due = self._budget.elapsed + pause
        return self._seconds()

    def recent(self) -> float | None:
        """The same, but with a new sample only now and then."""
        if self._budget.elapsed >= self._due:
            return self.now()
        return self._seconds() if self._level is self._leader() else None

    def _seconds(self) -> float | None:
        if not (level := self._level) or not self._weight or not math.isfinite(self._total):
            return None
        left = self._total / self._weight - level.merges
        left = min(max(left, self._last_left / 2), 3 * self._last_left)
        pace = level.seconds / level.merges if level.merges else SECONDS_PER_MERGE
        return float(f"{left * pace / self._workers.count:.2g}")
