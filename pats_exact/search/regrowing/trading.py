"""The objective of tiles and reliability: the most reliable set for each number of tiles.

A few chains each aim at one number of tiles, and begin from nothing, since a reliable set is seldom
a small one with tiles added. All workers add to one Pareto front. More and more passes start from
a set of that front instead, and these fill the numbers in between.
"""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from functools import partial
from itertools import count
from typing import NamedTuple

import numpy as np

from pats_exact.compiling.limits import BYTE_TILES
from pats_exact.kinetics.reliability import log_reliability
from pats_exact.model.grids import Grid
from pats_exact.model.kinetics import Conditions
from pats_exact.model.partitions import tiles_of
from pats_exact.model.tiles import TileTable, rivals_of
from pats_exact.search.bounds import Source
from pats_exact.search.budget import Budget
from pats_exact.search.job import Job
from pats_exact.search.lattice.sweeps import BEAM_SWEEPS
from pats_exact.search.regrowing.front import Front, Point, undominated
from pats_exact.search.regrowing.keeping import drawn_share, one_of, some_tiles_of
from pats_exact.search.regrowing.objective import Chain, Move, Objective
from pats_exact.search.staircase.recipes import Kept, Recipe, Weights, fits
from pats_exact.wording import plural

Ends = tuple[float, float]
"""A value at the fewest tiles and one at the most. Between them it changes by a steady factor."""


@dataclass(frozen=True)
class Parameters:
    chains: int = 8
    width: Ends = (60, 25)  # of a pass, on average
    most_states: int = 1_000_000  # width times cells
    rival: Ends = (0.6, 1.8)  # the share of the tiles that a like share of the rivals is worth
    ramp: float = 0.25  # within this share above the fewest tiles, rivals are worth less still
    credit: Ends = (0.12, 0.2)  # for a covered cell, in tiles, on average
    union: Ends = (0.45, 0.7)  # the price of uniting two glues, in tiles
    noise: float = 0.2  # tiles that are added to a score at random, at most
    trust: float = 1  # in where the kept tiles stood, for the estimate of the rivals
    kept_prices: tuple[float, ...] = (0, 0.2)  # for the first use of a kept tile
    least_kept: Ends = (0.3, 0.45)  # the share of tiles that is kept is drawn from here up to 1
    held_arms: float = 0.9  # the chance that an arm of the seed keeps its glues
    shared_seed: float = 0.5  # the share of passes in which equal lines have one seed glue
    fresh: float = 0.06  # the share of the budget in which passes keep no tiles
    borrowing: float = 0  # the share of passes that start from the front, at first
    more_borrowing: float = 0.7  # what is added to that by the end
    temperature: float = 0.09  # the share of its tiles by which an accepted set is worse, at first
    excess: float = 0.9  # the price of each tile beyond the aim
    margin: float = 0.1  # the share of tiles beyond the aim at which a state is dropped
    cycle: int = 30_000  # passes in which the temperature falls, unless the budget ends sooner
    patience: int = 1500  # it ends after so many sets without a gain, and twice as many as before


class _Aim(NamedTuple):
    place: float
    """From 0 at the fewest tiles to 1 at the most."""
    tiles: float
    price: float
    """Of a rival, in tiles."""

    def between(self, ends: Ends) -> float:
        return float(ends[0] * (ends[1] / ends[0]) ** self.place)


