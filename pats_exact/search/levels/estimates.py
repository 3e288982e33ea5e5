"""How much work is left of a level, by Knuth's estimate. Only the board kernel has one."""

import math

from pats_exact.search.board import setup as board
from pats_exact.search.budget import Budget
from pats_exact.search.levels.level import Level

LEAST_BREADTH, FORECAST_BREADTH, MOST_BREADTH = 100, 1000, 10_000
"""Nodes that are sampled at each depth."""
_MOST_SAMPLED = 16  # subproblems


def tree_size(
    budget: Budget, level: Level, breadth: int = LEAST_BREADTH, random_seed: int = 0
) -> float:
    """The estimated merge attempts that are left of a level on the board kernel.

    Of many subproblems, evenly spaced ones are sampled.
    """
    if not level.on_board:
        return math.inf
    left, size = [] if level.solutions else level.unfinished(), 0.0
    step = len(left) // _MOST_SAMPLED + 1
    sample = left[random_seed % step :: step]
    for subproblem in sample:
        sampler = board.Sampler(
            level.problem, level.limit, subproblem.frames, compact=subproblem.compact
        )
        if subproblem.failures is not None:
            sampler.adopt_failures(subproblem.failures)
        share = max(LEAST_BREADTH // 2, breadth // len(sample))
        part, merges = sampler.estimate(
            share, budget.allowance(), random_seed=breadth + random_seed
        )
        budget.spend(merges)
        size += part * len(left) / len(sample)
    return size
