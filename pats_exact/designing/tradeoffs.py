"""`tradeoff`: seeks the fewest tiles, and then the most reliable set for each greater number."""

import math
import time
from collections.abc import Callable
from dataclasses import dataclass, field, replace
from typing import Unpack

import numpy as np

from pats_exact.choices import TIME_LIMIT, Notify, silent
from pats_exact.errors import InputError, require_count
from pats_exact.kinetics.experiment import Experiment, obstacle_to_simulating
from pats_exact.kinetics.reliability import require_growth
from pats_exact.model.assembly import Assemblies
from pats_exact.model.kinetics import Conditions
from pats_exact.model.partitions import result_of
from pats_exact.model.question import Question
from pats_exact.model.result import Progress, RatedSet
from pats_exact.model.unfinished import UndecidedError
from pats_exact.readers.settings import Reading, Settings
from pats_exact.runtime.child import Child
from pats_exact.runtime.cores import worker_count
from pats_exact.runtime.interrupts import deferred
from pats_exact.search.budget import Budget
from pats_exact.search.job import Job
from pats_exact.search.regrowing import trading
from pats_exact.search.regrowing.trading import TilesAndYield
from pats_exact.solving.asking import Asked, Source, ask
from pats_exact.solving.goal import Goal, Leader, Opening
from pats_exact.solving.options import Asking, Examples, Options, SeedPeriod, WarmStart
from pats_exact.solving.racing import raced
from pats_exact.solving.starting.warm_start import read_start
from pats_exact.wording import plural

SOURCE = TilesAndYield.source.name
_SIMULATING_SHARE, _MOST_SIMULATING = 0.25, 60  # of the time limit, and in seconds
_SIMULATED_SETS, _LEAST_RUNS = 4, 10
_CHECKING_SECONDS = 2e-4  # for each cell, of a whole front


@dataclass(frozen=True)
class Tradeoff:
    """The most reliable tile set that was found for each number of tiles."""

    tile_sets: tuple[RatedSet, ...] = field(repr=False)
    """Each has more tiles than the one before, and is more reliable."""
    gse: float
    gmc: float
    interrupted: bool = False


@dataclass(frozen=True)
class Terms:
    """The options that `tradeoff` alone has."""

    max_tiles: int | None
    conditions: Conditions
    runs: int

    def __post_init__(self) -> None:
        require_growth(self.conditions)
        require_count("the number of runs", self.runs)
        if self.max_tiles is not None:
            require_count("the most tiles", self.max_tiles, least=1)


def tradeoff(
    source: Source = None,
    *,
    dont_care: str | None = None,
    seed_period: SeedPeriod | None = None,
    uniform_seed: bool = False,
    examples: Examples = False,
    drawn_seed: bool = False,
    max_tiles: int | None = None,
    gse: float | None = None,
    gmc: float | None = None,
    runs: int = 0,
    warm_start: "WarmStart | list[WarmStart] | None" = None,
    time_limit: float = TIME_LIMIT,
    max_merges: int | None = None,
    random_seed: int = 0,
    workers: int | None = None,
    progress: Callable[[Progress], None] | None = None,
    notify: Notify = silent,
    **reading: Unpack[Reading],
) -> Tradeoff:
    """Reliable tile sets of up to `max_tiles` tiles, each checked (docs/tradeoffs.md).

    That is by default twice the fewest found. No set is worse than a given result, or than a set of
    `warm_start`, that is as small. With `runs`, and rgrow, a few are simulated up to so often.
    Ctrl-C ends it with the sets so far. UndecidedError is raised if none is small enough.
    """
    asking = Asking(
        dont_care=dont_care,
        seed_period=seed_period,
        uniform_seed=uniform_seed,
        examples=examples,
        drawn_seed=drawn_seed,
    )
    options = Options(
        time_limit=time_limit,
        max_merges=max_merges,
        random_seed=random_seed,
        workers=worker_count(workers),
        warm_start=warm_start,
        progress=progress,
        notify=notify,
    )
    terms = Terms(max_tiles, Conditions.of(gse, gmc), runs)
    return traded(ask(source, asking, Settings.of("tradeoff", reading), notify), options, terms)


