"""`solve`: wires a pattern, its options and the searches together."""

import math
from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import TYPE_CHECKING

from pats_exact import __version__
from pats_exact.choices import TIME_LIMIT, Notify, silent
from pats_exact.formats.files import PathLike
from pats_exact.formats.readers.reading import PatternSource, as_source
from pats_exact.model.design import Design
from pats_exact.model.errors import Interrupted, doubting, worker_count
from pats_exact.model.partitions import regrown
from pats_exact.model.pattern import Pattern, turned
from pats_exact.model.result import Progress, Result, Stats
from pats_exact.runtime.interrupts import deferred
from pats_exact.search.bounds import Witness
from pats_exact.search.budget import Budget
from pats_exact.solving import rotations
from pats_exact.solving import warm_start as warm
from pats_exact.solving.options import Options, Start
from pats_exact.solving.run import Run
from pats_exact.solving.setting import compile_kernels, prepared

if TYPE_CHECKING:
    from pats_exact.solving.clusters.cluster import Cluster

_FINISHING_SECONDS_PER_CELL = 2.2e-6  # when nearly every cell keeps a tile of its own


def solve(
    pattern: Result | PatternSource,
    *,
    method: str = "auto",
    time_limit: float = TIME_LIMIT,
    max_merges: int | None = None,
    seed: int = 0,
    workers: int | None = None,
    warm_start: Start | None = None,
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
    given = as_source(pattern, notify)
    repeats = isinstance(given, Result) and given.periodic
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
        periodic=bool(periodic or repeats),
        progress=progress,
        notify=notify,
    )
    if repeats and not periodic:
        doubting(notify)("this result is periodic, so its motif is solved over the whole quadrant")
    pattern = given.pattern if isinstance(given, Result) else given
    if rotate == "best":
        return _best_rotation(pattern, options)
    look = rotations.look_seconds(pattern, options)
    result, _ = search(pattern, replace(options, set_aside=look))
    if look:
        rotations.remark_on_rotations(result, look, notify)
    return result


def search(
    pattern: Pattern,
    options: Options,
    starts: Sequence[warm.Earlier | Design] | None = None,
    cluster: "Cluster | None" = None,
) -> tuple[Result, Witness]:
    """The result for one orientation, and where its lower bound was proven."""
    if options.degrees is not None:
        pattern = turned(pattern, options.degrees)
    budget = Budget(_search_seconds(options, pattern), options.max_merges)
    run, design = Run(pattern, options.periodic, budget), None
    for start in warm.read_start(pattern, options) if starts is None else starts:
        if isinstance(start, Design):
            design = start
        else:
            warm.from_earlier(run.job, start)
    with deferred(budget.stop):
        if design:
            compile_kernels(options.notify, budget.stop)
        with prepared([run], options, budget.stop, cluster) as setting:
            seconds = run.search(options, setting, design)
        stats = Stats(options.method, budget.merges, seconds, rotation=options.degrees)
        return _result(run, options, stats), run.job.bounds.proven.witness


def _best_rotation(pattern: Pattern, options: Options) -> Result:
    budget = Budget(_search_seconds(options, pattern), options.max_merges)
    candidates = rotations.distinct_rotations(pattern, options.periodic, budget)
    with deferred(budget.stop):
        with prepared([each.run for each in candidates], options, budget.stop) as setting:
            best, seconds = rotations.best_rotation(candidates, options, budget, setting)
        stats = Stats(options.method, budget.merges, seconds, rotation=best.degrees)
        return _result(best.run, options, stats)


def _result(run: Run, options: Options, stats: Stats) -> Result:
    """The incumbent, regrown. After Ctrl-C it is raised, and not returned."""
    job, limit = run.job, options.time_limit
    incumbent, proven = job.bounds.incumbent, job.bounds.proven
    system = regrown(incumbent.partition, run.pattern, options.periodic)
    stats = replace(
        stats,
        tiles_from=str(incumbent.source),
        bound_from=str(proven.origin(job.problem.whole)),
        trace=tuple(run.monitor.trace) if options.trace else (),
        seconds_left=run.seconds_left,
        version=__version__,
        seed=int(options.seed),
        workers=options.workers,
        time_limit=None if math.isinf(limit) else float(limit),
        max_merges=None if options.max_merges is None else int(options.max_merges),
    )
    origin = run.fit.origin(incumbent.partition) if run.fit else None
    result = Result(run.pattern, system, proven.tiles, stats, options.periodic, origin)
    if job.budget.stop.is_set():
        raise Interrupted(result)
    return result


def _search_seconds(options: Options, pattern: Pattern) -> float:
    """The limit, less what it takes to start, and to build, regrow and write the answer."""
    limit = options.time_limit - options.set_aside
    reserve = min(0.5, limit / 20) + _FINISHING_SECONDS_PER_CELL * pattern.grid.size
    return max(limit - reserve, min(limit / 2, 2.5))
