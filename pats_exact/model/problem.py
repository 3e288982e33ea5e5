"""A question as the searches take it: in numbers, and able to give a window of itself.

A problem is some rectangles, and *ties* among their seed positions: those with one tie have one
glue. A period ties positions within an arm, and a drawn label ties them across examples.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise
from typing import Any, NamedTuple, TypeVar

import numpy as np
from numpy.typing import NDArray

from pats_encodings.problem import Examples, Rectangle
from pats_exact.model.grids import (
    ANY,
    FREE_SEED,
    UNTIED,
    Cells,
    Corner,
    Grid,
    Periods,
    Size,
    Window,
    renumbered,
)

Value = TypeVar("Value")
Ties = tuple[Cells, Cells]
"""A number or UNTIED for each column, and for each row, one rectangle after another."""


class Row(NamedTuple):
    """How a row of cells falls into examples, and what ties their seeds."""

    sizes: tuple[Size, ...]
    ties: Ties


class Places(NamedTuple):
    """For each cell: the number of its rectangle, and where it lies in that."""

    example: Cells
    x: Cells
    y: Cells


@dataclass(frozen=True, eq=False)
class Problem:
    """How few tiles grow these colours, from a seed with these ties?"""

    colours: Grid
    """ANY on a don't-care cell. Unless it `is_rectangle`, the cells stand in one row, example after
    example, and each example row by row."""
    periods: Periods = FREE_SEED
    """Those of a rectangle's arms. One that constrains nothing is turned into 0."""
    origin: tuple[int, int] = (0, 0)
    """Where its south-west cell lies in the user's pattern."""
    periodic: bool = False
    """Whether the colours are a motif, whose partitions are those of tori."""
    in_a_row: Row | None = None

    def __post_init__(self) -> None:
        arms = zip(self.periods, self.colours.shape[::-1], strict=True)
        object.__setattr__(self, "periods", tuple(p if p < length else 0 for p, length in arms))

    @property
    def cells(self) -> int:
        return int(self.colours.size)

    @property
    def is_rectangle(self) -> bool:
        """Whether it is one pattern without a drawn seed, so that `colours` is its picture.

        Its windows are then rectangles anywhere in it. Otherwise they are corners of examples.
        """
        return self.in_a_row is None

    @property
    def sizes(self) -> tuple[Size, ...]:
        """The width and height of each example."""
        height, width = self.colours.shape
        return self.in_a_row.sizes if self.in_a_row else ((width, height),)

    @cached_property
    def sides(self) -> Cells:
        """The same as two arrays, of the widths and of the heights."""
        return np.array(self.sizes, np.int32).T

    @cached_property
    def whole(self) -> Window:
        if self.is_rectangle:
            return Window.around(self.colours)
        return Window.of_corners(Corner(number, *size) for number, size in enumerate(self.sizes))

    @cached_property
    def palette(self) -> frozenset[int]:
        """The colours that occur."""
        counts = np.bincount(self.colours.ravel() - ANY)[1:]
        return frozenset(np.flatnonzero(counts).tolist())

    @property
    def colour_count(self) -> int:
        return len(self.palette)

    @cached_property
    def has_dont_care(self) -> bool:
        return bool(self.colours.min() == ANY)

    def coloured(self, colours: Cells) -> Cells:
        """Of tiles. One that stands only on don't-care cells gets the commonest colour."""
        return np.where(colours == ANY, self._commonest, colours) if self.has_dont_care else colours

    @cached_property
    def _commonest(self) -> int:
        return int(np.bincount(self.colours[self.colours != ANY]).argmax())

    @cached_property
    def ties(self) -> Ties:
        if self.in_a_row:
            return self.in_a_row.ties
        south, west = (
            np.arange(length) % period if period else np.full(length, UNTIED)
            for period, length in zip(self.periods, self.colours.shape[::-1], strict=True)
        )
        return south, west

    @cached_property
    def is_tied(self) -> bool:
        return max(int(arm.max()) for arm in self.ties) != UNTIED

    @property
    def is_plain(self) -> bool:
        """Whether it is one rectangle, in which every cell has a colour, and the seed is free."""
        return self.is_rectangle and not (any(self.periods) or self.has_dont_care)

    @cached_property
    def places(self) -> Places:
        widths, heights = self.sides
        example = np.repeat(np.arange(len(widths), dtype=np.int32), widths * heights)
        y, x = np.divmod(np.arange(self.cells) - self._firsts[example], widths[example])
        return Places(example, x, y)

    @cached_property
    def _firsts(self) -> Cells:
        """The first cell of each rectangle."""
        areas = self.sides.prod(axis=0)
        return np.asarray(np.cumsum(areas) - areas)

    @cached_property
    def arms(self) -> tuple[Cells, Cells]:
        """The cell that each position of the south arms feeds, and of the west arms."""
        if not self.is_rectangle:
            return np.flatnonzero(self.places.y == 0), np.flatnonzero(self.places.x == 0)
        height, width = self.colours.shape
        return np.arange(width), np.arange(height) * width

    def contacts(self, values: Cells, axis: int) -> tuple[Cells, Cells]:
        """The values of each two cells that touch along an axis, the south or west one first."""
        if self.is_rectangle:
            return (values[:, :-1], values[:, 1:]) if axis else (values[:-1], values[1:])
        after = np.flatnonzero(self.places.x if axis else self.places.y)
        step = 1 if axis else self.sides[0, self.places.example[after]]
        return values.ravel()[after - step], values.ravel()[after]

    @cached_property
    def givers(self) -> Grid:
        """By axis and cell: the cell that offers it its input, or ~n for the seed's glue n.

        Tied positions have one number, and the west arm's numbers follow the south arm's.
        """
        givers, seeds = np.zeros((2, self.cells), np.int32), 0
        cells = np.arange(self.cells).reshape(self.colours.shape)
        for axis, ties in enumerate(self.ties):
            before, after = self.contacts(cells, axis)
            own = np.where(ties == UNTIED, ties.max() + 1 + np.arange(len(ties)), ties)
            glues = seeds + renumbered(own)
            givers[axis, after], givers[axis, self.arms[axis]] = before, ~glues
            seeds = int(glues.max()) + 1
        return givers

    def tied_cells(self, axis: int) -> tuple[Cells, Cells]:
        """Pairs of cells that the seed must offer one glue."""
        tied = self.ties[axis] != UNTIED
        cells = self.arms[axis][tied]
        _, firsts, kinds = np.unique(self.ties[axis][tied], return_index=True, return_inverse=True)
        return cells[firsts[kinds]], cells

    def grid_of(self, values: NDArray[Any], example: int) -> NDArray[Any]:
        """Of a value for each cell, those of one example, which counts from 0."""
        (width, height), first = self.sizes[example], self._firsts[example]
        return values.ravel()[first : first + width * height].reshape(height, width)

    def split(self, values: NDArray[Any]) -> list[NDArray[Any]]:
        """A value for each cell, as a grid for each example."""
        return [self.grid_of(values, example) for example in range(len(self.sizes))]

    def split_arm(self, values: Sequence[Value], axis: int) -> list[Sequence[Value]]:
        """A value for each position of the south or the west arms, as an arm for each example."""
        ends = np.cumsum(self.sides[axis]).tolist()
        return [values[start:end] for start, end in pairwise([0, *ends])]

    def holds(self, window: Window) -> bool:
        """Whether this is a window of it."""
        if self.is_rectangle:
            height, width = self.colours.shape
            across = 0 <= window.x < window.x + window.width <= width
            up = 0 <= window.y < window.y + window.height <= height
            return across and up and not window.corners
        examples = {corner.example for corner in window.corners}
        return 0 < len(examples) == len(window.corners) and all(
            0 <= example < len(self.sizes)
            and 0 < width <= self.sizes[example][0]
            and 0 < height <= self.sizes[example][1]
            for example, width, height in window.corners
        )

    def cells_of(self, window: Window) -> Cells:
        """Those in the corners of examples, in the window's own order."""
        blocks = (
            self._firsts[n] + np.arange(height)[:, None] * self.sizes[n][0] + np.arange(width)
            for n, width, height in window.corners
        )
        return np.concatenate([block.ravel() for block in blocks])

    def window(self, window: Window) -> "Problem":
        """The problem of growing just these cells. Every solution of the whole solves it.

        The glues along a rectangle's border are its seed, so it has the ties of the arms it
        touches.
        """
        if window == self.whole:
            return self
        if window.corners:
            cells, sizes = self.cells_of(window), tuple(corner[1:] for corner in window.corners)
            colours, ties = self.colours[:, cells], []
            for axis in (0, 1):
                own = self.ties[axis][self.positions_in(window, axis)]
                ties.append(np.unique(np.append(own, UNTIED), return_inverse=True)[1][:-1] - 1)
            return Problem(colours, in_a_row=Row(sizes, (ties[0], ties[1])))
        south, west = self.periods
        periods = 0 if window.y else south, 0 if window.x else west
        origin = self.origin[0] + window.x, self.origin[1] + window.y
        return Problem(window.of(self.colours), periods, origin)

    def positions_in(self, window: Window, axis: int) -> Cells:
        """Which positions of the south (axis 0) or the west arms belong to some corners."""
        cells, distance = self.cells_of(window), self.places.x if axis else self.places.y
        return np.asarray(np.searchsorted(self.arms[axis], cells[distance[cells] == 0]))

    def corner(self, side: int) -> "Problem":
        """The same for the south-west square of this side, as far as the pattern reaches."""
        return self.window(Window.around(self.colours[:side, :side]))

    def transposed(self) -> "Problem":
        """A single pattern, mirrored in the rising diagonal, which changes no answer."""
        return Problem(self.colours.T, self.periods[::-1])

    def tiles_outside(self, part: "Problem") -> int:
        """How many tiles cannot occur in one of its windows: one for each colour that it lacks.

        A don't-care cell may hold a tile of any colour, so with one of those nothing is known.
        """
        return 0 if part.has_dont_care else self.colour_count - part.colour_count

    def rectangles(self) -> list[Rectangle]:
        """As the checker takes it, with None for don't-care and for a free position."""
        arms = (map(list, self.split_arm(_listed(self.ties[axis]), axis)) for axis in (0, 1))
        grids = (list(map(_listed, grid)) for grid in self.split(self.colours))
        return list(map(Rectangle, grids, *arms))

    def rows(self) -> list[list[int | None]] | Examples:
        """As the oracles take it, beside `periods`."""
        if self.is_rectangle:
            return list(map(_listed, self.colours))
        return Examples(self.rectangles())


def _listed(values: Cells) -> list[int | None]:
    numbers: list[int | None] = values.tolist()
    return [None if n == ANY else n for n in numbers] if ANY in numbers else numbers
