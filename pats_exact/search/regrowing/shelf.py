"""A stock in numbers, and the choice of its tiles that one pass is offered.

A pass takes some hundred tiles at most, and is quickest with few. Tiles that work together share
glues, or were listed together, so a big stock is offered in such groups.
"""

import hashlib
from collections import defaultdict, deque
from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from pats_exact.model.grids import ANY, NO_TILE, Cells
from pats_exact.model.tiles import TileTable


class Shelf:
    def __init__(self, tiles: TileTable, nulls: Sequence[Sequence[int]], seed: list[Cells]) -> None:
        """`nulls` are the glues on each axis that bind nothing.

        `seed` is empty, or has the stock's glue or FREE for each position of each arm.
        """
        self.tiles, self.seed, self._nulls = tiles, seed, nulls
        self.pinned = int(tiles.glues[:, 0::2].max()) + 1, int(tiles.glues[:, 1::2].max()) + 1
        """On each axis, the glues below this are the stock's."""
        self.usable = np.flatnonzero((tiles.colours != ANY) & ~self.takes_nulls(tiles))
        """The tiles that have a colour of the pattern, and can bind."""
        rows = zip(self.usable.tolist(), tiles[self.usable].rows(), strict=True)
        self._numbers = {tuple(row): number for number, row in rows}
        self._colours = {row[1:]: row[0] for row in self._numbers}
        self._carriers = defaultdict[tuple[int, int], list[int]](list)
        for row, number in self._numbers.items():
            for side, glue in enumerate(row[1:]):
                self._carriers[side % 2, glue].append(number)

    def digest(self) -> str:
        """The same for stocks that give the same numbers the same meaning."""
        return hashlib.sha256(repr((self.tiles.rows(), self._nulls)).encode()).hexdigest()

    def takes_nulls(self, tiles: TileTable) -> NDArray[np.bool_]:
        return np.isin(tiles.inputs(0), self._nulls[0]) | np.isin(tiles.inputs(1), self._nulls[1])

    def sources(self, tiles: TileTable) -> Cells:
        """For each tile: which one in stock it is, or NO_TILE."""
        return np.array([self._numbers.get(tuple(row), NO_TILE) for row in tiles.rows()])

    def colour_with(self, glues: Cells, otherwise: int) -> int:
        """That of a tile in stock that has these glues."""
        return self._colours.get(tuple(glues.tolist()), otherwise)

    def choice(self, needed: Cells, more: int, random: np.random.Generator) -> Cells:
        """The needed tiles, and up to so many more that may go with them."""
        if len(self.usable) <= len(needed) + more:
            return self.usable
        if random.random() < 0.5:
            return self._by_glues(needed, more, random)
        anchor = random.choice(needed if len(needed) else self.usable)
        first = np.searchsorted(self.usable, anchor) - random.integers(more)
        return np.union1d(needed, self.usable.take(first + np.arange(more), mode="wrap"))

    def _by_glues(self, needed: Cells, more: int, random: np.random.Generator) -> Cells:
        """Breadth first, from a tile to those that share a glue, and else to any tile."""
        chosen, waiting = set(needed.tolist()), deque(random.permutation(needed).tolist())
        strangers = iter(random.permutation(self.usable))
        while (room := len(needed) + more - len(chosen)) > 0:
            if waiting:
                sides = enumerate(self.tiles.glues[waiting.popleft()].tolist())
                near = [tile for side, glue in sides for tile in self._carriers[side % 2, glue]]
            else:
                near = [int(next(strangers))]
            if others := sorted(set(near) - chosen):
                added = random.permutation(others)[:room].tolist()
                chosen.update(added)
                waiting.extend(added)
        return np.array(sorted(chosen))
