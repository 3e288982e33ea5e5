"""The exact search for several examples: iterative deepening on a growing subset of them.

A level that is refuted on the subset raises the bound. A solution is tried on all the examples, and
those that it fails on join the subset (`subsets.py`).

Two such searches run. The board kernel begins with one corner, and can branch anywhere in it. Where
seeds are tied, merging begins with all the examples, or with very many.
"""

import logging
import threading
from dataclasses import dataclass
from itertools import count

import numpy as np

from pats_exact.compiling.frames import FOUND
from pats_exact.compiling.limits import EVIDENCE_TILES
from pats_exact.model.grids import NO_TILE, Grid, Window
from pats_exact.model.partitions import tiles_of
from pats_exact.search import subsets
from pats_exact.search.beam.completion import join_alike
from pats_exact.search.bounds import Source, Witness
from pats_exact.search.budget import Budget
from pats_exact.search.evidence.finding import first_examples, has_evidence
from pats_exact.search.exact.deepening import Outlook
from pats_exact.search.exact.iteration import SOURCE
from pats_exact.search.exact.stored import StoredSearch
from pats_exact.search.job import Job, Steps
from pats_exact.search.lattice.descent import Descent
from pats_exact.search.lattice.setup import Lattice
from pats_exact.search.levels.level import Level
from pats_exact.search.levels.subproblem import Kernel, Report
from pats_exact.search.levels.workers import Workers
from pats_exact.search.provers.prover import ProofTechnique, Prover, Thread
from pats_exact.search.schedule import Activity, finish

BY_EVIDENCE = Source("merging on all examples")
_log = logging.getLogger(__name__)


@dataclass(frozen=True)
class Parameters:
    growth: float = 0.2  # of the subset's cells, that are added after a solution has failed
    effort: float = 0.05  # slices, to complete a solution that has met no wrong colour
    most_completed: int = 30_000  # cells; with more, a larger subset is quicker than that
    expected: float = 3  # times the work so far, that the present level may still need
    by_evidence: bool = True  # whether merging on all examples runs too
    evidence_price: float = 8  # of one of its merges, in those of the board
    behind: float = 0.5  # of its share, for the search that has not proven the bound


class Subsets(Prover):
    def __init__(self, job: Job, parameters: Parameters, kernel: Kernel) -> None:
        self._job, self._parameters, self._lock = job, parameters, threading.RLock()
        self._kernel, self._by_evidence, self._merges = kernel, kernel is Kernel.EVIDENCE, 0
        self.source = BY_EVIDENCE if self._by_evidence else SOURCE
        self._subset = (first_examples if self._by_evidence else subsets.first_subset)(job.problem)
        self._level: Level | None = None
        self._solved: tuple[Window, Grid] | None = None  # until a thread has taken it up

    def activities(self, thread: Thread) -> list[Activity]:
        parameters = self._parameters
        price = parameters.evidence_price if self._by_evidence else 1

        def outlook() -> Outlook:
            return Outlook(parameters.expected * price * self._merges, 0)

        own = thread.shares.of_levels(self.source, outlook, thread.workers)

        def share(seconds: float) -> float:
            return own(seconds) * (parameters.behind if self.is_behind else 1)

        return [Activity(self._steps(thread.workers), self.source, share)]

    @property
    def is_behind(self) -> bool:
        witnesses = self._job.bounds.proven.witnesses
        return any(witness.by_evidence != self._by_evidence for witness in witnesses)

    def next_level(self) -> Level | None:
        with self._lock:
            level, problem, lower = self._level, self._job.problem, self._job.bounds.lower
            if self._by_evidence and lower > EVIDENCE_TILES:
                return None
            if not level or level.window != self._subset or level.limit + level.outside != lower:
                limit = lower - problem.tiles_outside(problem.window(self._subset))
                _log.debug(
                    "%sasking whether %d tiles grow %s", self._job.label, limit, self._subset
                )
                self._level = level = Level(
                    problem, self._subset, limit, on_report=self._on_report, kernel=self._kernel
                )
                self._solved = None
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
        if stored or (witnesses and not self.is_behind):
            self._subset = (stored or witnesses[0]).window

    def _steps(self, workers: Workers) -> Steps:
        while not (self._by_evidence and self._job.bounds.lower > EVIDENCE_TILES):
            with self._lock:
                solved, self._solved = self._solved, None
            if solved is None:
                workers.work_once(self._job.budget, self.next_level)
            elif larger := self._follow_up(*solved):
                with self._lock:
                    if self._subset == solved[0]:  # another thread may have been quicker
                        self._subset = larger
            yield

    def _on_report(self, level: Level, report: Report) -> None:
        if level.refuted:
            witness = Witness(
                level.window, level.limit, by_evidence=level.kernel is Kernel.EVIDENCE
            )
            self._job.bounds.prove(level.limit + 1 + level.outside, self.source, [witness])
        with self._lock:
            self._merges += report.merges
            if report.solutions and level is self._level and level.solutions == 1:
                self._solved = level.window, report.solutions[0]

    def _follow_up(self, subset: Window, solution: Grid) -> Window | None:
        """Offer the subset's tile set if it does all the examples; else give a larger subset."""
        job, problem = self._job, self._job.problem
        if subset == problem.whole:
            job.offer(solution, self.source)
            return None
        growth = subsets.grown(problem, subset, *tiles_of(problem.window(subset), solution))
        can_complete = problem.cells <= self._parameters.most_completed
        if not len(growth.wrong) and (can_complete or not len(growth.stalled)):
            partition = self._completed(growth) if len(growth.stalled) else growth.placed
            if partition is not None:
                job.offer(partition, self.source)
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


class Examples(Prover):
    """Both searches. A checkpoint has the second as a region."""

    def __init__(self, job: Job, parameters: Parameters) -> None:
        self._job, self._searches = job, [Subsets(job, parameters, Kernel.BOARD)]
        self._turns = count()
        if parameters.by_evidence and has_evidence(job.problem):
            self._searches.append(Subsets(job, parameters, Kernel.EVIDENCE))

    @property
    def _ahead(self) -> Subsets:
        return min(reversed(self._searches), key=lambda each: each.is_behind)

    def activities(self, thread: Thread) -> list[Activity]:
        return [each for search in reversed(self._searches) for each in search.activities(thread)]

    def next_level(self) -> Level | None:
        """A cluster serves the two in turn, since the threads here then leave all levels to it."""
        turn = next(self._turns) % len(self._searches)
        order = self._searches[turn:] + self._searches[:turn]
        return next(filter(None, (search.next_level() for search in order)), None)

    def leader(self) -> Level | None:
        return self._ahead.leader()

    def stored(self) -> list[StoredSearch]:
        first, *others = (search.stored()[0] for search in self._searches)
        return [first, *(each._replace(region=self._job.problem.whole) for each in others)]

    def restore(self, searches: list[StoredSearch]) -> None:
        for search, stored in zip(self._searches, searches, strict=False):
            search.restore([stored])


TECHNIQUE = ProofTechnique(Examples, Parameters(), lambda problem: not problem.is_rectangle)
