"""Sets up the board kernel for one pattern and one tile limit."""

import math
from functools import lru_cache

import numpy as np
from numpy.typing import NDArray

from pats_exact.model.grids import Cells, Grid, renumbered
from pats_exact.model.problem import Problem
from pats_exact.search.board import kernel
from pats_exact.search.board.state import FREE, OUTPUT, RIM, grid_type, node_type
from pats_exact.search.board.state import MAX_CELLS as MAX_CELLS
from pats_exact.search.board.state import MAX_TILES as MAX_TILES
from pats_exact.search.board.state import SMALL as SMALL
from pats_exact.search.compiling.frames import FRAME, LOG_SIZE, WHOLE_TREE, Frames
from pats_exact.search.compiling.jit import aligned_zeros

_SLICE = 200_000  # merge attempts between two returns to Python, on 64 cells
_HOT_SPOT = 12, 16  # failures steer once a cell has one in so many, on a small and a wide board
_NUDGE = 0.4  # moves the start off its cell's centre, so that few distances are equal

# A search branches on the cell of most merit. The weights were fitted to the estimated trees of
# random 8x8 patterns, and their sum must fit a byte.
_OPTIONS = np.arange(16).clip(1)
_OWN_MERIT = 1 + 32 * np.log(15 / _OPTIONS) + 7 * (_OPTIONS == 1)  # by number of options
_TIGHT_NEIGHBOUR = (7, 7, 5, 3)  # for each neighbour that has one option, or two, ...
_COMPANY = ((5, 12, 5), (12, 0, 12), (5, 12, 5))  # for each placed cell around it
_NEARNESS = 60  # at the start, and less by this for each step away:
_STEPS = (3.6, 11)  # once all tiles are there, and before


def fits(problem: Problem, limit: int) -> bool:
    """Whether the board kernel can take this question."""
    return problem.cells <= MAX_CELLS and limit <= MAX_TILES


def starting_at(problem: Problem, limit: int, cell: int) -> Frames:
    """The whole tree, with this cell to be placed first."""
    frames = following(problem.colours, np.array([(cell, 0)]))
    frames["untried"] = limit >= problem.colour_count
    return frames


def following(colours: Grid, path: Cells) -> Frames:
    """The subtree at the end of a path, which has a cell and a tile for each step."""
    (height, width), (cells, tiles) = colours.shape, path.T
    frames = np.zeros(len(path), FRAME)
    frames["cell"] = cells % width * height + cells // width if _is_mirrored(colours) else cells
    frames["taken"], frames["untried"][-1] = tiles, 1 << tiles[-1]
    return frames


def path_of(colours: Grid, frames: Frames) -> Cells:
    """The path that these frames have taken."""
    (height, width), cells = colours.shape, frames["cell"]
    cells = cells % height * width + cells // height if _is_mirrored(colours) else cells
    return np.stack([cells, frames["taken"]], axis=1)


def central_cells(colours: Grid) -> list[int]:
    """The cells, by how near the centre a search that starts on them is."""
    (y, x), (height, width) = np.indices(colours.shape), colours.shape
    distance = np.hypot(x + _NUDGE - (width - 1) / 2, y + _NUDGE - (height - 1) / 2)
    return list(map(int, np.argsort(distance, axis=None, kind="stable")))


def _is_mirrored(colours: Grid) -> bool:
    """A row must be shorter than the rim. Mirroring in the diagonal changes no answer."""
    return bool(colours.shape[1] >= RIM)


@lru_cache(maxsize=64)
def _plain_grid(height: int, width: int, room: int) -> NDArray[np.void]:
    """The part of the kernel's grid that depends on the shape alone."""
    cells = height * width
    y, x = np.divmod(np.arange(cells), width)
    grids = np.zeros(1, grid_type(room))
    grid = grids[0]
    grid["width"], grid["cells"] = width, cells
    grid["west_shore"][:cells][x == 0] = grid["east_shore"][:cells][x == width - 1] = 0xFF
    grid["beyond"][cells:] = grid["west_shore"][cells:] = 0xFF
    for side, (dx, dy) in enumerate(((0, 1), (1, 0), (0, -1), (-1, 0))):
        inside = (x + dx >= 0) & (x + dx < width) & (y + dy >= 0) & (y + dy < height)
        grid["near"][:cells, side] = inside * (RIM + (y + dy) * width + x + dx)
    dx, dy = ((each - each[:, None]).clip(-2, 2) + 2 for each in (x, y))
    grid["halo"][:cells, :cells] = np.pad(_COMPANY, 1)[dy, dx]
    grid["merits"][0], grid["merits"][1, 1:5] = _OWN_MERIT, _TIGHT_NEIGHBOUR
    return grids


def _blank_nodes(count: int, room: int) -> NDArray[np.void]:
    nodes = aligned_zeros((count,), node_type(room))
    nodes["tile"] = FREE
    return nodes


