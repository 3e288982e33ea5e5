"""`enumerate_sets`: proves the minimum, and then walks that level's tree to its end."""

from collections.abc import Callable
from dataclasses import dataclass, field, replace
from typing import NamedTuple, Unpack

from pats_exact.choices import TIME_LIMIT, Notify, silent
from pats_exact.compiling.limits import EVIDENCE_TILES
from pats_exact.enumerating.collection import Collection
from pats_exact.errors import InputError, require_count
from pats_exact.kinetics.reliability import require_growth
from pats_exact.model.kinetics import Conditions
from pats_exact.model.partitions import result_of
from pats_exact.model.problem import Problem
from pats_exact.model.result import Progress, Result
from pats_exact.model.unfinished import UndecidedError
from pats_exact.readers.settings import Reading, Settings
from pats_exact.runtime.cores import worker_count
from pats_exact.runtime.interrupts import deferred
from pats_exact.search.bounds import LowerBound
from pats_exact.search.budget import Budget
from pats_exact.search.evidence.finding import has_evidence
from pats_exact.search.exact.windows import Position
from pats_exact.search.levels.level import Level
from pats_exact.search.levels.subproblem import Aim, Kernel, Report
from pats_exact.search.levels.workers import Workers
from pats_exact.solving.asking import Source, ask
from pats_exact.solving.options import Asking, Examples, Options, SeedPeriod
from pats_exact.solving.solver import search
from pats_exact.solving.starting.warm_start import from_certificate, read_start
from pats_exact.wording import plural

SOURCE = "enumeration"
_MOST_RESERVE = 3  # times as long as the walk, which checking its sets may be given
_LEAST_CHECKING = 1.0  # seconds for that, even after Ctrl-C or the time limit


class MinimalSet(NamedTuple):
    result: Result
    reliability: float


@dataclass(frozen=True)
class Enumeration:
    """Minimal tile sets that differ by more than the names of their tiles and glues."""

    tile_count: int
    partitions: int
    """How many minimal partitions were found. Several can be the same tile set."""
    tile_sets: tuple[MinimalSet, ...] = field(repr=False)
    """The most reliable first."""
    gse: float
    gmc: float
    cut_short: str = ""
    """Why some may be missing, if they may."""
    interrupted: bool = False

    @property
    def complete(self) -> bool:
        return not self.cut_short

    @property
    def unique(self) -> bool:
        """Whether it is proven that there is only one minimal tile set."""
        return self.complete and len(self.tile_sets) == 1


def enumerate_sets(
    source: Source = None,
    *,
    dont_care: str | None = None,
    seed_period: SeedPeriod | None = None,
    uniform_seed: bool = False,
    examples: Examples = False,
    drawn_seed: bool = False,
    limit: int | None = None,
    gse: float | None = None,
    gmc: float | None = None,
    time_limit: float = TIME_LIMIT,
    workers: int | None = None,
    progress: Callable[[Progress], None] | None = None,
    notify: Notify = silent,
    **reading: Unpack[Reading],
) -> Enumeration:
    """Every minimal tile set, checked and ranked by reliability (docs/minimal-sets.md).

    The walk ends early once it has more than `limit` sets, at the time limit, or at Ctrl-C. If the
    minimum itself is not proven by then, UndecidedError or Interrupted is raised. A
    certificate's directory may stand for its result, and then its proofs are checked instead.
    """
    asking = Asking(
        dont_care=dont_care,
        seed_period=seed_period,
        uniform_seed=uniform_seed,
        examples=examples,
        drawn_seed=drawn_seed,
    )
    options = Options(
        time_limit=time_limit, workers=worker_count(workers), progress=progress, notify=notify
    )
    settings = Settings.of("enumerate_sets", reading)
    return enumerated(source, asking, settings, options, Conditions.of(gse, gmc), limit)


def enumerated(
    source: Source,
    asking: Asking,
    settings: Settings,
    options: Options,
    conditions: Conditions,
    limit: int | None,
) -> Enumeration:
    """`enumerate_sets`, with its options gathered."""
    require_growth(conditions)
    if limit is not None:
        require_count("the limit", limit, least=1)
    certified = from_certificate(source, options)
    asked = ask(certified.result if certified else source, asking, settings, options.notify)
    question = asked.own_question("enumerated")
    if question.periodic:
        raise InputError("this result is periodic, and only a finite pattern's sets can be listed")
    starts = read_start(question, replace(options, warm_start=asked.result))
    if certified:
        starts = [certified]
    result, proven = search(question, options, starts)
    if result.status != "optimal":
        bounds = f"between {result.lower_bound} and {result.tile_count}"
        raise UndecidedError(f"the minimum is {bounds}, and was not proven in the time", result)
    budget = Budget(options.time_limit - result.stats.seconds)
    with deferred(budget.stop):
        return _listed(result, proven, conditions, limit, budget, options)


def _listed(
    result: Result,
    proven: LowerBound,
    conditions: Conditions,
    limit: int | None,
    budget: Budget,
    options: Options,
) -> Enumeration:
    question, count = result.question, result.tile_count
    found = Collection(question.problem, conditions, limit)

    started = budget.elapsed
    result_of(result._placed, question, count)
    cost = budget.elapsed - started  # of checking one set

    def tick() -> None:
        if budget.seconds_left < min(found.size * cost, budget.elapsed * _MOST_RESERVE):
            budget.end_early()  # the rest of the time is for checking
        if options.progress:
            task = f"listing: {plural(found.partitions, 'partition')} so far"
            options.progress(Progress(count, count, budget.merges, budget.elapsed, task))

    walked = walk_minimal(
        question.problem, count, proven, found, budget, options.workers, tick, limit
    )
    if not found.partitions:
        found.add(result._placed)
    stats = replace(result.stats, tiles_from=SOURCE)
    ranked, sets = found.ranked(), []
    least = budget.elapsed + _LEAST_CHECKING
    for reliability, partition in ranked:
        sets.append(MinimalSet(result_of(partition, question, count, stats), reliability))
        if budget.elapsed > least and (budget.stop.is_set() or not budget.seconds_left):
            break
    interrupted, reason = budget.stop.is_set(), ""
    if limit == len(sets) and found.overflowed:
        reason = "there are more sets than the limit"
    elif not walked or len(sets) < len(ranked):
        reason = "it was interrupted" if interrupted else "the time ran out"
    elif found.overflowed:
        reason = "there are too many sets to hold"
    return Enumeration(
        count, found.partitions, (*sets,), conditions.gse, conditions.gmc, reason, interrupted
    )


def walk_minimal(
    problem: Problem,
    count: int,
    proven: LowerBound,
    found: Collection,
    budget: Budget,
    workers: int = 1,
    tick: Callable[[], None] = lambda: None,
    limit: int | None = None,
) -> bool:
    """Collect each partition into `count` parts, which is the minimum; say if that was finished."""
    whole, start, kernel = problem.whole, None, Kernel.BOARD
    for window, _, first, _ in proven.witnesses[:1]:
        start = None if first is None else Position.of(window, first).within(whole)
    if has_evidence(problem) and count <= EVIDENCE_TILES:
        kernel = Kernel.EVIDENCE

    def on_report(level: Level, report: Report) -> None:
        for partition in report.solutions:
            found.add(partition)
        if limit == found.room and found.overflowed:
            budget.end_early()

    level = Level(problem, whole, count, start, Aim.LIST, on_report=on_report, kernel=kernel)
    Workers(workers).walk(budget, level, tick)
    return level.exhausted
