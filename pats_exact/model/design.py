"""A tile set without a pattern, as its designer wrote it, and the eight ways to lay it."""

from collections.abc import Hashable, Sequence
from typing import NamedTuple

import numpy as np

from pats_exact.model.errors import InputError
from pats_exact.model.grids import Cells
from pats_exact.model.tiles import TileSystem

MAX_DESIGN_TILES = 20_000


class Orientation(NamedTuple):
    words: str
    sides: tuple[int, int, int, int]
    """Which of a tile's sides, as written, comes to face north, east, south and west."""


ORIENTATIONS = (
    Orientation("as written", (0, 1, 2, 3)),
    Orientation("mirrored left to right", (0, 3, 2, 1)),
    Orientation("mirrored top to bottom", (2, 1, 0, 3)),
    Orientation("turned 180 degrees", (2, 3, 0, 1)),
    Orientation("turned 90 degrees anticlockwise", (1, 2, 3, 0)),
    Orientation("turned 270 degrees anticlockwise", (3, 0, 1, 2)),
    Orientation("mirrored in the rising diagonal", (1, 0, 3, 2)),
    Orientation("mirrored in the falling diagonal", (3, 2, 1, 0)),
)


class DesignTile(NamedTuple):
    name: str
    glues: tuple[Hashable, ...]
    """North, east, south and west. Two sides fit where their glues are equal."""
    labels: tuple[str, ...] = ()
    """Whatever the file says that might be a pattern's colour, the likeliest first."""


class Design:
    def __init__(self, name: str, tiles: Sequence[DesignTile]) -> None:
        if not tiles:
            raise InputError("this design has no tiles")
        if len(tiles) > MAX_DESIGN_TILES:
            raise InputError(f"a design can have at most {MAX_DESIGN_TILES:,} tiles")
        self.name, self.tiles = name, tuple(tiles)

    @classmethod
    def of(cls, system: TileSystem, name: str) -> "Design":
        numbered = enumerate(system.tiles)
        return cls(name, [DesignTile(f"t{n}", tile[1:], (tile.colour,)) for n, tile in numbered])

    def laid(self, orientation: Orientation, colours: Sequence[str]) -> Cells:
        """Each tile's index in `colours`, or -1; then its glues, numbered along each axis."""
        known = {label: number for number, label in enumerate(colours)}
        axes: tuple[dict[Hashable, int], ...] = {}, {}
        rows = np.zeros((len(self.tiles), 5), np.int32)
        for row, tile in zip(rows, self.tiles, strict=True):
            row[0] = next((known[label] for label in tile.labels if label in known), -1)
            for facing in (2, 3, 0, 1):
                axis = axes[facing % 2]
                row[1 + facing] = axis.setdefault(tile.glues[orientation.sides[facing]], len(axis))
        return rows