def traded(
    asked: Asked, options: Options, terms: Terms, keep: Callable[[Tradeoff], None] | None = None
) -> Tradeoff:
    """`tradeoff`, once its input is read. `keep` gets the front so far from time to time."""
    question = asked.question
    if question.periodic:
        raise InputError("this result is periodic, and tiles are traded only on a finite pattern")
    starts = read_start(question, replace(options, warm_start=asked.result)) + read_start(
        question, options
    )
    simulating = min(_MOST_SIMULATING, _SIMULATING_SHARE * options.time_limit) if terms.runs else 0
    if simulating and obstacle_to_simulating(0, question.pattern.grid.shape):
        simulating = 0
    reserve = simulating + min(_CHECKING_SECONDS * question.problem.cells, options.time_limit / 2)
    goal = _Front(terms, options.parameters.tradeoffs)
    found, _, budget = raced(question, options, goal, starts, reserve=reserve, keep=keep)
    sets, smallest = list(found.tile_sets), found.tile_sets[0].result
    if terms.max_tiles and smallest.tile_count > terms.max_tiles and not budget.stop.is_set():
        bounds = (
            f"at least {smallest.lower_bound:,} are needed, and {smallest.tile_count:,} are enough"
        )
        raise UndecidedError(
            f"no set of {plural(terms.max_tiles, 'tile')} was found; {bounds}", smallest
        )
    with deferred(budget.stop):
        if simulating and not budget.stop.is_set():
            _simulate(sets, terms.conditions, terms.runs, simulating, budget, options)
    return replace(found, tile_sets=tuple(sets), interrupted=budget.stop.is_set())


class _Front(Goal[TilesAndYield, Tradeoff]):
    opening = Opening(share=0.2, most_seconds=120)

    def __init__(self, terms: Terms, parameters: trading.Parameters) -> None:
        self._terms, self._parameters = terms, parameters

    def objective(self, question: Question, job: Job) -> TilesAndYield:
        return TilesAndYield(job, self._terms.conditions, self._terms.max_tiles, self._parameters)

    def answer(self, leader: Leader[TilesAndYield]) -> Tradeoff:
        """If no set is small enough, it has just the smallest."""
        run, stats = leader.run, replace(leader.stats, tiles_from=SOURCE)
        points, sets = run.objective.points(), []
        for point in [each for each in points if each.size <= run.objective.most_tiles] or points[
            :1
        ]:
            result = leader.named(result_of(point.placed, run.question, run.bounds.lower, stats))
            sets.append(RatedSet(result, math.exp(-point.risk), point.rivals))
        return Tradeoff(tuple(sets), *self._terms.conditions)


def _simulate(
    sets: list[RatedSet],
    conditions: Conditions,
    runs: int,
    seconds: float,
    budget: Budget,
    options: Options,
) -> None:
    """Add the yields of a few sets, whose tile counts are evenly spread."""
    counts, end = np.array([each.result.tile_count for each in sets]), time.monotonic() + seconds
    aims = np.geomspace(counts[0], counts[-1], _SIMULATED_SETS)
    chosen = sorted({int(abs(counts - aim).argmin()) for aim in aims})
    with Child() as child:
        for done, number in enumerate(chosen):
            result, now = sets[number].result, time.monotonic()
            if options.progress:
                task = f"simulating the set of {plural(result.tile_count, 'tile')}"
                bounds = result.lower_bound, int(counts[0])
                elapsed = result.stats.seconds + seconds - (end - now)
                options.progress(Progress(*bounds, result.stats.merges, elapsed, task))
            if obstacle_to_simulating(result.tile_count, result.pattern.grid.shape):
                continue
            deadline = now + (end - now) / (len(chosen) - done)
            tally = Experiment(
                Assemblies.of(result).example(1),
                result.dont_care,
                child,
                options.workers,
                budget.stop,
                deadline,
            ).run(conditions, runs)
            if tally.runs >= min(runs, _LEAST_RUNS):
                sets[number] = sets[number]._replace(simulation=tally)
