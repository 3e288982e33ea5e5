"""The one record that all workers share: best partition, proven bound, and when to stop."""

import math
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import NamedTuple

import numpy as np

from pats_exact.model.errors import CheckError
from pats_exact.model.grids import Grid, Window, count_distinct
from pats_exact.search.budget import Budget

Steps = Iterator[None]
"""A search that reports to a ledger, and yields after each slice of work."""

_CHEAP_COPY = 100_000  # cells


class Witness(NamedTuple):
    """Where a lower bound was proven: on which window, and from which of its cells if chosen."""

    window: Window
    start: int | None = None


class Ledger(Budget):
    """Bounds on the minimum tile count of `colours`, and the budgets for narrowing them.

    Other threads move the bounds at any moment. A search reads its limit once, and proves a
    bound from the limit that it was given, never from a second look at the ledger.
    """

    def __init__(
        self, colours: Grid, seconds: float = math.inf, max_merges: int | None = None
    ) -> None:
        super().__init__(seconds, max_merges)
        self.colours = colours
        self.partition = np.arange(colours.size, dtype=np.int32).reshape(colours.shape)
        self.upper, self.tiles_from = colours.size, "one tile for each cell"
        self.lower = count_distinct(colours)
        self.bound_from = "the number of colours"
        self.witness = Witness(Window.around(colours))
        self.trace = [(0, self.upper)]
        self.goal = math.inf
        """The search ends once it is proven that fewer tiles than this will not do."""

    @contextmanager
    def portion(self, share: float, most_seconds: float) -> Iterator["Ledger"]:
        """A ledger with a share of the budgets, whose findings come back to this one."""
        merges = None if self.max_merges is None else int(share * self.max_merges)
        part = Ledger(self.colours, min(share * self._seconds, most_seconds), merges)
        part.stop = self.stop
        part.offer(*self.best())
        part.prove(self.lower, self.bound_from)
        yield part
        self.spend(part.merges)
        self.offer(*part.best())
        self.prove(part.lower, part.bound_from)

    @property
    def finished(self) -> bool:
        return self.lower >= min(self.upper, self.goal) or super().finished

    def offer(self, partition: Grid, source: str) -> None:
        """Keep a constructible partition if it is the smallest so far."""
        count = count_distinct(partition)
        with self._lock:
            if count < self.upper:
                self.partition, self.upper, self.tiles_from = partition, count, source
                self.trace.append((self.merges, count))
                self._check_order()

    def best(self) -> tuple[Grid, str]:
        """The smallest partition and its source, read as one."""
        with self._lock:
            return self.partition, self.tiles_from

    def bound(self) -> tuple[int, str, Witness]:
        """The lower bound, its source and its witness, read as one."""
        with self._lock:
            return self.lower, self.bound_from, self.witness

    def glimpse(self, count: int, partition: Callable[[], Grid], source: str) -> None:
        """Offer a search's passing state, unless copying it costs more than it gains."""
        if count < self.upper * (1 if self.colours.size <= _CHEAP_COPY else 0.8):
            self.offer(partition(), source)

    def prove(
        self, bound: int, source: str, window: Window | None = None, start: int | None = None
    ) -> None:
        """Record a proof that no tile set has fewer than `bound` tiles, even for `window`."""
        with self._lock:
            if bound > self.lower:
                self.witness = Witness(window or Window.around(self.colours), start)
                if self.witness.window != Window.around(self.colours):
                    source = f"{source} on {window}"
                self.lower, self.bound_from = bound, source
                self._check_order()

    def _check_order(self) -> None:
        if self.lower > self.upper:
            raise CheckError(
                f"solvers disagree: {self.upper} tiles from {self.tiles_from},"
                f" but a lower bound of {self.lower} from {self.bound_from}"
            )
