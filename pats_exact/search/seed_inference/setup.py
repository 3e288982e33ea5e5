"""Sets up the search for a seed, given a tile set."""

import numpy as np
from numpy.typing import NDArray

from pats_exact.model.grids import Cells, Grid
from pats_exact.model.problem import Problem
from pats_exact.model.tiles import SOUTH, WEST, TileTable
from pats_exact.search.seed_inference import kernel

MAX_GLUES = 63
SLICE = 600_000  # steps
_TRAIL = 6  # changes for each cell


class SeedSearch:
    """A resumable search for a way to lay `tiles` on all cells but the `spared` ones."""

    def __init__(
        self,
        problem: Problem,
        tiles: TileTable,
        spared: NDArray[np.bool_] | None = None,
        trail: int = _TRAIL,
    ) -> None:
        if tiles.glue_range > MAX_GLUES:
            raise ValueError("the tile set has too many glues for the seed kernel")
        colours, tiles = problem.colours, tiles.by_colour()
        self._tiles, (height, width) = tiles, colours.shape
        sites = np.full((height + 1, width + 1), kernel.NO_COLOUR, np.int32)
        sites[:-1, :-1] = colours if spared is None else np.where(spared, kernel.NO_COLOUR, colours)
        self._live = live = sites != kernel.NO_COLOUR
        # An edge is free if no tile gives it. Those nearest the corner are chosen first.
        given = np.stack([np.roll(live, 1, axis) for axis in (0, 1)], axis=2)
        y, x, side = np.nonzero(live[..., None] & ~given)
        order = (2 * (y * (width + 1) + x) + side)[np.argsort(np.maximum(x, y), kind="stable")]
        queue, waiting = np.zeros(sites.size, np.int32), np.flatnonzero(live)
        queue[: len(waiting)] = waiting
        controls = np.zeros(1, kernel.CONTROL)
        controls["stride"], controls["waiting"] = width + 1, len(waiting)
        controls["south_period"], controls["west_period"] = problem.periods
        self._edges = kernel.Edges(
            sites.ravel(),
            np.searchsorted(tiles.colours, np.arange(max(0, colours.max()) + 2)),
            1 << tiles.glues.astype(np.int64),
            glues=np.full(2 * sites.size, 2**MAX_GLUES - 1, np.int64),
            order=order,
            queue=queue,
            queued=live.ravel().copy(),
            trail=np.zeros(trail * sites.size, kernel.CHANGE),
            choices=np.zeros(len(order), kernel.CHOICE),
            controls=controls,
        )

    def run(self, steps: int = SLICE) -> int:
        return kernel.advance(self._edges, steps)

    @property
    def failed(self) -> tuple[int, int]:
        """The y and x of the cell on which the search last failed."""
        return divmod(int(self._edges.controls["failed"][0]), int(self._live.shape[1]))

    def glues(self) -> Cells:
        """After FOUND: the north, east, south and west glue of each cell that is not spared."""
        edges = np.bitwise_count(self._edges.glues - 1).reshape(*self._live.shape, 2)
        sides = edges[1:, :-1, 0], edges[:-1, 1:, 1], edges[:-1, :-1, 0], edges[:-1, :-1, 1]
        return np.stack(sides, axis=2)

    def partition(self) -> Grid:
        """After FOUND: the tile on each cell, with any number on the spared ones."""
        numbers, glues = np.zeros((MAX_GLUES + 1, MAX_GLUES + 1), np.int32), self.glues()
        numbers[self._tiles.inputs(0), self._tiles.inputs(1)] = np.arange(len(self._tiles))
        partition: Grid = numbers[glues[..., SOUTH], glues[..., WEST]]
        return partition
