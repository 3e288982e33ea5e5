"""Which corner to grow from. Mirroring in the diagonal keeps the minimum, so four rotations do."""

import logging
import math
from dataclasses import dataclass, replace

import numpy as np

from pats_exact.choices import ROTATIONS, Notify
from pats_exact.model.errors import Interrupted
from pats_exact.model.grids import ANY, renumbered
from pats_exact.model.partitions import regrown
from pats_exact.model.pattern import Pattern
from pats_exact.model.problem import Problem
from pats_exact.model.question import Question
from pats_exact.model.result import Progress, Result
from pats_exact.model.wording import plural
from pats_exact.runtime.interrupts import deferred
from pats_exact.search.bounds import Bounds
from pats_exact.search.budget import Budget
from pats_exact.search.framing import looks_like_noise
from pats_exact.solving.options import Options
from pats_exact.solving.run import Run, Setting

_FIRST_SECONDS, _FIRST_MERGES = 0.2, 20_000
_GROWTH = 4
_FAR_BETTER = 0.9
_LEAST_LOOK, _MOST_LOOK = 0.25, 1.0  # seconds for each rotation
_LOOK_SHARE = 0.02  # of the search, for each
_LOOK_CELLS = range(37, 300_000)
_NOW_ROTATED = "what follows is about the pattern rotated by %d degrees"

_log = logging.getLogger(__name__)


@dataclass(frozen=True, eq=False)
class Rotation:
    degrees: int
    run: Run

    @property
    def bounds(self) -> Bounds:
        return self.run.job.bounds

    @property
    def standing(self) -> tuple[int, int, int]:
        """The fewest tiles first, then the nearest to a proof, then the least rotation."""
        return self.bounds.upper, -self.bounds.lower, self.degrees

    def __str__(self) -> str:
        lower, upper = self.bounds.lower, self.bounds.upper
        proven = "proven minimal" if lower == upper else f"at least {lower} are needed"
        return f"at {self.degrees} degrees, {plural(upper, 'tile')} ({proven})"


def distinct_rotations(question: Question, budget: Budget) -> list[Rotation]:
    """Those that are not the same problem as an earlier one, or its mirror image."""
    rotations: dict[object, Rotation] = {}
    for degrees in ROTATIONS:
        turned = question.turned(degrees)
        key = min(map(_key_of, (turned.problem, turned.problem.transposed())))
        if key not in rotations:
            rotations[key] = Rotation(degrees, Run(turned, Budget(stop=budget.stop)))
    return list(rotations.values())


def _key_of(problem: Problem) -> tuple[object, ...]:
    """The same for problems that differ only in the names of their colours."""
    cells = np.where(problem.colours == ANY, ANY, renumbered(problem.colours - ANY))
    return cells.shape, problem.periods, cells.tobytes()


def best_rotation(
    rotations: list[Rotation], options: Options, budget: Budget, setting: Setting
) -> tuple[Rotation, float]:
    """Search the rotations in ever longer rounds; return the winner and the seconds taken.

    A rotation's share falls with its tile count, and it drops out once its bound shows it cannot
    win.
    """
    seconds, size = 0.0, 1 + rotations[0].run.job.problem.cells / 50_000
    total, by_merges = budget.seconds_left, budget.max_merges is not None
    proving = options.method not in ("greedy", "beam")

    def report(state: Progress) -> None:
        if progress := options.progress:
            best = min(rotations, key=lambda rotation: rotation.standing).bounds
            lowest = min(rotation.bounds.lower for rotation in rotations)
            progress(
                Progress(lowest, best.upper, budget.merges + state.merges, seconds + state.seconds)
            )

    length, round_number = size * (_FIRST_MERGES if by_merges else _FIRST_SECONDS), 0
    while weights := _weights(rotations, options.enough):
        left = total - seconds if budget.max_merges is None else budget.max_merges - budget.merges
        last = (
            len(weights) == 1
            or not proving
            or left < (1 + _GROWTH / 2) * length * sum(weights.values())
        )
        unit = left / sum(weights.values()) if last else length
        for rotation, weight in weights.items():
            if rotation in _weights(rotations, options.enough) and not budget.stop.is_set():
                leader, share = min(rotations, key=lambda each: each.standing), unit * weight
                rotation.bounds.aim_at(_goal(rotation, leader, options), options.enough or 0)
                if by_merges:
                    rotation.run.renew(total - seconds, int(share))
                else:
                    rotation.run.renew(min(share, total - seconds), None)
                start = None if round_number else options.warm_start
                seed = options.seed + round_number
                own = replace(options, seed=seed, warm_start=start, progress=report)
                _log.info(_NOW_ROTATED, rotation.degrees)
                seconds += rotation.run.search(own, setting)
                budget.spend(rotation.run.job.budget.merges)
        # If a rotation has dropped out, its time is left over.
        unchanged = _weights(rotations, options.enough).keys() == weights.keys()
        if budget.stop.is_set() or seconds >= total or not proving or (unchanged and last):
            break
        length, round_number = _GROWTH * length, round_number + 1
    winner = min(rotations, key=lambda rotation: rotation.standing)
    options.notify(f"{winner.degrees} degrees won: {'; '.join(map(str, rotations))}")
    return winner, round(seconds, 6)


