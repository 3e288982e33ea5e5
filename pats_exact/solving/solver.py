"""`solve`: wires a pattern, its options and the searches together."""

from collections.abc import Callable, Sequence
from contextlib import suppress
from typing import TYPE_CHECKING, Unpack

from pats_exact.checking.record import files_of
from pats_exact.choices import TIME_LIMIT, Notify, Scheduler, silent
from pats_exact.errors import CheckError, doubting
from pats_exact.model.design import Design
from pats_exact.model.question import Question
from pats_exact.model.result import Progress, Result
from pats_exact.model.unfinished import Interrupted
from pats_exact.readers.settings import Reading, Settings
from pats_exact.runtime.cores import worker_count
from pats_exact.search.bounds import LowerBound
from pats_exact.solving import other_corners
from pats_exact.solving.asking import Asked, Source, ask
from pats_exact.solving.options import Asking, Examples, Options, SeedPeriod, WarmStart
from pats_exact.solving.racing import Finish, raced
from pats_exact.solving.smallest import Smallest
from pats_exact.solving.starting.warm_start import Earlier, read_start
from pats_exact.storage.files import PathLike, keep_apart

if TYPE_CHECKING:
    from pats_exact.solving.clusters.cluster import Cluster


def solve(
    pattern: Source = None,
    *,
    method: str = "auto",
    time_limit: float = TIME_LIMIT,
    max_merges: int | None = None,
    random_seed: int = 0,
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
    **reading: Unpack[Reading],
) -> Result:
    """The smallest tile set found within the limits, checked, with a proven lower bound.

    docs/cli.md explains the options of the question and the search; `reading` takes those of
    `read_pattern`. `progress` is called about ten times a second, and `notify` with remarks. Ctrl-C
    raises `Interrupted`, which holds the best result so far. Bad input raises `InputError`.
    """
    asking = Asking(
        dont_care=dont_care,
        seed_period=seed_period,
        uniform_seed=uniform_seed,
        examples=examples,
        drawn_seed=drawn_seed,
        periodic=periodic,
    )
    options = Options(
        method=method,
        time_limit=time_limit,
        max_merges=max_merges,
        enough=enough,
        rotate=rotate,
        random_seed=random_seed,
        workers=worker_count(workers),
        warm_start=warm_start,
        stock=stock,
        checkpoint=checkpoint,
        scheduler=scheduler,
        trace=trace,
        best_first=best_first,
        restart_after=restart_after,
        progress=progress,
        notify=notify,
    )
    asked = ask(pattern, asking, Settings.of("solve", reading), notify)
    remark_on_idle_options(asked, asking, options, workers)
    return solved(asked, options)


def remark_on_idle_options(
    asked: Asked, asking: Asking, options: Options, workers: int | None
) -> None:
    """Say where the run will differ from what its options suggest. `workers` is as it was given."""
    method, notify = options.method, options.notify
    if asked.question.periodic and not asking.periodic:
        doubting(notify)("this result is periodic, so its motif is solved over the whole quadrant")
    if asked.result and not (options.traits.keeps_given_tiles or options.warm_starts):
        notify("only this result's question is taken; --warm-start would keep its tiles too")
    if options.warm_starts:
        return  # those use both
    if options.random_seed and not options.traits.is_random:
        notify(f"method {method} makes no random choices, so the random seed changes nothing")
    if workers not in (None, 1) and not options.traits.is_parallel:
        notify(f"method {method} runs on one worker")


def solved(asked: Asked, options: Options, keep: Callable[[Result], None] | None = None) -> Result:
    """`solve`, once its input is read. `keep` gets the best result so far from time to time."""
    question = options.applied_to(asked.question)
    keep_apart([options.checkpoint], [*asked.files, *files_of(options.warm_starts, options.stock)])
    starts = read_start(question, options)
    if question.drawn_seed and starts:
        from pats_exact.solving.shrinking.rounds import shrunk
        from pats_exact.solving.shrinking.starts import brief_from

        if brief := brief_from(question, starts, options):
            return shrunk(brief, options, keep)
    if asked.result and options.traits.keeps_given_tiles:
        with suppress(CheckError):  # a tile set that fails its own pattern is of no use
            starts.append(Earlier(asked.result._checked(), "the given result"))
    if options.stock is not None:
        from pats_exact.solving.stock import Restock, read_stock

        stock = read_stock(options.stock, question, options.notify)
        return _unless_interrupted(
            raced(question, options, Restock(stock, options.parameters.stock), starts, keep=keep)
        )
    look = other_corners.look_seconds(question, options)
    finish = raced(question, options, Smallest(), starts, reserve=look, keep=keep)
    result = _unless_interrupted(finish)
    if look:
        other_corners.remark_on_rotations(result, look + finish.budget.seconds_left, options.notify)
    if question.drawn_seed:
        from pats_exact.solving.open_seeds import with_open_seed

        return with_open_seed(result, finish.budget)
    return result


def search(
    question: Question,
    options: Options,
    starts: Sequence[Earlier | Design] = (),
    cluster: "Cluster | None" = None,
) -> tuple[Result, LowerBound]:
    """The smallest tile set found, and how its lower bound was proven."""
    finish = raced(question, options, Smallest(), starts, cluster=cluster)
    return _unless_interrupted(finish), finish.proven


def _unless_interrupted(finish: Finish[Result]) -> Result:
    if finish.budget.stop.is_set():
        raise Interrupted(finish.answer)
    return finish.answer
