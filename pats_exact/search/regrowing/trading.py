"""The objective of tiles and yield: the most reliable set for each number of tiles.

A few chains each aim at one number of tiles, and begin from nothing, since a reliable set is seldom
a small one with tiles added. A pass can price only rivals, and not which of them escape. So a
promising set is then polished by splitting and merging. All workers add to one Pareto front. More
and more passes start from a set of that front instead, and these fill the numbers in between.
"""

import math
from collections.abc import Generator, Iterator
from dataclasses import dataclass
from functools import partial
from itertools import count
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from pats_exact.compiling.limits import BYTE_TILES
from pats_exact.model.grids import Grid
from pats_exact.model.kinetics import Conditions
from pats_exact.model.partitions import tiles_of, used_only
from pats_exact.model.tiles import TileTable
from pats_exact.search.bounds import Source
from pats_exact.search.budget import Budget
from pats_exact.search.job import Job
from pats_exact.search.lattice.sweeps import BEAM_SWEEPS
from pats_exact.search.regrowing.front import Front, Point, undominated
from pats_exact.search.regrowing.keeping import drawn_share, one_of, some_tiles_of
from pats_exact.search.regrowing.objective import Chain, Move, Objective
from pats_exact.search.staircase.recipes import Kept, Recipe, Weights, fits
from pats_exact.wording import plural

if TYPE_CHECKING:
    from pats_exact.search.splitting.setup import Splitter

Ends = tuple[float, float]
"""A value at the fewest tiles and one at the most. Between them it changes by a steady factor."""
_SMALL_RULE = 64  # tiles, up to which four times the fewest are tried


@dataclass(frozen=True)
class Parameters:
    """A set costs the logarithm of its risk, and a price for its tiles."""

    chains: int = 8
    width: Ends = (120, 70)  # of a pass, on average
    most_states: int = 1_000_000  # width times cells
    rival: Ends = (0.6, 1.8)  # the share of the tiles that a like share of the rivals is worth
    ramp: float = 0.25  # within this share above the fewest tiles, rivals are worth less still
    credit: Ends = (0.08, 0.14)  # for a covered cell, in tiles, on average
    union: Ends = (0.45, 0.7)  # the price of uniting two glues, in tiles
    noise: float = 0.4  # tiles that are added to a score at random, at most
    trust: float = 1  # in where the kept tiles stood, for the estimate of the rivals
    kept_prices: tuple[float, ...] = (0, 0.2)  # for the first use of a kept tile
    least_kept: Ends = (0.5, 0.65)  # the share of tiles that is kept is drawn from here up to 1
    held_arms: float = 0.9  # the chance that an arm of the seed keeps its glues
    shared_seed: float = 0.2  # the share of passes in which equal lines have one seed glue
    fresh: float = 0.2  # the share of the budget in which passes keep no tiles
    borrowing: float = 0  # the share of passes that start from the front, at first
    more_borrowing: float = 0.7  # what is added to that by the end
    temperature: float = 0.15  # by how much an accepted set costs more, at first
    floor: float = 0.02  # is added to a risk, since a far smaller one is not worth more tiles
    price: float = 0.2  # of all the tiles aimed at
    excess: float = 0.9  # the price of each tile beyond the aim, times the aim's square root
    margin: float = 0.1  # the share of tiles beyond the aim at which a state is dropped
    promise: float = 0.8  # a set that costs at most so much more than its chain's is polished
    polish: int = 30  # splits and merges
    polish_temperature: float = 0.03
    cycle: int = 30_000  # passes in which the temperature falls, unless the budget ends sooner
    patience: int = 1500  # it ends after so many sets without a gain, and twice as many as before


class Aim(NamedTuple):
    place: float
    """From 0 at the fewest tiles to 1 at the most."""
    size: float
    """The tiles that count."""
    tiles: float
    """With any that do not."""
    rival: float
    """The price of one, in tiles."""

    def between(self, ends: Ends) -> float:
        return float(ends[0] * (ends[1] / ends[0]) ** self.place)


def room_for_correction(fewest: int) -> int:
    """Proofreading by blocks takes four times the tiles. A layout needs fewer, as it has slack."""
    return max(2 * fewest, min(4 * fewest, _SMALL_RULE))