def _goal(rotation: Rotation, leader: Rotation, options: Options) -> float:
    """The lower bound from which a rotation is of no more interest."""
    beaten = math.inf if rotation is leader else leader.bounds.upper
    return beaten if options.enough is None else min(beaten, options.enough + 1)


def _weights(rotations: list[Rotation], enough: int | None) -> dict[Rotation, float]:
    """The rotations that are still open, the most promising first."""
    leader, *others = sorted(rotations, key=lambda rotation: rotation.standing)
    fewest = leader.bounds.upper
    if enough is not None and fewest <= enough:
        return {}
    useless = fewest if enough is None else enough + 1
    open_rotations = (rotation for rotation in (leader, *others) if rotation.bounds.lower < useless)
    return {
        rotation: max(0.1, (fewest / rotation.bounds.upper) ** 4) for rotation in open_rotations
    }


def look_seconds(pattern: Pattern, options: Options) -> float:
    """The time to set aside for a quick look at the other rotations; none where it is pointless.

    It is set aside whether or not anybody listens, so that `--quiet` changes no result.
    """
    plain = options.method == "auto" and options.max_merges is None and not options.periodic
    wanted = plain and options.rotate is None and options.enough is None
    if not wanted or pattern.grid.size not in _LOOK_CELLS or looks_like_noise(pattern.grid):
        return 0
    return 3 * min(_look_after(options.time_limit), options.time_limit / 30)


def _look_after(seconds: float) -> float:
    return min(max(_LOOK_SHARE * seconds, _LEAST_LOOK), _MOST_LOOK)


def remark_on_rotations(result: Result, seconds: float, notify: Notify) -> None:
    """Say so if another rotation quickly gives a tenth fewer tiles.

    Ctrl-C still hands the result on.
    """
    budget = Budget(min(seconds, 3 * _look_after(result.stats.seconds)))
    with deferred(budget.stop):
        if rotation := _far_better_rotation(result, budget):
            notify(
                f"turned {rotation.degrees} degrees anticlockwise, this pattern grows from"
                f" {plural(rotation.bounds.upper, 'tile')}; try --rotate best"
            )
    if budget.stop.is_set():
        raise Interrupted(result)


def _far_better_rotation(result: Result, budget: Budget) -> Rotation | None:
    enough = int(_FAR_BETTER * result.tile_count)
    others = distinct_rotations(result.question, budget)[1:]
    for index, rotation in enumerate(others):
        rotation.bounds.aim_at(enough + 1)
        rotation.run.renew(budget.seconds_left / (len(others) - index), None)
        _log.info(_NOW_ROTATED, rotation.degrees)
        rotation.run.search(Options(), Setting())
        if rotation.bounds.upper <= enough:
            regrown(rotation.bounds.incumbent.partition, rotation.run.question)
            return rotation
    return None
