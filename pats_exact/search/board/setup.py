"""Sets up the board kernel for one pattern and one tile limit."""

import math
from functools import lru_cache

import numpy as np
from numpy.typing import NDArray

from pats_exact.compiling.frames import FRAME, LOG_SIZE, WHOLE_TREE, Frames
from pats_exact.compiling.jit import aligned_zeros
from pats_exact.model.grids import ANY, UNTIED, Cells, Grid, Size
from pats_exact.model.problem import Problem
from pats_exact.search.board import kernel
from pats_exact.search.board.placement import Placement, placement_of
from pats_exact.search.board.state import (
    FREE,
    RIM,
    SOUTH,
    WALL,
    WEST,
    WIDTHS,
    Form,
    grid_type,
    node_type,
)
from pats_exact.search.board.state import MAX_CELLS as MAX_CELLS
from pats_exact.search.board.state import MAX_TILES as MAX_TILES
from pats_exact.search.board.state import SMALL as SMALL

_SLICE = 200_000  # merge attempts between two returns to Python, on 64 cells
_HOT_SPOT, _BIG_HOT_SPOT = 12, 16  # failures steer once a cell has one in so many
_MANY_COLOURS = 5  # with so many, they steer from the beginning
_EXAMPLE_STEP = 0.5  # cells by which each example counts as further off than the one before
_NUDGE = 0.4  # moves the start off its cell's centre, so that few distances are equal

# A search branches on the cell of most merit. The weights were fitted to the estimated trees of
# random 8x8 patterns, and their sum must fit a byte.
_OPTIONS = np.arange(16).clip(1)
_OWN_MERIT = 1 + 32 * np.log(15 / _OPTIONS) + 7 * (_OPTIONS == 1)  # by number of options
_TIGHT_NEIGHBOUR = (7, 7, 5, 3)  # for each neighbour that has one option, or two, ...
_COMPANY = ((5, 12, 5), (12, 0, 12), (5, 12, 5))  # for each placed cell around it, south row first
_SEED_COMPANY = 22  # for a cell beside a tied position, as if its three tiles were placed
_NEARNESS = 60  # at the start, and less by this for each step away:
_STEPS = (3.6, 11)  # once all tiles are there, and before
# In the compact order, options count for less and placed neighbours for more.
_COMPACT_OWN_MERIT = 1 + 0.6 * _OWN_MERIT
_COMPACT_COMPANY = ((9, 16, 3), (16, 0, 16), (3, 16, 9))


def fits(problem: Problem, limit: int) -> bool:
    """Whether the board kernel can take this question."""
    is_small = problem.cells <= MAX_CELLS and limit <= MAX_TILES
    return is_small and bool(placement_of(problem.sizes) and _width_for(problem, limit))


def _width_for(problem: Problem, limit: int) -> int:
    """The narrowest sets that hold the tiles and the seed's, and the colours and don't-care."""
    ties = 0 if problem.is_plain else 1 + max(int(arm.max()) for arm in problem.ties)
    needed = max(limit + ties, problem.colour_count + int(not problem.is_plain))
    return next((width for width in WIDTHS if width >= needed), 0)


def _placement(sizes: tuple[Size, ...]) -> Placement:
    if not (placement := placement_of(sizes)):
        raise ValueError("the cells do not fit the board kernel")
    return placement


def starting_at(problem: Problem, limit: int, cell: int) -> Frames:
    """The whole tree, with this cell to be placed first."""
    frames = following(problem, np.array([(cell, 0)]))
    frames["untried"] = limit >= max(1, problem.colour_count)
    return frames


def following(problem: Problem, path: Cells) -> Frames:
    """The subtree at the end of a path, which has a cell and a tile for each step."""
    frames, (cells, tiles) = np.zeros(len(path), FRAME), path.T
    frames["cell"] = _placement(problem.sizes).sites[cells]
    frames["taken"], frames["untried"][-1] = tiles, 1 << int(tiles[-1])
    return frames


def path_of(problem: Problem, frames: Frames) -> Cells:
    """The path that these frames have taken."""
    return np.stack([_placement(problem.sizes).cells[frames["cell"]], frames["taken"]], axis=1)


def first_cells(problem: Problem) -> list[int]:
    """The cells, by how good a start each is likely to be: the nearer the centre the better.

    The centre is that of the coloured cells. With a seed that repeats, the corner comes first.
    """
    if not problem.is_rectangle:
        return list(map(int, np.argsort(_remoteness(problem), kind="stable")))
    coloured = problem.colours != ANY
    y, x = np.divmod(np.arange(problem.cells).reshape(coloured.shape), coloured.shape[1])
    counted = coloured if coloured.any() else ~coloured
    distance = np.hypot(x + _NUDGE - x[counted].mean(), y + _NUDGE - y[counted].mean())
    distance[~coloured] += problem.cells
    if any(problem.periods):
        distance[0, 0] = -1
    return list(map(int, np.argsort(distance, axis=None, kind="stable")))


