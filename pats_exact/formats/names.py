"""What a result's tiles and glues are called in reports, drawings and exports.

They are `t0`, `v0` and `h0` and so on, unless they come from a design. Then they keep its names,
and those that were merged have several. Names are unique.
"""

import re
from collections.abc import Callable, Sequence
from dataclasses import replace
from itertools import count
from typing import Any

import numpy as np

from pats_exact.model.design import Design, DesignTile, require_few_tiles
from pats_exact.model.grids import Grid
from pats_exact.model.result import Origin, Result
from pats_exact.model.tiles import TileSystem

_MOST_JOINED = 3
_NUMBER = re.compile(r"\d+([.,]0+)?")
_RESERVED = re.compile(r"corner|(south|west|seed)\d+|(?i:.*totals?:?)")  # these mean more in a file


class Names:
    """An axis is 0 for north-south glues, and 1 for east-west ones.

    With `alphabets`, a glue is asked for by its place in its axis's alphabet.
    """

    def __init__(
        self, result: Result | None = None, alphabets: Sequence[Sequence[int]] = ()
    ) -> None:
        self._alphabets = alphabets
        origin = result.origin if result else None
        self._tiles = _unique(origin.sources if origin else (), "t", set())
        taken = set[str]()
        axes = origin.glues if origin and len(origin.glues) == 2 else ((), ())
        self._glues = [_unique(own, letter, taken) for own, letter in zip(axes, "vh", strict=True)]

    def tile(self, number: int) -> str:
        return self._tiles[number] if number < len(self._tiles) else f"t{number}"

    def glue(self, axis: int, number: int) -> str:
        own = self._glues[axis]
        number = self._alphabets[axis][number] if self._alphabets else number
        return own[number] if number < len(own) else f"{'vh'[axis]}{number}"

    def sides(self, glues: Sequence[int]) -> list[str]:
        """The names of a tile's north, east, south and west glue."""
        return [self.glue(side % 2, glue) for side, glue in enumerate(glues)]


def design_of(given: Result | TileSystem | Design, name: str) -> Design:
    """A tile set under its names, to be laid on another pattern."""
    if isinstance(given, Design):
        return given
    names, system = (Names(given), given.system) if isinstance(given, Result) else (Names(), given)
    require_few_tiles(len(system))
    numbered = enumerate(system.tiles)
    tiles = (DesignTile(names.tile(n), (*names.sides(t[1:]),), (t.colour,)) for n, t in numbered)
    return Design(name, tuple(tiles))


def _unique(sources: Sequence[Sequence[str]], letter: str, taken: set[str]) -> list[str]:
    """A bare number gets the letter in front, lest it be taken for a colour or a null glue."""
    names = []
    for number, own in enumerate(sources):
        shown = [
            letter * bool(_NUMBER.fullmatch(name)) + name for name in map(str.strip, own) if name
        ]
        if len(shown) > _MOST_JOINED:
            shown[1:] = [f"{len(shown) - 1}more"]
        name = "+".join(shown) or f"{letter}{number}"
        if name in taken or _RESERVED.fullmatch(name):
            name = next(each for n in count(number) if (each := f"{name}.{letter}{n}") not in taken)
        taken.add(name)
        names.append(name)
    return names


def inert_glues(system: TileSystem) -> list[tuple[int, int]]:
    """The axis and number of each glue that no tile takes. It lies on the far borders alone."""
    glues = system.glues
    return [
        (axis, int(n)) for axis in (0, 1) for n in np.setdiff1d(glues[:, axis], glues[:, 2 + axis])
    ]


def united_glues(origin: Origin) -> list[tuple[int, int]]:
    """The axis and number of each glue that stands for several of the design's."""
    axes = enumerate(origin.glues[:2])
    return [(axis, n) for axis, glues in axes for n, names in enumerate(glues) if len(names) > 1]


def gathered(
    system: TileSystem,
    placed: Grid,
    older: Grid,
    names_of: Callable[[int], Sequence[Sequence[str]]],
) -> dict[str, Any]:
    """The `sources` and `glues` of an origin: the names of what stood on the same cells.

    `older` has the older tile on each cell, or -1. `names_of` gives the names of such a tile, and
    then those of its north, east, south and west glue.
    """
    tiles: list[dict[str, None]] = [{} for _ in range(len(system))]
    axes: list[list[dict[str, None]]] = [
        [{} for _ in range(system.glues[:, axis::2].max() + 1)] for axis in (0, 1)
    ]
    count, known = int(older.max()) + 1, older >= 0
    for pair in np.unique(placed[known].astype(np.int64) * count + older[known]).tolist():
        own, *sides = names_of(pair % count)
        tiles[pair // count] |= dict.fromkeys(own)
        for side, names in enumerate(sides):
            axes[side % 2][system.glues[pair // count, side]] |= dict.fromkeys(names)
    glues = tuple(tuple(map(tuple, axis)) for axis in axes)
    return {"sources": tuple(map(tuple, tiles)), "glues": glues}


def carried_over(earlier: Result, later: Result) -> Origin | None:
    """The origin of one result, as it applies to another tile set for the same pattern."""
    if not (origin := earlier.origin):
        return None
    axes = [dict(enumerate(axis)) for axis in origin.glues] if len(origin.glues) == 2 else [{}, {}]

    def names_of(tile: int) -> list[Sequence[str]]:
        sides = enumerate(earlier.system.glues[tile].tolist())
        return [origin.sources[tile], *(axes[side % 2].get(glue, ()) for side, glue in sides)]

    return replace(origin, **gathered(later.system, later._placed, earlier._placed, names_of))
