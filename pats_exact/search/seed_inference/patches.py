"""Lays a tile set on a pattern, and spares a patch of cells wherever no tile will do."""

from collections.abc import Generator
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from pats_exact.compiling.frames import FOUND, PAUSED
from pats_exact.model.problem import Problem
from pats_exact.model.tiles import TileTable
from pats_exact.search.seed_inference.setup import SLICE, SeedSearch

Mask = NDArray[np.bool_]


class Effort(NamedTuple):
    """How hard a laying is sought before another patch is spared."""

    slice_steps: int = SLICE  # of the kernel, between two yields
    least_slices: int = 1  # for any size of pattern
    steps_per_cell: int = 60  # on top of those
    trail_per_cell: int = 6  # changes that backtracking can take back
    reach: int = 2  # cells spared on each side of a failure


class Patched(NamedTuple):
    search: SeedSearch
    """It stands at a laying of all cells but the spared ones."""
    spared: Mask
    patches: int


def lay_with_patches(
    problem: Problem, tiles: TileTable, spared: Mask, most_patches: int, effort: Effort = Effort()
) -> Generator[None, None, Patched | None]:
    """A laying that leaves out the `spared` cells and at most so many patches more, if found."""
    spared, reach = spared.copy(), effort.reach
    slices = effort.least_slices + effort.steps_per_cell * problem.cells // effort.slice_steps
    for patches in range(most_patches + 1):
        search, outcome = SeedSearch(problem, tiles, spared, effort.trail_per_cell), PAUSED
        for _ in range(slices):
            if (outcome := search.run(effort.slice_steps)) != PAUSED:
                break
            yield
        if outcome == FOUND:
            return Patched(search, spared, patches)
        y, x = search.failed
        spared[max(0, y - reach) : y + reach + 1, max(0, x - reach) : x + reach + 1] = True
    return None
