"""Tells whether two tile sets differ only in the names of their tiles and glues."""

from collections.abc import Sequence
from itertools import pairwise
from typing import Any

Tiles = Sequence[Sequence[int]]
"""For each tile: its colour, and its north, east, south and west glue."""

_AXES = (0, 1, 0, 1)


def canonical(tiles: Tiles) -> tuple[tuple[int, ...], ...]:
    """The same value for all sets that are alike. No two tiles may have the same inputs.

    Tiles and glues are ranked by their surroundings until that settles. While some glues are still
    tied, each of them in turn is put first, and the least outcome is kept.
    """
    sides = [
        [2 * glue + axis for glue, axis in zip(tile[1:], _AXES, strict=True)] for tile in tiles
    ]
    colours = [tile[0] for tile in tiles]

    def settled(ranks: dict[int, int]) -> tuple[tuple[int, ...], ...]:
        while True:
            rows = [
                (c, *(ranks[glue] for glue in own)) for c, own in zip(colours, sides, strict=True)
            ]
            seen: dict[int, list[Any]] = {glue: [] for glue in ranks}
            for row, own in zip(rows, sides, strict=True):
                for side, glue in enumerate(own):
                    seen[glue].append((side, row))
            finer = _ranked({glue: (ranks[glue], *sorted(seen[glue])) for glue in ranks})
            if finer == ranks:
                break
            ranks = finer
        values = sorted(ranks.values())
        tied = next((a for a, b in pairwise(values) if a == b), None)
        if tied is None:
            return tuple(sorted(rows))
        return min(
            settled(_ranked({glue: (rank, glue != first) for glue, rank in ranks.items()}))
            for first in ranks
            if ranks[first] == tied
        )

    return settled({glue: glue % 2 for own in sides for glue in own})


def _ranked(keys: dict[int, Any]) -> dict[int, int]:
    order = {key: rank for rank, key in enumerate(sorted(set(keys.values())))}
    return {glue: order[key] for glue, key in keys.items()}
