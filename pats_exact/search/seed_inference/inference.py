"""Seed inference: with a window's tile set fixed, find the seed that grows the whole pattern.

The window grows from the south-west corner. Where no tile of the set will do, a few cells are
spared, and a beam then gives them tiles. That adds what the window had not shown, and it pays
for defects.
"""

from collections.abc import Generator

import numpy as np
from numpy.typing import NDArray

from pats_exact.model.grids import Grid, Window, count_distinct
from pats_exact.model.partitions import tiles_of
from pats_exact.model.problem import Problem
from pats_exact.model.tiles import TileTable
from pats_exact.search.beam.completion import complete, join_alike
from pats_exact.search.bounds import Source
from pats_exact.search.job import Job
from pats_exact.search.lattice.setup import Lattice
from pats_exact.search.lattice.sweeps import diagonals
from pats_exact.search.seed_inference.patches import lay_with_patches
from pats_exact.search.seed_inference.setup import MAX_GLUES

_FIRST_SIDE = 64
_REPAIR_STATES = 300_000


def infer(
    job: Job, window: Window, partition: Grid, source: Source, repairs: int = 0
) -> Generator[None, None, bool]:
    """Offer the window's tile set on the whole pattern; say whether it fitted.

    At each size, up to `repairs` patches of cells may be spared.
    """
    if partition.shape == job.problem.colours.shape:
        job.offer(partition, source)
        return True
    tiles = tiles_of(job.problem.window(window), partition)[1]
    return (yield from infer_from_tiles(job, tiles, source, repairs))


def infer_from_tiles(
    job: Job, tiles: TileTable, source: Source, repairs: int = 0
) -> Generator[None, None, bool]:
    """The same for any tiles."""
    whole, side, partition = job.problem.colours, _FIRST_SIDE, np.zeros((0, 0), np.int32)
    while partition.shape != whole.shape:
        if len(tiles) >= job.bounds.upper or tiles.glue_range > MAX_GLUES:
            return False
        corner, side = job.problem.corner(side), 4 * side
        laid = yield from lay_with_patches(
            corner, tiles, np.zeros(corner.colours.shape, bool), repairs
        )
        if laid is None:
            return False
        partition = laid.search.partition()
        if laid.patches:
            partition = yield from _mend(job, corner, partition, laid.spared)
            if count_distinct(partition) >= job.bounds.upper:
                return False
            tiles = tiles_of(corner, partition)[1]
    job.offer(partition, source)
    return True


def _mend(
    job: Job, problem: Problem, labels: Grid, spared: NDArray[np.bool_]
) -> Generator[None, None, Grid]:
    """Make the merges that still hold, last in line with the spared cells, and fill in."""
    lattice, cells = Lattice(problem, diagonals), np.flatnonzero(~spared)
    in_line = np.ravel(spared.any(axis=0) | spared.any(axis=1, keepdims=True))
    cells = cells[np.argsort(in_line[cells], kind="stable")]
    yield from join_alike(job.budget, lattice, cells, labels.ravel()[cells])
    yield from complete(
        job.budget, lattice, max(1, _REPAIR_STATES // lattice.size), job.bounds.upper - 1
    )
    return lattice.partition()
