"""Keeps an estimate of the work left on the level in hand, at a small share of the run's time."""

import time

from pats_exact.search.budget import Budget
from pats_exact.search.levels.estimates import seconds_to_finish
from pats_exact.search.levels.level import Level
from pats_exact.search.levels.workers import NextLevel, Workers

_FIRST_AFTER = 1.0  # seconds; a shorter run needs no forecast
_WORK_PER_FORECAST = 100  # times as long as the last took


class Forecast:
    def __init__(self, budget: Budget, leader: NextLevel, pool: Workers) -> None:
        self._budget, self._leader, self._pool = budget, leader, pool
        self._due = _FIRST_AFTER
        self._last: tuple[Level | None, float | None] = (None, None)

    def now(self) -> float | None:
        """Seconds until the level is settled, if all workers did nothing else."""
        started, level, seconds = time.monotonic(), self._leader(), None
        if level and level.on_board and level.left():
            seconds = float(f"{seconds_to_finish(level) / self._pool.count:.2g}")
        self._last = level, seconds
        pause = max(_FIRST_AFTER, _WORK_PER_FORECAST * (time.monotonic() - started))
        self._due = self._budget.elapsed + pause
        return seconds

    def recent(self) -> float | None:
        """The same, but worked out afresh only now and then."""
        if self._budget.elapsed >= self._due:
            return self.now()
        level, seconds = self._last
        return seconds if level is self._leader() else None
