"""How much work is left of a level, by Knuth's estimate. Only the board kernel has one."""

import time

from pats_exact.search.board import setup as board
from pats_exact.search.budget import Budget
from pats_exact.search.levels.level import Level

LEAST_BREADTH, FORECAST_BREADTH, MOST_BREADTH = 100, 1000, 10_000
"""Nodes that are sampled at each depth."""
_MOST_SAMPLED = 16  # subproblems
_TIMED_MERGES = 30_000


def tree_size(budget: Budget, level: Level, breadth: int = LEAST_BREADTH) -> float:
    """The estimated merge attempts that are left of a level on the board kernel."""
    left, size = level.left() or [], 0.0
    sample = left[:: len(left) // _MOST_SAMPLED + 1]
    for frames in sample:
        sampler = board.Sampler(level.problem, level.limit, frames)
        share = max(LEAST_BREADTH // 2, breadth // len(sample))
        part, merges = sampler.estimate(share, budget.allowance(), seed=breadth)
        budget.spend(merges)
        size += part * len(left) / len(sample)
    return size


def seconds_to_finish(level: Level) -> float:
    """About how long one worker needs for the same."""
    size = tree_size(Budget(), level, FORECAST_BREADTH)
    search, started = board.BoardSearch(level.problem, level.limit, level.root), time.perf_counter()
    merges = search.run(_TIMED_MERGES)[1]
    return size * (time.perf_counter() - started) / max(1, merges)