class TilesAndYield(Objective[Point]):
    source = Source("trading tiles for reliability")

    def __init__(
        self, job: Job, conditions: Conditions, most_tiles: int | None, parameters: Parameters
    ) -> None:
        super().__init__(job)
        self._conditions, self._most_tiles, self._parameters = conditions, most_tiles, parameters
        self._front, self._largest_given = Front(), 0

    @property
    def most_tiles(self) -> int:
        """By default twice the fewest found, and room for every set that it was given."""
        return self._most_tiles or max(2 * self.bounds.upper, self._largest_given)

    @property
    def best(self) -> float:
        """The rivals of the smallest set. With none left, more tiles could gain nothing."""
        return self._front.points[0].rivals if self._front.points else math.inf

    @property
    def least(self) -> float:
        return 0 if self.bounds.lower <= self.most_tiles else math.inf

    def points(self) -> tuple[Point, ...]:
        """The front, with the job's own incumbent."""
        return undominated([*self._front.points, self._rated(self.bounds.incumbent.partition)])

    def news(self) -> str:
        best = self._front.best_within(self.most_tiles)
        return f"trading: reliability {math.exp(-best.risk):.3g} with {best.size} tiles"

    def obstacle(self) -> str:
        if self.bounds.upper <= BYTE_TILES and fits(self.problem):
            return ""
        return f"tiles are traded only among sets of up to {BYTE_TILES}"

    def offer(self, placed: Grid, tiles: TileTable) -> Point:
        point = self._rated(placed)
        if self._front.add(point):
            news = f"{plural(point.size, 'tile')} with reliability {math.exp(-point.risk):.3g}"
            self._job.tell(self.source, news)
        return point

    def adopt(self, partition: Grid) -> None:
        point = self._rated(partition)
        self._front.add(point)
        self._largest_given = max(self._largest_given, point.size)

    def _rated(self, partition: Grid) -> Point:
        placed, tiles = tiles_of(self.problem, partition)
        uses = np.bincount(placed.ravel())
        risk = -log_reliability(tiles.glues, uses, self._conditions)
        rivals = float(uses @ rivals_of(tiles.glues)) / placed.size
        return Point(placed, tiles, len(tiles), risk, rivals)

    def moves(self, budget: Budget, random: np.random.Generator) -> Iterator[Move[Point]]:
        """They end when the front has long been as it is."""
        front, parameters = self._front, self._parameters
        chains = [Chain[Point]() for _ in range(parameters.chains)]
        for number in count():
            if front.additions > parameters.patience + 3 * front.last_gain:
                return
            chain = min(chains, key=lambda each: each.work)
            used = min(1, max(budget.used, number % parameters.cycle / parameters.cycle))
            borrows = random.random() < parameters.borrowing + parameters.more_borrowing * used
            aim = self._aim(
                (chains.index(chain) + (random.random() if borrows else 0.5)) / len(chains)
            )
            start, temperature = chain.present, parameters.temperature * aim.tiles * (1 - used)
            if borrows:
                start = front.best_within(aim.tiles * math.exp(0.15 * random.normal()))
                temperature = 0
            elif used < parameters.fresh:
                start, temperature = None, 0
            yield Move(
                chain, self._recipe(start, aim, random), partial(self._cost, aim), temperature
            )

    def _aim(self, place: float) -> _Aim:
        front, parameters, aim = self._front, self._parameters, _Aim(place, 0, 0)
        fewest = front.fewest
        tiles = aim.between((fewest, max(fewest, min(self.most_tiles, BYTE_TILES) + 1)))
        price = aim.between(parameters.rival) * tiles / max(0.3, front.best_within(tiles).rivals)
        ramp = min(1, (tiles - fewest + 1) / (parameters.ramp * fewest))
        return _Aim(place, tiles, price * ramp)

    def _cost(self, aim: _Aim, point: Point) -> float:
        excess = self._parameters.excess * max(0, point.size - aim.tiles)
        return point.size + aim.price * point.rivals + excess

    def _recipe(self, start: Point | None, aim: _Aim, random: np.random.Generator) -> Recipe:
        problem, parameters = self.problem, self._parameters
        kept, limit = Kept(), 2 * aim.tiles
        if start:
            keep = drawn_share(problem, start.placed, random, aim.between(parameters.least_kept))
            kept = some_tiles_of(problem, start, keep, random, parameters.held_arms)
            limit = max(aim.tiles, start.size) * (1 + parameters.margin) + 1

        def varied(value: float) -> float:
            return value * math.exp(random.uniform(-0.7, 0.7))

        width = min(aim.between(parameters.width), parameters.most_states / problem.cells)
        weights = Weights(
            kept=one_of(parameters.kept_prices, random),
            union=aim.between(parameters.union),
            cell=varied(aim.between(parameters.credit)),
            noise=parameters.noise,
            rival=varied(aim.price),
            trust=parameters.trust,
        )
        sweep, shares_seed = one_of(BEAM_SWEEPS, random), random.random() < parameters.shared_seed
        return Recipe(sweep, math.ceil(varied(width)), int(limit), weights, kept, shares_seed)
