"""The policy that chooses the cell on which a level's search starts.

The start decides the size of the tree, by a factor of two on noise and of hundreds on a sparse
pattern. A start that is good at one tile limit is good at the next, so cheap levels rank the starts
for an expensive one. The central starts of a small pattern differ too little for that, and are
ranked by estimates of the level itself.
"""

import math
from collections.abc import Generator, Iterable
from dataclasses import dataclass
from itertools import chain, zip_longest
from typing import NamedTuple

from pats_exact.model.problem import Problem
from pats_exact.search.board import setup as board
from pats_exact.search.bounds import Start
from pats_exact.search.budget import Budget
from pats_exact.search.exact.parameters import Parameters
from pats_exact.search.exact.windows import Position, WindowPolicy, around
from pats_exact.search.framing import distinct, fitted, varied_windows
from pats_exact.search.job import Job, Steps
from pats_exact.search.levels.estimates import LEAST_BREADTH, MOST_BREADTH, tree_size
from pats_exact.search.levels.level import Level


class Choice(NamedTuple):
    start: Position
    size: float
    """The estimated merge attempts in its tree."""
    ranking: list[Position] | None = None
    """All the candidates, best first, if they were ranked."""


@dataclass(frozen=True)
class StartPolicy:
    parameters: Parameters

    def candidates(self, problem: Problem) -> list[Position]:
        """Starts that are worth a trial: central ones, or in a big pattern the most varied."""
        colours, parameters = problem.colours, self.parameters
        if problem.cells <= parameters.central_up_to:
            return [Position.of(problem.whole, Start(cell)) for cell in board.first_cells(problem)]
        ranks = (varied_windows(colours, *fitted(colours, side)) for side in parameters.core_sides)
        cores = chain(*zip_longest(*(distinct(colours, r, parameters.candidates) for r in ranks)))
        corner = [Position(0, 0)] if any(problem.periods) else []  # there the seed forces most
        first, *others = dict.fromkeys(
            [*corner, *(Position.middle_of(core) for core in cores if core)]
        )
        return [first, first.in_other_order(), *others]

    def is_apart(self, start: Position, others: Iterable[Position]) -> bool:
        """Whether a search from this start would differ much from all of theirs."""
        return all(
            start.compact != other.compact
            or math.dist(start[:2], other[:2]) >= self.parameters.apart
            for other in others
        )

    def choose(
        self, job: Job, leader: Level, starts: list[Position], size: float
    ) -> Generator[None, None, Choice]:
        """The best of these starts for a level whose tree now has about `size` merge attempts."""
        limit = leader.limit + leader.outside
        if leader.window.cells == job.problem.cells <= self.parameters.central_up_to:
            return (yield from self._by_halving(job, starts, limit, size))
        cells = WindowPolicy(self.parameters).first_size(job.problem, limit, leader.window.cells)
        allowance = min(self.parameters.ranking_share * size, self.parameters.ranking_most) / 2
        for lower in range(job.problem.colour_count, limit - 1):
            trials = _Trials(job, lower, cells, allowance, self.parameters)
            starts = yield from trials.ranked(starts, self.parameters.growth ** (limit - lower))
            if 3 * self.parameters.growth * trials.best > allowance:
                break
        return Choice(starts[0], size, starts)

    def _by_halving(
        self, job: Job, starts: list[Position], limit: int, size: float
    ) -> Generator[None, None, Choice]:
        """The start on a whole pattern whose tree seems smallest, by successive halving.

        Each round drops half of the field, and samples the rest twice as broadly.
        """
        problem, parameters = job.problem, self.parameters

        def size_from(start: Position, breadth: float, budget: Budget = job.budget) -> float:
            trial = Level(problem, problem.whole, limit, start.within(problem.whole))
            return tree_size(budget, trial, int(min(breadth, MOST_BREADTH)))

        first = Budget(max_merges=job.budget.allowance())
        size_from(starts[0], LEAST_BREADTH, first)
        job.budget.spend(first.merges)
        trials = parameters.halving_share * size / parameters.halving_rounds / max(1, first.merges)
        starts, sizes = starts[: int(min(parameters.halving_starts, max(1, trials)))], {}
        while len(starts) > 1:
            for start in starts:
                sizes[start] = size_from(start, LEAST_BREADTH * trials / len(starts))
                yield
            starts = sorted(starts, key=sizes.__getitem__)[: len(starts) // 2]
        return Choice(starts[0], sizes.get(starts[0], size))


class _Trials:
    """Searches from several starts at one low limit. Each is cut off soon after the best."""

    def __init__(
        self, job: Job, limit: int, cells: int, allowance: float, parameters: Parameters
    ) -> None:
        self._job, self._limit, self._cells, self._parameters = job, limit, cells, parameters
        self._costs: dict[Position, float] = {}
        self._spent, self._allowance, self.best = 0, allowance, allowance

    def ranked(
        self, starts: list[Position], growth: float
    ) -> Generator[None, None, list[Position]]:
        """The starts by their trees, as far as it pays for one that is `growth` times bigger."""
        parameters, costs = self._parameters, self._costs
        for start in starts:
            yield from self._try(start)
            too_easy = len(costs) == 1 and self.best < parameters.least_trial
            worth = min(self._allowance, parameters.ranking_share * self.best * growth)
            if too_easy or self._spent > worth:
                break
        two_best = sorted(costs, key=costs.__getitem__)[:2] if len(costs) > 1 else []
        for start in two_best:
            if start.in_other_order() not in costs:
                yield from self._try(start.in_other_order())
        return list(dict.fromkeys([*sorted(costs, key=costs.__getitem__), *starts]))

    def _try(self, start: Position) -> Steps:
        problem = self._job.problem
        window = around(problem.colours, start, self._cells)
        limit = self._limit - problem.tiles_outside(problem.window(window))
        trial = Level(problem, window, limit, start.within(window))
        yield from trial.attempt(self._job.budget, self._parameters.trial_slack * self.best)
        self._costs[start] = trial.merges if trial.refuted else math.inf
        self._spent += trial.merges + self._parameters.trial_set_up
        self.best = min(self.best, self._costs[start])
