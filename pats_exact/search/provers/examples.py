"""The exact search for several examples: iterative deepening on a growing subset of them.

A level that is refuted on the subset raises the bound. A solution is tried on all the examples, and
those that it fails on join the subset (`subsets.py`).
"""

import logging
import threading
from dataclasses import dataclass

import numpy as np

from pats_exact.compiling.frames import FOUND
from pats_exact.model.grids import NO_TILE, Grid, Window
from pats_exact.model.partitions import tiles_of
from pats_exact.search import subsets
from pats_exact.search.beam.completion import join_alike
from pats_exact.search.bounds import Witness
from pats_exact.search.budget import Budget
from pats_exact.search.exact.deepening import Outlook
from pats_exact.search.exact.iteration import SOURCE
from pats_exact.search.exact.stored import StoredSearch
from pats_exact.search.job import Job, Steps
from pats_exact.search.lattice.descent import Descent
from pats_exact.search.lattice.setup import Lattice
from pats_exact.search.levels.level import Level
from pats_exact.search.levels.subproblem import Report
from pats_exact.search.levels.workers import Workers
from pats_exact.search.provers.prover import ProofTechnique, Prover, Thread
from pats_exact.search.schedule import Activity, finish

_log = logging.getLogger(__name__)


@dataclass(frozen=True)
class Parameters:
    growth: float = 0.2  # of the subset's cells, that are added after a solution has failed
    effort: float = 0.05  # slices, to complete a solution that has met no wrong colour
    most_completed: int = 30_000  # cells; with more, a larger subset is quicker than that
    expected: float = 3  # times the work so far, that the present level may still need


class Subsets(Prover):
    def __init__(self, job: Job, parameters: Parameters) -> None:
        self._job, self._parameters, self._lock = job, parameters, threading.RLock()
        self._subset, self._merges = subsets.first_subset(job.problem), 0
        self._level: Level | None = None
        self._solution: Grid | None = None  # of that level, until a thread has taken it up

    def activities(self, thread: Thread) -> list[Activity]:
        def outlook() -> Outlook:
            return Outlook(self._parameters.expected * self._merges, 0)

        share = thread.shares.of_levels(SOURCE, outlook, thread.workers)
        return [Activity(self._steps(thread.workers), SOURCE, share)]

    def next_level(self) -> Level | None:
        with self._lock:
            level, problem, lower = self._level, self._job.problem, self._job.bounds.lower
            if not level or level.window != self._subset or level.limit + level.outside != lower:
                limit = lower - problem.tiles_outside(problem.window(self._subset))
                _log.debug(
                    "%sasking whether %d tiles grow %s", self._job.label, limit, self._subset
                )
                self._level = level = Level(problem, self._subset, limit, on_report=self._on_report)
                self._solution = None
            return None if level.solutions else level

    def leader(self) -> Level | None:
        level = self._level
        return level if level and level.limit + level.outside == self._job.bounds.lower else None

    def stored(self) -> list[StoredSearch]:
        return [StoredSearch.of(self.leader(), self._merges)]

    def restore(self, searches: list[StoredSearch]) -> None:
        witnesses, (stored, self._merges, *_) = self._job.bounds.proven.witnesses, searches[0]
        if stored:
            self._level = stored.resumed(self._job.problem, self._on_report)
        if stored or witnesses:
            self._subset = (stored or witnesses[0]).window

    def _steps(self, workers: Workers) -> Steps:
        while True:
            with self._lock:
                solution, self._solution, subset = self._solution, None, self._subset
            if solution is None:
                workers.work_once(self._job.budget, self.next_level)
            elif larger := self._follow_up(subset, solution):
                with self._lock:
                    self._subset = larger
            yield

    def _on_report(self, level: Level, report: Report) -> None:
        if level.refuted:
            witness = Witness(level.window, level.limit)
            self._job.bounds.prove(level.limit + 1 + level.outside, SOURCE, [witness])
        with self._lock:
            self._merges += report.merges
            if report.solutions and level is self._level and level.solutions == 1:
                self._solution = report.solutions[0]

    def _follow_up(self, subset: Window, solution: Grid) -> Window | None:
        """Offer the subset's tile set if it does all the examples; else give a larger subset."""
        job, problem = self._job, self._job.problem
        growth = subsets.grown(problem, subset, *tiles_of(problem.window(subset), solution))
        can_complete = problem.cells <= self._parameters.most_completed
        if not len(growth.wrong) and (can_complete or not len(growth.stalled)):
            partition = self._completed(growth) if len(growth.stalled) else growth.placed
            if partition is not None:
                job.offer(partition, SOURCE)
                return None
        return subsets.enlarged(problem, subset, growth, self._parameters.growth)

    def _completed(self, growth: subsets.Growth) -> Grid | None:
        """A brief search for what the subset has not shown: further tiles, glues and seeds."""
        job, lattice = self._job, Lattice(self._job.problem)
        cells = np.flatnonzero(growth.placed != NO_TILE)
        finish(join_alike(Budget(), lattice, cells, growth.placed[0, cells]))
        descent = Descent(lattice, job.bounds.lower)
        effort = self._parameters.effort + job.problem.cells / 100_000
        outcome, merges = descent.run(job.budget.allowance(), effort)
        job.budget.spend(merges)
        return descent.partition() if outcome == FOUND else None


TECHNIQUE = ProofTechnique(Subsets, Parameters(), lambda problem: not problem.is_rectangle)
