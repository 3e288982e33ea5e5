"""`tradeoff`: seeks the fewest tiles, and then the most reliable set for each greater number."""

import math
import time
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np

from pats_exact.choices import TIME_LIMIT, Notify, silent
from pats_exact.designing.fitting import fit
from pats_exact.errors import InputError, require_count
from pats_exact.kinetics.experiment import Experiment, obstacle_to_simulating
from pats_exact.kinetics.reliability import require_growth
from pats_exact.model.assembly import Assemblies
from pats_exact.model.kinetics import Conditions
from pats_exact.model.names import carried_over
from pats_exact.model.options import picked
from pats_exact.model.partitions import result_of
from pats_exact.model.question import Question
from pats_exact.model.result import Progress, RatedSet, Result
from pats_exact.model.unfinished import UndecidedError
from pats_exact.runtime.child import Child
from pats_exact.runtime.cores import worker_count
from pats_exact.runtime.interrupts import deferred
from pats_exact.search.budget import Budget
from pats_exact.search.schedule import Activity, run_threads, within
from pats_exact.search.staircase.front import Front
from pats_exact.search.staircase.setup import MAX_TILES, fits
from pats_exact.search.staircase.trading import trading
from pats_exact.solving.asking import Asked, Examples, Source, ask
from pats_exact.solving.options import Options, SeedPeriod, WarmStart
from pats_exact.solving.solver import first_stage
from pats_exact.solving.starting.warm_start import Earlier, read_start
from pats_exact.wording import plural

SOURCE = "trading tiles for reliability"
_FEWEST_SHARE = 0.2  # of the budget, for finding the fewest tiles
_SIMULATING_SHARE, _MOST_SIMULATING = 0.25, 60  # of the time limit, and in seconds
_SIMULATED_SETS, _LEAST_RUNS = 4, 10
_REGROWING_SECONDS = 2e-4  # for each cell, of a whole front


@dataclass(frozen=True)
class Tradeoff:
    """The most reliable tile set that was found for each number of tiles."""

    tile_sets: tuple[RatedSet, ...] = field(repr=False)
    """Each has more tiles than the one before, and is more reliable."""
    gse: float
    gmc: float
    interrupted: bool = False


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
    **reading: Any,
) -> Tradeoff:
    """Reliable tile sets of up to `max_tiles` tiles, each regrown (docs/tradeoffs.md).

    That is by default twice the fewest found. No set is worse than a given result, or than a set of
    `warm_start`, that is as small. With `runs`, and rgrow, a few are simulated up to so often.
    Ctrl-C ends it with the sets so far. UndecidedError is raised if none is small enough.
    """
    require_growth(conditions := Conditions.of(gse, gmc))
    require_count("the number of runs", runs)
    if max_tiles is not None:
        require_count("the most tiles", max_tiles, least=1)
    options = picked(Options, {**locals(), "workers": worker_count(workers), "warm_start": None})
    question, result = ask(source, locals())
    if question.periodic:
        raise InputError("this result is periodic, and tiles are traded only on a finite pattern")
    starts = warm_start if isinstance(warm_start, list) else [warm_start]
    given = [*_as_results([result, *starts], question, options)]
    fewest, was_interrupted = _fewest(question, given, options)
    front, known = Front(question.problem, conditions), [*(each.result for each in given), fewest]
    for each in known:
        front.add(each._placed.reshape(question.problem.colours.shape))
    most = max_tiles or max(2 * fewest.tile_count, *(each.tile_count for each in known))
    simulating = min(_MOST_SIMULATING, _SIMULATING_SHARE * time_limit) if runs else 0
    if simulating and obstacle_to_simulating(Assemblies.of(fewest).example(1)):
        simulating = 0
    reserve = simulating + min(0.5, time_limit / 20) + _REGROWING_SECONDS * question.problem.cells
    merges = None if max_merges is None else max_merges - fewest.stats.merges
    budget = Budget(time_limit - fewest.stats.seconds - reserve, merges)
    if was_interrupted:
        budget.stop.set()
    with deferred(budget.stop):
        if fewest.lower_bound <= most:
            _improve(front, most, fewest, budget, options)
        named = next((each for each in known if each.origin), fewest)
        sets = [*_rated(front, most, fewest, named, budget)]
        if not (sets or budget.stop.is_set()):
            bounds = f"at least {fewest.lower_bound:,} are needed, and {front.fewest:,} are enough"
            raise UndecidedError(f"no set of {plural(most, 'tile')} was found; {bounds}", fewest)
        sets = sets or [*_rated(front, front.fewest, fewest, named, budget)]
        if simulating and not budget.stop.is_set():
            _simulate(sets, conditions, runs, simulating, budget, options)
    return Tradeoff((*sets,), *conditions, budget.stop.is_set())


def _as_results(
    sources: Sequence["WarmStart | None"], question: Question, options: Options
) -> Iterator[Earlier]:
    for source in sources:
        for start in read_start(question, replace(options, warm_start=source)):
            if not isinstance(start, Earlier):
                seconds, notify = _FEWEST_SHARE * options.time_limit, options.notify
                laid = fit(start, Asked(question, None), time_limit=seconds, notify=notify)
                start = Earlier(laid, f"the design {start.name}")
            yield start


def _fewest(question: Question, given: list[Earlier], options: Options) -> tuple[Result, bool]:
    """A result with few tiles, and whether its search was interrupted."""
    merges = options.max_merges and int(_FEWEST_SHARE * options.max_merges)
    seconds = _FEWEST_SHARE * options.time_limit
    if math.isinf(seconds) and merges is None:
        seconds = TIME_LIMIT
    return first_stage(question, replace(options, time_limit=seconds, max_merges=merges), given)


def _improve(front: Front, most: int, fewest: Result, budget: Budget, options: Options) -> None:
    if front.fewest > MAX_TILES or not fits(front.problem):
        options.notify(f"tiles are traded only among sets of up to {MAX_TILES}")
        return

    def tick() -> None:
        if options.progress:
            best = front.best_within(most)
            task = f"trading: reliability {math.exp(-best.risk):.3g} with {best.tiles} tiles"
            seconds = fewest.stats.seconds + budget.elapsed
            options.progress(
                Progress(fewest.lower_bound, front.fewest, budget.merges, seconds, task)
            )

    parameters = options.parameters.tradeoffs
    searches = (
        trading(front, budget, min(most, MAX_TILES), options.random_seed_of(worker), parameters)
        for worker in range(options.workers)
    )
    run_threads(budget, [within(budget, Activity(steps)) for steps in searches], tick)


def _rated(
    front: Front, most: int, fewest: Result, named: Result, budget: Budget
) -> Iterator[RatedSet]:
    """The front's sets, regrown, and with the names of a design that there may be."""
    seconds, merges = fewest.stats.seconds + budget.elapsed, fewest.stats.merges + budget.merges
    stats = replace(fewest.stats, tiles_from=SOURCE, seconds=round(seconds, 6), merges=merges)
    for tiles, risk, rivals, partition, _ in front.points:
        if tiles <= most:
            result = result_of(partition, fewest.question, fewest.lower_bound, stats)
            result = replace(result, origin=carried_over(named, result))
            yield RatedSet(result, math.exp(-risk), rivals)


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
