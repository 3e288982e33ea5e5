"""Keeps an estimate of the work left on a level, at a small share of the run's time."""

import time

from pats_exact.search.exact.level import Level
from pats_exact.search.exact.trials import seconds_to_finish
from pats_exact.search.ledger import Ledger

_FIRST_AFTER = 1.0  # seconds; a shorter run needs no forecast
_WORK_PER_FORECAST = 100  # times as long as the last took


class Forecast:
    def __init__(self, ledger: Ledger, level: Level) -> None:
        self._ledger, self._level = ledger, level
        self._due = _FIRST_AFTER
        self._last: tuple[int, float | None] = (0, None)

    def now(self) -> float | None:
        """Seconds until `ledger.lower` tiles are settled, if all workers did nothing else."""
        started, (limit, pieces) = time.monotonic(), self._level.snapshot()
        seconds = seconds_to_finish(self._ledger.colours, limit, pieces)
        if seconds is not None:
            seconds = float(f"{seconds / self._level.workers:.2g}")
        self._last = limit, seconds
        pause = max(_FIRST_AFTER, _WORK_PER_FORECAST * (time.monotonic() - started))
        self._due = self._ledger.elapsed + pause
        return self._last[1]

    def recent(self) -> float | None:
        """The same, but worked out afresh only now and then."""
        if self._ledger.elapsed >= self._due:
            return self.now()
        limit, seconds = self._last
        return seconds if limit == self._ledger.lower else None
