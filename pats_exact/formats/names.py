"""What a result's tiles and glues are called in reports, drawings and exports.

They are `t0`, `v0` and `h0` and so on, unless they come from a design. Then they keep its names,
and those that were merged have several. Names are unique.
"""

import re
from collections.abc import Sequence
from dataclasses import replace
from itertools import count

import numpy as np

from pats_exact.model.design import Design, DesignTile, require_few_tiles
from pats_exact.model.result import Origin, Result
from pats_exact.model.tiles import TileSystem

_MOST_JOINED = 3
_NUMBER = re.compile(r"\d+([.,]0+)?")
_RESERVED = re.compile(r"corner|(south|west|seed)\d+|(?i:.*totals?:?)")  # these mean more in a file


class Names:
    """An axis is 0 for north-south glues, and 1 for east-west ones."""

    def __init__(self, result: Result | None = None) -> None:
        self._result, origin = result, result.origin if result else None
        self._tiles = _unique(origin.sources if origin else (), "t", set())
        taken = set[str]()
        axes = origin.glues if origin and len(origin.glues) == 2 else ((), ())
        self._glues = [_unique(own, letter, taken) for own, letter in zip(axes, "vh", strict=True)]

    def tile(self, number: int) -> str:
        return self._tiles[number] if number < len(self._tiles) else f"t{number}"

    def glue(self, axis: int, number: int) -> str:
        own = self._glues[axis]
        return own[number] if number < len(own) else f"{'vh'[axis]}{number}"

    def sides(self, glues: Sequence[int]) -> list[str]:
        """The names of a tile's north, east, south and west glue."""
        return [self.glue(side % 2, glue) for side, glue in enumerate(glues)]

    def design(self, name: str) -> Design:
        """The result's tile set under these names, to be laid on another pattern."""
        assert self._result
        require_few_tiles(self._result.tile_count)
        numbered = enumerate(self._result.tiles)
        tiles = (DesignTile(self.tile(n), (*self.sides(t[1:]),), (t.colour,)) for n, t in numbered)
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


def carried_over(earlier: Result, later: Result) -> Origin | None:
    """The origin of one result, as it applies to another tile set for the same pattern."""
    if not (origin := earlier.origin):
        return None
    tiles: list[dict[str, None]] = [{} for _ in range(later.tile_count)]
    glues: list[dict[int, dict[str, None]]] = [{}, {}]
    codes = later.assembly.astype(np.int64) * earlier.tile_count + earlier.assembly
    for new, old in (divmod(int(code), earlier.tile_count) for code in np.unique(codes)):
        tiles[new] |= dict.fromkeys(origin.sources[old])
        for side in range(4) if len(origin.glues) == 2 else ():
            known, glue = origin.glues[side % 2], earlier.system.glues[old, side]
            own = glues[side % 2].setdefault(later.system.glues[new, side], {})
            own |= dict.fromkeys(known[glue] if glue < len(known) else ())
    axes = tuple(tuple(tuple(own.get(n, ())) for n in range(max(own) + 1)) for own in glues if own)
    return replace(origin, sources=tuple(map(tuple, tiles)), glues=axes)
