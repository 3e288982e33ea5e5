"""Integer grids, as every algorithm here takes them: `grid[y, x]`, with row 0 in the south."""

from collections.abc import Iterable, Iterator
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from pats_exact.wording import plural

Grid = NDArray[np.int32]
Cells = NDArray[np.integer[Any]]
Periods = tuple[int, int]
"""After how many glues the seed's south and west arm repeat; 0 for an arm that is free."""

Size = tuple[int, int]
"""A width and a height."""
FREE_SEED = (0, 0)
UNTIED = NO_TILE = -1
ANY = -1
"""The colour of a don't-care cell, and of a tile that stands only on such cells."""


class Corner(NamedTuple):
    """The south-west corner of one example, whose number counts from 0."""

    example: int
    width: int
    height: int


class Window(NamedTuple):
    """A rectangle of cells, placed by its south-west corner; or corners of some examples."""

    x: int
    y: int
    width: int
    height: int
    corners: tuple[Corner, ...] = ()
    """If there are any, the rectangle is just their cells in a row."""

    @classmethod
    def of_corners(cls, corners: Iterable[Corner]) -> "Window":
        corners = tuple(corners)
        return cls(0, 0, sum(each.width * each.height for each in corners), 1, corners)

    @classmethod
    def around(cls, grid: Grid) -> "Window":
        """The whole grid."""
        return cls(0, 0, grid.shape[1], grid.shape[0])

    @property
    def cells(self) -> int:
        return self.width * self.height

    def of(self, grid: Grid) -> Grid:
        """The cells of the grid that lie in this window."""
        return grid[self.y : self.y + self.height, self.x : self.x + self.width]

    def moved(self, dx: int, dy: int) -> "Window":
        return self._replace(x=self.x + dx, y=self.y + dy)

    def trimmed(self) -> Iterator["Window"]:
        """The windows with one row or one column fewer."""
        x, y, width, height, _ = self
        if width > 1:
            yield from (Window(x + shift, y, width - 1, height) for shift in (0, 1))
        if height > 1:
            yield from (Window(x, y + shift, width, height - 1) for shift in (0, 1))

    def __str__(self) -> str:
        if self.corners:
            return f"{plural(self.cells, 'cell')} of {plural(len(self.corners), 'example')}"
        return f"the {self.width}x{self.height} window at x={self.x}, y={self.y}"


def roots(parents: Cells) -> Grid:
    """The root of each element of a forest, found by pointer jumping."""
    current = parents.astype(np.int32)
    while not np.array_equal(further := current[current], current):
        current = further
    return current


def count_distinct(values: Cells) -> int:
    """How many different small non-negative numbers there are."""
    return int(np.count_nonzero(np.bincount(values.ravel())))


def first_alike(values: Cells) -> Grid:
    """For each of some small non-negative numbers, the first place that holds the same."""
    flat = values.ravel()
    first = np.full(int(flat.max()) + 1, flat.size, np.int32)
    np.minimum.at(first, flat, np.arange(flat.size, dtype=np.int32))
    return first[flat]


def renumbered(values: Cells) -> Grid:
    """The same classes, numbered from 0 in order of first appearance."""
    first = first_alike(values)
    numbers = np.cumsum(first == np.arange(first.size), dtype=np.int32) - 1
    return numbers[first].reshape(values.shape)
