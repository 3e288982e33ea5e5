"""How `auto` shares a worker's time among its searches.

A search's share decays with the time that it has run since it last improved a bound, and far more
slowly while the best tile set is its own. A level whose estimate fits in the time left gets nearly
all of that time.
"""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property

from pats_exact.search.board.setup import SMALL
from pats_exact.search.bounds import Source
from pats_exact.search.budget import SECONDS_PER_MERGE
from pats_exact.search.exact.deepening import Outlook
from pats_exact.search.framing import has_common_tiles, looks_drawn, looks_like_noise
from pats_exact.search.job import Job
from pats_exact.search.levels.workers import Workers
from pats_exact.search.technique import Priors

Share = Callable[[float], float]
"""A search's weight, given the seconds that it has run."""


@dataclass(frozen=True)
class Parameters:
    halving: float = 0.025  # of the budget: the time without a gain that halves a share
    longest_budget: float = 120  # seconds; a longer one counts as this
    holder_lasts: float = 10  # times as long, for the search that has the best tile set
    floor: float = 0.02  # the least share: a rule is found rarely, but then it changes everything
    in_reach: float = 40  # the share of a level that fits the time left
    out_of_reach: float = 0.4  # the prior of one that does not
    widest_gap: int = 8  # a level may take the time left over the gap in the bounds, up to this
    levels_first: float = 0.15  # seconds for the exact search alone, so easy patterns stay easy
    head_start: float = 0.05  # seconds before the other workers join the first
    near_bound: float = 2  # times the lower bound; a beam that has not got there early never does
    buildable: int = 300  # tiles; beyond this, a chance of the rule beats a few per cent fewer


class Shares:
    """The shares of one job's searches. If their work is `kept` for later, every level fits."""

    def __init__(self, job: Job, parameters: Parameters, kept: bool = False) -> None:
        self._job, self._parameters, self._kept = job, parameters, kept

    @property
    def is_small(self) -> bool:
        """On a small pattern the exact search finds any rule before a heuristic does."""
        return self._job.problem.cells <= SMALL

    @cached_property
    def _noisy(self) -> bool:
        return looks_like_noise(self._job.problem.colours)

    @cached_property
    def _drawn(self) -> bool:
        return looks_drawn(self._job.problem.colours)

    def heuristics_delay(self) -> float:
        """The virtual time at which heuristics start."""
        job, parameters = self._job, self._parameters
        seconds = parameters.levels_first + 2e-6 * job.problem.cells
        return min(seconds, job.budget.nominal_left / 10) / parameters.in_reach

    def of_technique(self, source: Source, priors: Priors) -> Share:
        return _Fading(self._job, source, lambda: self._prior(priors), self._parameters)

    def of_levels(self, source: Source, outlook: Callable[[], Outlook], workers: Workers) -> Share:
        job, parameters, kept = self._job, self._parameters, self._kept
        fading = _Fading(job, source, lambda: parameters.out_of_reach, parameters)

        def share(seconds: float) -> float:
            (merges, quotas), faded = outlook(), fading(seconds)
            gap = min(job.bounds.upper - job.bounds.lower, parameters.widest_gap)
            if self.is_small:
                return parameters.in_reach
            if kept or gap * merges * SECONDS_PER_MERGE / workers.count < job.budget.nominal_left:
                return max(1, parameters.in_reach / max(1, quotas) ** 2)  # less after an overrun
            return faded

        return share

    def _prior(self, priors: Priors) -> float:
        tiles, cells = self._job.bounds.upper, self._job.problem.cells
        if self._noisy:
            return priors.noise
        if tiles <= self._parameters.near_bound * self._job.bounds.lower:
            return priors.near_bound
        if tiles <= self._parameters.buildable and has_common_tiles(cells, tiles):
            return priors.drawn if priors.drawn and self._drawn else priors.sparse
        return priors.otherwise


class _Fading:
    """The share of the search whose results have this source."""

    def __init__(
        self, job: Job, source: Source, prior: Callable[[], float], parameters: Parameters
    ) -> None:
        self._bounds, self._source, self._prior = job.bounds, source, prior
        seconds = min(max(1, job.budget.nominal_left), parameters.longest_budget)
        self._parameters, self._halving = parameters, parameters.halving * seconds
        self._seen, self._gained_at = (job.bounds.lower, job.bounds.upper), 0.0

    def __call__(self, seconds: float) -> float:
        proven, incumbent, (lower, upper) = self._bounds.proven, self._bounds.incumbent, self._seen
        holds = incumbent.source == self._source
        proved = proven.source == self._source and proven.tiles > lower
        if proved or (holds and incumbent.tiles < upper):
            self._gained_at = seconds
        self._seen = proven.tiles, incumbent.tiles
        idle, prior = (seconds - self._gained_at) / self._halving, self._prior()
        as_holder = 1 / (1 + idle / self._parameters.holder_lasts) if holds else 0
        return max(self._parameters.floor, prior / (1 + idle / prior), as_holder)


def alone_at_first(job: Job, parameters: Parameters) -> float:
    """Seconds before the other workers join the first."""
    return min(
        parameters.head_start * (1 + job.problem.cells / 25_000), job.budget.seconds_left / 5
    )
