"""Regrowing: keep some tiles of a good set, forget where they stood, and sweep the pattern again.

The kept tiles are free to use, so the beam builds on them wherever they fit. A set that is a little
worse is accepted now and then, less often as the budget runs out, as in simulated annealing.

The commonest tiles hardly ever change, and they decide how good a set can get. So several *chains*
of sets begin from nothing, and those with most tiles drop out one by one.
"""

import math
from collections.abc import Generator
from dataclasses import dataclass
from itertools import count
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from pats_exact.model.grids import NO_TILE, Grid, count_distinct
from pats_exact.model.partitions import glues_among, tiles_of
from pats_exact.model.problem import Problem
from pats_exact.model.tiles import TileTable
from pats_exact.search.bounds import Source
from pats_exact.search.job import Job, Steps
from pats_exact.search.lattice.sweeps import BEAM_SWEEPS
from pats_exact.search.staircase.setup import MAX_TILES, UNCHOSEN, Kept, Staircase, Weights, fits
from pats_exact.search.technique import Priors, Technique

SOURCE = Source("regrowing")


@dataclass(frozen=True)
class Parameters:
    within_reach: int = 400  # tiles in the incumbent, from which a set that fits a byte is likely
    width: int = 1000  # of a pass, for a budget of 20 s; it goes with the budget's square root
    most_states: int = 4_000_000  # width times cells, likewise
    chains: int = 4  # at the start
    race: float = 0.7  # the share of the budget after which one chain is left
    lag: float = 1.5  # times the incumbent's tiles, beyond which a chain changes over to it
    fresh_passes: int = 12  # from no tiles, before any are kept
    credit: float = 0.05  # for a covered cell, in tiles, on average
    credit_spread: float = 1  # the natural logarithm of the most that it varies by
    union: float = 0.3  # the price of uniting two glues, in tiles
    noise: float = 0.15  # tiles that are added to a score at random, at most
    kept_prices: tuple[float, ...] = (0, 0.4, 0.8)  # for the first use of a kept tile
    kept_share: tuple[float, float] = (0, 0.8)  # of the tiles; it is drawn from this range
    held_arms: float = 0.75  # the chance that an arm of the seed keeps its glues
    shared_seed: float = 0.75  # the share of passes in which equal lines have one seed glue
    temperature: float = 0.9  # tiles by which an accepted set is worse, on average, at the start
    cycle: int = 500  # passes that stand for the budget, when that has no end
    margin: int = 3  # tiles more than the present set, beyond which a state is dropped
    least_slice: int = 1_000_000  # of the kernel's work, between two yields


class _Chain(NamedTuple):
    """The set that a chain has come to."""

    tiles: int = MAX_TILES
    partition: Grid | None = None


def regrowing(job: Job, random_seed: int, parameters: Parameters) -> Steps:
    """The leading chain changes over whenever another search has found a better set."""
    random, beam = np.random.default_rng(random_seed), Staircase(job.problem)
    scale = math.sqrt(min(max(job.budget.nominal_left, 1), 600) / 20)
    widest = max(1, int(scale * min(parameters.width, parameters.most_states / job.problem.cells)))
    chains, fewest, yielded_at = list[_Chain](), MAX_TILES + 1, 0
    for number in count():
        turn = number % parameters.cycle
        spent, fresh = job.budget.used or turn / parameters.cycle, turn < parameters.fresh_passes
        alive = round(parameters.chains ** max(0, 1 - spent / parameters.race))
        if alive != len(chains):
            chains = sorted(chains + [_Chain()] * alive, key=lambda each: each.tiles)[:alive]
        incumbent = _Chain((best := job.bounds.incumbent).tiles, best.partition)
        if incumbent.tiles < fewest:
            leader = min(range(alive), key=lambda each: chains[each].tiles)
            chains[leader], fewest = incumbent, incumbent.tiles
        if not fresh and chains[number % alive].tiles > parameters.lag * incumbent.tiles:
            chains[number % alive] = incumbent
        (tiles, present), kept = chains[number % alive], Kept()
        if present is not None and not fresh:
            parts, table = tiles_of(job.problem, present)
            keep = drawn_share(job.problem, parts, random, *parameters.kept_share)
            kept = some_tiles_of(job.problem, parts, table, keep, random, parameters.held_arms)
        width, limit = min(widest, 4 ** min(number, 10)), min(MAX_TILES, tiles + parameters.margin)
        found = yield from _one_pass(job, beam, width, limit, kept, random, parameters)
        if found is not None:
            leeway = 0 if fresh else parameters.temperature * (1 - spent) * random.exponential()
            if (size := count_distinct(found)) <= tiles + leeway:
                chains[number % alive], fewest = _Chain(size, found), min(fewest, size)
                job.offer(found, SOURCE)
        if found is None or beam.work - yielded_at > parameters.least_slice or job.finished:
            yielded_at = beam.work
            yield


