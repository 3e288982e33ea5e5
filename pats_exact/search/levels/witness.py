"""Looks for a small window that gives the same bound as a witness, to keep a certificate short."""

from collections.abc import Callable, Iterator

from pats_exact.model.grids import Grid, Window
from pats_exact.model.problem import Problem
from pats_exact.search.bounds import Witness
from pats_exact.search.budget import Budget
from pats_exact.search.framing import distinct, fitted, varied_windows
from pats_exact.search.levels.level import Level

_SIDES = (2, 3, 4, 5, 6, 7, 8, 10, 12, 16)
_PER_SIZE = 16
_MERGES = 3_000_000  # for each window


def smallest_witness(
    problem: Problem, known: Witness, anywhere: bool, give_up: Callable[[], bool]
) -> Witness:
    """A smaller witness that does as much, or else the known one.

    It is sought `anywhere` in the pattern, or only inside the known one.
    """
    ground = problem if anywhere else problem.window(known.window)
    own = problem.window(known.window)
    too_few = known.refuted + ground.tiles_outside(own)

    def first_witness(windows: Iterator[Window]) -> Witness | None:
        for window in windows:
            limit = too_few - ground.tiles_outside(ground.window(window))
            if give_up():
                break
            if window.cells > limit:
                level = Level(ground, window, limit)
                for _ in level.attempt(Budget(), _MERGES):
                    if give_up():
                        break
                if level.refuted:
                    return Witness(window, limit)
        return None

    start = known if anywhere else known._replace(window=ground.whole)
    best = first_witness(_candidates(ground.colours, known.window.cells)) or start
    while smaller := first_witness(best.window.trimmed()):
        best = smaller
    return best if anywhere else best._replace(window=best.window.moved(*known.window[:2]))


def _candidates(colours: Grid, cells: int) -> Iterator[Window]:
    """Varied windows by rising size, and corners, of under so many cells."""
    for side in _SIDES:
        width, height = fitted(colours, side)
        if width * height < cells:
            yield from distinct(colours, varied_windows(colours, width, height), _PER_SIZE)
            yield Window(0, 0, width, height)
    side = 2 * _SIDES[-1]
    while (corner := Window(0, 0, *fitted(colours, side))).cells < cells:
        yield corner
        side *= 2
