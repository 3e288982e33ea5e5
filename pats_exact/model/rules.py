"""Grows a full table of tiles, as generators and heuristics need. The simulator does not use it."""

import numpy as np

from pats_exact.model.grids import Cells, Grid


def grown(north: Cells, east: Cells, south: Cells, west: Cells) -> Grid:
    """Grow a rule, whose tables go by south and west glue, and number its tiles in that order."""
    width, height = len(south), len(west)
    south, west = south.copy(), west.copy()
    tiles = np.zeros((height, width), np.int32)
    for diagonal in range(width + height - 1):
        columns = np.arange(max(0, diagonal - height + 1), min(width, diagonal + 1))
        rows = diagonal - columns
        tiles[rows, columns] = tile = south[columns] * north.shape[1] + west[rows]
        south[columns], west[rows] = north.flat[tile], east.flat[tile]
    return tiles
