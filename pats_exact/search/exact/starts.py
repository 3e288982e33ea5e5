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
from pats_exact.search.budget import Budget
from pats_exact.search.exact.parameters import Parameters
from pats_exact.search.exact.windows import Position, WindowPolicy, around
from pats_exact.search.framing import distinct, fitted, varied_windows
from pats_exact.search.job import Job
from pats_exact.search.levels.estimates import (
    FORECAST_BREADTH,
    LEAST_BREADTH,
    MOST_BREADTH,
    tree_size,
)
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
            return [Position.of(problem.whole, cell) for cell in board.central_cells(colours)]
        ranks = (varied_windows(colours, *fitted(colours, side)) for side in parameters.core_sides)
        cores = chain(*zip_longest(*(distinct(colours, r, parameters.candidates) for r in ranks)))
        return list(dict.fromkeys(Position.middle_of(core) for core in cores if core))

    def is_apart(self, start: Position, others: Iterable[Position]) -> bool:
        """Whether a search from this start would differ much from all of theirs."""
        return all(math.dist(start, other) >= self.parameters.apart for other in others)

    def choose(
        self, job: Job, leader: Level, starts: list[Position], size: float
    ) -> Generator[None, None, Choice]:
        """The best of these starts for a level whose tree now has about `size` merge attempts."""
        if leader.window.cells == job.problem.cells <= self.parameters.central_up_to:
            return (yield from self._by_halving(job, starts, leader.limit, size))
        cells = WindowPolicy(self.parameters).first_size(leader.limit, leader.window.cells)
        ranking = yield from self._ranked(job, starts, leader.limit, cells, size)
        choice = yield from self._checked(job, ranking, leader, cells, size)
        return choice._replace(ranking=ranking)

    def _ranked(
        self, job: Job, starts: list[Position], limit: int, cells: int, size: float
    ) -> Generator[None, None, list[Position]]:
        """The starts by the size of their trees at lower limits, on so many cells."""
        parameters, growth = self.parameters, self.parameters.growth
        allowance, best = min(parameters.ranking_share * size, parameters.ranking_most) / 2, 0.0
        for lower in range(job.problem.corner(256).colour_count, limit - 1):
            if 3 * growth * best > allowance:
                break
            costs: dict[Position, float] = {}
            spent, best = 0, allowance
            for start in starts:
                trial = _trial(job.problem, start, lower, cells)
                yield from trial.attempt(job.budget, parameters.trial_slack * best)
                costs[start] = trial.merges if trial.refuted else math.inf
                spent += trial.merges + parameters.trial_set_up
                best = min(best, costs[start])
                too_easy = len(costs) == 1 and best < parameters.least_trial
                worth = min(allowance, parameters.ranking_share * best * growth ** (limit - lower))
                if too_easy or spent > worth:
                    break
            starts = sorted(costs, key=costs.__getitem__) + starts[len(costs) :]
        return starts

    def _checked(
        self, job: Job, ranking: list[Position], leader: Level, cells: int, size: float
    ) -> Generator[None, None, Choice]:
        """The first of the ranked starts whose tree is not far bigger than another's.

        Where a part of the pattern is nearly solvable, a start can fall off from limit to limit.
        One near the leader's is known to need so many cells, which makes its nodes cost more.
        """
        parameters, limit = self.parameters, leader.limit
        present = [] if leader.start is None else [Position.of(leader.window, leader.start)]
        fresh_cells = WindowPolicy(parameters).first_size(limit)
        price = (parameters.node_price + cells) / (parameters.node_price + fresh_cells)
        sizes: dict[Position, float] = {}
        breadth = int(min(size * parameters.breadth_per_merge, FORECAST_BREADTH))
        for start in ranking if breadth >= LEAST_BREADTH else ():
            if len(sizes) < parameters.finalists and self.is_apart(start, sizes):
                sizes[start] = tree_size(
                    job.budget, _trial(job.problem, start, limit, cells), breadth
                )
                if not self.is_apart(start, present):
                    sizes[start] *= price
                yield
        enough = parameters.far_bigger * min(sizes.values(), default=0)
        good = (Choice(start, each) for start, each in sizes.items() if each <= enough)
        return next(good, Choice(ranking[0], size))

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

        size_from(starts[0], LEAST_BREADTH, first := Budget(max_merges=job.budget.allowance()))
        job.budget.spend(first.merges)
        trials = parameters.halving_share * size / parameters.halving_rounds / max(1, first.merges)
        starts, sizes = starts[: int(min(parameters.halving_starts, max(1, trials)))], {}
        while len(starts) > 1:
            for start in starts:
                sizes[start] = size_from(start, LEAST_BREADTH * trials / len(starts))
                yield
            starts = sorted(starts, key=sizes.__getitem__)[: len(starts) // 2]
        return Choice(starts[0], sizes.get(starts[0], size))


def _trial(problem: Problem, start: Position, limit: int, cells: int) -> Level:
    window = around(problem.colours, start, cells)
    return Level(problem, window, limit, start.within(window))
