"""The one record that all workers share: best partition, proven bound, and when to stop."""

import math
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager

import numpy as np

from pats_exact.model.errors import CheckError
from pats_exact.model.grids import Grid, Window, count_distinct

Steps = Iterator[None]
"""A search that reports to a ledger, and yields after each slice of work."""

_PLENTY = 2**60
_CHEAP_COPY = 100_000  # cells


class Ledger:
    """Bounds on the minimum tile count of `colours`, and the budgets for narrowing them."""

    def __init__(
        self, colours: Grid, seconds: float = math.inf, max_merges: int | None = None
    ) -> None:
        self.colours = colours
        self.partition = np.arange(colours.size, dtype=np.int32).reshape(colours.shape)
        self.upper, self.tiles_from = colours.size, "one tile for each cell"
        self.lower = count_distinct(colours)
        self.bound_from = "the number of colours"
        self.merges, self.max_merges = 0, max_merges
        self.trace = [(0, self.upper)]
        self.stop = threading.Event()
        self._seconds, self._started = seconds, time.monotonic()
        self._granted: dict[int, int] = {}
        self._lock = threading.Lock()

    @contextmanager
    def portion(self, share: float, most_seconds: float) -> Iterator["Ledger"]:
        """A ledger with a share of the budgets, whose findings come back to this one."""
        merges = None if self.max_merges is None else int(share * self.max_merges)
        part = Ledger(self.colours, min(share * self._seconds, most_seconds), merges)
        part.stop = self.stop
        part.offer(self.partition, self.tiles_from)
        part.prove(self.lower, self.bound_from)
        yield part
        self.spend(part.merges)
        self.offer(part.partition, part.tiles_from)
        self.prove(part.lower, part.bound_from)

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
        out_of_budget = out_of_merges or not self.seconds_left
        return self.stop.is_set() or self.lower >= self.upper or out_of_budget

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

    def offer(self, partition: Grid, source: str) -> None:
        """Keep a constructible partition if it is the smallest so far."""
        count = count_distinct(partition)
        with self._lock:
            if count < self.upper:
                self.partition, self.upper, self.tiles_from = partition, count, source
                self.trace.append((self.merges, count))
                self._check_order()

    def glimpse(self, count: int, partition: Callable[[], Grid], source: str) -> None:
        """Offer a search's passing state, unless copying it costs more than it gains."""
        if count < self.upper * (1 if self.colours.size <= _CHEAP_COPY else 0.8):
            self.offer(partition(), source)

    def prove(self, bound: int, source: str, witness: Window | None = None) -> None:
        """Record a proof that no tile set has fewer than `bound` tiles, even for `witness`."""
        with self._lock:
            if bound > self.lower:
                if witness not in (None, Window.around(self.colours)):
                    source = f"{source} on {witness}"
                self.lower, self.bound_from = bound, source
                self._check_order()

    def _check_order(self) -> None:
        if self.lower > self.upper:
            raise CheckError(
                f"solvers disagree: {self.upper} tiles from {self.tiles_from},"
                f" but a lower bound of {self.lower} from {self.bound_from}"
            )
