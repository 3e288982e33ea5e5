"""The policy that shares the work on one tile limit among several windows.

One level leads, and all workers share its tree. Search times have heavy tails, so once the leader
has overrun its estimate, alternatives that start elsewhere get work too.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

from pats_exact.search.exact.parameters import Parameters
from pats_exact.search.levels.level import Level

_LARGEST_ESTIMATE = 2.0**80


class Choice(NamedTuple):
    level: Level | None
    """The level that is furthest behind its share."""
    open_another: bool
    """Whether a new alternative would be further behind still."""


@dataclass(frozen=True)
class AlternativePolicy:
    parameters: Parameters

    def quota(self, estimate: float) -> float:
        """The work that a level gets before the others are considered again."""
        leeway = self.parameters.quota_per_estimate * min(estimate, _LARGEST_ESTIMATE)
        return max(self.parameters.first_quota, leeway)

    def work_of(self, level: Level, merges: int) -> int:
        """So many of a level's merge attempts, in those of the board kernel."""
        return merges if level.on_board else merges * self.parameters.lattice_price

    def choose(self, levels: Sequence[Level], estimate: float) -> Choice:
        """The n-th level gets 1 / n ** 1.5 of the work that the first one gets.

        A level that has a solution already, or that is too big for the board, is likelier to give
        a tile set than a bound. Those are ranked apart, from second place.
        """
        exponent, quota = self.parameters.rank_exponent, self.quota(estimate)
        due, refuting_rank, solving_rank = {}, 1, 2
        for level in levels:
            quotas = self.work_of(level, level.merges) // quota + 1 + (level.solutions // 2) ** 2
            if level.on_board and not level.solutions:
                due[level] = quotas * refuting_rank**exponent
                refuting_rank += 1
            else:
                due[level] = quotas * solving_rank**exponent
                solving_rank += 1
        soonest = min(due.values(), default=math.inf)
        return Choice(
            min(due, key=due.__getitem__, default=None), soonest > refuting_rank**exponent
        )
