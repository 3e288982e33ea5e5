"""Puts the runs of a search, and any warm starts, on the scheduler.

A race opens with the search for the fewest tiles. If its goal leaves time after that, all workers
regrow for its objective. With several runs, the one with the least cost wins. A run's share falls
with its tile count, and it drops out once its bound shows that it cannot win. Mostly there is one.
"""

import math
from collections import Counter
from collections.abc import Callable, Sequence
from functools import partial
from pkgutil import resolve_name
from typing import TYPE_CHECKING, Any, Generic

from pats_exact.model.question import Question
from pats_exact.model.result import FITTING, Progress
from pats_exact.search.budget import Budget
from pats_exact.search.job import Steps
from pats_exact.search.schedule import Activity, interleaved, run_threads
from pats_exact.solving.goal import Goal
from pats_exact.solving.options import Options
from pats_exact.solving.run import Own, Plan, Run
from pats_exact.solving.starting.warm_start import first_search

if TYPE_CHECKING:
    from pats_exact.search.levels.level import Level
    from pats_exact.solving.clusters.cluster import Cluster
    from pats_exact.solving.starting.redesign import Redesign
    from pats_exact.solving.watching.forecast import Forecast

_CELLS_IN_MEMORY = 2**21  # summed over the threads, since each has lattices of its own
_EVEN_SECONDS, _EVEN_SECONDS_PER_CELL = 0.25, 5e-6  # before a run's tiles count against it
_LEAST_SHARE = 0.1


