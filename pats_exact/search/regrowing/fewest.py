"""The objective of the fewest tiles.

A chain's commonest tiles hardly ever change, and they decide how good a set can get. So several
chains begin apart, and those with most tiles drop out one by one. Some begin from nothing, and
others from sets for the pattern without its margins.
"""

import math
from collections.abc import Generator, Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import count

import numpy as np

from pats_exact.compiling.limits import BYTE_TILES
from pats_exact.model.grids import Grid, Window, count_distinct
from pats_exact.model.partitions import tiles_of
from pats_exact.model.tiles import TileTable
from pats_exact.search.bounds import Bounds, Incumbent, LowerBound, Source
from pats_exact.search.budget import SECONDS_PER_MERGE, Budget
from pats_exact.search.framing import looks_drawn, looks_like_noise
from pats_exact.search.job import Job, Steps
from pats_exact.search.lattice.sweeps import BEAM_SWEEPS, squares
from pats_exact.search.regrowing.keeping import drawn_share, one_of, some_tiles_of
from pats_exact.search.regrowing.margins import with_margins, without_margins
from pats_exact.search.regrowing.objective import Candidate, Chain, Move, Objective
from pats_exact.search.schedule import Activity, within
from pats_exact.search.staircase.recipes import Kept, Recipe, Weights, fits
from pats_exact.search.technique import Priors, Technique

SOURCE = Source("regrowing")


@dataclass(frozen=True)
class Parameters:
    within_reach: int = 400  # tiles in the incumbent, from which a set that fits a byte is likely
    width: int = 1000  # of a pass, for a budget of 20 s; it goes with the budget's square root
    most_states: int = 4_000_000  # width times cells, likewise
    chains: int = 4  # that begin from nothing; one fewer for every two that begin otherwise
    margin_share: float = 0.06  # of the budget, for each window without margins
    margin_seconds: float = 10  # at most
    race: float = 0.7  # the share of the budget after which one chain is left
    lag: float = 1.5  # times the incumbent's tiles, beyond which a chain changes over to it
    fresh_passes: int = 3  # from no tiles, before a chain keeps any
    credit: float = 0.05  # for a covered cell, in tiles, on average
    credit_spread: float = 1  # the natural logarithm of the most that it varies by
    union: float = 0.3  # the price of uniting two glues, in tiles
    noise: float = 0.15  # tiles that are added to a score at random, at most
    kept_prices: tuple[float, ...] = (0, 0.4, 0.8)  # for the first use of a kept tile
    kept_share: tuple[float, float] = (0, 0.8)  # of the tiles; it is drawn from this range
    held_arms: float = 0.95  # the chance that an arm of the seed keeps its glues
    shared_seed: float = 0.75  # the share of passes in which equal lines have one seed glue
    near_miss: int = 48  # tiles, at most, in a set that may be a rule which is nearly right
    mending: float = 0.5  # the share of the passes from such a set that mend the rule
    held_arms_of_rule: float = 0.3  # `held_arms` in those
    temperature: float = 0.9  # tiles by which an accepted set is worse, on average, at the start
    cycle: int = 500  # passes that stand for the budget, when that has no end


