"""`solve`: wires a pattern, its options and the searches together."""

import threading
from collections.abc import Callable
from concurrent.futures import Future, wait
from contextlib import ExitStack

from pats_exact import warm_start as warm
from pats_exact.assembly import check
from pats_exact.assurance.oracle import Oracle, consult
from pats_exact.choices import ORACLES, TIME_LIMIT, Notify, silent
from pats_exact.errors import Interrupted
from pats_exact.files import PathLike
from pats_exact.formats.reading import PatternSource, as_pattern
from pats_exact.interrupts import deferred
from pats_exact.options import Options, available_cores
from pats_exact.partitions import system_of
from pats_exact.pattern import Pattern
from pats_exact.result import Progress, Result, Stats
from pats_exact.search.ledger import Ledger
from pats_exact.search.schedule import Activity, run_workers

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
    workers = available_cores() if workers is None else workers
    options = Options(
        method, time_limit, max_merges, seed, workers, scheduler, best_first, restart_after
    )
    pattern = as_pattern(pattern, notify)
    ledger = Ledger(pattern.grid, _search_seconds(time_limit, pattern), max_merges)
    run = _Run(pattern, ledger, options, progress, notify)
    if isinstance(warm_start, str) and warm_start in warm.SEARCHES:
        run.first_search = warm_start
    elif warm_start is not None:
        warm.from_earlier(ledger, pattern, warm_start)

    with deferred(ledger.stop):
        seconds = run.search(checkpoint)
        system = system_of(ledger.partition, pattern)
        check(pattern, system)
    points = tuple(ledger.trace) if trace else ()
    stats = Stats(method, ledger.merges, seconds, ledger.tiles_from, ledger.bound_from, points)
    result = Result(pattern, system, ledger.lower, stats)
    if ledger.stop.is_set():
        raise Interrupted(result)
    return result


def _search_seconds(limit: float, pattern: Pattern) -> float:
    """The limit, less what it takes to start, and to build, regrow and write the answer."""
    reserve = min(0.5, limit / 20) + _FINISHING_SECONDS_PER_CELL * pattern.grid.size
    return max(limit - reserve, min(limit / 2, 2.5))


class _Run:
    """One search. Numba and Dask are imported here, on use, because they are slow to load."""

    def __init__(
        self,
        pattern: Pattern,
        ledger: Ledger,
        options: Options,
        progress: Callable[[Progress], None] | None,
        notify: Notify,
    ) -> None:
        self.pattern, self.ledger, self.options = pattern, ledger, options
        self.progress, self.notify = progress, notify
        self.first_search: str | None = None
        self.save_if_due: Callable[[], None] = lambda: None

    def search(self, checkpoint: PathLike | None) -> float:
        """Search until the ledger is finished; return the seconds that took."""
        ledger, options = self.ledger, self.options
        if options.method in ORACLES and checkpoint is None and self.first_search != "beam":
            return self._timed(self._consult_oracle)

        from pats_exact.search.checkpoint import Checkpoint
        from pats_exact.search.cluster import connect
        from pats_exact.search.exact import Level
        from pats_exact.search.methods import head_start, plan

        level = Level(ledger)
        saved = None if checkpoint is None else Checkpoint(checkpoint, self.pattern, ledger, level)
        if saved and saved.resume():
            self.notify(
                f"resuming at {ledger.lower} to {ledger.upper} tiles,"
                f" after {saved.earlier_merges:,} merges"
            )
        if not self._compile():
            return 0.0
        with ExitStack() as stack:
            cluster = None
            if options.scheduler is not None:
                joined = connect(options.scheduler, options.workers, ledger, self.notify)
                cluster = stack.enter_context(joined)

            def run_kernels() -> None:
                workers = plan(ledger, level, options, cluster)
                run_workers(ledger, workers, self._tick, head_start(ledger))

            if saved:
                self.save_if_due = saved.save_if_due
            seconds = self._timed(
                self._consult_oracle if options.method in ORACLES else run_kernels
            )
            if saved:
                saved.save()
        return seconds

    def _timed(self, search: Callable[[], None]) -> float:
        ledger = self.ledger
        ledger.start_clock()
        if self.first_search:
            warm.from_search(
                ledger, self.pattern, self.first_search, self.options, self._tick, self.notify
            )
        search()
        return round(ledger.elapsed, 6)

    def _consult_oracle(self) -> None:
        method, workers = self.options.method, self.options.workers
        with Oracle() as oracle:
            steps = consult(oracle, self.ledger, self.pattern, method, workers, self.notify)
            run_workers(self.ledger, [[Activity(steps)]], self._tick)

    def _compile(self) -> bool:
        """Make the kernels ready in a thread that Ctrl-C can abandon; False if it did."""
        from pats_exact.search.warmup import warm_up

        ready: Future[None] = Future()

        def compile_kernels() -> None:
            try:
                warm_up(self.notify)
                ready.set_result(None)
            except BaseException as error:
                ready.set_exception(error)

        threading.Thread(target=compile_kernels, daemon=True).start()
        while wait([ready], 0.1).not_done:
            if self.ledger.stop.is_set():
                return False
        ready.result()
        return True

    def _tick(self) -> None:
        ledger = self.ledger
        self.save_if_due()
        if self.progress:
            self.progress(Progress(ledger.lower, ledger.upper, ledger.merges, ledger.elapsed))