class TilesAndYield(Objective[Point]):
    source = Source("trading tiles for reliability")

    def __init__(
        self, job: Job, conditions: Conditions, most_tiles: int | None, parameters: Parameters
    ) -> None:
        from pats_exact.kinetics.reliability import Predictor  # an oracle runs without Numba

        super().__init__(job)
        self._most_tiles, self._parameters = most_tiles, parameters
        self._predictor, self._front = Predictor(job.problem, conditions), Front()
        self._largest_given = 0

    @property
    def most_tiles(self) -> int:
        """By default there is room to correct errors, and for every set that it was given."""
        return self._most_tiles or max(room_for_correction(self.bounds.upper), self._largest_given)

    @property
    def best(self) -> float:
        """The risk of the smallest set. With none left, more tiles could gain nothing."""
        return self._front.points[0].risk if self._front.points else math.inf

    @property
    def least(self) -> float:
        return 0 if self.bounds.lower <= self.most_tiles else math.inf

    def points(self) -> tuple[Point, ...]:
        """The front, with the job's own incumbent."""
        incumbent = self._rated(*tiles_of(self.problem, self.bounds.incumbent.partition))
        return undominated([*self._front.points, incumbent])

    def news(self) -> str:
        return f"trading: {_in_words(self._front.best_within(self.most_tiles))}"

    def obstacle(self) -> str:
        if self.bounds.upper <= BYTE_TILES and fits(self.problem):
            return ""
        return f"tiles are traded only among sets of up to {BYTE_TILES}"

    def offer(self, placed: Grid, tiles: TileTable) -> Point | None:
        return self._added(self._rated(*used_only(placed, tiles)))

    def adopt(self, partition: Grid) -> None:
        point = self._rated(*tiles_of(self.problem, partition))
        self._front.add(point)
        self._largest_given = max(self._largest_given, point.size)

    def _rated(self, placed: Grid, tiles: TileTable) -> Point:
        return Point(placed, tiles, len(tiles), self._predictor.risk(placed, tiles))

    def _added(self, point: Point) -> Point:
        if self._front.add(point):
            self._job.tell(self.source, _in_words(point))
        return point

    def moves(self, budget: Budget, random: np.random.Generator) -> Iterator[Move[Point]]:
        """They end when the front has long been as it is."""
        front, parameters, splitter = self._front, self._parameters, None
        if parameters.polish:
            from pats_exact.search.splitting.setup import Splitter

            splitter = Splitter(self.problem, self._predictor, int(random.integers(2**62)))
        chains = [Chain[Point]() for _ in range(parameters.chains)]
        for number in count():
            if front.additions > parameters.patience + 3 * front.last_gain:
                return
            chain = min(chains, key=lambda each: each.work)
            used = min(1, max(budget.used, number % parameters.cycle / parameters.cycle))
            borrows = random.random() < parameters.borrowing + parameters.more_borrowing * used
            offset = random.random() if borrows else 0.5
            aim = self._aim((chains.index(chain) + offset) / len(chains))
            start, temperature = chain.present, parameters.temperature * (1 - used)
            if borrows:
                start = front.best_within(aim.size + 0.15 * aim.tiles * random.normal())
                temperature = 0
            elif used < parameters.fresh:
                start, temperature = None, 0
            polish = partial(self._polished, splitter, budget, chain, aim) if splitter else None
            recipe = self._recipe(start, aim, random)
            yield Move(chain, recipe, partial(self._cost, aim), temperature, polish)

    def _aim(self, place: float) -> Aim:
        front, parameters, aim = self._front, self._parameters, Aim(place, 0, 0, 0)
        smallest = front.points[0]
        fewest, uncounted = len(smallest.tiles), len(smallest.tiles) - smallest.size
        most = min(self.most_tiles + uncounted, BYTE_TILES) + 1
        tiles = aim.between((fewest, max(fewest, most)))
        rivals = front.best_within(tiles - uncounted).rivals
        price = aim.between(parameters.rival) * tiles / max(0.3, rivals)
        ramp = min(1, (tiles - fewest + 1) / (parameters.ramp * fewest))
        return Aim(place, tiles - uncounted, tiles, price * ramp)

    def _prices(self, aim: Aim) -> tuple[float, float]:
        """Of each tile, and the further one of each beyond the aim."""
        return self._parameters.price / aim.tiles, self._parameters.excess / math.sqrt(aim.tiles)

    def _cost(self, aim: Aim, point: Point) -> float:
        price, excess = self._prices(aim)
        for_tiles = price * point.size + excess * max(0, point.size - aim.size)
        return math.log(point.risk + self._parameters.floor) + for_tiles

    def _kept(self, start: Point | None, aim: Aim, random: np.random.Generator) -> Kept:
        if not start:
            return Kept()
        problem, parameters = self.problem, self._parameters
        keep = drawn_share(problem, start.placed, random, aim.between(parameters.least_kept))
        return some_tiles_of(problem, start, keep, random, parameters.held_arms)

    def _recipe(self, start: Point | None, aim: Aim, random: np.random.Generator) -> Recipe:
        parameters, limit = self._parameters, aim.size + aim.tiles
        if start:
            limit = max(aim.size, start.size) + parameters.margin * aim.tiles + 1

        def varied(value: float) -> float:
            return value * math.exp(random.uniform(-0.7, 0.7))

        width = min(aim.between(parameters.width), parameters.most_states / self.problem.cells)
        weights = Weights(
            kept=one_of(parameters.kept_prices, random),
            union=aim.between(parameters.union),
            cell=varied(aim.between(parameters.credit)),
            noise=parameters.noise,
            rival=varied(aim.rival),
            trust=parameters.trust,
        )
        sweep, shares_seed = one_of(BEAM_SWEEPS, random), random.random() < parameters.shared_seed
        kept = self._kept(start, aim, random)
        return Recipe(sweep, math.ceil(varied(width)), int(limit), weights, kept, shares_seed)

    def _polished(
        self, splitter: "Splitter", budget: Budget, chain: Chain[Point], aim: Aim, point: Point
    ) -> Generator[None, None, Point]:
        from pats_exact.search.splitting.setup import Terms

        parameters, present = self._parameters, chain.present or point
        if self._cost(aim, point) > self._cost(aim, present) + parameters.promise:
            return point
        records = np.full(min(self.most_tiles, BYTE_TILES) + 1, np.inf)
        for each in self._front.points:
            records[each.size :] = each.risk
        price, excess = self._prices(aim)
        terms = Terms(parameters.floor, price, aim.size, excess, parameters.polish_temperature)
        for found in splitter.walk(budget, point.placed, terms, parameters.polish, records):
            if found:
                point = self._added(self._rated(*found))
            else:
                yield
        chain.work += math.sqrt(10 * parameters.polish * self.problem.cells)
        return point


def _in_words(point: Point) -> str:
    return f"{plural(point.size, 'tile')} with reliability {math.exp(-point.risk):.3g}"