class FewestTiles(Objective[Candidate]):
    """The job's own bounds are its record."""

    source = SOURCE

    def __init__(self, job: Job, parameters: Parameters, starts: Sequence[Grid] = ()) -> None:
        """Chains begin from the partitions in `starts`."""
        super().__init__(job)
        self._parameters, self._starts = parameters, starts
        colours = job.problem.colours
        self._may_have_rule = not (looks_drawn(colours) or looks_like_noise(colours))

    @property
    def best(self) -> int:
        return self.bounds.upper

    @property
    def least(self) -> int:
        return self.bounds.lower

    def offer(self, placed: Grid, tiles: TileTable) -> Candidate:
        self.adopt(placed)
        return Candidate(*tiles_of(self.problem, placed))

    def adopt(self, partition: Grid) -> None:
        self._job.offer(partition, SOURCE)

    def moves(self, budget: Budget, random: np.random.Generator) -> Iterator[Move[Candidate]]:
        """The leading chain changes over whenever another search has found a better set."""
        parameters = self._parameters
        scale = math.sqrt(min(max(budget.nominal_left, 1), 600) / 20)
        usual = min(parameters.width, parameters.most_states / self.problem.cells)
        widest = max(1, int(scale * usual))
        begun = [Chain(Candidate(*tiles_of(self.problem, each))) for each in self._starts]
        chains = [Chain[Candidate]() for _ in range(parameters.chains - len(begun) // 2)] + begun
        most, used = len(chains), budget.used
        fewest = BYTE_TILES + 1
        for number in count():
            turn = number % parameters.cycle
            spent = (budget.used - used) / max(1 - used, 1e-9) or turn / parameters.cycle
            alive = round(most ** max(0, 1 - spent / parameters.race))
            if alive != len(chains):
                newcomers = [Chain[Candidate]() for _ in range(alive)]
                chains = sorted(chains + newcomers, key=_tiles)[:alive]
            leader, chain = min(chains, key=_tiles), chains[number % alive]
            is_fresh = turn < parameters.fresh_passes * most and chain not in begun
            fewest = min(fewest, _tiles(leader))
            if self.best < fewest:
                leader.present = self._incumbent()
            if not is_fresh and _tiles(chain) > parameters.lag * self.best:
                chain.present = self._incumbent()
            width, start = min(widest, 4 ** min(number, 10)), None if is_fresh else chain.present
            # The leeway is drawn first, so that the beam holds no state that would be refused.
            temperature = 0 if is_fresh else parameters.temperature * max(0, 1 - spent)
            limit = _tiles(chain) + int(temperature * random.exponential())
            yield Move(chain, self._recipe(start, width, limit, random))

    def _incumbent(self) -> Candidate:
        return Candidate(*tiles_of(self.problem, self.bounds.incumbent.partition))

    def _recipe(
        self, start: Candidate | None, width: int, limit: int, random: np.random.Generator
    ) -> Recipe:
        """The credit varies: a high one spends the seed on plain ground, which harms a layout.

        A rule that is nearly right is mended in growing squares, with most of its seed let go.
        No other sweep puts so many cells behind each seed glue that it has to choose.
        """
        parameters, kept = self._parameters, Kept()
        is_near_miss = self._may_have_rule and start and len(start.tiles) <= parameters.near_miss
        mends_rule = is_near_miss and random.random() < parameters.mending
        if start:
            keep = drawn_share(self.problem, start.placed, random, *parameters.kept_share)
            held_arms = parameters.held_arms_of_rule if mends_rule else parameters.held_arms
            kept = some_tiles_of(self.problem, start, keep, random, held_arms)
        credit = parameters.credit * math.exp(parameters.credit_spread * random.uniform(-1, 1))
        price = one_of(parameters.kept_prices, random)
        weights = Weights(price, parameters.union, credit, parameters.noise)
        if mends_rule:
            return Recipe(squares, width, limit, weights, kept)
        shares_seed = random.random() < parameters.shared_seed
        return Recipe(one_of(BEAM_SWEEPS, random), width, limit, weights, kept, shares_seed)


def _tiles(chain: Chain[Candidate]) -> int:
    return len(chain.present.tiles) if chain.present else BYTE_TILES + 1


def by_regrowing(job: Job, random_seed: int, parameters: Parameters) -> Steps:
    from pats_exact.search.regrowing.chain import regrowing  # an oracle runs without Numba

    starts = []
    for window in without_margins(job.problem):
        whole = yield from _from_window(job, window, random_seed, parameters)
        if count_distinct(whole) <= BYTE_TILES:
            starts.append(whole)
    yield from regrowing(FewestTiles(job, parameters, starts), job.budget, random_seed)


def _from_window(
    job: Job, window: Window, random_seed: int, parameters: Parameters
) -> Generator[None, None, Grid]:
    """A partition of the whole, from one short chain on a window without margins.

    Its budget is in merges, since other searches may have most of the time for now.
    """
    from pats_exact.search.regrowing.chain import regrowing

    def offer(news: Incumbent | LowerBound) -> None:
        if isinstance(news, Incumbent):
            job.offer(with_margins(job.problem, window, news.partition), SOURCE)

    seconds = min(parameters.margin_share * job.budget.nominal_left, parameters.margin_seconds)
    budget = Budget(math.inf, int(seconds / SECONDS_PER_MERGE), job.budget.stop, job.budget)
    inner = Job(part := job.problem.window(window), budget, Bounds(part, offer))
    objective = FewestTiles(inner, replace(parameters, chains=1, fresh_passes=6))
    yield from within(inner, Activity(regrowing(objective, budget, random_seed)))
    return with_margins(job.problem, window, inner.bounds.incumbent.partition)


def _is_within_reach(job: Job, parameters: Parameters) -> bool:
    return job.bounds.upper <= parameters.within_reach and fits(job.problem)


TECHNIQUE = Technique(
    SOURCE,
    by_regrowing,
    Parameters(),
    Priors(near_bound=2, sparse=1, otherwise=1, drawn=20),
    on_every_worker=True,
    is_ready=_is_within_reach,
)
