"""A sheet as its user sees it, whatever the file format."""

from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import NamedTuple

from pats_exact.errors import InputError
from pats_exact.readers.spelling import tidied
from pats_exact.readers.table import Row, Table

MOST_CELLS = 2**21
EDGE = 2**20
"""Beyond the last row and the last column of any sheet."""


class Fill(NamedTuple):
    colour: str
    texture: str = ""
    """What tells a hatching or a gradient from a plain fill of that colour."""
    tinted: bool = False


class Style(NamedTuple):
    fill: Fill | None = None
    borders: frozenset[str] = frozenset()
    """Of top, bottom, left and right."""
    ink: str = "#000000"
    is_struck: bool = False


class Cell(NamedTuple):
    text: str = ""
    style: Style = Style()


class Box(NamedTuple):
    """Rows and columns from 0, without the bottom and right ends."""

    top: int
    left: int
    bottom: int
    right: int

    def places(self) -> Iterator[tuple[int, int]]:
        rows, columns = range(self.top, self.bottom), range(self.left, self.right)
        return ((row, column) for row in rows for column in columns)

    def holds(self, row: int, column: int) -> bool:
        return self.top <= row < self.bottom and self.left <= column < self.right

    def meets(self, other: "Box") -> bool:
        rows = max(self.top, other.top) < min(self.bottom, other.bottom)
        return rows and max(self.left, other.left) < min(self.right, other.right)

    @property
    def area(self) -> int:
        return (self.bottom - self.top) * (self.right - self.left)


@dataclass
class Sheet:
    name: str
    is_hidden: bool = False
    cells: dict[tuple[int, int], Cell] = field(default_factory=dict)
    row_fills: dict[int, Fill | None] = field(default_factory=dict)
    column_fills: dict[int, Fill] = field(default_factory=dict)
    background: Fill | None = None
    merged: list[Box] = field(default_factory=list)
    conditional: list[Box] = field(default_factory=list)
    """Where a conditional format may paint."""
    hidden: list[Box] = field(default_factory=list)
    """Rows and columns that are out of sight."""
    fault: str = ""
    """It matters only if the sheet is used."""

    def put(self, row: int, column: int, value: object, style: Style) -> None:
        if len(self.cells) >= MOST_CELLS:
            raise InputError(f"sheet {self.name!r:.40} is over the limit of {MOST_CELLS:,} cells")
        if isinstance(value, float) and value.is_integer():
            value = int(value)
        self.cells[row, column] = Cell("" if value is None else tidied(str(value)), style)

    def table(self) -> Table:
        """Its values, in the rows and columns that have any."""
        texts = {place: cell for place, cell in self.cells.items() if cell.text}
        numbers, columns = (sorted({place[axis] for place in texts}) for axis in (0, 1))
        marks = {row: "struck out" for (row, _), cell in texts.items() if cell.style.is_struck}
        for box in self.hidden:
            if (box.left, box.right) == (0, EDGE):
                marks |= dict.fromkeys(range(box.top, box.bottom), "hidden")
        rows = (
            Row(
                n + 1, [texts.get((n, column), Cell()).text for column in columns], marks.get(n, "")
            )
            for n in numbers
        )
        return Table(rows, unit=f"sheet {self.name!r:.40}, row")


def cell_name(row: int, column: int) -> str:
    """As a spreadsheet shows it: `B3`."""
    letters = ""
    while column >= 0:
        letters, column = chr(ord("A") + column % 26) + letters, column // 26 - 1
    return f"{letters}{row + 1}"


def unsaved_formula(cell: str) -> str:
    remedy = "open and save the workbook in a spreadsheet program"
    return f"cell {cell} is a formula with no saved value; {remedy}"
