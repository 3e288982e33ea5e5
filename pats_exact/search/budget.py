"""The time and the merge attempts that all workers of a search share, and when to stop."""

import math
import threading
import time

_PLENTY = 2**60
SECONDS_PER_MERGE = 1.5e-7
"""Roughly, on the board kernel."""


class Budget:
    def __init__(self, seconds: float = math.inf, max_merges: int | None = None) -> None:
        self.merges, self.max_merges = 0, max_merges
        self.stop = threading.Event()
        self._seconds = seconds
        self._granted: dict[int, int] = {}
        self._lock = threading.Lock()
        self.start_clock()

    def renew(self, seconds: float, max_merges: int | None) -> None:
        """Begin a fresh budget, between two searches. The stop flag stays as it is."""
        self._seconds, self.merges, self.max_merges = seconds, 0, max_merges
        self._granted.clear()
        self.start_clock()

    def prolong(self, seconds: float) -> None:
        with self._lock:
            self._seconds += seconds

    def expire(self) -> None:
        """End as if the time were up."""
        self._seconds = 0

    def start_clock(self) -> None:
        """Count time from now."""
        self._started = time.monotonic()

    @property
    def elapsed(self) -> float:
        return time.monotonic() - self._started

    @property
    def seconds_left(self) -> float:
        return max(0.0, self._seconds - self.elapsed)

    @property
    def nominal_left(self) -> float:
        """The seconds left, or under a merge budget about those that its merges would take."""
        if self.max_merges is not None:
            return (self.max_merges - self.merges) * SECONDS_PER_MERGE
        return self.seconds_left

    @property
    def used(self) -> float:
        """The share of the budget that is gone: of merges if they are limited, else of time.

        Searches pace themselves by this alone, so a merge budget makes a run repeatable.
        """
        if self.max_merges is not None:
            return self.merges / max(1, self.max_merges)
        return self.elapsed / max(1e-9, self._seconds)

    @property
    def finished(self) -> bool:
        out_of_merges = self.max_merges is not None and self.merges >= self.max_merges
        return self.stop.is_set() or out_of_merges or not self.seconds_left

    def allowance(self) -> int:
        """Merge attempts that this thread may make before it next calls `spend`."""
        if self.max_merges is None:
            return _PLENTY
        with self._lock:
            me = threading.get_ident()
            self._granted[me] = 0
            left = min(_PLENTY, self.max_merges - self.merges - sum(self._granted.values()))
            self._granted[me] = -(-left // len(self._granted))
            return self._granted[me]

    def spend(self, merges: int) -> None:
        with self._lock:
            self.merges += merges
            self._granted[threading.get_ident()] = 0
