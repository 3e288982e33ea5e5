"""Which searches each method runs. `shares.py` says how much time each gets."""

from collections.abc import Callable, Iterator, Sequence
from functools import partial
from typing import Any

from pats_exact.search.beam import greedy, widening
from pats_exact.search.beam.setup import HUGE
from pats_exact.search.beam.strips import Strips
from pats_exact.search.budget import Budget
from pats_exact.search.exact import iteration
from pats_exact.search.exact.quadrant import Quadrant
from pats_exact.search.finders import FINDERS
from pats_exact.search.job import Job, Steps
from pats_exact.search.levels.level import Level
from pats_exact.search.levels.workers import Workers
from pats_exact.search.packing.portfolio import Portfolio
from pats_exact.search.paper import traversal
from pats_exact.search.rules import torus
from pats_exact.search.schedule import Activity, run_workers
from pats_exact.search.staircase import regrowing
from pats_exact.search.technique import Technique
from pats_exact.solving.clusters.cluster import Cluster
from pats_exact.solving.options import Options
from pats_exact.solving.shares import Shares

_CELLS_IN_MEMORY = 2**21  # summed over the workers, since each has lattices of its own


def workers_for(job: Job, options: Options) -> Workers:
    """A local cluster has the cores, so it leaves this process one thread."""
    fitting = max(1, min(options.workers, _CELLS_IN_MEMORY // job.problem.cells))
    return Workers(1 if options.scheduler == "local" else fitting)


def plan(
    job: Job,
    exact: Portfolio | Quadrant,
    workers: Workers,
    options: Options,
    cluster: Cluster | None,
) -> list[list[Activity]]:
    """The activities of each thread."""
    if options.method == "paper":
        steps = traversal.published(job, options.seed, options.best_first, options.restart_after)
        return [[Activity(steps, traversal.SOURCE)]]
    if options.method == "greedy":
        return [[Activity(greedy.greedy(job, options.seed), greedy.SOURCE)]]
    threads = range(workers.threads)
    seekers = 1 if cluster or options.method == "bnb" else workers.threads
    heuristics = _Heuristics(job, options, seekers)
    if options.method == "beam":
        return [list(heuristics.activities(thread)) for thread in threads]
    plans = []
    for thread in threads:
        proving = Activity(exact.steps(workers), iteration.SOURCE)
        if isinstance(exact, Quadrant) and not (cluster and thread):
            tori = exact.tori(thread, 1 if cluster else workers.threads, options.seed_of(thread))
            plans.append([proving, Activity(tori, torus.SOURCE)])
        elif isinstance(exact, Portfolio) and thread < seekers:
            kept = options.checkpoint is not None
            share = heuristics.shares.of_levels(exact.outlook, workers, kept)
            proving = Activity(exact.steps(workers), iteration.SOURCE, share)
            plans.append([proving, *heuristics.activities(thread)])
        else:
            plans.append([proving])
    if cluster:
        remote = cluster.steps(job.budget, workers, exact.next_level)
        plans.append([Activity(remote, iteration.SOURCE)])
    return plans


def walk(
    level: Level,
    budget: Budget,
    workers: Workers,
    tick: Callable[[], None],
    cluster: Cluster | None = None,
) -> None:
    """Put all workers on one level, until it is exhausted or the budget is finished."""
    searches = [workers.walk(budget, level) for _ in range(workers.threads)]
    if cluster:
        searches.append(cluster.steps(budget, workers, lambda: level, lambda: level.exhausted))
    run_workers(budget, [[Activity(steps)] for steps in searches], tick)


class _Heuristics:
    """The searches for tile sets, on so many threads."""

    def __init__(self, job: Job, options: Options, threads: int) -> None:
        self._job, self._options, self.shares = job, options, Shares(job)
        # A west arm that repeats after several rows would tie the strips together.
        in_strips = job.problem.cells > HUGE and job.problem.periods[1] <= 1
        self._strips = Strips(job, threads) if in_strips else None

    def beams(self, thread: int) -> Steps:
        seed = self._options.seed_of(thread)
        if self._strips:
            yield from self._strips.steps(seed)
        if self._options.method != "bnb":
            yield from widening.TECHNIQUE.steps(self._job, seed)
        elif not self._strips:  # something to show if stopped early
            yield from widening.one_pass(self._job, seed)

    def activities(self, thread: int) -> Iterator[Activity]:
        job, shares, delay = self._job, self.shares, self.shares.heuristics_delay()
        for finder in self._finders():
            if thread == 0 or finder.on_every_worker:
                steps = finder.steps(job, self._options.seed_of(thread))
                share = shares.of_technique(finder.source, finder.priors)
                yield Activity(steps, finder.source, share, delay, partial(finder.is_ready, job))
        share = shares.of_technique(widening.SOURCE, widening.TECHNIQUE.priors)
        yield Activity(self.beams(thread), widening.SOURCE, share, delay)

    def _finders(self) -> Sequence[Technique[Any]]:
        options = self._options
        if options.method == "bnb" or self.shares.is_small:
            return ()
        if options.method == "beam":
            return [regrowing.TECHNIQUE]
        return FINDERS if options.finders is None else options.finders
