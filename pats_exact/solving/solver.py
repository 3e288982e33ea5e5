"""`solve`: wires a pattern, its options and the searches together."""

from collections.abc import Callable
from dataclasses import replace

from pats_exact.choices import ROTATIONS, TIME_LIMIT, Notify, silent
from pats_exact.formats.files import PathLike
from pats_exact.formats.readers.reading import PatternSource, as_pattern
from pats_exact.model.assembly import check
from pats_exact.model.errors import InputError, Interrupted, worker_count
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
    limits = method, time_limit, max_merges, seed, worker_count(workers)
    options = Options(*limits, scheduler, best_first, restart_after, trace, bool(periodic))
    if isinstance(rotate, bool) or str(rotate) not in map(str, (None, "best", *ROTATIONS)):
        raise InputError(f"the rotation must be 90, 180, 270 or best, not {rotate!r}")
    pattern = as_pattern(pattern, notify)
    if rotate == "best":
        return _best_turn(pattern, options, warm_start, checkpoint, progress, notify)
    if rotate is not None:
        shown, degrees = turned(pattern, int(rotate)), int(rotate)
        return search(shown, options, warm_start, checkpoint, progress, notify, degrees)[0]
    look = 0 if notify is silent else turns.look_seconds(pattern, options)
    options = replace(options, time_limit=time_limit - look)
    result, _ = search(pattern, options, warm_start, checkpoint, progress, notify)
    if look:
        budget = Budget(look)
        with deferred(budget.stop):
            turns.remark_on_turns(pattern, result.tile_count, budget, notify)
        if budget.stop.is_set():
            raise Interrupted(result)
    return result


def search(
    pattern: Pattern,
    options: Options,
    warm_start: Result | PathLike | None = None,
    checkpoint: PathLike | None = None,
    progress: Callable[[Progress], None] | None = None,
    notify: Notify = silent,
    rotation: int | None = None,
) -> tuple[Result, Witness]:
    """The result for the pattern as it stands, and where its lower bound was proven."""
    ledger = Ledger(pattern.grid, _search_seconds(options.time_limit, pattern), options.max_merges)
    first_search = _first_search(warm_start, options)
    if options.periodic and checkpoint is not None:
        raise InputError("a periodic search cannot be checkpointed")
    if warm_start is not None and first_search is None:
        warm.from_earlier(ledger, pattern, warm_start, options.periodic)
    with deferred(ledger.stop):
        run = Run(pattern, ledger, options, progress, notify)
        seconds = run.search(first_search, checkpoint)
        stats = Stats(options.method, ledger.merges, seconds, seconds_left=run.seconds_left)
        return _result(pattern, ledger, options, replace(stats, rotation=rotation)), ledger.witness


def _best_turn(
    pattern: Pattern,
    options: Options,
    warm_start: Result | PathLike | None,
    checkpoint: PathLike | None,
    progress: Callable[[Progress], None] | None,
    notify: Notify,
) -> Result:
    first_search = _first_search(warm_start, options)
    for clash, given in (
        ("a checkpoint", checkpoint is not None),
        ("a scheduler", options.scheduler is not None),
        ("a trace", options.trace),
        ("an earlier result", warm_start is not None and first_search is None),
    ):
        if given:
            raise InputError(f"the best rotation cannot be sought with {clash}; name one turn")
    budget = Budget(_search_seconds(options.time_limit, pattern), options.max_merges)
    with deferred(budget.stop):
        turn, seconds = turns.best_turn(pattern, options, budget, first_search, progress, notify)
        left = turn.run.seconds_left if turn.run else None
        stats = Stats(options.method, budget.merges, seconds, seconds_left=left)
        return _result(turn.pattern, turn.ledger, options, replace(stats, rotation=turn.degrees))


def _first_search(warm_start: Result | PathLike | None, options: Options) -> str | None:
    if not (isinstance(warm_start, str) and warm_start in warm.SEARCHES):
        return None
    if options.periodic:
        raise InputError(f"a periodic search cannot start from {warm_start}, only from a result")
    return warm_start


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
