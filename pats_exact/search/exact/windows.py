"""Where a level's window lies, and how it grows.

The seed is free, so a tile set for a pattern also grows each rectangle in it: a level that is
refuted on a window is refuted for the whole. A search works outward from its start, so its tree
hardly grows with the window, but each node costs more. A window is therefore kept small until it
turns out to have a solution.
"""

import math
from collections.abc import Generator, Sequence
from typing import NamedTuple

from pats_exact.model.grids import Grid, Window
from pats_exact.search.board import setup as board
from pats_exact.search.compiling.frames import FOUND, Frames
from pats_exact.search.ledger import Ledger

# Cells. The first five fill the board kernel's vectors, and the others are for the lattice kernel.
_SIZES = (64, 96, 128, 192, board.MAX_CELLS, 64**2, 256**2, 1024**2, 2**31)
_CELLS_PER_SQUARED_TILE = 0.75  # with fewer, even noise mostly has a solution
_SIDES = ((0, 1), (1, 0), (0, -1), (-1, 0))
_KEPT = 0.5  # of the way to a solution; the rest mostly concerns the window's rim
_PATIENCE = 5_000  # merge attempts


class Spot(NamedTuple):
    """A cell of the pattern, on which a search starts."""

    x: int
    y: int

    def within(self, window: Window) -> int:
        return (self.y - window.y) * window.width + self.x - window.x

    @classmethod
    def of(cls, window: Window, cell: int) -> "Spot":
        return cls(window.x + cell % window.width, window.y + cell // window.width)


def size_for(limit: int, cells: int = 0) -> int:
    """The size of window that a level begins with, if one of so many cells was needed before."""
    least = _CELLS_PER_SQUARED_TILE * limit**2 if limit <= board.MAX_TILES else board.MAX_CELLS + 1
    return next(size for size in _SIZES if size >= max(least, cells))


def around(colours: Grid, spot: Spot, cells: int) -> Window:
    """A window of at most so many cells, as square and as central to the spot as may be."""
    rows, columns = colours.shape
    width = min(columns, max(round(math.sqrt(cells)), cells // rows))
    height = min(rows, cells // width)
    x = min(max(0, spot.x - (width - 1) // 2), columns - width)
    return Window(x, min(max(0, spot.y - (height - 1) // 2), rows - height), width, height)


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


def grown(
    ledger: Ledger, window: Window, limit: int, found: Frames
) -> Generator[None, None, Window]:
    """The smallest larger window in which the solution at the end of these frames fails.

    Each size is tried evenly, and then toward each side alone. If the solution outlasts the
    board, the largest even window is taken.
    """
    colours, even = ledger.colours, window
    for size in (size for size in _SIZES if size > window.cells and board.fits(size, limit)):
        shapes = [_filled_out(colours, window, sides, size) for sides in (_SIDES, *zip(_SIDES))]
        for larger in dict.fromkeys(shapes):
            if larger != window and not _carries_on(ledger, window, limit, found, larger):
                return larger
            yield
        even = shapes[0]
    if even != window:
        return even
    centre = Spot(window.x + window.width // 2, window.y + window.height // 2)
    return around(colours, centre, size_for(0, max(window.cells, board.MAX_CELLS) + 1))


def _carries_on(ledger: Ledger, window: Window, limit: int, found: Frames, larger: Window) -> bool:
    """Whether the larger window soon has a solution that begins as this one does."""
    path = board.path_of(window.of(ledger.colours), found)[: int(_KEPT * len(found)) + 1]
    path[:, 0] = [Spot.of(window, cell).within(larger) for cell in path[:, 0].tolist()]
    colours = larger.of(ledger.colours)
    search = board.BoardSearch(colours, limit, board.following(colours, path))
    outcome, merges = search.run(min(ledger.allowance(), _PATIENCE))
    ledger.spend(merges)
    return outcome == FOUND
