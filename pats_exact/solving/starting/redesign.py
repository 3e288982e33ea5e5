"""The warm start from a design: fit it, merge its tiles, and say what came of it."""

from collections.abc import Callable

import numpy as np

from pats_exact.model.design import Design
from pats_exact.model.errors import doubting
from pats_exact.model.partitions import solves
from pats_exact.model.question import Question
from pats_exact.model.result import Progress
from pats_exact.search.beam.completion import join_alike
from pats_exact.search.beam.merging import by_merging
from pats_exact.search.bounds import Source
from pats_exact.search.budget import Budget
from pats_exact.search.designs.fit import Fit
from pats_exact.search.designs.fitting import Fitter, NotFittedError
from pats_exact.search.job import Job
from pats_exact.search.lattice.setup import Lattice
from pats_exact.search.schedule import Activity, run_workers
from pats_exact.solving.options import Options

_MERGED = Source("merging the design's tiles")
_FITTING_SHARE, _MERGING_SHARE = 0.6, 0.3  # of the budget
_MOST_SECONDS = 300


def start_from(
    design: Design, job: Job, question: Question, options: Options, tick: Callable[[], None]
) -> Fit | None:
    """Offer the design's tile set, merged. Raises InputError if it does not fit."""

    def tell() -> None:
        if options.progress:
            state = job.bounds.lower, job.bounds.upper, job.budget.merges, job.budget.elapsed
            options.progress(Progress(*state, task="fitting the design"))

    try:
        fit = Fitter(design, question, job.budget.child(_FITTING_SHARE, _MOST_SECONDS)).fit(tell)
    except NotFittedError as obstacle:
        if not job.budget.stop.is_set():
            doubting(options.notify)(f"{design.name} was not fitted: {obstacle}; starting cold")
        return None
    partition = fit.partition()
    if not solves(partition, job.problem):  # the tiles of a misfit may break the seed's period
        lattice = Lattice(job.problem)
        list(join_alike(Budget(), lattice, np.arange(partition.size), partition.ravel()))
        partition = lattice.partition()
    job.offer(partition, Source(f"the design {design.name}"))
    options.notify(fit.summary())
    for doubt in fit.doubts():
        doubting(options.notify)(doubt)
    part = job.portion(_MERGING_SHARE, _MOST_SECONDS)
    searches = (
        by_merging(part, partition, options.seed_of(n), _MERGED) for n in range(options.workers)
    )
    run_workers(part, [[Activity(steps)] for steps in searches], tick)
    return fit
