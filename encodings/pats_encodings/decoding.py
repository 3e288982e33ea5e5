"""From a tile on each cell to glues, and from a tile set for a corner to the whole grid."""

from collections.abc import Sequence
from contextlib import suppress

from pats_encodings.problem import (
    FREE_SEED,
    Cell,
    Examples,
    Grid,
    Periods,
    Rows,
    TileSet,
    arm_cells,
    colours_of,
    laid_out,
    seed_classes,
    size_of,
)

_Rule = dict[tuple[int, int], tuple[int | None, int, int]]
"""By the glues across and along a line: the colour, and the glues given across and along it."""


def tile_set_of(grid: Grid, placed: dict[Cell, int], periods: Periods = FREE_SEED) -> TileSet:
    """Read off the glues as the connected components of tile sides that touch."""
    cells = [(placed[cell], colour) for cell, colour in colours_of(grid).items()]
    colours = dict(cells) | {tile: colour for tile, colour in cells if colour is not None}
    south, north = _glues(placed, list(colours), 0, 1, seed_classes(grid, periods, (0, 1)))
    west, east = _glues(placed, list(colours), 1, 0, seed_classes(grid, periods, (1, 0)))
    return TileSet(
        [(colour, north[t], east[t], south[t], west[t]) for t, colour in colours.items()],
        [south[placed[cell]] for cell, _ in arm_cells(grid, periods, (0, 1))],
        [west[placed[cell]] for cell, _ in arm_cells(grid, periods, (1, 0))],
    )


def _glues(
    placed: dict[Cell, int], tiles: list[int], dx: int, dy: int, classes: list[list[Cell]]
) -> tuple[dict[int, int], dict[int, int]]:
    """The input and the output glue of each tile along one axis."""
    parent = {(tile, side): (tile, side) for tile in tiles for side in ("in", "out")}

    def root(key: tuple[int, str]) -> tuple[int, str]:
        while parent[key] != key:
            parent[key], key = parent[parent[key]], parent[key]
        return key

    for (x, y), tile in placed.items():
        if (x + dx, y + dy) in placed:
            parent[root((tile, "out"))] = root((placed[x + dx, y + dy], "in"))
    for first, *others in classes:
        for cell in others:
            parent[root((placed[cell], "in"))] = root((placed[first], "in"))
    numbers: dict[tuple[int, str], int] = {}
    glue = {key: numbers.setdefault(root(key), len(numbers)) for key in parent}
    return {t: glue[t, "in"] for t in tiles}, {t: glue[t, "out"] for t in tiles}


def placement_of(grid: Grid, tile_set: TileSet) -> dict[Cell, int]:
    """The tile on each cell. Raises ValueError if the tile set does not grow the grid."""
    by_inputs = {(south, west): n for n, (*_, south, west) in enumerate(tile_set.tiles)}
    souths, wests = iter(tile_set.south), iter(tile_set.west)
    placed = {}
    for left, (rows, south, _) in laid_out(grid):
        below = [next(souths) for _ in south]
        for y, (row, west) in enumerate(zip(rows, wests, strict=False)):
            for x, colour in enumerate(row):
                number = by_inputs.get((below[x], west))
                if number is None or colour not in (None, tile_set.tiles[number][0]):
                    raise ValueError(f"the tile set does not grow the cell x={x}, y={y}")
                placed[left + x, y] = number
                _, below[x], west, _, _ = tile_set.tiles[number]
    return placed


def arms_for(
    examples: Examples, taken: Sequence[int], found: TileSet
) -> list[tuple[list[int], list[int]] | None]:
    """For each example, a seed from which the tile set of those `taken` grows it, if known."""
    glues = iter(found.south), iter(found.west)
    tied: dict[tuple[int, int | None], int] = {}
    seeds = {}
    for number in taken:
        _, *arms = examples.rectangles[number]
        seeds[number] = [[next(glues[axis]) for _ in arm] for axis, arm in enumerate(arms)]
        for axis, arm in enumerate(arms):
            tied |= {
                (axis, tie): glue
                for tie, glue in zip(arm, seeds[number][axis], strict=True)
                if tie is not None
            }

    def seed_of(number: int) -> tuple[list[int], list[int]] | None:
        _, *arms = rectangle = examples.rectangles[number]
        south, west = seeds.get(number) or (
            [tied.get((axis, tie), -1) for tie in arm] for axis, arm in enumerate(arms)
        )
        with suppress(ValueError):
            placement_of(Examples([rectangle]), TileSet(found.tiles, south, west))
            return south, west
        return None

    return list(map(seed_of, range(len(examples.rectangles))))


def extend(grid: Rows, corner: TileSet, periods: Periods = FREE_SEED) -> TileSet | Cell:
    """Choose seed glues with which a corner's tiles grow the grid, or say where that fails.

    Columns are added to the corner's rows, and then rows. The first glue that fits is kept.
    """
    width, height = size_of(grid)
    upward = {(w, s): (colour, e, n) for colour, n, e, s, w in corner.tiles}
    eastward = {(s, w): (colour, n, e) for colour, n, e, s, w in corner.tiles}
    south: list[int] = []
    west: list[int] = []
    rows = len(corner.west)
    offered = corner.west
    for x in range(width):
        known = [south[x - periods[0]]] if 0 < periods[0] <= x else corner.south[x : x + 1]
        if (line := _grow_line(upward, [row[x] for row in grid[:rows]], offered, known)) is None:
            return x, rows - 1
        south.append(line[0])
        offered = line[1]
    offered = south
    for y in range(height):
        known = [west[y - periods[1]]] if 0 < periods[1] <= y else corner.west[y : y + 1]
        if (line := _grow_line(eastward, grid[y], offered, known)) is None:
            return len(corner.south) - 1, y
        west.append(line[0])
        offered = line[1]
    return TileSet(corner.tiles, south, west)


def _grow_line(
    rule: _Rule, colours: Sequence[int | None], offered: list[int], known: list[int]
) -> tuple[int, list[int]] | None:
    """A seed glue that grows one row or column, and the glues that it offers to the next."""
    for start in known or sorted({along for _, along in rule}):
        along, outputs = start, []
        for colour, across in zip(colours, offered, strict=True):
            if (step := rule.get((across, along))) is None or colour not in (None, step[0]):
                break
            outputs.append(step[1])
            along = step[2]
        else:
            return start, outputs
    return None
