"""`solve`: wires a pattern, its options and the searches together."""

from collections.abc import Callable

from pats_exact.choices import TIME_LIMIT, Notify, silent
from pats_exact.formats.files import PathLike
from pats_exact.formats.readers.reading import PatternSource, as_pattern
from pats_exact.model.assembly import check
from pats_exact.model.errors import Interrupted, worker_count
from pats_exact.model.partitions import system_of
from pats_exact.model.pattern import Pattern
from pats_exact.model.result import Progress, Result, Stats
from pats_exact.runtime.interrupts import deferred
from pats_exact.search.ledger import Ledger, Witness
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
    progress: Callable[[Progress], None] | None = None,
    notify: Notify = silent,
) -> Result:
    """The smallest tile set found within the limits, regrown, with a proven lower bound.

    The options are those of `pats-exact solve` (docs/cli.md). `progress` is called about ten
    times a second, and `notify` with remarks. Ctrl-C raises `Interrupted`, which holds the
    best result so far. Bad input raises `InputError` before any search.
    """
    limits = method, time_limit, max_merges, seed, worker_count(workers)
    options = Options(*limits, scheduler, best_first, restart_after, trace)
    pattern = as_pattern(pattern, notify)
    return search(pattern, options, warm_start, checkpoint, progress, notify)[0]


def search(
    pattern: Pattern,
    options: Options,
    warm_start: Result | PathLike | None = None,
    checkpoint: PathLike | None = None,
    progress: Callable[[Progress], None] | None = None,
    notify: Notify = silent,
) -> tuple[Result, Witness]:
    """The result, and where its lower bound was proven."""
    seconds = _search_seconds(options.time_limit, pattern)
    ledger = Ledger(pattern.grid, seconds, options.max_merges)
    first_search = (
        warm_start if isinstance(warm_start, str) and warm_start in warm.SEARCHES else None
    )
    if warm_start is not None and first_search is None:
        warm.from_earlier(ledger, pattern, warm_start)

    with deferred(ledger.stop):
        run = Run(pattern, ledger, options, progress, notify)
        seconds = run.search(first_search, checkpoint)
        system = system_of(ledger.partition, pattern)
        check(pattern, system)
    points = tuple(ledger.trace) if options.trace else ()
    sources = ledger.tiles_from, ledger.bound_from
    stats = Stats(options.method, ledger.merges, seconds, *sources, points, run.seconds_left)
    result = Result(pattern, system, ledger.lower, stats)
    if ledger.stop.is_set():
        raise Interrupted(result)
    return result, ledger.witness


def _search_seconds(limit: float, pattern: Pattern) -> float:
    """The limit, less what it takes to start, and to build, regrow and write the answer."""
    reserve = min(0.5, limit / 20) + _FINISHING_SECONDS_PER_CELL * pattern.grid.size
    return max(limit - reserve, min(limit / 2, 2.5))
