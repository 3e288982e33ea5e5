"""Carries a design from a corner, where its colours are known, to the whole pattern."""

from collections.abc import Generator
from itertools import product

import numpy as np
from numpy.typing import NDArray

from pats_exact.model.grids import ANY, NO_TILE, Cells, Grid, first_alike
from pats_exact.model.problem import Problem
from pats_exact.model.tiles import TileTable
from pats_exact.search.seed_inference.patches import Effort, lay_with_patches
from pats_exact.search.seed_inference.setup import MAX_GLUES

_FIRST_SIDE = 64
_EFFORT = Effort(slice_steps=50_000, least_slices=4, trail_per_cell=24)
_RECOLOURINGS = 8


def carried(
    problem: Problem, tiles: TileTable, corner: Grid, spares: int = 0
) -> Generator[None, None, Grid | None]:
    """The tile on each cell, by seed inference. Those on the corner keep their colours.

    Up to `spares` cells may stay without a tile.
    """
    placed, side = corner, _FIRST_SIDE
    while placed.shape != problem.colours.shape:
        if tiles.glue_range > MAX_GLUES:
            return None
        part, side = problem.corner(side), 4 * side
        if part.cells > placed.size:
            if (larger := (yield from _on_part(part, tiles, placed, spares))) is None:
                return None
            placed = larger
    return placed


def _on_part(
    problem: Problem, tiles: TileTable, corner: Grid, spares: int
) -> Generator[None, None, Grid | None]:
    """A tile that has not been seen may take any colour. If it takes two, the first is kept."""
    colours, (height, width) = problem.colours, corner.shape
    spared, fitted = np.zeros(colours.shape, bool), corner != NO_TILE
    spared[:height, :width] = ~fitted
    inputs, shades = tiles.inputs(0) * MAX_GLUES + tiles.inputs(1), sorted(problem.palette)
    seen = zip(corner[fitted].tolist(), colours[:height, :width][fitted].tolist(), strict=True)
    chosen = {inputs[tile]: (tile, colour) for tile, colour in set(seen) if colour != ANY}
    by_distance = np.argsort(np.maximum(*np.indices(colours.shape)), axis=None, kind="stable")
    patches_left = spares
    for _ in range(_RECOLOURINGS + 1):
        options = [
            (tile, colour)
            for tile, colour in product(range(len(tiles)), shades)
            if tiles.colours[tile] in (colour, ANY)
            and chosen.get(inputs[tile], (tile, colour)) == (tile, colour)
        ]
        if not options:
            return None
        numbers, given = np.array(sorted(options, key=lambda option: option[1])).T
        rows = TileTable(given, tiles.glues[numbers])
        laid = yield from lay_with_patches(problem, rows, spared, patches_left, _EFFORT)
        yield
        if laid is None:
            return None
        spared, patches_left = laid.spared, patches_left - laid.patches
        used = _rows_used(colours, rows, laid.search.glues(), spared)
        met = used.ravel()[by_distance]
        met = met[met != NO_TILE]
        first = met[first_alike(inputs[numbers[met]])]
        if np.array_equal(first, met):
            few = np.count_nonzero(used == NO_TILE) <= spares
            return (
                np.where(used == NO_TILE, NO_TILE, numbers[used]).astype(np.int32) if few else None
            )
        chosen |= {
            inputs[numbers[row]]: (numbers[row], given[row])
            for row in np.unique(first[first != met])
        }
    return None


def _rows_used(colours: Grid, tiles: TileTable, glues: Cells, spared: NDArray[np.bool_]) -> Grid:
    """The row of the tile on each cell. Spared cells are grown afresh, and most then fit too."""
    (height, width), glues = colours.shape, glues.astype(np.int64)
    rows = np.array(tiles.rows())
    for y, x in np.argwhere(spared).tolist():
        south = glues[y - 1, x, 0] if y else -1
        west = glues[y, x - 1, 1] if x else -1
        north = glues[y + 1, x, 2] if y + 1 < height and not spared[y + 1, x] else -1
        east = glues[y, x + 1, 3] if x + 1 < width and not spared[y, x + 1] else -1
        wanted = np.array([colours[y, x], north, east, south, west])
        misses = (rows != wanted) & (wanted >= 0)
        best = np.argmin(misses @ (1, 1, 1, 4, 4))
        glues[y, x] = np.where(wanted < 0, rows[best], wanted)[1:]
    digits = (MAX_GLUES + 1) ** np.arange(4, -1, -1, dtype=np.int64)
    codes, known = glues @ digits[1:], rows @ digits
    codes += _with_colours(colours, codes, known % digits[0], tiles.colours) * digits[0]
    order = np.argsort(known)
    at = order[np.searchsorted(known[order], codes).clip(max=len(rows) - 1)]
    return np.where(known[at] == codes, at, NO_TILE).astype(np.int32)


def _with_colours(colours: Grid, codes: Cells, known: Cells, offered: Cells) -> Cells:
    """A don't-care cell gets the colour that its glues have elsewhere, or else a possible one."""
    blank = colours == ANY
    if not blank.any():
        return colours
    by_glues = dict(zip(known.tolist(), offered.tolist(), strict=True))
    by_glues |= zip(codes[~blank].tolist(), colours[~blank].tolist(), strict=True)
    filled = colours.copy()
    filled[blank] = [by_glues.get(code, 0) for code in codes[blank].tolist()]
    return filled
