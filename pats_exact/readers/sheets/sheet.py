"""A sheet as its painter sees it, whatever the file format, and the pattern on it.

A cell's colour is its value, or where it has none, its fill.
"""

from collections import Counter
from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass, field
from typing import NamedTuple

from pats_exact.errors import InputError
from pats_exact.model.pattern import MAX_CELLS, MAX_SIDE, Pattern, check_size
from pats_exact.readers.settings import Settings
from pats_exact.readers.table import Row, read_table
from pats_exact.wording import a_size

_WHITE = "#ffffff"
_ROUNDING = 3  # how far programs differ, in each channel, on the colour that a tint gives


class Fill(NamedTuple):
    colour: str
    texture: str = ""
    """What tells a hatching or a gradient from a plain fill of that colour."""
    tinted: bool = False


class Cell(NamedTuple):
    text: str = ""
    fill: Fill | None = None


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

    def within_limits(self) -> "Box":
        """With a little slack, for a header and an index."""
        check_size(
            max(1, self.right - self.left - 2), max(1, self.bottom - self.top - 1), so_far=True
        )
        return self


@dataclass
class Sheet:
    cells: dict[int, dict[int, Cell]] = field(default_factory=dict)
    row_fills: dict[int, Fill | None] = field(default_factory=dict)
    column_fills: dict[int, Fill] = field(default_factory=dict)
    background: Fill | None = None
    merged: list[Box] = field(default_factory=list)
    conditional: list[Box] = field(default_factory=list)
    """Where a conditional format may paint."""
    hidden: list[Box] = field(default_factory=list)
    """Rows and columns that are out of sight."""
    inks: set[tuple[str, str]] = field(default_factory=set)
    """Each value, with each font colour that it has."""
    _rules: tuple[set[int], set[int]] = field(default_factory=lambda: (set(), set()))
    _count: int = 0

    def put(self, row: int, column: int, cell: Cell, borders: frozenset[str] = frozenset()) -> None:
        self._count += 1
        if self._count > 2 * MAX_CELLS + MAX_SIDE:
            raise InputError(f"the sheet is far over the limit of {MAX_CELLS:,} cells (2048x2048)")
        self.cells.setdefault(row, {})[column] = cell
        for side in borders:
            upright = side in ("left", "right")
            self._rules[upright].add((row, column)[upright] + (side in ("bottom", "right")))

    def at(self, row: int, column: int) -> Cell:
        """A cell that the file leaves out has the fill of its row, or else of its column."""
        if (cell := self.cells.get(row, {}).get(column)) is not None:
            return cell
        return Cell("", self.row_fills.get(row, self.column_fills.get(column, self.background)))

    def painted(self) -> Box | None:
        """The box around all values and fills."""
        plain = Cell(), Cell("", self.background)
        used = {
            r: [c for c, cell in row.items() if cell not in plain] for r, row in self.cells.items()
        }
        rows = [r for r, columns in used.items() if columns]
        rows += [r for r, fill in self.row_fills.items() if fill not in (None, self.background)]
        columns = [end(each) for each in used.values() if each for end in (min, max)]
        columns += [c for c, fill in self.column_fills.items() if fill != self.background]
        for box in self.merged:
            if self.at(box.top, box.left) not in plain:
                rows.append(box.bottom - 1)
                columns.append(box.right - 1)
        if bool(rows) != bool(columns):
            raise InputError("only whole rows or columns are painted, so the pattern has no end")
        return Box(min(rows), min(columns), max(rows) + 1, max(columns) + 1) if rows else None

    def ruled_around(self, box: Box) -> Box:
        """The canvas that borders mark out, if it holds this box; else the box."""
        if all(self._rules):
            rows, columns = self._rules
            canvas = Box(min(rows), min(columns), max(rows), max(columns))
            if canvas.holds(box.top, box.left) and canvas.holds(box.bottom - 1, box.right - 1):
                return canvas
        return box


