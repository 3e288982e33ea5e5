"""`solve`: wires a pattern, its options and the searches together."""

import math
from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import TYPE_CHECKING

from pats_exact import __version__
from pats_exact.choices import TIME_LIMIT, Notify, Scheduler, silent
from pats_exact.formats.files import PathLike, keep_apart
from pats_exact.formats.names import carried_over
from pats_exact.formats.readers.reading import PatternSource, as_source
from pats_exact.model.design import Design
from pats_exact.model.errors import Interrupted, doubting, worker_count
from pats_exact.model.grids import Grid, renumbered
from pats_exact.model.partitions import regrown
from pats_exact.model.pattern import Pattern
from pats_exact.model.question import Question, SeedPeriod
from pats_exact.model.result import Progress, Result, Stats
from pats_exact.runtime.interrupts import deferred
from pats_exact.search.bounds import LowerBound
from pats_exact.search.budget import Budget
from pats_exact.solving import rotations
from pats_exact.solving.asking import question_from
from pats_exact.solving.options import Options, Start
from pats_exact.solving.run import Run
from pats_exact.solving.setting import compile_kernels, prepared
from pats_exact.solving.starting import warm_start as warm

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
    scheduler: Scheduler | None = None,
    best_first: bool = False,
    restart_after: int | None = None,
    trace: bool = False,
    rotate: int | str | None = None,
    periodic: bool = False,
    dont_care: str | None = None,
    seed_period: SeedPeriod | None = None,
    enough: int | None = None,
    progress: Callable[[Progress], None] | None = None,
    notify: Notify = silent,
) -> Result:
    """The smallest tile set found within the limits, regrown, with a proven lower bound.

    The options are those of `pats-exact solve` (docs/cli.md). `progress` is called about ten
    times a second, and `notify` with remarks. Ctrl-C raises `Interrupted`, which holds the
    best result so far. Bad input raises `InputError` before any search.
    """
    given = as_source(pattern, notify)
    question = question_from(given, periodic, dont_care, seed_period, notify)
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
        periodic=question.periodic,
        enough=enough,
        progress=progress,
        notify=notify,
    )
    keep_apart([checkpoint], [pattern, warm_start])
    if question.periodic and not periodic:
        doubting(notify)("this result is periodic, so its motif is solved over the whole quadrant")
    if isinstance(given, Result) and warm_start is None:
        notify("only this result's question is taken; --warm-start would keep its tiles too")
    if rotate == "best":
        return _best_rotation(question, options)
    look = rotations.look_seconds(question.pattern, options)
    result, _ = search(question, replace(options, set_aside=look))
    if look and notify is not silent:
        rotations.remark_on_rotations(result, look, notify)
    return result


def search(
    question: Question,
    options: Options,
    starts: Sequence[warm.Earlier | Design] | None = None,
    cluster: "Cluster | None" = None,
) -> tuple[Result, LowerBound]:
    """The result for one orientation, and how its lower bound was proven."""
    if options.degrees is not None:
        question = question.turned(options.degrees)
    budget = Budget(_search_seconds(options, question.pattern), options.max_merges)
    run, design = Run(question, budget, options.packing), None
    if options.enough is not None:
        run.job.bounds.aim_at(options.enough + 1, options.enough)
    starts = warm.read_start(question, options) if starts is None else starts
    for start in starts:
        if isinstance(start, Design):
            design = start
        else:
            warm.from_earlier(run.job, start)
    with deferred(budget.stop):
        if design:
            compile_kernels(options.notify, budget.stop)
        with prepared([run], options, budget.stop, cluster) as setting:
            seconds = run.search(options, setting, design)
        uniform = None if starts else _uniform(run, options)
        stats = Stats(options.method, budget.merges, seconds)
        result = _result(run, options, stats, uniform)
        return _with_names(result, starts), run.job.bounds.proven


def _with_names(result: Result, starts: Sequence[warm.Earlier | Design]) -> Result:
    """If the search began with an earlier result that has a design's names, they stay."""
    for start in starts:
        if (
            isinstance(start, warm.Earlier)
            and start.result.origin
            and not (result.origin or result.periodic)
        ):
            return replace(result, origin=carried_over(start.result, result))
    return result


def _best_rotation(question: Question, options: Options) -> Result:
    budget = Budget(_search_seconds(options, question.pattern), options.max_merges)
    candidates = rotations.distinct_rotations(question, budget)
    with deferred(budget.stop):
        with prepared([each.run for each in candidates], options, budget.stop) as setting:
            best, seconds = rotations.best_rotation(candidates, options, budget, setting)
        uniform = _uniform(best.run, options) if options.max_merges is None else None
        stats = Stats(options.method, budget.merges, seconds)
        return _result(best.run, options, stats, uniform)


def _uniform(run: Run, options: Options) -> Grid | None:
    """A partition as small as the best that grows from a uniform seed, if `auto` soon finds one."""
    if options.method != "auto" or run.question.periodic or run.question.seed_period:
        return None
    from pats_exact.solving.uniform_seed import with_uniform_seed

    return with_uniform_seed(run.job)


def _result(run: Run, options: Options, stats: Stats, uniform: Grid | None) -> Result:
    """The incumbent or its uniform twin, regrown. After Ctrl-C it is raised, and not returned."""
    job, limit = run.job, options.time_limit
    incumbent, proven = job.bounds.incumbent, job.bounds.proven
    if uniform is None:
        system = regrown(incumbent.partition, run.question)
    else:
        system = regrown(uniform, replace(run.question, seed_period=(1, 1)))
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
    origin = run.fit.origin(system, renumbered(incumbent.partition)) if run.fit else None
    result = replace(Result._answering(run.question, system, proven.tiles, stats), origin=origin)
    if job.budget.stop.is_set():
        raise Interrupted(result)
    return result


def _search_seconds(options: Options, pattern: Pattern) -> float:
    """The limit, less what it takes to start, and to build, regrow and write the answer."""
    limit = options.time_limit - options.set_aside
    reserve = min(0.5, limit / 20) + _FINISHING_SECONDS_PER_CELL * pattern.grid.size
    return max(limit - reserve, min(limit / 2, 2.5))