def _remoteness(problem: Problem) -> NDArray[np.floating]:
    """How far a cell of an example lies from where its seed, or else its middle, tells most."""
    example, x, y = problem.places
    across, up = (0, 0) if problem.is_tied else (problem.sides[:, example] - 1) / 2
    return np.asarray(np.hypot(x + _NUDGE - across, y + _NUDGE - up) + _EXAMPLE_STEP * example)


@lru_cache(maxsize=64)
def _uncoloured(
    sizes: tuple[Size, ...], ties: tuple[tuple[int, ...], ...], form: Form, compact: bool
) -> tuple[NDArray[np.void], NDArray[np.void]]:
    """The kernel's grid and its root, as far as they depend on the sizes and the ties alone."""
    (height, width), sites, cell_at, mirrored = _placement(sizes)
    cells, alone = height * width, np.left_shift(1, np.arange(form.width))
    y, x = np.divmod(np.arange(cells), width)
    is_cell = np.pad(cell_at.reshape(height, width) >= 0, 1)
    grids, roots = np.zeros(1, grid_type(form)), np.zeros(1, node_type(form))
    grid, root = grids[0], roots[0]
    grid["width"], grid["cells"], grid["singletons"] = width, cells, alone
    grid["subsets"] = np.array([-(np.arange(16) >> bit & 1) for bit in range(4)])
    grid["west_shore"][:cells][x == 0] = grid["east_shore"][:cells][x == width - 1] = 0xFF
    grid["beyond"][cells:] = grid["west_shore"][cells:] = 0xFF
    grid["beyond"][:cells][cell_at < 0] = 0xFF
    for side, (dx, dy) in enumerate(((0, 1), (1, 0), (0, -1), (-1, 0))):
        inside = is_cell[y + 1 + dy, x + 1 + dx]
        grid["near"][:cells, side] = np.where(inside, RIM + (y + dy) * width + x + dx, 0)
    # There are four halos, by whether a cell has neighbours to its west and to its east.
    halos = np.zeros((2, 2, 2 * form.room + 2 * RIM), np.uint8)
    for (dy, dx), company in np.ndenumerate(np.array(_COMPACT_COMPANY if compact else _COMPANY)):
        kinds = (halos[1:], halos, halos[:, 1:])[dx]
        kinds[..., form.room + RIM + (dy - 1) * width + dx - 1] += np.uint8(company)
    grid["halos"] = halos[..., RIM:-RIM].ravel()
    kind = 2 * (x > 0) + (x < width - 1)
    grid["halo_at"][:cells] = (2 * kind + 1) * form.room - np.arange(cells)
    grid["merits"][0] = _COMPACT_OWN_MERIT if compact else _OWN_MERIT
    grid["merits"][1, 1:5] = _TIGHT_NEIGHBOUR
    root["takers"][:, : form.width] = root["givers"][:, form.width :] = alone
    root["tile"], root["free"] = FREE, len(sites)
    root["tile"][RIM : RIM + cells][cell_at < 0] = WALL
    if not form.plain:
        grid["west_arm"] = grid["west_shore"] & FREE
    # A tile of the seed serves both arms: one with its north glue, and one with its east glue.
    for side, arm in zip((SOUTH, WEST), ties[::-1] if mirrored else ties, strict=False):
        fed = sites[grid["near"][sites, side] == 0][np.not_equal(arm, UNTIED)]
        numbers = np.array([tie for tie in arm if tie != UNTIED], int)
        tiles, places = form.width - 1 - numbers, RIM + fed - (1 if side == WEST else width)
        if side == WEST:  # at the board's west shore, there is no site for a tile
            ashore = x[fed] == 0
            places[ashore] = form.room + 2 * RIM + numbers[ashore]
            grid["west_arm"][fed[ashore]] = tiles[ashore]
        root["tile"][places], grid["near"][fed, side] = tiles, places
        root["company"][fed] += _SEED_COMPANY
    return grids, roots


def _room_for(record: NDArray[np.void], count: int) -> NDArray[np.void]:
    """Room for so many records, with this one first. Memory is touched only as it is needed."""
    copies = aligned_zeros((count,), record.dtype)
    copies[:1].view(np.uint8)[:] = record.view(np.uint8)
    return copies