def cell_name(row: int, column: int) -> str:
    """As a spreadsheet shows it: `B3`."""
    letters = ""
    while column >= 0:
        letters, column = chr(ord("A") + column % 26) + letters, column // 26 - 1
    return f"{letters}{row + 1}"


def number_label(text: str) -> str:
    """A stored number, without a point if it is whole."""
    if text.lstrip("-").isdecimal():
        return str(int(text))
    return str(int(number) if (number := float(text)).is_integer() else number)


class Workbook(NamedTuple):
    sheets: Mapping[str, Callable[[], Sheet]]
    """Each is read when it is called for."""
    hidden: set[str]

    def texts(self) -> dict[str, list[list[str]]]:
        """The values on each visible sheet, row by row from the first."""
        found = {}
        for name in (name for name in self.sheets if name not in self.hidden):
            cells = self.sheets[name]().cells
            texts = {(r, c): cell.text for r in cells for c, cell in cells[r].items() if cell.text}
            rows, columns = max(texts, default=(-1, 0))[0] + 1, sorted({c for _, c in texts})
            if rows * len(columns) > MAX_CELLS:
                raise InputError(f"sheet {name!r:.40} has over {MAX_CELLS:,} cells")
            found[name] = [[texts.get((r, c), "") for c in columns] for r in range(rows)]
        return found


def patterns_among(workbook: Workbook, settings: Settings) -> list[Pattern]:
    """The pattern on the chosen sheet, or on the only visible one that is not blank.

    With `examples`, each such sheet has one.
    """
    sheets, hidden = workbook
    if settings.sheet is not None and settings.sheet not in sheets:
        names = ", ".join(map(repr, sheets))
        raise InputError(f"there is no sheet {settings.sheet!r}, only {names}")
    chosen = [n for n in sheets if n not in hidden] if settings.sheet is None else [settings.sheet]
    read = {name: sheets[name]() for name in chosen}
    filled = {n: (sheet, box) for n, sheet in read.items() if (box := _extent(sheet, settings))}
    for sheet in read.values():
        if sheet.conditional and not filled and not settings.as_is:
            raise _conditional(*sheet.conditional[0][:2])
    if len(filled) > 1 and not settings.examples:
        names = ", ".join(map(repr, filled))
        raise InputError(f"sheets {names} have cells; choose with --sheet NAME, or pass --examples")
    tables = {name: _rows(*each, settings)[settings.skip_rows :] for name, each in filled.items()}
    unit = "sheet {!r:.40}, row" if len(tables) > 1 else "row"
    return [
        read_table(rows, settings, unit.format(name)) for name, rows in (tables or {"": []}).items()
    ]


def _extent(sheet: Sheet, settings: Settings) -> Box | None:
    box = sheet.painted()
    if box is None:
        return None
    canvas = box if settings.as_is else sheet.ruled_around(box)
    size = a_size(canvas.right - canvas.left, canvas.bottom - canvas.top)
    if canvas != box and settings.empty is None:
        settings.notify(f"borders rule {size} canvas; --empty LABEL reads its blank rim too")
    elif canvas != box:
        settings.notify(f"read {size} canvas that borders rule; --as-is drops its blank rim")
        return canvas.within_limits()
    elif sheet.background:
        settings.notify("the whole sheet is filled; read the cells that differ, without a rim")
    return box.within_limits()


def _conditional(row: int, column: int) -> InputError:
    return InputError(
        f"a conditional format may paint cell {cell_name(row, column)}, and those are not"
        " evaluated; paint it plainly, or pass --as-is to read the fills beneath"
    )


