"""`tradeoff`: seeks the fewest tiles, and then the most reliable set for each greater number."""

import time
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field, replace
from typing import Any, Unpack

from pats_exact.choices import TIME_LIMIT, Notify, silent
from pats_exact.designing.confirming import confirmed
from pats_exact.designing.fronts import Contender, StockFront, Terms, TileFront
from pats_exact.errors import InputError
from pats_exact.kinetics.experiment import obstacle_to_simulating
from pats_exact.model.kinetics import Conditions
from pats_exact.model.program import Program
from pats_exact.model.question import Question
from pats_exact.model.result import Progress, RatedSet, Result
from pats_exact.model.unfinished import UndecidedError
from pats_exact.readers.settings import Reading, Settings
from pats_exact.runtime.cores import worker_count
from pats_exact.runtime.interrupts import deferred
from pats_exact.search.regrowing.front import undominated
from pats_exact.solving.asking import Asked, Source, ask
from pats_exact.solving.goal import Goal
from pats_exact.solving.options import Asking, Examples, Options, SeedPeriod, WarmStart
from pats_exact.solving.racing import raced
from pats_exact.solving.shrinking.proven import as_designed, proven_like
from pats_exact.solving.shrinking.rounds import shrunk
from pats_exact.solving.shrinking.starts import brief_from
from pats_exact.solving.starting.warm_start import Earlier, read_start
from pats_exact.solving.stock import Restock, read_stock
from pats_exact.wording import plural

_SIMULATING_SHARE, _MOST_SIMULATING = 0.25, 60  # of the time limit, and in seconds
_SHRINKING_SHARE, _MOST_SHRINKING = 0.25, 120
_CHECKING_SECONDS = 2e-4  # for each cell, of a whole front


@dataclass(frozen=True)
class Tradeoff:
    """The most reliable tile set that was found for each number of tiles."""

    tile_sets: tuple[RatedSet, ...] = field(repr=False)
    """Each has more tiles than the one before, and is more reliable or simulates better."""
    gse: float
    gmc: float
    interrupted: bool = False
    notes: tuple[str, ...] = ()
    """Why simulations are missing, and which sets they have ruled out."""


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
    stock: "WarmStart | None" = None,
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

    That is by default two to four times the fewest found. With a `stock`, only new tiles count. No
    set is worse than a given result, or than a set of `warm_start`, that is as small. With `runs`,
    and rgrow, a few are simulated up to so often, and any that does badly is dropped.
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
        stock=stock,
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
    starts = read_start(question, replace(options, warm_start=asked.result))
    starts += read_start(question, options)
    claim = asked.result.same_as if asked.result and options.stock is None else None
    program = claim.design if claim else None
    if brief := brief_from(question, starts, options):
        shrinking = min(_SHRINKING_SHARE * options.time_limit, _MOST_SHRINKING)
        fewest = shrunk(brief, replace(options, time_limit=shrinking))
        assert fewest.same_as
        question, program = fewest.question, fewest.same_as.design
        starts = [Earlier(each, program.name) for each in (fewest, as_designed(fewest))]
        options = replace(
            options, time_limit=options.time_limit - min(fewest.stats.seconds, shrinking)
        )
    notes = [obstacle] if terms.runs and (obstacle := obstacle_to_simulating(0, ())) else []
    simulating = 0.0
    if terms.runs and not notes:
        simulating = min(_MOST_SIMULATING, _SIMULATING_SHARE * options.time_limit)
    checking = min(_CHECKING_SECONDS * question.problem.cells, options.time_limit / 2)

    def tradeoff_of(front: Sequence[Contender]) -> Tradeoff:
        sets = tuple(each.rated for each in front)
        return Tradeoff(sets, terms.conditions.gse, terms.conditions.gmc)

    def allowed(contenders: list[Contender]) -> list[Contender]:
        return _the_same_as(program, contenders, terms.conditions) if program else contenders

    contenders, _, budget = raced(
        question,
        options,
        _goal(question, options, terms),
        starts,
        reserve=simulating + checking,
        keep=(lambda so_far: keep(tradeoff_of(undominated(allowed(so_far))))) if keep else None,
    )
    contenders = allowed(contenders)
    front = undominated(contenders)
    smallest = front[0].rated.result
    if terms.max_tiles and smallest._size > terms.max_tiles and not budget.stop.is_set():
        raise UndecidedError(_none_so_small(terms.max_tiles, smallest), smallest)
    if simulating and not budget.stop.is_set():
        on_set = _telling(options, smallest)
        with deferred(budget.stop):
            front, notes = confirmed(
                contenders, terms, simulating, options.workers, budget.stop, on_set
            )
    return replace(tradeoff_of(front), interrupted=budget.stop.is_set(), notes=tuple(notes))


def _the_same_as(
    program: Program, contenders: list[Contender], conditions: Conditions
) -> list[Contender]:
    """Those that are proven to do the same on every seed, as the shrunk set among them is."""
    kept = []
    for each in contenders:
        result = each.rated.result
        if proven := result if result.same_as else proven_like(result, program):
            kept.append(Contender.of(proven, conditions, each.is_given))
    return kept


def _goal(question: Question, options: Options, terms: Terms) -> Goal[Any, list[Contender]]:
    parameters = options.parameters
    if options.stock is None:
        return TileFront(terms, parameters.tradeoffs)
    restock = Restock(read_stock(options.stock, question, options.notify), parameters.stock)
    return StockFront(restock, terms, parameters.tradeoffs)


def _none_so_small(most: int, smallest: Result) -> str:
    least, noun = smallest.lower_bound, "tile"
    if smallest.stock:
        least, noun = smallest.stock.least_new, "new tile"
    bounds = f"at least {least:,} are needed, and {smallest._size:,} are enough"
    return f"no set of {plural(most, noun)} was found; {bounds}"


def _telling(options: Options, smallest: Result) -> Callable[[Contender], None]:
    """Shows which set is being simulated."""
    stats, started = smallest.stats, time.monotonic()

    def tell(contender: Contender) -> None:
        task = f"simulating the set of {plural(contender.rated.result.tile_count, 'tile')}"
        bounds, elapsed = (smallest.lower_bound, smallest.tile_count), time.monotonic() - started
        if options.progress:
            options.progress(Progress(*bounds, stats.merges, stats.seconds + elapsed, task))

    return tell
