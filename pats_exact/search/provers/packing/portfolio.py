"""The exact search of a pattern and of its regions. Whichever is cheapest to raise gets the work.

Each tile more costs several times all the work before it, so the work so far stands for the cost
of the next step. A region that would need several steps to raise the pattern's bound counts as
that much more expensive.
"""

import threading
from collections.abc import Generator
from dataclasses import replace

from pats_exact.errors import InputError
from pats_exact.model.grids import Window
from pats_exact.search.bounds import Bounds, Incumbent, LowerBound, Witness
from pats_exact.search.exact.deepening import Deepening
from pats_exact.search.exact.iteration import SOURCE
from pats_exact.search.exact.stored import StoredSearch
from pats_exact.search.job import Job, Steps
from pats_exact.search.levels.level import Level
from pats_exact.search.levels.workers import Workers
from pats_exact.search.provers.packing.parameters import Parameters
from pats_exact.search.provers.packing.regions import regions_of
from pats_exact.search.provers.packing.sums import Sum, best_sums
from pats_exact.search.provers.prover import ProofTechnique, Prover, Thread
from pats_exact.search.schedule import Activity


class _Region:
    def __init__(
        self, job: Job, window: Window, portfolio: "Portfolio", parameters: Parameters
    ) -> None:
        def pass_on(improvement: Incumbent | LowerBound) -> None:
            if isinstance(improvement, LowerBound):
                (witness,) = improvement.witnesses
                portfolio.add(witness._replace(window=witness.window.moved(window.x, window.y)))

        self.problem = job.problem.window(window)
        self.bounds = Bounds(self.problem, pass_on)
        self.search = Deepening(
            replace(job, problem=self.problem, bounds=self.bounds), parameters.deepening
        )

    @property
    def excess(self) -> int:
        return self.bounds.lower - self.problem.colour_count


class Portfolio(Prover):
    """All workers share it, and work on the same search at a time."""

    def __init__(self, job: Job, parameters: Parameters) -> None:
        self._job, self._parameters = job, parameters
        self._lock, self._sums_lock = threading.Lock(), threading.Lock()
        self._whole = self._chosen = Deepening(job, parameters.deepening)
        self._chosen_bounds, self._chosen_until = job.bounds, parameters.begin_after
        self._regions: dict[Window, _Region] = {}
        self._surveyed = False
        self._terms: dict[frozenset[int], Sum] = {}  # the best witness for each set of colours
        self._sums = [Sum()]

    def activities(self, thread: Thread) -> list[Activity]:
        share = thread.shares.of_levels(SOURCE, lambda: self._chosen.outlook(), thread.workers)
        return [Activity(self._steps(thread.workers), SOURCE, share)]

    def _steps(self, workers: Workers) -> Steps:
        running: dict[Deepening, Steps] = {}
        try:
            while True:
                if (search := self._choice()) not in running:
                    running[search] = search.steps(workers)
                yield next(running[search])
        finally:
            for steps in running.values():
                if isinstance(steps, Generator):
                    steps.close()

    def next_level(self) -> Level | None:
        return self._choice().next_level()

    def leader(self) -> Level | None:
        """That of the whole pattern, which alone can settle whether the bound is the minimum."""
        return self._whole.leader()

    def add(self, witness: Witness) -> None:
        """Take a refuted window into the sums, and prove the best of those."""
        problem, term = self._job.problem, Sum.of(self._job.problem, witness)
        with self._sums_lock:
            known = (each for each in self._terms.values() if each.palette <= term.palette)
            if term.excess <= max((each.excess for each in known), default=0):
                return
            self._terms[term.palette] = term
            self._sums = best_sums(self._terms.values(), self._parameters.sums_kept)
            best = self._sums[0]
        self._job.bounds.prove(problem.colour_count + best.excess, SOURCE, best.witnesses)

    def stored(self) -> list[StoredSearch]:
        """The search of the whole pattern, and then those of the regions."""
        with self._lock:
            regions = list(self._regions.items())
        searches = [self._whole.stored()]
        for window, region in regions:
            witness = next(iter(region.bounds.proven.witnesses), None)
            searches.append(region.search.stored()._replace(region=window, witness=witness))
        return searches

    def restore(self, searches: list[StoredSearch]) -> None:
        for stored in searches:
            if (window := stored.region) is None:
                self._whole.restore(stored)
                continue
            if not self._job.problem.holds(window):
                raise InputError("a region does not lie inside the pattern")
            region = self._regions[window] = _Region(self._job, window, self, self._parameters)
            if witness := stored.witness:
                if not region.problem.holds(witness.window):
                    raise InputError("a window does not lie inside its region")
                outside = region.problem.tiles_outside(region.problem.window(witness.window))
                region.bounds.prove(witness.refuted + 1 + outside, SOURCE, [witness])
            region.search.restore(stored)

    def _choice(self) -> Deepening:
        with self._lock:
            if self._chosen.effort >= self._chosen_until or self._chosen_bounds.settled:
                self._choose()
            return self._chosen

    def _choose(self) -> None:
        job, parameters = self._job, self._parameters
        if not self._surveyed:
            self._surveyed = True
            for window in regions_of(job.problem, parameters):
                if window not in self._regions:
                    self._regions[window] = _Region(job, window, self, self._parameters)
        if self._regions:
            for witness in job.bounds.proven.witnesses:
                self.add(witness)
        unsolved = [region for region in self._regions.values() if not region.bounds.settled]
        cheapest = min(unsolved, key=self._cost, default=None)
        if cheapest and self._cost(cheapest) < self._whole.effort:
            self._chosen, self._chosen_bounds = cheapest.search, cheapest.bounds
        else:
            self._chosen, self._chosen_bounds = self._whole, job.bounds
        effort = self._chosen.effort
        self._chosen_until = effort + max(parameters.least_quantum, effort // 8)

    def _cost(self, region: _Region) -> float:
        parameters, palette = self._parameters, region.problem.palette
        others = next(each.excess for each in self._sums if each.can_join(palette))
        reached = self._job.problem.colour_count + others + region.excess
        shortfall = min(max(0, self._job.bounds.lower - reached), parameters.most_shortfall)
        effort = max(region.search.effort, parameters.least_quantum // 4)
        return effort * parameters.shortfall_price**shortfall


TECHNIQUE = ProofTechnique(
    Portfolio, Parameters(), lambda problem: problem.is_rectangle and not problem.periodic
)
