"""Sets up the backtracking search for a design's colours, on growing corners."""

import numpy as np

from pats_exact.compiling.frames import FOUND
from pats_exact.model.grids import Grid
from pats_exact.model.tiles import TileTable
from pats_exact.search.designs import kernel
from pats_exact.search.designs.kernel import FREE, NONE

MOST_GLUES = 2048
_FIRST_SIDE = 12
_TRIES = 6_000_000  # in a slice


class Backtracking:
    """It ends once it has covered `colours`."""

    def __init__(self, colours: Grid, tiles: TileTable) -> None:
        self._side, self.finished = _FIRST_SIDE, False
        y, x = np.indices(colours.shape)
        order = np.argsort(np.maximum(x, y), axis=None, kind="stable")
        self._ranks = np.argsort(order).reshape(y.shape)
        rimmed = np.pad(self._ranks, (1, 0), constant_values=NONE)
        steps = np.zeros(y.size + 1, kernel.STEP)
        steps["tile"] = NONE
        for name, values in (
            ("colour", colours),
            ("below", rimmed[:-1, 1:]),
            ("beside", rimmed[1:, :-1]),
        ):
            steps[name][self._ranks] = values
        glues = tiles.glues + 1 + FREE
        firsts = np.full((glues.max() + 1,) * 2, NONE, np.int32)
        inputs = np.unique(glues[:, 2:], axis=0, return_inverse=True)[1].ravel()
        options, rows = list[tuple[int, int]](), []
        for number, (north, east, south, west) in reversed(list(enumerate(glues.tolist()))):
            rows.append((tiles.colours[number], north, east, inputs[number]))
            for offered in ((south, west), (FREE, west), (south, FREE), (FREE, FREE)):
                options.append((number, firsts[offered]))
                firsts[offered] = len(options) - 1
        self._trial = kernel.Trial(
            steps,
            np.array(rows[::-1], kernel.TILE),
            firsts,
            np.array(options, kernel.OPTION),
            np.full(len(tiles), NONE, kernel.CLAIM),
            np.zeros(1, kernel.CONTROL),
        )

    def run(self) -> tuple[int, Grid]:
        """Search for one slice.

        After FOUND, the grid has the tile on each cell of the next corner.
        """
        ranks = self._ranks[: self._side, : self._side]
        if (outcome := kernel.advance(self._trial, ranks.size, _TRIES)) == FOUND:
            self._side, self.finished = self._side * 3 // 2, ranks.size == self._ranks.size
        return outcome, self._trial.steps["tile"][ranks]

    @property
    def failure(self) -> tuple[int, int]:
        """After EXHAUSTED: the x and y of the first cell at which no laying goes on."""
        y, x = np.argwhere(self._ranks == self._trial.controls["deepest"][0])[0].tolist()
        return x, y
