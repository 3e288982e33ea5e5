"""The values that both encodings take and give."""

from collections.abc import Sequence
from typing import Literal, NamedTuple

Grid = Sequence[Sequence[int | None]]
Cell = tuple[int, int]
Periods = tuple[int, int]

FREE_SEED = (0, 0)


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

    @property
    def upper(self) -> int | None:
        return len(self.tile_set.tiles) if self.tile_set else None


class ModelTooLargeError(Exception):
    """A model would not fit in memory, so it was not built."""


def size_of(grid: Grid) -> tuple[int, int]:
    """Width and height."""
    return len(grid[0]), len(grid)


def count_colours(grid: Grid) -> int:
    return len(set().union(*grid) - {None})


def seed_classes(grid: Grid, periods: Periods, step: Cell) -> list[list[Cell]]:
    """The sets of cells that the seed offers one glue, on the arm from which `step` leads away."""
    width, height = size_of(grid)
    arm = [(x, 0) for x in range(width)] if step == (0, 1) else [(0, y) for y in range(height)]
    period = periods[0] if step == (0, 1) else periods[1]
    return [arm[first::period] for first in range(min(period, len(arm) - period))]


def centre_out(grid: Grid) -> list[Cell]:
    """The cells (x, y) by distance from the centre, then by row and column."""
    width, height = size_of(grid)
    keys = sorted(
        ((2 * x - width + 1) ** 2 + (2 * y - height + 1) ** 2, y, x)
        for y in range(height)
        for x in range(width)
    )
    return [(x, y) for _, y, x in keys]


def refuse_if_too_large(grid: Grid, tiles: int, most: int, solver: str) -> None:
    """Estimate the clauses of a model before any is made."""
    width, height = size_of(grid)
    clauses = (5 * width * height // 2 + 4 * tiles) * tiles * tiles
    if clauses > most:
        raise ModelTooLargeError(
            f"the {solver} model of {width}x{height} cells and {tiles:,} tiles is too big for"
            f" memory: about {clauses:,} clauses, and the limit is {most:,}"
        )
