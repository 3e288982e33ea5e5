"""Puts the runs of a search, and any warm start, on the scheduler.

With several runs, the one with the fewest tiles wins. A run's share falls with its tile count, and
it drops out once its bound shows that it cannot win. Mostly there is just one.
"""

import math
from collections import Counter
from collections.abc import Callable
from functools import partial
from pkgutil import resolve_name
from typing import TYPE_CHECKING

from pats_exact.model.result import Progress
from pats_exact.search.job import Steps
from pats_exact.search.schedule import Activity, interleaved, run_threads
from pats_exact.solving.run import Plan, Run
from pats_exact.solving.starting.warm_start import first_search

if TYPE_CHECKING:
    from pats_exact.search.levels.level import Level
    from pats_exact.solving.clusters.cluster import Cluster
    from pats_exact.solving.starting.redesign import Redesign
    from pats_exact.solving.watching.forecast import Forecast

_CELLS_IN_MEMORY = 2**21  # summed over the threads, since each has lattices of its own
_EVEN_SECONDS, _EVEN_SECONDS_PER_CELL = 0.25, 5e-6  # before a run's tiles count against it
_LEAST_SHARE = 0.1


class Race:
    def __init__(
        self,
        runs: list[Run],
        cluster: "Cluster | None" = None,
        redesign: "Redesign | None" = None,
        save_if_due: Callable[[], None] = lambda: None,
    ) -> None:
        self._runs, self._options, self._budget = runs, runs[0].options, runs[0].job.budget
        self._cluster, self._redesign, self._save_if_due = cluster, redesign, save_if_due
        self._forecast: Forecast | None = None
        self._plans: dict[Run, Plan] = {}
        self._assigned = Counter[Run]()
        self._planner = resolve_name(f"{__package__}.{self._options.traits.plan}")
        if self._options.traits.has_levels:  # imports must not count as search time
            self._leading = {run: run.provers[0] for run in runs}

    @property
    def leader(self) -> Run:
        return min(self._runs, key=lambda run: run.standing)

    def run(self) -> float:
        """Search until every run is finished; return the seconds that took."""
        budget, options = self._budget, self._options
        budget.start_clock()
        if budget.stop.is_set():
            return 0.0
        for run in self._runs if options.first_search else ():
            first = Activity(first_search(run, len(self._runs)))
            run_threads(
                budget, [interleaved(budget, [first], partial(self._is_over, run))], self._tick
            )
        if self._redesign and budget.max_merges is not None:  # fitting goes by the clock
            run_threads(budget, [self._thread(n, []) for n in range(options.workers)], self._tick)
            self._redesign = None
        if options.traits.is_oracle:
            self._consult()
        else:
            self._run_kernels()
        return round(budget.elapsed, 6)

    def seconds_left(self) -> float | None:
        """If the time limit cut the exact search off: about how much more its level needs."""
        cut_off = not self.leader.bounds.settled and not self._budget.seconds_left
        return self._forecast.now() if self._forecast and cut_off else None

    def log_tables(self) -> None:
        for run, plan in sorted(self._plans.items(), key=lambda each: each[0] is self.leader):
            run.monitor.log_table(activity for thread in plan for activity in thread)

    def _consult(self) -> None:
        """A child process cannot be paused, so the runs take their turns whole."""
        for turn, run in enumerate(self._runs):
            self._plans[run] = self._planner(run, len(self._runs) - turn)
            run_threads(self._budget, [self._thread(0, [run])], self._tick)
            self._redesign = None

    def _run_kernels(self) -> None:
        from pats_exact.search.levels.workers import Workers
        from pats_exact.search.shares import alone_at_first
        from pats_exact.solving.watching.forecast import Forecast

        budget, options, runs = self._budget, self._options, self._runs
        fitting = max(1, _CELLS_IN_MEMORY // (len(runs) * runs[0].job.problem.cells))
        # A local cluster has the cores, so it leaves this process one thread.
        workers = Workers(1 if options.scheduler == "local" else min(options.workers, fitting))
        self._plans = {run: self._planner(run, workers) for run in runs}
        threads = [self._thread(number, runs) for number in range(len(self._plans[runs[0]]))]
        if options.traits.has_levels:
            self._forecast = Forecast(budget, lambda: self._leading[self.leader].leader(), workers)
        if self._cluster:
            remote = Activity(self._cluster.steps(budget, workers, self._next_level))
            threads.append(interleaved(budget, [remote], lambda: all(map(self._is_over, runs))))
        delay = alone_at_first(runs[0].job, options.parameters.sharing)
        run_threads(budget, threads, self._tick, delay)

    def _thread(self, number: int, runs: list[Run]) -> Steps:
        """Each entry ends by itself. A fit may outlast the runs, since it gives the names."""
        is_over = partial(self._is_over, self._runs[0])
        entries = [self._redesign.activity(number, is_over)] if self._redesign else []
        for run in runs:
            steps = interleaved(self._budget, self._plans[run][number], partial(self._is_over, run))
            entries.append(Activity(steps, share=partial(self._share, run)))
        return interleaved(self._budget, entries)

    def _is_over(self, run: Run) -> bool:
        fewest, enough = min(each.bounds.upper for each in self._runs), self._options.enough
        is_answered = enough is not None and (fewest <= enough or run.bounds.lower > enough)
        return is_answered or run.bounds.lower >= fewest or self._budget.finished

    def _share(self, run: Run, seconds: float) -> float:
        if seconds < _EVEN_SECONDS + _EVEN_SECONDS_PER_CELL * run.job.problem.cells:
            return 1
        return max(_LEAST_SHARE, (self.leader.bounds.upper / run.bounds.upper) ** 4)

    def _next_level(self) -> "Level | None":
        """For the cluster, from the open run that is furthest behind its share."""
        open_runs = [run for run in self._runs if not self._is_over(run)] or self._runs
        run = min(open_runs, key=lambda each: self._assigned[each] / self._share(each, math.inf))
        self._assigned[run] += 1
        return self._leading[run].next_level()

    def _tick(self) -> None:
        self._save_if_due()
        if self._redesign:
            self._redesign.tell()
        if progress := self._options.progress:
            bounds = min(run.bounds.lower for run in self._runs), self.leader.bounds.upper
            task = "fitting the design" if self._redesign and self._redesign.is_fitting else ""
            left = self._forecast.recent() if self._forecast else None
            progress(Progress(*bounds, self._budget.merges, self._budget.elapsed, task, left))