class Race(Generic[Own]):
    def __init__(
        self, questions: Sequence[Question], options: Options, goal: Goal[Own, Any], budget: Budget
    ) -> None:
        self.budget, self._options, self._goal = budget, options, goal
        self._opening = budget.stage(*goal.opening)
        self.runs: list[Run[Own]] = []
        for question in questions:
            label = f"at {question.rotation} degrees: " if len(questions) > 1 else ""
            self.runs.append(Run(question, options, self._opening, goal.objective, label))
        self._cluster: Cluster | None = None
        self._redesigns: Sequence[Redesign] = ()
        self._chores: Sequence[Callable[[], None]] = ()
        self._forecast: Forecast | None = None
        self._plans: dict[Run[Own], Plan] = {run: [] for run in self.runs}
        self._assigned = Counter[Run[Own]]()
        self._is_regrowing = False

    @property
    def leader(self) -> Run[Own]:
        return min(self.runs, key=lambda run: run.standing)

    def run(
        self,
        cluster: "Cluster | None" = None,
        redesigns: "Sequence[Redesign]" = (),
        chores: Sequence[Callable[[], None]] = (),
    ) -> float:
        """Search until every run is finished; return the seconds that took.

        The `chores` are called about ten times a second meanwhile.
        """
        self._cluster, self._redesigns, self._chores = cluster, redesigns, chores
        # Imports and setting up must not count as search time.
        planner = resolve_name(f"{__package__}.{self._options.traits.plan}")
        if self._options.traits.has_levels:
            for run in self.runs:
                _ = run.provers
        self.budget.start_clock()
        self._opening.start_clock()
        if self.budget.stop.is_set():
            return 0.0
        self._start_warm()
        if self._options.traits.is_oracle:
            self._consult(planner)
        else:
            self._run_kernels(planner)
        if self._goal.opening.share < 1:
            self._regrow()
        return round(self.budget.elapsed, 6)

    def seconds_left(self) -> float | None:
        """If the time limit cut the exact search off: about how much more its level needs."""
        cut_off = not self.leader.bounds.settled and not self.budget.seconds_left
        return self._forecast.now() if self._forecast and cut_off else None

    def log_tables(self) -> None:
        for run in sorted(self.runs, key=lambda each: each is self.leader):
            run.monitor.log_table(activity for thread in self._plans[run] for activity in thread)

    @property
    def _threads(self) -> int:
        """A local cluster has the cores, so it leaves this process one thread."""
        if self._options.scheduler == "local":
            return 1
        cells = len(self.runs) * self.runs[0].job.problem.cells
        return min(self._options.workers, max(1, _CELLS_IN_MEMORY // cells))

    def _start_warm(self) -> None:
        budget = self._opening
        for name in self._options.first_searches:
            for run in self.runs:
                first = Activity(first_search(run, name, len(self.runs)))
                is_over = partial(self._has_opened, run)
                run_threads(budget, [interleaved(budget, [first], is_over)], self._tick)
        if self._redesigns and budget.max_merges is not None:  # fitting goes by the clock
            threads = [self._thread(number, []) for number in range(self._options.workers)]
            run_threads(budget, threads, self._tick)
            self._redesigns = ()

    def _consult(self, planner: Callable[[Run[Own], int], Plan]) -> None:
        """A child process cannot be paused, so the runs take their turns whole."""
        for turn, run in enumerate(self.runs):
            self._plans[run] = planner(run, len(self.runs) - turn)
            run_threads(self._opening, [self._thread(0, [run])], self._tick)
            self._redesigns = ()

    def _run_kernels(self, planner: Callable[..., Plan]) -> None:
        from pats_exact.search.levels.workers import Workers
        from pats_exact.search.shares import alone_at_first
        from pats_exact.solving.watching.forecast import Forecast

        budget, runs, workers = self._opening, self.runs, Workers(self._threads)
        self._plans = {run: planner(run, workers) for run in runs}
        threads = [self._thread(number, runs) for number in range(len(self._plans[runs[0]]))]
        if self._options.traits.has_levels:
            self._forecast = Forecast(budget, lambda: self.leader.provers[0].leader(), workers)
        if self._cluster:
            remote = Activity(self._cluster.steps(budget, workers, self._next_level))
            threads.append(interleaved(budget, [remote], lambda: all(map(self._has_opened, runs))))
        delay = alone_at_first(runs[0].job, self._options.parameters.sharing)
        run_threads(budget, threads, self._tick, delay)

    def _thread(self, number: int, runs: list[Run[Own]]) -> Steps:
        """Each entry ends by itself. A fit may outlast the runs, since it gives the names."""
        is_over = partial(self._has_opened, self.runs[0])
        entries = [redesign.activity(number, is_over) for redesign in self._redesigns]
        for run in runs:
            own = self._plans[run][number]
            steps = interleaved(self._opening, own, partial(self._has_opened, run))
            entries.append(Activity(steps, share=partial(self._share, run)))
        return interleaved(self._opening, entries)

    def _regrow(self) -> None:
        from pats_exact.search.regrowing.chain import regrowing

        budget, options = self.budget.rest(), self._options
        threads: Plan = [[] for _ in range(options.workers)]
        for run in self.runs:
            objective = run.objective
            objective.adopt(run.bounds.incumbent.partition)
            plan: Plan = [self._goal.beside_regrowing(run, budget), *([] for _ in threads[1:])]
            if obstacle := objective.obstacle():
                options.notify(obstacle)
            else:
                for number, own in enumerate(plan):
                    steps = regrowing(objective, budget, options.random_seed_of(number))
                    own.append(Activity(steps, objective.source))
            self._plans[run] += plan
            for thread, own in zip(threads, plan, strict=True):
                is_over = partial(self._has_ended, run, budget)
                thread.append(Activity(interleaved(budget, own, is_over)))
        self._is_regrowing, self._forecast, self._redesigns = True, None, ()
        run_threads(budget, [interleaved(budget, thread) for thread in threads], self._tick)

    def _has_opened(self, run: Run[Own]) -> bool:
        fewest = min(each.bounds.upper for each in self.runs)
        return run.bounds.lower >= fewest or self._opening.finished or self._knows_enough(run)

    def _has_ended(self, run: Run[Own], budget: Budget) -> bool:
        cannot_win = run.objective.least >= self.leader.objective.best
        return cannot_win or budget.finished or self._knows_enough(run)

    def _knows_enough(self, run: Run[Own]) -> bool:
        if (enough := self._options.enough) is None:
            return False
        return self.leader.objective.best <= enough or run.objective.least > enough

    def _share(self, run: Run[Own], seconds: float) -> float:
        if seconds < _EVEN_SECONDS + _EVEN_SECONDS_PER_CELL * run.job.problem.cells:
            return 1
        fewest = min(each.bounds.upper for each in self.runs)
        return max(_LEAST_SHARE, (fewest / run.bounds.upper) ** 4)

    def _next_level(self) -> "Level | None":
        """For the cluster, from the open run that is furthest behind its share."""
        open_runs = [run for run in self.runs if not self._has_opened(run)] or self.runs
        run = min(open_runs, key=lambda each: self._assigned[each] / self._share(each, math.inf))
        self._assigned[run] += 1
        return run.provers[0].next_level()

    def _tick(self) -> None:
        for chore in self._chores:
            chore()
        for redesign in self._redesigns:
            redesign.tell()
        if progress := self._options.progress:
            task = self.leader.objective.news() if self._is_regrowing else ""
            if any(redesign.is_fitting for redesign in self._redesigns):
                task = FITTING
            lower, upper = min(run.bounds.lower for run in self.runs), self.leader.bounds.upper
            left = self._forecast.recent() if self._forecast else None
            progress(Progress(lower, upper, self.budget.merges, self.budget.elapsed, task, left))
