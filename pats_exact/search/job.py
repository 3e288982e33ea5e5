"""What every technique is given: a problem, a budget to spend, and bounds to improve."""

import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace

from pats_exact.model.grids import Grid, count_distinct
from pats_exact.model.partitions import solves
from pats_exact.model.problem import Problem
from pats_exact.search.bounds import Bounds, Source
from pats_exact.search.budget import Budget

Steps = Iterator[None]
"""A search that reports to its job's bounds, and yields after each slice of work."""

_CHEAP_COPY = 100_000  # cells
_GAIN_WORTH_A_COPY = 0.8  # of the incumbent's tiles, on a bigger pattern


@dataclass(frozen=True)
class Job:
    problem: Problem
    budget: Budget
    bounds: Bounds
    label: str = ""
    """Begins its lines in the log, where several jobs share that."""
    tell: Callable[[Source, str], None] = lambda source, news: None
    """Hears of each gain that the bounds do not show."""

    @classmethod
    def of(
        cls, problem: Problem, seconds: float = math.inf, max_merges: int | None = None
    ) -> "Job":
        """A job with a budget of its own, on which nothing is known yet."""
        return cls(problem, Budget(seconds, max_merges), Bounds(problem))

    def portion(self, share: float, most_seconds: float) -> "Job":
        """The same job, with only a share of the budget."""
        return replace(self, budget=self.budget.child(share, most_seconds))

    @property
    def finished(self) -> bool:
        return self.bounds.settled or self.budget.finished

    def offer(self, partition: Grid, source: Source) -> None:
        """Hand in a constructible partition, which is kept if it is the smallest so far.

        A technique may be blind to the seed's ties, so under those its partition is checked.
        """
        if not self.problem.is_tied or (
            count_distinct(partition) < self.bounds.upper and solves(partition, self.problem)
        ):
            self.bounds.offer(partition, source)

    def offer_in_passing(self, count: int, partition: Callable[[], Grid], source: Source) -> None:
        """Offer a search's present state, unless copying it costs more than it gains."""
        worth = 1 if self.problem.cells <= _CHEAP_COPY else _GAIN_WORTH_A_COPY
        if count < worth * self.bounds.upper:
            self.offer(partition(), source)
