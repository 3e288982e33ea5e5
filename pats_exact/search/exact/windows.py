"""The policy that says where a level's window lies, and how it grows.

The seed is free, so a tile set for a pattern also grows each rectangle in it: a level that is
refuted on a window is refuted for the whole. A search works outward from its start, so its tree
hardly grows with the window, but each node costs more. A window is therefore kept small until it
turns out to have a solution.
"""

import math
from collections.abc import Generator, Sequence
from dataclasses import dataclass
from typing import NamedTuple

from pats_exact.compiling.frames import FOUND, Frames
from pats_exact.model.grids import Grid, Window
from pats_exact.model.problem import Problem
from pats_exact.search.board import setup as board
from pats_exact.search.bounds import Start
from pats_exact.search.exact.parameters import Parameters
from pats_exact.search.job import Job
from pats_exact.search.levels.level import Level

# Cells. Up to its most, they fill the board kernel's vectors, and the others are for the lattice
# kernel.
_SIZES = (64, 96, 128, 192, 256, 384, 576, board.MAX_CELLS, 64**2, 256**2, 1024**2, 2**31)
_SIDES = ((0, 1), (1, 0), (0, -1), (-1, 0))


class Position(NamedTuple):
    """A start that is placed in the whole pattern, so that any window around it can have it."""

    x: int
    y: int
    compact: bool = False

    def within(self, window: Window) -> Start:
        return Start((self.y - window.y) * window.width + self.x - window.x, self.compact)

    @classmethod
    def of(cls, window: Window, start: Start) -> "Position":
        y, x = divmod(start.cell, window.width)
        return cls(window.x + x, window.y + y, start.compact)

    def in_other_order(self) -> "Position":
        return self._replace(compact=not self.compact)

    @classmethod
    def middle_of(cls, window: Window) -> "Position":
        return cls(window.x + (window.width - 1) // 2, window.y + (window.height - 1) // 2)


def size_holding(cells: float) -> int:
    """The least of the usual sizes of window that has so many cells."""
    return next(size for size in _SIZES if size >= cells)


def around(colours: Grid, start: Position, cells: int) -> Window:
    """A window of at most so many cells, as square and as central to the start as may be."""
    rows, columns = colours.shape
    width = min(columns, max(round(math.sqrt(cells)), cells // rows))
    height = min(rows, cells // width)
    x = min(max(0, start.x - (width - 1) // 2), columns - width)
    return Window(x, min(max(0, start.y - (height - 1) // 2), rows - height), width, height)


def _filled_out(
    colours: Grid, window: Window, sides: Sequence[tuple[int, int]], size: int
) -> Window:
    """The window with rows and columns added on these sides in turn, up to so many cells."""
    rows, columns = colours.shape
    while True:
        before = window
        for dx, dy in sides:
            x, y = max(0, window.x + min(0, dx)), max(0, window.y + min(0, dy))
            right = min(columns, window.x + window.width + max(0, dx))
            top = min(rows, window.y + window.height + max(0, dy))
            if (wider := Window(x, y, right - x, top - y)).cells <= size:
                window = wider
        if window == before:
            return window


@dataclass(frozen=True)
class WindowPolicy:
    parameters: Parameters

    def first_size(self, problem: Problem, limit: int, needed: int = 0) -> int:
        """The cells that a level begins with, if so many were `needed` before.

        That goes with the tiles beyond one for each colour, counted as if there were two colours.
        """
        tiles = limit - problem.colour_count + 2
        usual = min(
            self.parameters.cells_per_squared_tile * tiles**2, self.parameters.largest_first
        )
        return size_holding(max(usual, needed))

    def grown(self, job: Job, level: Level, found: Frames) -> Generator[None, None, Window]:
        """The smallest larger window in which the level's solution, at the end of `found`, fails.

        Each size is tried evenly, and then toward each side alone. If the solution outlasts the
        board, the largest even window is taken.
        """
        colours, window, even = job.problem.colours, level.window, level.window
        for size in _SIZES:
            if window.cells < size <= board.MAX_CELLS:
                shapes = [_filled_out(colours, window, s, size) for s in (_SIDES, *zip(_SIDES))]
                for larger in dict.fromkeys(shapes):
                    if larger != window and not self._carries_on(job, level, found, larger):
                        return larger
                    yield
                even = shapes[0]
        if even != window:
            return even
        centre = Position(window.x + window.width // 2, window.y + window.height // 2)
        return around(colours, centre, size_holding(max(window.cells, board.MAX_CELLS) + 1))

    def _carries_on(self, job: Job, level: Level, found: Frames, larger: Window) -> bool:
        """Whether the larger window soon has a solution that begins as this one does."""
        problem, window = job.problem.window(larger), level.window
        limit = level.limit + level.outside - job.problem.tiles_outside(problem)
        if not (level.on_board and board.fits(problem, limit)):
            return False
        kept = int(self.parameters.path_kept * len(found)) + 1
        path = board.path_of(level.problem, found)[:kept]
        path[:, 0] = [
            Position.of(window, Start(cell)).within(larger).cell for cell in path[:, 0].tolist()
        ]
        search = board.BoardSearch(problem, limit, board.following(problem, path))
        outcome, merges = search.run(min(job.budget.allowance(), self.parameters.growth_patience))
        job.budget.spend(merges)
        return outcome == FOUND
