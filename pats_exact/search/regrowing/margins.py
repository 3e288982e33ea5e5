"""A drawing without its plain margins, and the way back to a tile set for all of it.

On a margin, a pass chooses the seed's glues long before any cell can tell a good choice from a bad
one. Without the margin they are chosen beside the drawing. Tiles that hand each glue on unchanged
then carry them across the margin, and regrowing finds uses for those tiles in the drawing too.
"""

import numpy as np

from pats_exact.model.grids import Grid, Window
from pats_exact.model.partitions import tiles_of
from pats_exact.model.problem import Problem


def without_margins(problem: Problem) -> list[Window]:
    """Without the west margin, the south one, or both, as far as there are any."""
    colours = problem.colours
    if not problem.is_rectangle or problem.is_tied or (colours == colours[0, 0]).all():
        return []
    south, west = np.argwhere(colours != colours[0, 0]).min(axis=0).tolist()
    height, width = colours.shape
    corners = dict.fromkeys([(west, 0), (west, south), (0, south)])
    return [Window(x, y, width - x, height - y) for x, y in corners if x or y]


def with_margins(problem: Problem, window: Window, partition: Grid) -> Grid:
    """A constructible partition of the whole, from one of such a window."""
    placed, tiles = tiles_of(problem.window(window), partition)
    x, y, first = window.x, window.y, len(tiles) + 1
    whole = np.full(problem.colours.shape, len(tiles), np.int32)
    whole[y:, x:] = placed
    whole[:y, x:] = first + 2 * tiles.inputs(0)[placed[0]]
    whole[y:, :x] = first + 2 * tiles.inputs(1)[placed[:, :1]] + 1
    return whole
