"""The time and the merge attempts that all workers of a search share, and when to stop."""

import math
import threading
from collections import Counter

from pats_exact.runtime.kernel_cache import search_time

_PLENTY = 2**60
SECONDS_PER_MERGE = 1.5e-7
"""Roughly, on the board kernel."""


class Budget:
    """`stop` is the flag that Ctrl-C sets. Budgets that are to end together share one."""

    def __init__(
        self,
        seconds: float = math.inf,
        max_merges: int | None = None,
        stop: threading.Event | None = None,
        parent: "Budget | None" = None,
    ) -> None:
        self.merges, self.max_merges = 0, max_merges
        self.stop = stop or threading.Event()
        self._seconds, self._parent, self._expired = seconds, parent, False
        self._granted: dict[int, int] = {}  # by thread
        self._spent: Counter[int] = Counter()
        self._lock = threading.Lock()
        self.start_clock()

    def child(self, share: float, most_seconds: float) -> "Budget":
        """A share of this budget. What it spends is spent here too."""
        merges = None if self.max_merges is None else int(share * self.max_merges)
        return Budget(min(share * self._seconds, most_seconds), merges, self.stop, self)

    def stage(self, share: float, most_seconds: float) -> "Budget":
        """The same, but under a merge budget the clock does not end it, so that runs repeat."""
        if self.max_merges is None:
            return self.child(share, most_seconds)
        return Budget(self._seconds, int(share * self.max_merges), self.stop, self)

    def rest(self) -> "Budget":
        """What is left of this budget."""
        merges = None if self.max_merges is None else max(0, self.max_merges - self.merges)
        return Budget(self.seconds_left, merges, self.stop, self)

    def prolong(self, seconds: float) -> None:
        with self._lock:
            self._seconds += seconds

    def end_early(self) -> None:
        """End the work early. The clock and the time left stay as they are."""
        self._expired = True

    def start_clock(self) -> None:
        """Count time from now."""
        self._started = search_time()

    @property
    def elapsed(self) -> float:
        return search_time() - self._started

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
        return self.stop.is_set() or self._expired or out_of_merges or not self.seconds_left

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
        me = threading.get_ident()
        with self._lock:
            self._granted[me] = 0
            self._spent[me] += merges
            self._count(merges)

    def _count(self, merges: int) -> None:
        self.merges += merges
        if self._parent:
            with self._parent._lock:
                self._parent._count(merges)

    def spent_by_this_thread(self) -> int:
        with self._lock:
            return self._spent[threading.get_ident()]