class BoardSearch:
    """A resumable search for partitions of at most `limit` parts, outward from its first cell.

    With `patience`, new tiles are held back (see `probes.py`), and exhaustion proves nothing.
    A `compact` search keeps closer to its placed cells. Where rare colours lie far apart, cells
    with few options otherwise draw it to places that have no bearing on each other.
    """

    _HAS_SMALL_FORM = True

    def __init__(
        self,
        problem: Problem,
        limit: int,
        frames: Frames = WHOLE_TREE,
        patience: int = 0,
        compact: bool = False,
    ) -> None:
        if not fits(problem, limit):
            raise ValueError(f"{problem.cells} cells and {limit} tiles do not fit the board kernel")
        frames = frames if len(frames) else starting_at(problem, limit, first_cells(problem)[0])
        self._problem, self._placement = problem, _placement(problem.sizes)
        set_width, (shape, sites, _, _) = _width_for(problem, limit), self._placement
        cells = math.prod(shape)
        small = self._HAS_SMALL_FORM and cells <= SMALL and set_width == min(WIDTHS)
        form = Form(set_width, SMALL if small and problem.is_plain else MAX_CELLS, problem.is_plain)
        ties = () if problem.is_plain else tuple(tuple(arm.tolist()) for arm in problem.ties)
        grids, roots = _uncoloured(problem.sizes, ties, form, compact)
        self._grid, self._nodes = _room_for(grids, 1), _room_for(roots, cells + 2)
        grid, flat = self._grid[0], problem.colours.ravel()
        numbers = np.searchsorted(sorted(problem.palette), flat)
        grid["colour"][RIM : RIM + cells] = set_width - 1
        grid["colour"][RIM + sites] = np.where(flat == ANY, set_width - 1, numbers)
        y, x = np.divmod(np.arange(cells), shape[1])
        start = frames["cell"][0] % cells
        distance = np.hypot(x - x[start] - _NUDGE, y - y[start] - _NUDGE)
        if not problem.is_rectangle:
            distance[sites] = _remoteness(problem)
        nearness = _NEARNESS - np.outer(_STEPS, distance)
        grid["bias"][:, :cells] = grid["nearness"][:, :cells] = nearness.clip(0)
        grid["limit"], grid["patience"] = limit, patience
        grid["hot_spot"] = _HOT_SPOT if cells <= SMALL else _BIG_HOT_SPOT
        if problem.colour_count >= _MANY_COLOURS and cells > SMALL:
            grid["hot_spot"] = cells

        self._nodes["slack"][0] = limit - problem.colour_count
        self._frames = np.zeros(cells + 2, FRAME)
        self._frames[: len(frames)] = frames
        self._replay = len(frames)
        self._log = np.empty(LOG_SIZE, np.uint16)
        self._slice = _SLICE * SMALL // max(SMALL, cells) * min(WIDTHS) // set_width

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
        return int(self._placement.cells[self._frames["cell"][0]])

    def logged(self) -> Cells:
        """The cell of each node that the last run opened."""
        return self._placement.cells[self._log[: self._grid["logged"][0]]]

    def path(self) -> Cells:
        """The cell and the tile of each step to the top frame."""
        return path_of(self._problem, self.frames()[:-1])

    @property
    def failures(self) -> Cells:
        """How often each cell has run out of options. This steers the search."""
        counts: Cells = self._grid["failures"][0].copy()
        return counts

    def adopt_failures(self, counts: Cells) -> None:
        """Go on from what another search of the same tree has learnt."""
        cells = self._grid["cells"][0]
        self._grid["failures"][0, :cells] = counts[:cells]
        self._grid["all_failures"], self._grid["next_review"] = counts.sum(), 0

    def frames(self) -> Frames:
        """What is left to search after a run."""
        return self._frames[: self._grid["depth"][0] + 1].copy()

    def partition(self) -> Grid:
        """The part of each cell in the solution just found."""
        tiles = self._nodes["tile"][self._grid["depth"][0] + 1, RIM:]
        parts: Grid = tiles[self._placement.sites].astype(np.int32)
        return parts.reshape(self._problem.colours.shape)


class Sampler(BoardSearch):
    """Sizes up a tree without searching it. One compiled form serves boards of every size."""

    _HAS_SMALL_FORM = False

    def estimate(
        self, breadth: int, most: float = math.inf, random_seed: int = 0
    ) -> tuple[float, int]:
        """About how many merge attempts the tree has, and how many it took to say so.

        This is Knuth's estimate, with `breadth` nodes kept at each depth in place of one. It
        is infinite if `most` attempts would not be enough to make it.
        """
        self.run(0)
        grid, count = self._grid.copy(), self._grid["depth"][0] + 1
        grid["random"], room = random_seed, max(breadth, count) + 1
        nodes = [_room_for(self._nodes[:1], room) for _ in range(2)]
        frames = [np.zeros(room, FRAME) for _ in range(2)]
        nodes[0]["tile"] = nodes[1]["tile"] = self._nodes["tile"][0]
        nodes[0][:count], frames[0][:count] = self._nodes[:count], self._frames[:count]
        total, weight, spent = 0.0, 1.0, 0
        while count:
            if spent + count * max(min(WIDTHS), int(grid["limit"][0])) > most:
                return math.inf, spent
            children = kernel.sample(grid, nodes[0][:count], frames[0], nodes[1], frames[1])
            total += weight * (int(grid["merges"][0]) - spent)
            spent, count = int(grid["merges"][0]), min(children, room - 1)
            weight *= children / max(1, count)
            nodes.reverse()
            frames.reverse()
        return total, spent
