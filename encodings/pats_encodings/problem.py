"""The values that both encodings take and give."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Literal, NamedTuple

Rows = Sequence[Sequence[int | None]]
Cell = tuple[int, int]
Periods = tuple[int, int]

FREE_SEED = (0, 0)


class Rectangle(NamedTuple):
    """One example. Positions of the south arms with equal numbers have one glue, in all examples,
    and so do those of the west arms. A position that is None is free."""

    rows: Rows
    south: Sequence[int | None]
    west: Sequence[int | None]


@dataclass(frozen=True)
class Examples:
    """Several rectangles for one tile set. A tile set for them has their arms one after another."""

    rectangles: Sequence[Rectangle]


Grid = Rows | Examples


class TileSet(NamedTuple):
    """Tiles as (colour, north, east, south, west), and the glues that the seed offers.

    A tile that stands only on don't-care cells has the colour None.
    """

    tiles: list[tuple[int | None, int, int, int, int]]
    south: list[int]
    west: list[int]


class Answer(NamedTuple):
    """Whether a number of tiles is enough. Running out of time gives "unknown"."""

    status: Literal["feasible", "infeasible", "unknown"]
    tile_set: TileSet | None = None
    window: tuple[int, int] | None = None
    """The width and height of the south-west corner that was found infeasible."""
    examples: tuple[int, ...] = ()
    """Or the numbers of the examples that were."""


class Bounds(NamedTuple):
    """A proven lower bound, and the best tile set found if there is one."""

    lower: int
    tile_set: TileSet | None = None
    window: tuple[int, int] | None = None
    """The width and height of a south-west corner that needs `lower` tiles."""
    refusal: str = ""
    """Why the solver sought no tile set for the whole grid, if it did not."""
    swept: bool = False
    """Whether the tile set comes from the sweep of rows, and not from the solver."""
    examples: tuple[int, ...] = ()
    """With several examples: the numbers of some that need `lower` tiles."""

    @property
    def upper(self) -> int | None:
        return len(self.tile_set.tiles) if self.tile_set else None


class ModelTooLargeError(Exception):
    """A model would not fit in memory, so it was not built."""


def size_of(rows: Rows) -> tuple[int, int]:
    """Width and height."""
    return len(rows[0]), len(rows)


def laid_out(grid: Grid, periods: Periods = FREE_SEED) -> Iterator[tuple[int, Rectangle]]:
    """The rectangles, each with the x of its west column. A column is left free between them."""
    if not isinstance(grid, Examples):
        south, west = (
            [n % period if period else None for n in range(side)]
            for period, side in zip(periods, size_of(grid), strict=True)
        )
        grid = Examples([Rectangle(grid, south, west)])
    left = 0
    for rectangle in grid.rectangles:
        yield left, rectangle
        left += len(rectangle.south) + 1


def colours_of(grid: Grid) -> dict[Cell, int | None]:
    """Each cell's, one rectangle after another, and row by row."""
    return {
        (left + x, y): colour
        for left, (rows, _, _) in laid_out(grid)
        for y, row in enumerate(rows)
        for x, colour in enumerate(row)
    }


def count_colours(grid: Grid) -> int:
    return len(set().union(*(row for _, each in laid_out(grid) for row in each.rows)) - {None})


def arm_cells(grid: Grid, periods: Periods, step: Cell) -> Iterator[tuple[Cell, int | None]]:
    """The cells on the arms from which `step` leads away, each with its position's number."""
    for left, (_, south, west) in laid_out(grid, periods):
        for n, tie in enumerate(south if step == (0, 1) else west):
            yield (left + n, 0) if step == (0, 1) else (left, n), tie


def seed_classes(grid: Grid, periods: Periods, step: Cell) -> list[list[Cell]]:
    """The sets of those cells that the seed offers one glue."""
    classes: dict[int | None, list[Cell]] = {}
    for cell, tie in arm_cells(grid, periods, step):
        classes.setdefault(tie, []).append(cell)
    return [cells for tie, cells in classes.items() if tie is not None and len(cells) > 1]


def centre_out(grid: Grid) -> list[Cell]:
    """The cells of each rectangle by distance from its centre, then by row and column."""
    keys = sorted(
        (left, (2 * x - len(south) + 1) ** 2 + (2 * y - len(west) + 1) ** 2, y, x)
        for left, (_, south, west) in laid_out(grid)
        for y in range(len(west))
        for x in range(len(south))
    )
    return [(left + x, y) for left, _, y, x in keys]


def refuse_if_too_large(grid: Grid, tiles: int, most: int, solver: str) -> None:
    """Estimate the clauses of a model before any is made."""
    cells = sum(len(each.south) * len(each.west) for _, each in laid_out(grid))
    if (clauses := (5 * cells // 2 + 4 * tiles) * tiles * tiles) > most:
        size = f"{cells:,}" if isinstance(grid, Examples) else "{}x{}".format(*size_of(grid))
        raise ModelTooLargeError(
            f"the {solver} model of {size} cells and {tiles:,} tiles is too big for"
            f" memory: about {clauses:,} clauses, and the limit is {most:,}"
        )
