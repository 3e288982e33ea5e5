"""Which corner to grow from. A pattern and its mirror image in the diagonal count as one."""

import numpy as np

from pats_exact.choices import ROTATIONS, Notify, silent
from pats_exact.model.grids import ANY, renumbered
from pats_exact.model.partitions import result_of
from pats_exact.model.problem import Problem
from pats_exact.model.question import Question
from pats_exact.model.result import Result
from pats_exact.model.unfinished import Interrupted
from pats_exact.runtime.interrupts import deferred
from pats_exact.search.budget import Budget
from pats_exact.search.framing import looks_like_noise
from pats_exact.solving.options import Options
from pats_exact.solving.race import Race
from pats_exact.solving.run import Run
from pats_exact.wording import plural

_FAR_BETTER = 0.9
_LOOK_SHARE, _MOST_LOOK = 0.03, 0.75  # of the time limit, and in seconds
_LOOK_CELLS = range(37, 300_000)


def distinct_rotations(question: Question, options: Options, budget: Budget) -> list[Run]:
    """Those that are not the same problem as an earlier one, or its mirror image."""
    runs: dict[object, Run] = {}
    for turned in map(question.turned, ROTATIONS):
        key = min(map(_key_of, (turned.problem, turned.problem.transposed())))
        if key not in runs:
            runs[key] = Run(turned, options, budget, f"at {turned.rotation} degrees: ")
    return list(runs.values())


def _key_of(problem: Problem) -> tuple[object, ...]:
    """The same for problems that differ only in the names of their colours."""
    cells = np.where(problem.colours == ANY, ANY, renumbered(problem.colours - ANY))
    return cells.shape, problem.periods, cells.tobytes()


def look_seconds(question: Question, options: Options) -> float:
    """The time to set aside for a quick look at the other rotations; none where it is pointless."""
    free = (options.rotate, options.enough, options.max_merges) == (None, None, None)
    if not (free and options.traits.is_helpful) or options.notify is silent:
        return 0
    if question.periodic or not question.is_rectangle:
        return 0
    if question.problem.cells not in _LOOK_CELLS or looks_like_noise(question.pattern.grid):
        return 0
    return min(_LOOK_SHARE * options.time_limit, _MOST_LOOK)


def remark_on_rotations(result: Result, seconds: float, notify: Notify) -> None:
    """Say so if another rotation gives a tenth fewer tiles in this time.

    Ctrl-C still hands the result on.
    """
    budget, enough = Budget(min(seconds, _MOST_LOOK)), int(_FAR_BETTER * result.tile_count)
    if not (
        enough and (runs := distinct_rotations(result.question, Options(enough=enough), budget)[1:])
    ):
        return
    with deferred(budget.stop):
        (race := Race(runs)).run()
        if (best := race.leader).bounds.upper <= enough:
            tiles = plural(
                result_of(best.bounds.incumbent.partition, best.question, 1).tile_count, "tile"
            )
            turn = f"turned {best.question.rotation} degrees anticlockwise"
            notify(f"{turn}, this pattern grows from {tiles}; try --rotate best")
    if budget.stop.is_set():
        raise Interrupted(result)
