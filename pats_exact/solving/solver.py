"""`solve`: wires a pattern, its options and the searches together."""

import math
from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import replace
from itertools import product
from typing import TYPE_CHECKING, Any

from pats_exact import __version__
from pats_exact.checking.record import files_of
from pats_exact.choices import TIME_LIMIT, Notify, Scheduler, silent
from pats_exact.errors import CheckError, doubting
from pats_exact.model.design import Design
from pats_exact.model.grids import renumbered
from pats_exact.model.names import carried_over
from pats_exact.model.options import picked, random_seed_in
from pats_exact.model.partitions import result_of
from pats_exact.model.question import Question
from pats_exact.model.result import Progress, Result, Stats
from pats_exact.model.unfinished import Interrupted
from pats_exact.runtime.cores import worker_count
from pats_exact.runtime.interrupts import deferred
from pats_exact.search.bounds import LowerBound
from pats_exact.search.budget import Budget
from pats_exact.solving import rotations
from pats_exact.solving.asking import Examples, Source, ask
from pats_exact.solving.options import Options, SeedPeriod, WarmStart
from pats_exact.solving.preparing import prepared
from pats_exact.solving.run import Run
from pats_exact.solving.starting.warm_start import Earlier, from_earlier, read_start
from pats_exact.storage.files import PathLike, keep_apart

if TYPE_CHECKING:
    from pats_exact.search.designs.fit import Fit
    from pats_exact.solving.clusters.cluster import Cluster

_FINISHING_SECONDS_PER_CELL = 2.4e-6  # on a pattern without a rule


def solve(
    pattern: Source = None,
    *,
    method: str = "auto",
    time_limit: float = TIME_LIMIT,
    max_merges: int | None = None,
    random_seed: int | None = None,
    seed: int = 0,
    workers: int | None = None,
    warm_start: "WarmStart | None" = None,
    stock: "WarmStart | None" = None,
    checkpoint: PathLike | None = None,
    scheduler: Scheduler | None = None,
    best_first: bool = False,
    restart_after: int | None = None,
    trace: bool = False,
    rotate: int | str | None = None,
    enough: int | None = None,
    periodic: bool = False,
    dont_care: str | None = None,
    seed_period: SeedPeriod | None = None,
    uniform_seed: bool = False,
    examples: Examples = False,
    drawn_seed: bool = False,
    progress: Callable[[Progress], None] | None = None,
    notify: Notify = silent,
    **reading: Any,
) -> Result:
    """The smallest tile set found within the limits, regrown, with a proven lower bound.

    docs/cli.md explains the options of the question and the search; `reading` takes those of
    `read_pattern`. `progress` is called about ten times a second, and `notify` with remarks. Ctrl-C
    raises `Interrupted`, which holds the best result so far. Bad input raises `InputError`.
    """
    workers, random_seed = worker_count(workers), random_seed_in(seed, random_seed)
    question, given = ask(pattern, locals())
    options = picked(Options, locals())
    question = options.applied_to(question)
    keep_apart([checkpoint], files_of(pattern, warm_start, examples) if checkpoint else ())
    if question.periodic and not periodic:
        doubting(notify)("this result is periodic, so its motif is solved over the whole quadrant")
    if stock is not None:
        from pats_exact.solving.stock import from_stock

        return from_stock(question, options)
    starts = read_start(question, options)
    if given and options.traits.is_helpful:
        with suppress(CheckError):  # a tile set that fails its own pattern is of no use
            starts.append(Earlier(given._checked(), "the given result"))
    elif given and warm_start is None:
        notify("only this result's question is taken; --warm-start would keep its tiles too")
    return search(question, options, starts, look=rotations.look_seconds(question, options))[0]


def search(
    question: Question,
    options: Options,
    starts: Sequence[Earlier | Design] = (),
    cluster: "Cluster | None" = None,
    look: float = 0,
) -> tuple[Result, LowerBound]:
    """The result, and how its lower bound was proven. `look` seconds go to the other rotations."""
    budget = Budget(search_seconds(options.time_limit - look, question), options.max_merges)
    runs = [Run(question, options, budget)]
    if options.rotate == "best":
        runs = rotations.distinct_rotations(question, options, budget)
    earlier = [start for start in starts if isinstance(start, Earlier)]
    for run, start in product(runs, earlier):
        from_earlier(run, start)
    design = next((start for start in starts if isinstance(start, Design)), None)
    with deferred(budget.stop):
        with prepared(runs, cluster, design) as (race, redesign):
            seconds = race.run()
        run, fit = race.leader, redesign.fit if redesign else None
        if options.rotate == "best":
            options.notify(f"{run.question.rotation} degrees won: {'; '.join(map(str, runs))}")
        stats = Stats(options.method, seconds=seconds, seconds_left=race.seconds_left())
        result = _with_names(_result(run, stats, is_warm=bool(starts)), run, fit, earlier)
    if budget.stop.is_set():
        race.log_tables()
        raise Interrupted(result)
    if look:
        rotations.remark_on_rotations(result, look + budget.seconds_left, options.notify)
    race.log_tables()
    return result, run.bounds.proven


def first_stage(
    question: Question, options: Options, starts: Sequence[Earlier] = ()
) -> tuple[Result, bool]:
    """A search whose result is needed even after Ctrl-C, and whether that came."""
    try:
        return search(question, options, starts)[0], False
    except Interrupted as interruption:
        return interruption.result, True


def _with_names(result: Result, run: Run, fit: "Fit | None", earlier: list[Earlier]) -> Result:
    """A design's names go with the result, also by way of an earlier result that has them."""
    if fit:
        placed = renumbered(run.bounds.incumbent.partition)
        return replace(result, origin=fit.origin(result.tiles, placed))
    for start in () if result.periodic else earlier:
        if (
            start.result.origin
            and start.result._placed.shape == result._placed.shape
            and start.result.question.patterns == result.question.patterns
        ):
            return replace(result, origin=carried_over(start.result, result))
    return result


def _result(run: Run, stats: Stats, is_warm: bool) -> Result:
    """The incumbent, regrown. If it costs no tile, a uniform seed and then reliability count."""
    options, question = run.options, run.question
    if (
        options.traits.is_helpful
        and question.is_rectangle
        and not (question.periodic or question.seed_period)
    ):
        from pats_exact.solving.uniform_seed import find_uniform_seed

        if find_uniform_seed(run.job, may_search=not is_warm):
            question = replace(question, seed_period=(1, 1))
    if options.traits.is_helpful and not (is_warm or question.periodic):
        from pats_exact.search.staircase.trading import prefer_reliable

        tuned = options.parameters.tradeoffs
        prefer_reliable(run.job, question.problem, options.random_seed, tuned)
    incumbent, proven, limit = run.bounds.incumbent, run.bounds.proven, options.time_limit
    stats = replace(
        stats,
        merges=run.job.budget.merges,
        tiles_from=str(incumbent.source),
        bound_from=str(proven.origin(run.job.problem.whole)),
        trace=tuple(run.monitor.trace) if options.trace else (),
        version=__version__,
        seed=int(options.random_seed),
        workers=options.workers,
        time_limit=None if math.isinf(limit) else float(limit),
        max_merges=None if options.max_merges is None else int(options.max_merges),
    )
    return replace(
        result_of(incumbent.partition, question, proven.tiles, stats), question=run.question
    )._checked()


def search_seconds(limit: float, question: Question) -> float:
    """The limit, less what it takes to start, and to build, regrow and write the answer."""
    reserve = min(0.5, limit / 20) + _FINISHING_SECONDS_PER_CELL * question.problem.cells
    return max(limit - reserve, min(limit / 2, 2.5))
