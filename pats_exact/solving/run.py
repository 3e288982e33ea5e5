"""The search of one pattern: first any warm start, and then the method's workers.

Kernels are imported on use, so that an oracle runs without Numba.
"""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from typing import TYPE_CHECKING

from pats_exact.choices import ORACLES
from pats_exact.model.design import Design
from pats_exact.model.question import Question
from pats_exact.model.result import Progress
from pats_exact.oracle.process import Oracle
from pats_exact.search.bounds import Bounds
from pats_exact.search.budget import Budget
from pats_exact.search.job import Job
from pats_exact.search.packing.parameters import Parameters as Packing
from pats_exact.search.schedule import Activity, run_workers
from pats_exact.solving.consulting import SOURCES, consult
from pats_exact.solving.options import Options
from pats_exact.solving.starting import warm_start
from pats_exact.solving.watching.monitor import Monitor

if TYPE_CHECKING:
    from pats_exact.search.designs.fit import Fit
    from pats_exact.search.exact.quadrant import Quadrant
    from pats_exact.search.packing.portfolio import Portfolio
    from pats_exact.solving.clusters.cluster import Cluster


@dataclass(frozen=True)
class Setting:
    """What the runs of one call share. `setting.prepared` provides it."""

    save_if_due: Callable[[], None] = lambda: None
    cluster: "Cluster | None" = None


class Run:
    """It may be searched in several rounds, each with options and a budget of its own."""

    def __init__(self, question: Question, budget: Budget, packing: Packing = Packing()) -> None:
        self._packing = packing
        problem = question.problem
        self.question, self.monitor = question, Monitor(problem, budget)
        self.job = Job(problem, budget, Bounds(problem, self.monitor.note))
        self._earlier_merges = 0
        self.fit: Fit | None = None
        """How the design that it started from lies on the pattern."""
        self.seconds_left: float | None = None
        """If the time limit cut the exact search off: about how much more its level needs."""

    @cached_property
    def exact(self) -> "Portfolio | Quadrant":
        """The exact search, which lasts from round to round."""
        from pats_exact.search.exact.quadrant import Quadrant
        from pats_exact.search.packing.portfolio import Portfolio

        return Quadrant(self.job) if self.question.periodic else Portfolio(self.job, self._packing)

    @property
    def merges(self) -> int:
        """Those of all rounds, and of the runs that a checkpoint stands for."""
        return self._earlier_merges + self.job.budget.merges

    def count_earlier(self, merges: int) -> None:
        self._earlier_merges += merges

    def renew(self, seconds: float, max_merges: int | None) -> None:
        """Get ready for another round."""
        self.count_earlier(self.job.budget.merges)
        self.job.budget.renew(seconds, max_merges)

    def search(self, options: Options, setting: Setting, design: Design | None = None) -> float:
        """Search until the job is finished; return the seconds that took."""
        job = self.job
        if job.budget.stop.is_set():
            return 0.0
        if options.method not in ORACLES:
            return self._run_kernels(options, setting, design)
        self._begin(options, setting, design)
        with Oracle() as oracle:
            steps = consult(
                oracle, job, self.question, options.method, options.workers, options.notify
            )
            activity = Activity(steps, SOURCES[options.method])
            run_workers(job, [[activity]], lambda: self._tick(options, setting))
        self.monitor.log_table([activity])
        return round(job.budget.elapsed, 6)

    def _run_kernels(self, options: Options, setting: Setting, design: Design | None) -> float:
        from pats_exact.solving.methods import plan, workers_for
        from pats_exact.solving.shares import alone_at_first
        from pats_exact.solving.watching.forecast import Forecast

        job, exact, workers = self.job, self.exact, workers_for(self.job, options)
        forecast = Forecast(job.budget, exact.leader, workers)
        self._begin(options, setting, design)
        plans = plan(job, exact, workers, options, setting.cluster)
        run_workers(
            job,
            plans,
            lambda: self._tick(options, setting, forecast.recent() if options.exact else None),
            alone_at_first(job) if options.head_start else 0,
        )
        seconds = round(job.budget.elapsed, 6)
        self.monitor.log_table(activity for each in plans for activity in each)
        cut_off = options.exact and not job.bounds.settled and not job.budget.seconds_left
        self.seconds_left = forecast.now() if cut_off else None
        return seconds

    def _begin(self, options: Options, setting: Setting, design: Design | None) -> None:
        def tick() -> None:
            self._tick(options, setting)

        self.job.budget.start_clock()
        if options.first_search:
            warm_start.from_search(self.job, self.question, options, tick)
        if design:
            from pats_exact.solving.starting.redesign import start_from

            self.fit = start_from(design, self.job, self.question, options, tick)

    def _tick(self, options: Options, setting: Setting, seconds_left: float | None = None) -> None:
        bounds, budget = self.job.bounds, self.job.budget
        setting.save_if_due()
        if options.progress:
            state = bounds.lower, bounds.upper, budget.merges, budget.elapsed
            options.progress(Progress(*state, seconds_left=seconds_left))
