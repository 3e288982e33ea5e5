"""The fewest tiles for a motif that is repeated over the whole quadrant.

The job's problem is the motif, but its partitions are of tori, each a rectangle of whole periods.
Tori give upper bounds, and windows of the quadrant give lower ones. The two need not ever meet.
"""

import threading
from collections.abc import Iterator
from dataclasses import replace
from itertools import count, islice

import numpy as np

from pats_exact.compiling.frames import EXHAUSTED, FOUND
from pats_exact.model.grids import Grid
from pats_exact.model.pattern import MAX_CELLS, MAX_SIDE
from pats_exact.model.problem import Problem
from pats_exact.search.beam.completion import complete, join_alike
from pats_exact.search.bounds import Bounds, Incumbent, LowerBound
from pats_exact.search.exact import iteration
from pats_exact.search.exact.deepening import Deepening
from pats_exact.search.exact.parameters import Parameters
from pats_exact.search.exact.stored import StoredSearch
from pats_exact.search.job import Job, Steps
from pats_exact.search.lattice.descent import Descent
from pats_exact.search.lattice.setup import Lattice
from pats_exact.search.lattice.sweeps import squares
from pats_exact.search.levels.level import Level
from pats_exact.search.levels.workers import Workers
from pats_exact.search.provers.prover import ProofTechnique, Prover, Thread
from pats_exact.search.rules.periods import Period, period_of
from pats_exact.search.rules.torus import SOURCE, torus_beams
from pats_exact.search.schedule import Activity

_FIRST_MARGIN = 15  # cells beyond one period, so that every 16x16 window is there
_MOST_MARGIN = 256
_MOST_TORUS = 2**18  # cells
_FIRST_STATES, _LAST_STATES = 200, 2_000_000
_MOST_SLICES = 2**20


class _Corner:
    """The exact search on a finite corner. It spends the motif's budget, and proves its bounds."""

    def __init__(self, motif: Job, margin: int, parameters: Parameters) -> None:
        colours = motif.problem.colours
        height, width = (min(side + margin, MAX_SIDE) for side in colours.shape)
        shape = min(height, MAX_CELLS // width), width
        self.problem = Problem(Period(*colours.shape[::-1]).laid_out(colours, shape))

        def pass_on(improvement: Incumbent | LowerBound) -> None:
            if isinstance(improvement, LowerBound):
                motif.bounds.prove(*improvement)

        self.margin, self.bounds = margin, Bounds(self.problem, pass_on)
        self.bounds.prove(*motif.bounds.proven)
        self.search = Deepening(
            replace(motif, problem=self.problem, bounds=self.bounds), parameters
        )


class Quadrant(Prover):
    """The searches for one motif, which all workers share."""

    def __init__(self, job: Job, parameters: Parameters) -> None:
        self._job, self._parameters, self._lock = job, parameters, threading.Lock()
        motif = job.problem.colours
        whole = Period(*motif.shape[::-1])
        few = motif.size <= 64 * 64
        self._least = (period_of(np.tile(motif, (2, 2)), motif.size) if few else None) or whole
        self._corner = _Corner(job, _FIRST_MARGIN, parameters)
        self._solved: Grid | None = None  # the tiles on the last corner that was solved
        self._refuted: set[tuple[Period, int]] = set()

    def activities(self, thread: Thread) -> list[Activity]:
        refuting = Activity(self._refuting(thread.workers), iteration.SOURCE)
        tori = Activity(self._tori(thread.number, thread.seekers, thread.random_seed), SOURCE)
        return [refuting, tori] if thread.number < thread.seekers else [refuting]

    def next_level(self) -> Level | None:
        corner = self._corner
        return None if corner.bounds.settled else corner.search.next_level()

    def leader(self) -> Level | None:
        return self._corner.search.leader()

    def stored(self) -> list[StoredSearch]:
        return [self._corner.search.stored()]

    def restore(self, searches: list[StoredSearch]) -> None:
        """Go on from a checkpoint's level, on a corner that holds its window."""
        corner = _Corner(self._job, _FIRST_MARGIN, self._parameters)
        if level := searches[0].level:
            while not corner.problem.holds(level.window) and corner.margin < _MOST_MARGIN:
                corner = _Corner(self._job, 2 * corner.margin + 1, self._parameters)
            corner.search.restore(searches[0])
        self._corner = corner

    def _refuting(self, workers: Workers) -> Steps:
        """Refute levels on a corner, and take a larger one whenever that is solved."""
        while True:
            corner = self._corner
            steps = corner.search.steps(workers)
            while not corner.bounds.settled:
                yield next(steps)
            with self._lock:
                self._solved = corner.bounds.incumbent.partition
                if corner.margin >= _MOST_MARGIN:
                    return
                if corner is self._corner:
                    self._corner = _Corner(self._job, 2 * corner.margin + 1, self._parameters)

    def _tori(self, worker: int, workers: int, random_seed: int) -> Steps:
        """Try ever more tori, ever harder. The n-th gets an n-th of the first one's effort."""
        random = np.random.default_rng(random_seed)
        for round_number in count():
            effort = 2 ** min(round_number, 20)
            periods = islice(enumerate(self._periods(), 1), 4 + 4 * effort)
            for rank, period in periods:
                if (rank + round_number) % workers == worker or rank == 1:
                    yield from self._try(period, effort / rank, random)
            yield

    def _periods(self) -> Iterator[Period]:
        """The multiples of the least period, by rising area."""
        least = self._least
        for area in range(1, max(1, _MOST_TORUS // (least.width * least.height)) + 1):
            for across in (n for n in range(1, area + 1) if area % n == 0):
                for shift in range(across):
                    period = least.times(across, area // across, shift)
                    shape = period.rectangle(self._job.problem.colours.shape)
                    if area == 1 or (np.prod(shape) <= _MOST_TORUS and max(shape) <= MAX_SIDE):
                        yield period

    def _try(self, period: Period, effort: float, random: np.random.Generator) -> Steps:
        job, shape = self._job, (period.height, period.width)
        colours, limit = self._least.laid_out(job.problem.colours, shape), job.bounds.lower

        def offer(partition: Grid) -> None:
            job.offer(
                period.laid_out(partition, period.rectangle(job.problem.colours.shape)), SOURCE
            )

        if (period, limit) not in self._refuted:
            descent = Descent(Lattice(Problem(colours), twist=period.twist), limit)
            for _ in range(1 + int(min(effort / 50, _MOST_SLICES))):
                outcome, merges = descent.run(job.budget.allowance(), min(1, (effort + 1) / 50))
                job.budget.spend(merges)
                if outcome == FOUND:
                    offer(descent.partition())
                elif outcome == EXHAUSTED:
                    self._refuted.add((period, limit))
                    break
                yield
        solved = self._solved
        if solved is not None and all(np.greater_equal(solved.shape, shape)):
            # A solved corner has often settled into a period by its far end.
            beyond = np.subtract(solved.shape, shape)
            y, x = beyond - beyond % job.problem.colours.shape
            labels = solved[y : y + period.height, x : x + period.width]
            lattice = Lattice(Problem(colours), squares, twist=period.twist)
            yield from join_alike(job.budget, lattice, np.arange(labels.size), labels)
            yield from complete(job.budget, lattice, 8, job.bounds.upper - 1)
            offer(lattice.partition())
        states = int(min(_LAST_STATES, _FIRST_STATES * effort))
        if (found := (yield from torus_beams(job, colours, period, states, random))) is not None:
            offer(found)


TECHNIQUE = ProofTechnique(Quadrant, Parameters(), lambda problem: problem.periodic)
