"""Carries a design from a corner, where its colours are known, to the whole pattern."""

from collections.abc import Generator
from dataclasses import dataclass
from itertools import product

import numpy as np
from numpy.typing import NDArray

from pats_exact.model.design import Design, Orientation
from pats_exact.model.grids import Cells, Grid, first_alike, renumbered
from pats_exact.model.result import Origin
from pats_exact.search.compiling.frames import FOUND, PAUSED
from pats_exact.search.rules.crosshairs import marked
from pats_exact.search.seed_inference.setup import MAX_GLUES, SeedSearch

NO_TILE = -1
_FIRST_SIDE = 64
_SLICE, _LEAST_STEPS, _STEPS_PER_CELL = 50_000, 200_000, 60
_TRAIL = 24  # changes for each cell
_RECOLOURINGS = 8
_REACH = 2  # cells spared on each side of a failure


@dataclass(frozen=True)
class Fit:
    design: Design
    orientation: Orientation
    placed: Grid
    """The design's tile on each cell, or NO_TILE."""

    def partition(self) -> Grid:
        """It is constructible: a cell without a tile gets its own, which two signals point at."""
        return marked(self.placed + 1, self.placed == NO_TILE)

    def origin(self, partition: Grid) -> Origin:
        """How the design relates to the tile set of this partition."""
        tiles, parts, fitted = self.design.tiles, renumbered(partition), self.placed != NO_TILE
        sources: list[list[str]] = [[] for _ in range(parts.max() + 1)]
        for pair in np.unique(parts[fitted].astype(np.int64) * len(tiles) + self.placed[fitted]):
            sources[pair // len(tiles)].append(tiles[pair % len(tiles)].name)
        return Origin(
            self.design.name,
            self.orientation.words,
            len(tiles),
            len(np.unique(self.placed[fitted])),
            tuple((x, y) for y, x in np.argwhere(~fitted).tolist()),
            tuple(map(tuple, sources)),
        )


def carried(
    colours: Grid, tiles: Cells, corner: Grid, spares: int = 0
) -> Generator[None, None, Grid | None]:
    """The tile on each cell, by seed inference. Those on the corner keep their colours.

    `tiles` are as `Design.laid` gives them. Up to `spares` cells may stay without a tile.
    """
    placed, side = corner, _FIRST_SIDE
    while placed.shape != colours.shape:
        if tiles[:, 1:].max() >= MAX_GLUES:
            return None
        part, side = colours[:side, :side], 4 * side
        if part.size > placed.size:
            if (larger := (yield from _on_part(part, tiles, placed, spares))) is None:
                return None
            placed = larger
    return placed


def _on_part(
    colours: Grid, tiles: Cells, corner: Grid, spares: int
) -> Generator[None, None, Grid | None]:
    """A tile that has not been seen may take any colour. If it takes two, the first is kept."""
    height, width = corner.shape
    spared, fitted = np.zeros(colours.shape, bool), corner != NO_TILE
    spared[:height, :width] = ~fitted
    inputs, shades = tiles[:, 3] * MAX_GLUES + tiles[:, 4], int(colours.max()) + 1
    seen = zip(corner[fitted].tolist(), colours[:height, :width][fitted].tolist(), strict=True)
    chosen = {inputs[tile]: (tile, colour) for tile, colour in set(seen)}
    by_distance = np.argsort(np.maximum(*np.indices(colours.shape)), axis=None, kind="stable")
    patches = recolourings = 0
    while patches <= spares and recolourings <= _RECOLOURINGS:
        options = [
            (tile, colour)
            for tile, colour in product(range(len(tiles)), range(shades))
            if tiles[tile, 0] in (colour, -1)
            and chosen.get(inputs[tile], (tile, colour)) == (tile, colour)
        ]
        if not options:
            return None
        numbers, given = np.array(sorted(options, key=lambda option: option[1])).T
        rows = np.column_stack([given, tiles[numbers, 1:]])
        search, outcome = SeedSearch(colours, rows, spared, _TRAIL), PAUSED
        for _ in range((_LEAST_STEPS + _STEPS_PER_CELL * colours.size) // _SLICE):
            if (outcome := search.run(_SLICE)) != PAUSED:
                break
            yield
        yield
        if outcome != FOUND:
            (y, x), patches = search.failed, patches + 1
            spared[max(0, y - _REACH) : y + _REACH + 1, max(0, x - _REACH) : x + _REACH + 1] = True
            continue
        used = _rows_used(colours, rows, search.glues(), spared)
        met = used.ravel()[by_distance]
        met = met[met != NO_TILE]
        first = met[first_alike(inputs[numbers[met]])]
        if np.array_equal(first, met):
            few = np.count_nonzero(used == NO_TILE) <= spares
            return (
                np.where(used == NO_TILE, NO_TILE, numbers[used]).astype(np.int32) if few else None
            )
        recolourings += 1
        chosen |= {
            inputs[numbers[row]]: (numbers[row], given[row])
            for row in np.unique(first[first != met])
        }
    return None


def _rows_used(colours: Grid, rows: Cells, glues: Cells, spared: NDArray[np.bool_]) -> Grid:
    """The row of the tile on each cell. Spared cells are grown afresh, and most then fit too."""
    (height, width), glues = colours.shape, glues.astype(np.int64)
    for y, x in np.argwhere(spared).tolist():
        south = glues[y - 1, x, 0] if y else -1
        west = glues[y, x - 1, 1] if x else -1
        north = glues[y + 1, x, 2] if y + 1 < height and not spared[y + 1, x] else -1
        east = glues[y, x + 1, 3] if x + 1 < width and not spared[y, x + 1] else -1
        wanted = np.array([colours[y, x], north, east, south, west])
        misses = (rows != wanted) & (wanted >= 0)
        best = np.argmin(misses @ (1, 1, 1, 4, 4))
        glues[y, x] = np.where(wanted < 0, rows[best], wanted)[1:]
    digits = (MAX_GLUES + 1) ** np.arange(4, -1, -1, dtype=np.int64)
    codes, known = colours * digits[0] + glues @ digits[1:], rows @ digits
    order = np.argsort(known)
    at = order[np.searchsorted(known[order], codes).clip(max=len(rows) - 1)]
    return np.where(known[at] == codes, at, NO_TILE).astype(np.int32)
