"""What a pass of the staircase beam is told to do. This needs no kernel."""

from typing import NamedTuple

import numpy as np

from pats_exact.compiling.limits import BYTE_TILES
from pats_exact.model.grids import Cells
from pats_exact.model.problem import Problem
from pats_exact.model.tiles import TileTable
from pats_exact.search.lattice.sweeps import Sweep

MOST_BYTES = 2**27  # for the states of one pass
FREE = -1
"""A glue of the seed that the pass may choose."""


class Weights(NamedTuple):
    """What counts against a state, in tiles."""

    kept: float = 0  # the use of a tile that was kept from an earlier set
    union: float = 0.2  # each union of glues, which spends freedom that later cells could use
    cell: float = 0.03  # taken off for each covered cell
    noise: float = 0.5  # at most, at random
    rival: float = 0  # each rival of the average cell
    trust: float = 0  # in that average, how much `Kept.uses` counts beside the covered cells
    twin: float = 0.1  # each state with the same counts that the step has made before it


class Kept(NamedTuple):
    """What a pass starts from. Its glues may have any numbers."""

    tiles: TileTable = TileTable(np.zeros(0, np.int32), np.zeros((0, 4), np.int32))
    seed: tuple[Cells | None, Cells | None] = (None, None)
    """The glues of its south and its west arm, some of which may be FREE."""
    uses: Cells = np.zeros(0, np.int64)
    """On how many cells each tile is expected, for the estimate of the rivals."""
    bought: int = 0
    """The first so many tiles are in stock, and are not counted."""
    pinned: tuple[int, int] = (0, 0)
    """On each axis, the glues below this are in stock. They keep their numbers, and stay apart."""


class Recipe(NamedTuple):
    sweep: Sweep
    width: int
    limit: int
    """A state that uses more tiles than this, beside those in stock, is dropped."""
    weights: Weights = Weights()
    kept: Kept = Kept()
    share_seed: bool = False
    """Whether equal columns have one seed glue from the start, and so do equal rows."""


def fits(problem: Problem) -> bool:
    """Whether a byte holds its colours, and 15 bits its columns and rows."""
    widths, heights = problem.sides
    lines, padded_cells = max(widths.sum(), heights.sum()), widths.sum() * heights.max()
    return bool(problem.colour_count < BYTE_TILES and lines < 2**15 and padded_cells <= MOST_BYTES)
