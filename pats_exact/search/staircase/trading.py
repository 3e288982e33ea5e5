"""Trades tiles for reliability, by regrowing sets with a price on their rivals.

A few chains of simulated annealing each aim at one number of tiles, and begin from nothing, since
a reliable set is seldom a small one with tiles added. All workers add to one Pareto front. More
and more passes start from a set of that front instead, and these fill the numbers in between.
"""

import math
from collections.abc import Generator
from dataclasses import dataclass, replace
from itertools import count
from typing import NamedTuple

import numpy as np

from pats_exact.model.kinetics import Conditions
from pats_exact.model.problem import Problem
from pats_exact.search.budget import Budget
from pats_exact.search.job import Job, Steps
from pats_exact.search.lattice.sweeps import BEAM_SWEEPS
from pats_exact.search.schedule import Activity, finish, within
from pats_exact.search.staircase.front import Front, Point
from pats_exact.search.staircase.regrowing import drawn_share, some_tiles_of
from pats_exact.search.staircase.setup import MAX_TILES, Kept, Staircase, Weights, fits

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
    borrowing: float = 0.7  # the share of passes that start from the front, at the end
    temperature: float = 0.09  # the share of its tiles by which an accepted set is worse, at first
    excess: float = 0.9  # the price of each tile beyond the aim
    margin: float = 0.1  # the share of tiles beyond the aim at which a state is dropped
    cycle: int = 30_000  # passes in which the temperature falls, unless the budget ends sooner
    patience: int = 1500  # it ends after so many sets without a gain, and twice as many as before
    # For `prefer_reliable`:
    tie_share: float = 0.02  # of the time and the merges that the search has had
    tie_seconds: float = 0.25  # at most
    tie_merges: int = 5000  # beyond that share
    tie_cells: int = 2500  # in the pattern, at most


class _Aim(NamedTuple):
    place: float
    """From 0 at the fewest tiles to 1 at the most."""
    tiles: float
    price: float
    """Of a rival, in tiles."""

    def between(self, ends: Ends) -> float:
        return float(ends[0] * (ends[1] / ends[0]) ** self.place)


class _Trader:
    def __init__(self, front: Front, budget: Budget, random_seed: int, tuned: Parameters) -> None:
        self._front, self._budget, self._tuned = front, budget, tuned
        self.beam, self.random = Staircase(front.problem), np.random.default_rng(random_seed)

    def aim(self, place: float, most_tiles: int) -> _Aim:
        fewest, aim = self._front.fewest, _Aim(place, 0, 0)
        tiles = aim.between((fewest, max(fewest, most_tiles)))
        price = (
            aim.between(self._tuned.rival) * tiles / max(0.3, self._front.best_within(tiles).rivals)
        )
        return _Aim(
            place, tiles, price * min(1, (tiles - fewest + 1) / (self._tuned.ramp * fewest))
        )

    def score(self, point: Point, aim: _Aim) -> float:
        excess = self._tuned.excess * max(0, point.tiles - aim.tiles)
        return point.tiles + aim.price * point.rivals + excess

    def regrown(self, start: Point | None, aim: _Aim) -> Generator[None, None, Point | None]:
        """One pass. What it finds is offered to the front."""
        problem, random, tuned = self._front.problem, self.random, self._tuned
        kept, limit = Kept(), 2 * aim.tiles
        if start:
            keep = drawn_share(problem, start.partition, random, aim.between(tuned.least_kept))
            kept = some_tiles_of(
                problem, start.partition, start.table, keep, random, tuned.held_arms
            )
            limit = max(aim.tiles, start.tiles) * (1 + tuned.margin) + 1
        width, credit, price = np.exp(random.uniform(-0.7, 0.7, 3)) * (
            min(aim.between(tuned.width), tuned.most_states / problem.cells),
            aim.between(tuned.credit),
            aim.price,
        )
        kept_price = tuned.kept_prices[random.integers(len(tuned.kept_prices))]
        weights = Weights(
            kept_price, aim.between(tuned.union), credit, tuned.noise, price, tuned.trust
        )
        found = yield from self.beam.sweep(
            self._budget,
            BEAM_SWEEPS[random.integers(len(BEAM_SWEEPS))],
            math.ceil(width),
            min(MAX_TILES, int(limit)),
            int(random.integers(2**62)),
            weights,
            kept,
            random.random() < tuned.shared_seed,
        )
        return None if found is None else self._front.add(found)


def trading(
    front: Front, budget: Budget, most_tiles: int, random_seed: int, parameters: Parameters
) -> Steps:
    """It ends when the front has long been as it is, or can get no better."""
    trader, present = _Trader(front, budget, random_seed, parameters), dict[int, Point]()
    random, work = trader.random, np.zeros(parameters.chains)
    for number in count():
        if (
            not front.points[0].rivals
            or front.additions > parameters.patience + 3 * front.last_gain
        ):
            return
        chain, before = int(work.argmin()), trader.beam.work
        used = min(1, max(budget.used, number % parameters.cycle / parameters.cycle))
        is_fresh, borrows = used < parameters.fresh, random.random() < parameters.borrowing * used
        aim = trader.aim(
            (chain + (random.random() if borrows else 0.5)) / len(work), most_tiles + 1
        )
        own = present.get(chain)
        start = None if is_fresh else own
        if borrows:
            start = front.best_within(aim.tiles * math.exp(0.15 * random.normal()))
        if point := (yield from trader.regrown(start, aim)):
            leeway = parameters.temperature * aim.tiles * (1 - used) * random.exponential()
            leeway *= start is own
            if not own or trader.score(point, aim) <= trader.score(own, aim) + leeway:
                present[chain] = point
        work[chain] += 1 + math.sqrt(trader.beam.work - before)  # between equal passes and time
        yield


def prefer_reliable(job: Job, problem: Problem, random_seed: int, parameters: Parameters) -> None:
    """Put a more reliable set of the same size in the incumbent's place, if one is found at once.

    It must solve `problem`, which may ask for more than the job does.
    """
    (tiles, partition, source), spent = job.bounds.incumbent, job.budget
    if tiles > MAX_TILES or problem.cells > parameters.tie_cells or not fits(problem):
        return
    merges = min(
        spent.allowance(), parameters.tie_merges + int(parameters.tie_share * spent.merges)
    )
    seconds = min(parameters.tie_seconds, 0.01 + parameters.tie_share * spent.elapsed)
    budget = Budget(seconds if spent.max_merges is None else math.inf, merges, spent.stop)
    front = Front(problem, Conditions.of(None, None))
    front.add(partition)
    trader = _Trader(front, budget, random_seed, replace(parameters, width=(10, 10), margin=0))

    def passes() -> Steps:
        for _ in range(merges if front.points[0].rivals else 0):
            yield from trader.regrown(front.points[0], trader.aim(0, tiles))
            yield

    finish(within(budget, Activity(passes())))
    spent.spend(budget.merges)
    job.bounds.offer(front.points[0].partition, source, on_a_tie=True)
