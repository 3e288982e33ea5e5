"""After a search, a quick look at whether another corner would save many tiles."""

from pats_exact.choices import Notify, silent
from pats_exact.model.partitions import result_of
from pats_exact.model.question import Question
from pats_exact.model.result import Result
from pats_exact.model.unfinished import Interrupted
from pats_exact.runtime.interrupts import deferred
from pats_exact.search.budget import Budget
from pats_exact.search.framing import looks_like_noise
from pats_exact.solving.options import Options
from pats_exact.solving.race import Race
from pats_exact.solving.rotations import distinct_rotations
from pats_exact.solving.smallest import Smallest
from pats_exact.wording import plural

_FAR_BETTER = 0.9
_LOOK_SHARE, _MOST_LOOK = 0.03, 0.75  # of the time limit, and in seconds
_LOOK_CELLS = range(37, 300_000)


def look_seconds(question: Question, options: Options) -> float:
    """The time to set aside for the look; none where it is pointless."""
    is_free = (options.rotate, options.enough, options.max_merges) == (None, None, None)
    if not (is_free and options.traits.looks_at_rotations) or options.notify is silent:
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
    enough, others = int(_FAR_BETTER * result.tile_count), distinct_rotations(result.question)[1:]
    if not (enough and others):
        return
    budget = Budget(min(seconds, _MOST_LOOK))
    with deferred(budget.stop):
        race = Race(others, Options(enough=enough), Smallest(), budget)
        race.run()
        best = race.leader
        if best.bounds.upper <= enough:
            turned = result_of(best.bounds.incumbent.partition, best.question, best.bounds.lower)
            turn = f"turned {best.question.rotation} degrees anticlockwise"
            tiles = plural(turned.tile_count, "tile")
            notify(f"{turn}, this pattern grows from {tiles}; try --rotate best")
    if budget.stop.is_set():
        raise Interrupted(result)
