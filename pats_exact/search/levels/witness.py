"""Looks for a small window that already needs all the tiles, to keep a certificate short."""

from collections.abc import Callable, Iterator

from pats_exact.model.grids import Grid, Window
from pats_exact.model.problem import Problem
from pats_exact.search.budget import Budget
from pats_exact.search.framing import distinct, fitted, varied_windows
from pats_exact.search.levels.level import Level

_SIDES = (2, 3, 4, 5, 6, 7, 8, 10, 12, 16)
_PER_SIZE = 16
_MERGES = 3_000_000  # for each window


def smallest_witness(
    problem: Problem, tiles: int, known: Window, give_up: Callable[[], bool]
) -> Window:
    """A window on which `tiles - 1` tiles are refuted; the `known` one if no smaller is found."""

    def needs_all(window: Window) -> bool:
        level = Level(problem, window, tiles - 1)
        if level.problem.colour_count >= tiles:
            return True
        for _ in level.attempt(Budget(), _MERGES):
            if give_up():
                break
        return level.refuted

    def first_witness(windows: Iterator[Window]) -> Window | None:
        for window in windows:
            if give_up():
                break
            if window.cells >= tiles and needs_all(window):
                return window
        return None

    best = first_witness(_candidates(problem.colours, known.cells)) or known
    while smaller := first_witness(best.trimmed()):
        best = smaller
    return best


def _candidates(colours: Grid, cells: int) -> Iterator[Window]:
    """Varied windows by rising size, and then doubling corners, of under so many cells."""
    for side in _SIDES:
        width, height = fitted(colours, side)
        if width * height < cells:
            yield from distinct(colours, varied_windows(colours, width, height), _PER_SIZE)
    side = 2 * _SIDES[-1]
    while (corner := Window(0, 0, *fitted(colours, side))).cells < cells:
        yield corner
        side *= 2
