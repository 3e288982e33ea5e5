"""Cuts tables into the full rectangles of cells that are a file's pictures."""

import re
from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from typing import NamedTuple

from pats_exact.errors import InputError
from pats_exact.model.pattern import check_size
from pats_exact.readers.settings import Settings
from pats_exact.readers.table import Kind, Row, Table
from pats_exact.wording import plural

_SLACK = 2  # rows and columns, for a header, an index, a seed and trailing separators


class Block(NamedTuple):
    rows: list[Row]
    unit: str
    margin: int
    """The columns to its left."""


def blocks_in(tables: Sequence[Table], settings: Settings) -> Iterator[Block]:
    """A table is one picture. With `examples`, blank rows part several."""
    # Where each sheet is an example, a blank row may be one of empty cells.
    has_parts = settings.examples and (len(tables) == 1 or settings.empty is None)
    for table in tables:
        at_blanks = has_parts and table.kind is not Kind.VALUES
        for number, rows in enumerate(_parts(table.rows, at_blanks, settings)):
            if number and _starts_like(rows, table.skipped):
                rows = rows[len(table.skipped) :]
            if block := _tidied(rows, table, settings):
                _require_rectangle(block, table.kind, settings)
                yield block


def _parts(rows: Iterable[Row], at_blanks: bool, settings: Settings) -> Iterator[list[Row]]:
    part: list[Row] = []
    width = 0
    for row in rows:
        if not at_blanks or any(row.cells):
            part.append(row)
            width = max(width, len(row.cells) - settings.skip_columns)
            check_size(max(1, width - _SLACK), max(1, len(part) - _SLACK), so_far=True)
        elif part:
            yield part
            part, width = [], 0
    yield part


def _starts_like(rows: list[Row], skipped: Sequence[Row]) -> bool:
    """Whether an example has the same kind of title or header as the first one had."""
    if not 0 < len(skipped) < len(rows):
        return False
    usual = _length(rows[-1].cells)
    for row, first in zip(rows, skipped, strict=False):
        text, model = "".join(row.cells), "".join(first.cells)
        words = re.sub(r"\d+", "", text)
        repeats = text.startswith(model) or model.startswith(text)
        is_numbered = bool(words.strip()) and words == re.sub(r"\d+", "", model)
        if not (model and (repeats or is_numbered or _length(row.cells) != usual)):
            return False
    return True


def _length(cells: list[str]) -> int:
    """Without the empty cells at the end."""
    return next((len(cells) - n for n, cell in enumerate(reversed(cells)) if cell), 0)


def _tidied(rows: list[Row], table: Table, settings: Settings) -> Block | None:
    """Without skipped columns and the empty space around it, and with its empty cells filled."""
    west, east = settings.skip_columns, None
    if settings.empty is None and table.kind is not Kind.VALUES:
        filled = [index for index, row in enumerate(rows) if any(row.cells[west:])]
        rows = rows[filled[0] : filled[-1] + 1] if filled else []
        if any("" in row.cells for row in rows):
            starts = (
                len(row.cells) - _length(row.cells[west:][::-1])
                for row in rows
                if any(row.cells[west:])
            )
            west, east = min(starts), max(_length(row.cells) for row in rows)
    if west or east:
        rows = [Row(row.number, row.cells[west:east]) for row in rows]
    if not any(row.cells for row in rows):
        return None
    if settings.drawn_seed and len(rows) > 1 and rows[-1].cells[1:] and not rows[-1].cells[0]:
        rows[-1].cells[0] = "+"  # the corner means nothing
    if settings.empty is not None:
        rows = [Row(row.number, [cell or settings.empty for cell in row.cells]) for row in rows]
    return Block(rows, table.unit, west)


def _require_rectangle(block: Block, kind: Kind, settings: Settings) -> None:
    rows, unit, margin = block
    width = len(rows[0].cells)

    def is_whole(row: Row) -> bool:
        return len(row.cells) == width and (kind is Kind.VALUES or "" not in row.cells)

    if all(map(is_whole, rows)):
        return
    # Of equally common lengths the lowest row's wins, as what is odd mostly stands above.
    width = Counter(len(row.cells) for row in rows[::-1] if row.cells).most_common(1)[0][0]
    model = next(row.number for row in rows if len(row.cells) == width)
    index, (number, cells, _) = next(each for each in enumerate(rows) if not is_whole(each[1]))
    if not any(cells):
        problem = f"{unit} {number} is blank, in the middle of the grid; --examples reads several"
        problem += " patterns" if len(cells) != width else " patterns, and --empty LABEL fills it"
    elif len(cells) != width:
        problem = (
            f"{unit} {number} has {plural(len(cells), 'cell')}, but {unit} {model} has {width}"
        )
    else:
        column = margin + cells.index("") + 1
        problem = f"{unit} {number}, column {column} is empty; --empty LABEL gives it a colour"
    # A title may be followed by further lines that are no part of the grid.
    start = next((at for at, row in enumerate(rows) if is_whole(row)), 0)
    # The first column may be an index, whose numbers a header shares.
    known = {cell for row in rows[start:] if row.number != number for cell in row.cells[1:]}
    if cells and len(cells) != width and set(cells) <= known - {""}:
        problem += "; for an outline, pad the rows with a label and give that to --dont-care"
    elif index < start:
        skip = settings.skip_rows + rows[start].number - rows[0].number
        problem += f"; if the grid starts at {unit} {rows[start].number}, pass --skip-rows {skip}"
        firsts = [row.cells[0] for row in rows[start:] if row.cells]
        lacks_corner = len(cells) == width - 1 and len(set(firsts)) == len(firsts) > 2
        if lacks_corner or (cells[:1] == [""] and all(cells[1:])):
            problem += f", and --skip-columns {margin + 1} for an index column"
    raise InputError(problem)