class BoardSearch:
    """A resumable search for partitions of at most `limit` parts, outward from its first cell.

    With `patience`, new tiles are held back (see `probes.py`), and exhaustion proves nothing.
    """

    _ROOMS: tuple[int, ...] = (SMALL, MAX_CELLS)

    def __init__(
        self, problem: Problem, limit: int, frames: Frames = WHOLE_TREE, patience: int = 0
    ) -> None:
        colours = problem.colours
        if not fits(problem, limit):
            raise ValueError(f"{colours.size} cells and {limit} tiles do not fit the board kernel")
        frames = frames if len(frames) else starting_at(problem, limit, central_cells(colours)[0])
        self._colours, self._mirrored = colours, _is_mirrored(colours)
        colours = colours.T if self._mirrored else colours
        self._shape = height, width = colours.shape
        flat, cells = renumbered(colours).ravel(), colours.size
        room = next(room for room in self._ROOMS if room >= cells)

        self._grid = aligned_zeros((1,), grid_type(room))
        self._grid.view(np.uint8)[:] = _plain_grid(height, width, room).view(np.uint8)
        grid = self._grid[0]
        grid["colour"][RIM : RIM + cells] = flat % MAX_TILES  # with more, the tree is empty
        y, x = np.divmod(np.arange(cells), width)
        start = frames["cell"][0] % cells
        distance = np.hypot(x - x[start] - _NUDGE, y - y[start] - _NUDGE)
        nearness = _NEARNESS - np.outer(_STEPS, distance)
        grid["bias"][:, :cells] = grid["nearness"][:, :cells] = nearness.clip(0)
        grid["limit"], grid["patience"] = limit, patience
        grid["hot_spot"] = _HOT_SPOT[cells > SMALL]

        self._nodes = _blank_nodes(cells + 2, room)
        root, alone = self._nodes[0], 1 << np.arange(MAX_TILES)
        root["takers"][:, :OUTPUT] = root["givers"][:, OUTPUT:] = alone
        root["free"], root["spare"] = cells, limit - flat.max() - 1
        self._frames = np.zeros(cells + 2, FRAME)
        self._frames[: len(frames)] = frames
        self._replay = len(frames)
        self._log = np.empty(LOG_SIZE, np.uint8)
        self._slice = _SLICE * SMALL // max(SMALL, cells)

    def run(self, merges: int, effort: float = 1, nodes: int = LOG_SIZE) -> tuple[int, int]:
        """Search on for at most `effort` slices; return the outcome and the merge attempts."""
        budget, log = min(merges, int(effort * self._slice)), self._log[:nodes]
        self._grid["merges"] = self._grid["logged"] = 0
        replay, self._replay = self._replay, 0
        outcome = kernel.search(self._grid, self._nodes, self._frames, log, replay, budget)
        return outcome, int(self._grid["merges"][0])

    @property
    def root(self) -> int:
        """The first cell to be placed."""
        return int(self._unmirrored(self._frames["cell"][:1])[0])

    def logged(self) -> Cells:
        """The cell of each node that the last run opened."""
        return self._unmirrored(self._log[: self._grid["logged"][0]])

    def path(self) -> Cells:
        """The cell and the tile of each step to the top frame."""
        return path_of(self._colours, self.frames()[:-1])

    def _unmirrored(self, cells: Cells) -> Cells:
        height, width = self._shape
        return cells % width * height + cells // width if self._mirrored else cells

    @property
    def failures(self) -> Cells:
        """How often each cell has run out of options. This steers the search."""
        counts: Cells = self._grid["failures"][0].copy()
        return counts

    def adopt_failures(self, counts: Cells) -> None:
        """Go on from what another search of the same tree has learnt."""
        self._grid["failures"] = counts
        self._grid["all_failures"], self._grid["next_review"] = counts.sum(), 0

    def frames(self) -> Frames:
        """What is left to search after a run."""
        return self._frames[: self._grid["depth"][0] + 1].copy()

    def partition(self) -> Grid:
        """The part of each cell in the solution just found."""
        tiles = self._nodes["tile"][self._grid["depth"][0] + 1, RIM:]
        parts: Grid = tiles[: self._grid["cells"][0]].reshape(self._shape).astype(np.int32)
        return parts.T if self._mirrored else parts


class Sampler(BoardSearch):
    """Sizes up a tree without searching it. One compiled form serves boards of every size."""

    _ROOMS = (MAX_CELLS,)

    def estimate(self, breadth: int, most: float = math.inf, seed: int = 0) -> tuple[float, int]:
        """About how many merge attempts the tree has, and how many it took to say so.

        This is Knuth's estimate, with `breadth` nodes kept at each depth in place of one. It
        is infinite if `most` attempts would not be enough to make it.
        """
        self.run(0)
        grid, count = self._grid.copy(), self._grid["depth"][0] + 1
        grid["random"], room = seed, max(breadth, count) + 1
        nodes = [_blank_nodes(room, MAX_CELLS) for _ in range(2)]
        frames = [np.zeros(room, FRAME) for _ in range(2)]
        nodes[0][:count], frames[0][:count] = self._nodes[:count], self._frames[:count]
        total, weight, spent = 0.0, 1.0, 0
        while count:
            if spent + count * MAX_TILES > most:
                return math.inf, spent
            children = kernel.sample(grid, nodes[0][:count], frames[0], nodes[1], frames[1])
            total += weight * (int(grid["merges"][0]) - spent)
            spent, count = int(grid["merges"][0]), min(children, room - 1)
            weight *= children / max(1, count)
            nodes.reverse()
            frames.reverse()
        return total, spent
