"""A tile set without a pattern, as its designer wrote it, and the eight ways to lay it."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from pats_exact.errors import InputError
from pats_exact.model.grids import ANY
from pats_exact.model.tiles import EAST, NORTH, SOUTH, WEST, TileTable

MAX_DESIGN_TILES = 20_000
UNUSED_MARK = " (unused)"
"""Follows the label of an unused tile, in exports that have no place for a note."""
XGROW_CONTINUATION = "\n%+ "
"""Parts a comment of our exports that is too long for one line."""
_MARKS = "*", "'", "\N{PRIME}", "\N{RIGHT SINGLE QUOTATION MARK}"

GlueNumbers = tuple[dict[str, int], dict[str, int]]
"""The number of each north-south glue by its name, and of each east-west one."""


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
    glues: tuple[str, ...]
    """North, east, south and west. Two sides fit where their glues are equal."""
    labels: tuple[str, ...] = ()
    """Whatever the file says that might be a pattern's colour, the likeliest first."""


@dataclass(frozen=True)
class Design:
    name: str
    tiles: tuple[DesignTile, ...]
    unused: tuple[str, ...] = ()
    """The features of its file that were left out. They are named if it does not fit without."""
    null_glues: frozenset[str] = frozenset()
    """Those that bind nothing in its own simulator."""
    links: tuple[tuple[str, str], ...] = ()
    """Pairs of glues that its file says bind each other."""
    reading: str = ""
    """How its glues were taken, if that was open."""
    seed: tuple[tuple[str, ...], ...] = ()
    """The glues of its south and its west arm from the corner outward, if they are known."""
    seed_labels: tuple[Mapping[str, str], ...] = ()
    """For each of those arms: the glue that each drawn label stands for."""
    doubts: tuple[str, ...] = ()
    """Where its file may not have been read as it was meant."""
    is_starting_point: bool = False
    """Whether it is a result that a search merely starts from, so that its names bind nothing."""

    def __post_init__(self) -> None:
        if not self.tiles:
            raise InputError("; ".join(["this design has no tiles that can be used", *self.unused]))
        require_few_tiles(len(self.tiles))

    def readings(self) -> list["Design"]:
        """The different ways to take its glues, the likeliest first.

        A star or a prime may be part of a name, or mark the complement that alone binds a glue, or
        mean nothing. A declared link makes two glues complements as well.
        """
        glues = {glue for tile in self.tiles for glue in tile.glues}
        marked = [
            (glue[:-1], glue)
            for glue in sorted(glues)
            if glue.endswith(_MARKS) and glue[:-1] in glues
        ]
        if not (pairs := [*marked, *self.links]):
            return [self]
        plain, other = pairs[0]
        partners = {**dict(pairs), **{b: a for a, b in pairs}}
        ways = [
            self._renamed(partners, {}, f"with {other} as the complement of {plain}"),
            replace(self, reading=f"with {plain} and {other} as different glues"),
            self._renamed(
                same := {b: a for a, b in pairs}, same, f"with {plain} and {other} as one glue"
            ),
        ]
        distinct = {way.laid(ORIENTATIONS[0], {}).glues.tobytes(): way for way in reversed(ways)}
        return [way for way in ways if any(way is kept for kept in distinct.values())]

    def _renamed(
        self, outputs: Mapping[str, str], inputs: Mapping[str, str], reading: str
    ) -> "Design":
        """With new names for some glues on north and east sides, and on south and west ones."""
        sides = outputs, outputs, inputs, inputs
        tiles = (
            tile._replace(
                glues=tuple(
                    new.get(glue, glue) for new, glue in zip(sides, tile.glues, strict=True)
                )
            )
            for tile in self.tiles
        )
        return replace(self, tiles=tuple(tiles), reading=reading)

    def without_colours(self) -> "Design":
        return replace(self, tiles=tuple(tile._replace(labels=()) for tile in self.tiles))

    def remarks(self) -> list[str]:
        """What a user should know of how it was taken."""
        reading = [f"it is read {self.reading}"] if self.reading else []
        return [*reading, *self.unused, *self.doubts]

    def glue_numbers(self, orientation: Orientation, given: GlueNumbers = ({}, {})) -> GlueNumbers:
        """Its glues numbered along each axis, after those that are `given` a number."""
        axes = dict(given[0]), dict(given[1])
        for tile in self.tiles:
            for facing in (SOUTH, WEST, NORTH, EAST):
                axis = axes[facing % 2]
                axis.setdefault(tile.glues[orientation.sides[facing]], len(axis))
        return axes

    def named_glues(self, orientation: Orientation) -> list[dict[str, str]]:
        """For the south and the west arm: the glue that a drawn label of each name would be."""
        if self.is_starting_point:
            return [{}, {}]
        named = []
        for axis in (0, 1):
            sides = orientation.sides[axis::2]
            glues = {tile.glues[side] for tile in self.tiles for side in sides}
            own = {glue: glue for glue in glues - self.null_glues}
            if self.seed_labels and orientation == ORIENTATIONS[0]:
                own |= {x: glue for x, glue in self.seed_labels[axis].items() if glue in glues}
            named.append(own)
        return named

    def laid(
        self, orientation: Orientation, known: Mapping[str, int], given: GlueNumbers = ({}, {})
    ) -> TileTable:
        """With the colours in `known`, and the glues under their `glue_numbers`."""
        axes = self.glue_numbers(orientation, given)
        colours, glues = [], []
        for tile in self.tiles:
            colours.append(next((known[label] for label in tile.labels if label in known), ANY))
            sides = enumerate(orientation.sides)
            glues.append([axes[facing % 2][tile.glues[side]] for facing, side in sides])
        return TileTable(np.array(colours, np.int32), np.array(glues, np.int32))


def require_few_tiles(count: int) -> None:
    if count > MAX_DESIGN_TILES:
        raise InputError(f"a design can have at most {MAX_DESIGN_TILES:,} tiles")