def _one_pass(
    job: Job,
    beam: Staircase,
    width: int,
    limit: int,
    kept: Kept,
    random: np.random.Generator,
    parameters: Parameters,
) -> Generator[None, None, Grid | None]:
    """The credit varies: a high one spends the seed on plain ground, which harms a layout."""
    credit = parameters.credit * math.exp(parameters.credit_spread * random.uniform(-1, 1))
    price = parameters.kept_prices[random.integers(len(parameters.kept_prices))]
    weights = Weights(price, parameters.union, credit, parameters.noise)
    sweep, random_seed = BEAM_SWEEPS[random.integers(len(BEAM_SWEEPS))], int(random.integers(2**62))
    shared = random.random() < parameters.shared_seed
    return (
        yield from beam.sweep(job.budget, sweep, width, limit, random_seed, weights, kept, shared)
    )


def some_tiles_of(
    problem: Problem,
    parts: Grid,
    tiles: TileTable,
    keep: NDArray[np.bool_],
    random: np.random.Generator,
    held_arms: float,
) -> Kept:
    """The tiles to `keep`, with their glues or only those that their own contacts demand.

    `held_arms` is the chance that an arm of the seed keeps its glues where those tiles stood.
    """
    if random.random() < 0.5:
        placed = np.where(keep[parts], parts, NO_TILE)
        tiles = TileTable(tiles.colours, glues_among(problem, placed, len(tiles)))
    tiles, arms = tiles[keep].compacted(), []
    for axis, arm in enumerate(parts.ravel()[cells] for cells in problem.arms):
        glues = np.where(keep[arm], tiles.inputs(axis)[np.cumsum(keep)[arm] - 1], UNCHOSEN)
        arms.append(glues if random.random() < held_arms else None)
    uses = np.bincount(parts.ravel())[keep]
    return Kept(tiles, (arms[0], arms[1]), uses) if tiles.glue_range <= UNCHOSEN else Kept()


def drawn_share(
    problem: Problem, parts: Grid, random: np.random.Generator, least: float, most: float = 1
) -> NDArray[np.bool_]:
    """Which tiles to keep: a share of them from `least` to `most`, by one of the rankings."""
    places = np.argsort(np.argsort(_ranks(problem, parts, random)))
    return places < math.ceil(random.uniform(least, most) * len(places))


def _ranks(problem: Problem, parts: Grid, random: np.random.Generator) -> NDArray[np.floating]:
    """The tiles to keep first are the most used, or else those that a sweep first meets."""
    uses, kind = np.bincount(parts.ravel()), random.integers(4)
    if kind < 2:
        return np.asarray(random.uniform(0, (1, 4)[kind], len(uses)) - np.log(uses))
    (_, x, y), (a, b) = problem.places, random.random(2) * np.max(problem.sizes, 0)[::-1] + 0.1
    firsts = np.full(len(uses), np.inf)
    np.minimum.at(firsts, parts.ravel(), a * x + b * y if kind == 2 else np.maximum(a * x, b * y))
    return firsts


def _is_within_reach(job: Job, parameters: Parameters) -> bool:
    return job.bounds.upper <= parameters.within_reach and fits(job.problem)


TECHNIQUE = Technique(
    SOURCE,
    regrowing,
    Parameters(),
    Priors(near_bound=2, sparse=1, otherwise=1, drawn=20),
    on_every_worker=True,
    is_ready=_is_within_reach,
)
