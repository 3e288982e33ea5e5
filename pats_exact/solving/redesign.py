"""The warm start from a design: fit it, merge its tiles, and say what came of it."""

from collections.abc import Callable

from pats_exact.model.design import Design
from pats_exact.model.errors import doubting
from pats_exact.model.pattern import Pattern
from pats_exact.model.result import Progress
from pats_exact.model.wording import plural
from pats_exact.search.beam.merging import by_merging
from pats_exact.search.bounds import Source
from pats_exact.search.designs.fitting import Fit, Fitter, NotFittedError
from pats_exact.search.job import Job
from pats_exact.search.schedule import Activity, run_workers
from pats_exact.solving.options import Options

_MERGED = Source("merging the design's tiles")
_FITTING_SHARE, _MERGING_SHARE = 0.6, 0.3  # of the budget
_MOST_SECONDS = 300


def start_from(
    design: Design, job: Job, pattern: Pattern, options: Options, tick: Callable[[], None]
) -> Fit | None:
    """Offer the design's tile set, merged. Raises InputError if it does not fit."""

    def tell() -> None:
        if options.progress:
            state = job.bounds.lower, job.bounds.upper, job.budget.merges, job.budget.elapsed
            options.progress(Progress(*state, task="fitting the design"))

    try:
        fit = Fitter(design, pattern, job.budget.child(_FITTING_SHARE, _MOST_SECONDS)).fit(tell)
    except NotFittedError as obstacle:
        if not job.budget.stop.is_set():
            doubting(options.notify)(f"{design.name} was not fitted: {obstacle}; starting cold")
        return None
    job.offer(partition := fit.partition(), Source(f"the design {design.name}"))
    origin = fit.origin(partition)
    line = (
        f"{design.name} fits {origin.orientation}, with {origin.used} of its {origin.tiles} tiles"
    )
    if cells := origin.misfits:
        places = "; ".join(f"x={x}, y={y}" for x, y in cells)
        line += f", except on {plural(len(cells), 'cell')} ({places}), with tiles of their own"
    (doubting(options.notify) if cells else options.notify)(line)
    part = job.portion(_MERGING_SHARE, _MOST_SECONDS)
    searches = (
        by_merging(part, partition, options.seed_of(n), _MERGED) for n in range(options.workers)
    )
    run_workers(part, [[Activity(steps)] for steps in searches], tick)
    return fit