def _rows(sheet: Sheet, box: Box, settings: Settings) -> list[Row]:
    _spread_merged(sheet, box, settings)
    columns = range(box.left, box.right)
    cells = [[sheet.at(row, column) for column in columns] for row in range(box.top, box.bottom)]
    kinds = Counter(cell for row in cells for cell in row)
    if any(cell.text and cell.fill for cell in kinds):
        settings.notify("cells that have both a value and a fill are read by value")
    _remark_on_looks(sheet, box, settings)
    fills = {cell.fill: count for cell, count in kinds.items() if cell.fill and not cell.text}
    if sheet.conditional and fills and not settings.as_is:
        for row, column in box.places():
            if not sheet.at(row, column).text and any(
                b.holds(row, column) for b in sheet.conditional
            ):
                raise _conditional(row, column)
    labels = _fill_labels(fills, settings)
    if Cell() in kinds:
        _settle_white(labels, settings)
    # Columns to skip, and those named in messages, count from A.
    margin = [""] * box.left * (settings.empty is None or settings.skip_columns > 0)
    return [
        Row(number, margin + [cell.text or labels.get(cell.fill, "") for cell in row])
        for number, row in enumerate(cells, box.top + 1)
    ]


def _remark_on_looks(sheet: Sheet, box: Box, settings: Settings) -> None:
    """Where the painter sees another pattern than the cells hold."""
    read = box._replace(top=box.top + settings.skip_rows, left=max(box.left, settings.skip_columns))
    if hidden := next(filter(read.meets, sheet.hidden), None):
        place = cell_name(max(read.top, hidden.top), max(read.left, hidden.left))
        settings.notify(f"hidden rows or columns, as at {place}, were read too; delete any spare")
    if mixed := [text for text, inks in Counter(t for t, _ in sheet.inks if t).items() if inks > 1]:
        settings.notify(
            f"{min(mixed)!r:.40} has several font colours, but was read as one colour;"
            " only values and fills are told apart"
        )


def _spread_merged(sheet: Sheet, extent: Box, settings: Settings) -> None:
    """Give each cell of a merged block the first one's content, unless the block is a title."""
    texts = Counter(cell.text for row in sheet.cells.values() for cell in row.values())
    spread = []
    for box in sheet.merged:
        first = sheet.at(box.top, box.left)
        banner = (box.left, box.right) == (extent.left, extent.right)
        banner |= (box.top, box.bottom) == (extent.top, extent.bottom)
        if first != Cell() and not (banner and first.text and texts[first.text] == 1):
            inside = Box(*box[:2], min(box.bottom, extent.bottom), min(box.right, extent.right))
            for row, column in inside.places():
                sheet.put(row, column, first)
            if first.text:
                spread.append(cell_name(box.top, box.left))
    if spread:
        settings.notify(f"merged cells, as at {spread[0]}, count as all the cells that they cover")


def _fill_labels(fills: dict[Fill, int], settings: Settings) -> dict[Fill | None, str]:
    """`#rrggbb`, with the texture too where that alone would confuse two fills."""
    colours: dict[Fill, str] = {}
    for fill in sorted(fills, key=lambda fill: (fill.tinted, -fills[fill])):
        known = colours.values() if fill.tinted and not settings.as_is else ()
        colours[fill] = next((c for c in known if _nearly(c, fill.colour)), fill.colour)
        if colours[fill] != fill.colour:
            settings.notify(
                f"a tinted theme colour is nearly {colours[fill]}, and was read as that;"
                " --as-is keeps them apart"
            )
    looks = Counter(colour for colour, _ in {(c, fill.texture) for fill, c in colours.items()})
    return {f: f"{c} {f.texture}".strip() if looks[c] > 1 else c for f, c in colours.items()}


def _nearly(first: str, second: str) -> bool:
    channels = zip(bytes.fromhex(first[1:]), bytes.fromhex(second[1:]), strict=True)
    return all(abs(a - b) <= _ROUNDING for a, b in channels)


def _settle_white(labels: dict[Fill | None, str], settings: Settings) -> None:
    """A cell that is painted white looks like a blank one."""
    whites = [fill for fill, label in labels.items() if label == _WHITE]
    if whites and settings.empty is not None:
        if settings.empty.lower() in ("white", "#fff", _WHITE):
            labels.update(dict.fromkeys(whites, settings.empty))
        else:
            settings.notify("white cells and blank ones are two colours; --empty white joins them")
