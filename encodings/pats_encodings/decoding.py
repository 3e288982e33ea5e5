"""From a tile on each cell to glues, and from a tile set for a corner to the whole grid."""

from collections.abc import Sequence

from pats_encodings.problem import Cell, Grid, TileSet, size_of

_COLOUR, _NORTH, _EAST, _SOUTH, _WEST = range(5)


def tile_set_of(grid: Grid, placed: dict[Cell, int]) -> TileSet:
    """Read off the glues as the connected components of tile sides that touch."""
    width, height = size_of(grid)
    colours = {placed[x, y]: grid[y][x] for y in range(height) for x in range(width)}
    south, north = _glues(placed, list(colours), 0, 1)
    west, east = _glues(placed, list(colours), 1, 0)
    return TileSet(
        [(colour, north[t], east[t], south[t], west[t]) for t, colour in colours.items()],
        [south[placed[x, 0]] for x in range(width)],
        [west[placed[0, y]] for y in range(height)],
    )


def _glues(
    placed: dict[Cell, int], tiles: list[int], dx: int, dy: int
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
    numbers: dict[tuple[int, str], int] = {}
    glue = {key: numbers.setdefault(root(key), len(numbers)) for key in parent}
    return {t: glue[t, "in"] for t in tiles}, {t: glue[t, "out"] for t in tiles}


def placement_of(grid: Grid, tile_set: TileSet) -> dict[Cell, int]:
    """The tile on each cell. Raises ValueError if the tile set does not grow the grid."""
    by_inputs = {tile[_SOUTH:]: number for number, tile in enumerate(tile_set.tiles)}
    below, placed = list(tile_set.south), {}
    for y, (row, west) in enumerate(zip(grid, tile_set.west, strict=True)):
        for x, colour in enumerate(row):
            number = by_inputs.get((below[x], west))
            if number is None or tile_set.tiles[number][_COLOUR] != colour:
                raise ValueError(f"the tile set does not grow the cell x={x}, y={y}")
            placed[x, y] = number
            below[x], west = tile_set.tiles[number][_NORTH:_SOUTH]
    return placed


def extend(grid: Grid, corner: TileSet) -> TileSet | Cell:
    """Choose seed glues with which a corner's tiles grow the grid, or say where that fails.

    Columns are added to the corner's rows, and then rows. The first glue that fits is kept.
    """
    width, height = size_of(grid)
    upward = {(t[_COLOUR], t[_WEST], t[_SOUTH]): (t[_EAST], t[_NORTH]) for t in corner.tiles}
    eastward = {(t[_COLOUR], t[_SOUTH], t[_WEST]): (t[_NORTH], t[_EAST]) for t in corner.tiles}
    south, west, rows = [], [], len(corner.west)
    offered = corner.west
    for x in range(width):
        line = _grow_line(upward, [row[x] for row in grid[:rows]], offered, corner.south[x : x + 1])
        if line is None:
            return x, rows - 1
        south.append(line[0])
        offered = line[1]
    offered = south
    for y in range(height):
        line = _grow_line(eastward, grid[y], offered, corner.west[y : y + 1])
        if line is None:
            return len(corner.south) - 1, y
        west.append(line[0])
        offered = line[1]
    return TileSet(corner.tiles, south, west)


def _grow_line(
    rule: dict[tuple[int, int, int], tuple[int, int]],
    colours: Sequence[int],
    offered: list[int],
    known: list[int],
) -> tuple[int, list[int]] | None:
    """A seed glue that grows one row or column, and the glues that it offers to the next."""
    for start in known or sorted({along for _, _, along in rule}):
        along, outputs = start, []
        for colour, across in zip(colours, offered, strict=True):
            if (step := rule.get((colour, across, along))) is None:
                break
            outputs.append(step[0])
            along = step[1]
        else:
            return start, outputs
    return None
