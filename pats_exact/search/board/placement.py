"""Where a problem's cells lie on the board. A *site* is a place on it, counted row by row.

Examples stand on shelves, each with a row of sites to its south and a column to its west. Those are
*walls*: they hold the tiles of its seed, and part it from the others.
"""

from functools import lru_cache
from typing import NamedTuple

import numpy as np

from pats_exact.model.grids import Cells, Size
from pats_exact.search.board.state import MAX_CELLS, RIM


class Placement(NamedTuple):
    shape: tuple[int, int]
    sites: Cells
    """By cell."""
    cells: Cells
    """By site, or -1 on a wall."""
    mirrored: bool
    """A row must be shorter than the rim. Mirroring in the diagonal changes no answer."""


@lru_cache(maxsize=256)
def placement_of(sizes: tuple[Size, ...]) -> Placement | None:
    """None if rectangles of these sizes do not fit."""
    if sum(width * height for width, height in sizes) > MAX_CELLS:
        return None
    mirrored = max(width for width, _ in sizes) >= RIM
    laid = [size[::-1] if mirrored else size for size in sizes]
    widths = range(max(width for width, _ in laid), min(RIM, sum(width + 1 for width, _ in laid)))
    shelved = (_shelved(laid, width) for width in widths)
    shape, origins = min(
        shelved, key=lambda each: each[0][0] * each[0][1], default=((RIM, RIM), {})
    )
    if shape[0] * shape[1] > MAX_CELLS:
        return None
    blocks = (
        origins[n] + np.arange(h)[:, None] * shape[1] + np.arange(w)
        for n, (w, h) in enumerate(laid)
    )
    sites = np.concatenate([(block.T if mirrored else block).ravel() for block in blocks])
    cells = np.full(shape[0] * shape[1], -1)
    cells[sites] = np.arange(len(sites))
    return Placement(shape, sites, cells, mirrored)


def _shelved(sizes: list[Size], room: int) -> tuple[tuple[int, int], dict[int, int]]:
    """The shape of a board of this width, and the first site of each rectangle, the tallest
    first."""
    origins, x, y, top = {}, 0, 0, 0
    for number in sorted(range(len(sizes)), key=lambda each: -sizes[each][1]):
        width, height = sizes[number]
        if x + width > room:
            x, y = 0, top + 1
        origins[number] = y * room + x
        x, top = x + width + 1, max(top, y + height)
    return (top, room), origins
