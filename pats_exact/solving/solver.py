"""`solve`: wires a pattern, its options and the searches together."""

from collections.abc import Callable
from dataclasses import replace

from pats_exact.choices import TIME_LIMIT, Notify, silent
from pats_exact.formats.files import PathLike
from pats_exact.formats.readers.reading import PatternSource, as_pattern
from pats_exact.model.assembly import check
from pats_exact.model.errors import Interrupted, worker_count
from pats_exact.model.partitions import system_of
from pats_exact.model.pattern import Pattern, repeated, turned
from pats_exact.model.quadrant import check_for_ever
from pats_exact.model.result import Progress, Result, Stats
from pats_exact.runtime.interrupts import deferred
from pats_exact.search.budget import Budget
from pats_exact.search.ledger import Ledger, Witness
from pats_exact.solving import turns
from pats_exact.solving import warm_start as warm
from pats_exact.solving.options import Options
from pats_exact.solving.run import Run

_FINISHING_SECONDS_PER_CELL = 2.2e-6  # when nearly every cell keeps a tile of its own


def solve(
    pattern: PatternSource,
    *,
    method: str = "auto",
    time_limit: float = TIME_LIMIT,
    max_merges: int | None = None,
    seed: int = 0,
    workers: int | None = None,
    warm_start: Result | PathLike | None = None,
    checkpoint: PathLike | None = None,
    scheduler: str | None = None,
    best_first: bool = False,
    restart_after: int | None = None,
    trace: bool = False,
    rotate: int | str | None = None,
    periodic: bool = False,
    progress: Callable[[Progress], None] | None = None,
    notify: Notify = silent,
) -> Result:
    """The smallest tile set found within the limits, regrown, with a proven lower bound.

    The options are those of `pats-exact solve` (docs/cli.md). `progress` is called about ten
    times a second, and `notify` with remarks. Ctrl-C raises `Interrupted`, which holds the
    best result so far. Bad input raises `InputError` before any search.
    """
    options = Options(
        method=method,
        time_limit=time_limit,
        max_merges=max_merges,
        seed=seed,
        workers=worker_count(workers),
        warm_start=warm_start,
        checkpoint=checkpoint,
        scheduler=scheduler,
        best_first=best_first,
        restart_after=restart_after,
        trace=trace,
        rotate=rotate,
        periodic=bool(periodic),
        progress=progress,
        notify=notify,
    )
    pattern = as_pattern(pattern, notify)
    if rotate == "best":
        return _best_turn(pattern, options)
    look = turns.look_seconds(pattern, options)
    result, _ = search(pattern, replace(options, time_limit=time_limit - look))
    if look:
        turns.remark_on_turns(result, look, notify)
    return result


def search(pattern: Pattern, options: Options) -> tuple[Result, Witness]:
    """The result for one orientation, and where its lower bound was proven."""
    if options.degrees is not None:
        pattern = turned(pattern, options.degrees)
    ledger = Ledger(pattern.grid, _search_seconds(options.time_limit, pattern), options.max_merges)
    if options.stored_start is not None:
        warm.from_earlier(ledger, pattern, options.stored_start, options.periodic)
    with deferred(ledger.stop):
        run = Run(pattern, ledger, options)
        seconds = run.search()
        stats = Stats(options.method, ledger.merges, seconds, seconds_left=run.seconds_left)
        stats = replace(stats, rotation=options.degrees)
        return _result(pattern, ledger, options, stats), ledger.witness


def _best_turn(pattern: Pattern, options: Options) -> Result:
    budget = Budget(_search_seconds(options.time_limit, pattern), options.max_merges)
    with deferred(budget.stop):
        turn, seconds = turns.best_turn(pattern, options, budget)
        left = turn.run.seconds_left if turn.run else None
        stats = Stats(options.method, budget.merges, seconds, seconds_left=left)
        return _result(turn.pattern, turn.ledger, options, replace(stats, rotation=turn.degrees))


def _result(pattern: Pattern, ledger: Ledger, options: Options, stats: Stats) -> Result:
    """The ledger's best, regrown. After Ctrl-C it is raised, and not returned."""
    if options.periodic:
        height, width = len(ledger.partition), len(ledger.partition[0])
        system = system_of(ledger.partition, repeated(pattern, width, height), torus=True)
        check_for_ever(pattern, system)
    else:
        system = system_of(ledger.partition, pattern)
        check(pattern, system)
    points = tuple(ledger.trace) if options.trace else ()
    stats = replace(stats, tiles_from=ledger.tiles_from, bound_from=ledger.bound_from, trace=points)
    result = Result(pattern, system, ledger.lower, stats, options.periodic)
    if ledger.stop.is_set():
        raise Interrupted(result)
    return result


def _search_seconds(limit: float, pattern: Pattern) -> float:
    """The limit, less what it takes to start, and to build, regrow and write the answer."""
    reserve = min(0.5, limit / 20) + _FINISHING_SECONDS_PER_CELL * pattern.grid.size
    return max(limit - reserve, min(limit / 2, 2.5))
