"""Grows all examples with the tile set of a few, and picks the next few from those that fail.

Corners of some examples are a window, so what is refuted on them is refuted for all. From drawn
seeds, the growth of the others is forced. This is refinement by counterexamples.
"""

import math
from typing import NamedTuple

import numpy as np

from pats_exact.model.grids import ANY, NO_TILE, UNTIED, Cells, Corner, Grid, Window
from pats_exact.model.problem import Problem
from pats_exact.model.tiles import TileTable

_FIRST_SIDE = 4  # of a corner whose seed tells nothing


class Growth(NamedTuple):
    placed: Grid
    """The tile on each cell, or NO_TILE."""
    wrong: Cells
    """Cells that got a tile of another colour, those nearest to a corner first."""
    stalled: Cells
    """Likewise those for which no tile, or no glue of the seed, is known."""


def first_subset(problem: Problem) -> Window:
    """A corner of the smallest example."""
    number = int(problem.sides.prod(axis=0).argmin())
    width, height = problem.sizes[number]
    return Window.of_corners([Corner(number, min(width, _FIRST_SIDE), min(height, _FIRST_SIDE))])


def grown(problem: Problem, subset: Window, placed: Cells, tiles: TileTable) -> Growth:
    """What comes of the tiles that stand so on a subset. A blank tile takes its first colour."""
    (example, x, y), inside, placed = problem.places, problem.cells_of(subset), placed.ravel()
    offered = np.full((2, problem.cells), NO_TILE)
    for axis, (arm, ties) in enumerate(zip(problem.arms, problem.ties, strict=True)):
        offered[axis, inside] = tiles.inputs(axis)[placed]
        glues = np.full(ties.max() + 2, NO_TILE)
        np.maximum.at(glues, ties, offered[axis, arm])
        offered[axis, arm[ties != UNTIED]] = glues[ties[ties != UNTIED]]
    # Of tiles with the same inputs, one that is in use comes first.
    keys = tiles.input_keys()
    order = np.lexsort((~np.isin(np.arange(len(tiles)), placed), keys))
    outputs = np.vstack([tiles.glues[:, :2], (NO_TILE, NO_TILE)])
    below = np.arange(problem.cells) - problem.sides[0, example]
    found = np.full(problem.cells, NO_TILE, np.int32)
    by_diagonal = np.argsort((x + y).astype(np.uint16), kind="stable")
    for cells in np.split(by_diagonal, np.cumsum(np.bincount(x + y))[:-1]):
        south = np.where(y[cells], outputs[found[below[cells]], 0], offered[0, cells])
        wanted = south << 32 | np.where(x[cells], outputs[found[cells - 1], 1], offered[1, cells])
        at = order[np.searchsorted(keys[order], wanted).clip(max=len(order) - 1)]
        found[cells] = np.where(keys[at] == wanted, at, NO_TILE)
    cells = np.concatenate([inside, np.argsort((x + 1) * (y + 1), kind="stable")])
    colours, shades = problem.colours[0], np.full(len(tiles), ANY)
    seen = cells[(found[cells] != NO_TILE) & (colours[cells] != ANY)]
    shades[found[seen[::-1]]] = colours[seen[::-1]]
    shades = np.where(tiles.colours == ANY, shades, tiles.colours)
    wrong = seen[shades[found[seen]] != colours[seen]]
    return Growth(found[None], wrong, cells[found[cells] == NO_TILE])


def enlarged(problem: Problem, subset: Window, growth: Growth, share: float) -> Window:
    """The subset, larger by that share: with the first fault of each of some examples."""
    (example, x, y), sizes = problem.places, {n: (w, h) for n, w, h in subset.corners}
    faults = np.concatenate([growth.wrong, growth.stalled])
    faults = faults[np.sort(np.unique(example[faults], return_index=True)[1])]
    added, kinds, placed = 0, set[object](), growth.placed[0]
    for cell in faults.tolist():
        number, (width, height) = int(example[cell]), problem.sizes[example[cell]]
        kind: object = int(placed[cell]), int(problem.colours[0, cell])
        old = sizes.get(number, (0, 0))
        new: tuple[int, ...] = int(x[cell]) + 1, int(y[cell]) + 1
        if placed[cell] == NO_TILE:  # its seed may be free, and then it takes more cells to tell
            kind = cell
            new = tuple(max(a, 3 * b // 2, _FIRST_SIDE) for a, b in zip(new, old, strict=True))
        if kind not in kinds and added <= share * subset.cells:
            sizes[number] = min(width, max(old[0], new[0])), min(height, max(old[1], new[1]))
            added += math.prod(sizes[number]) - math.prod(old)
            kinds.add(kind)
    return Window.of_corners(Corner(number, *size) for number, size in sizes.items())
