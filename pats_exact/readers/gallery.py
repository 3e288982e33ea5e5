"""All the pictures of one file, with their labels numbered together."""

from array import array
from collections import Counter, defaultdict
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from enum import IntEnum
from itertools import chain, count
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from pats_exact.errors import InputError
from pats_exact.model.grids import Grid
from pats_exact.model.pattern import Pattern, check_size
from pats_exact.model.question import Example, check_amount
from pats_exact.readers.blocks import Block

Mask = NDArray[np.bool_]


class Role(IntEnum):
    """What a cell of a picture is. Each role has an alphabet of its own."""

    COLOUR = 0
    SOUTH = 1
    WEST = 2
    CORNER = 3


class Frame(NamedTuple):
    """Where a picture lies among all cells, and in its file."""

    start: int
    width: int
    row_numbers: Sequence[int]
    unit: str
    margin: int
    """The columns to its left."""

    @property
    def end(self) -> int:
        return self.start + self.width * len(self.row_numbers)

    def row(self, index: int) -> str:
        return f"{self.unit} {self.row_numbers[index]}"


@dataclass
class Gallery:
    labels: list[str]
    cells: Grid
    """Picture after picture, and each row by row from the north."""
    frames: list[Frame]
    drawn_seed: bool

    def __post_init__(self) -> None:
        self.roles = np.zeros(len(self.cells), np.int8)
        if self.drawn_seed:
            for frame in self.frames:
                self.roles[frame.start : frame.end : frame.width] = Role.WEST
                self.roles[frame.end - frame.width : frame.end] = Role.SOUTH
                self.roles[frame.end - frame.width] = Role.CORNER

    @classmethod
    def of(cls, blocks: Iterable[Block], drawn_seed: bool) -> "Gallery":
        """Too many cells are refused as soon as they have been seen."""
        numbers, cells = defaultdict[str, int](count().__next__), array("i")
        frames: list[Frame] = []
        area, rim = 0, int(drawn_seed)
        for rows, unit, margin in blocks:
            width = len(rows[0].cells)
            area += (width - rim) * (len(rows) - rim)
            check_size(max(1, width - rim), max(1, len(rows) - rim))
            check_amount(len(frames) + 1, area)
            frames.append(Frame(len(cells), width, [row.number for row in rows], unit, margin))
            cells.extend(map(numbers.__getitem__, chain.from_iterable(row.cells for row in rows)))
        if not frames:
            raise InputError("there is no pattern in it")
        return cls(list(numbers), np.array(cells, np.int32), frames, drawn_seed)

    @classmethod
    def of_pattern(cls, pattern: Pattern, drawn_seed: bool) -> "Gallery":
        frame = Frame(0, pattern.width, range(1, pattern.height + 1), "row", 0)
        return cls(list(pattern.colours), pattern.grid[::-1].flatten(), [frame], drawn_seed)

    def picture(self, frame: Frame) -> Grid:
        return self.cells[frame.start : frame.end].reshape(-1, frame.width)

    def uses(self, among: Mask) -> Counter[str]:
        counts = np.bincount(self.cells[among], minlength=len(self.labels)).tolist()
        return +Counter(dict(zip(self.labels, counts, strict=True)))

    def place_of(self, label: str, among: Mask) -> tuple[str, int]:
        """The name of the row, and the number of the column, in which it first stands."""
        cell = int(((self.cells == self.labels.index(label)) & among).argmax())
        frame = next(each for each in self.frames if cell < each.end)
        row, column = divmod(cell - frame.start, frame.width)
        return frame.row(row), frame.margin + column + 1

    def relabel(self, changes: Mapping[str, str], among: Mask) -> None:
        if changes:
            self.labels = list(dict.fromkeys([*self.labels, *changes.values()]))
            numbers = {label: number for number, label in enumerate(self.labels)}
            table = np.array([numbers[changes.get(label, label)] for label in self.labels])
            self.cells[among] = table[self.cells[among]]

    def examples(self) -> list[Example]:
        return [self._example(frame) for frame in self.frames]

    def _example(self, frame: Frame) -> Example:
        grid = self.picture(frame)[::-1]
        if not self.drawn_seed:
            return Example(Pattern._from_grid(grid, self.labels))
        if min(grid.shape) < 2:
            raise InputError(
                f"the picture at {frame.row(0)} is {frame.width}x{len(grid)}, too small to have a"
                " drawn seed: that takes the south row and the west column, and leaves no cell"
            )
        south = tuple(map(self.labels.__getitem__, grid[0, 1:].tolist()))
        west = tuple(map(self.labels.__getitem__, grid[1:, 0].tolist()))
        return Example(Pattern._from_grid(grid[1:, 1:], self.labels), south, west)
