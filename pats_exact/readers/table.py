"""From rows of cells to a pattern, refusing whatever could be read in two ways."""

import re
import unicodedata
from collections import Counter
from collections.abc import Callable, Iterable, Sequence
from decimal import Decimal
from typing import NamedTuple

import numpy as np

from pats_exact.errors import InputError
from pats_exact.model.grids import Cells
from pats_exact.model.pattern import Pattern
from pats_exact.readers.headings import NUMBER, doubt_outer_lines
from pats_exact.readers.settings import Settings
from pats_exact.wording import plural

_FAILURE = re.compile(
    r"#[\u00a1\u00bf]?[^\W\da-z_][^\sa-z]{1,15}[!?]|#\w/\w|#(?:NV|SAKNAS|PUUTTUU|YOK|HI.NYZIK)"
    r"|Err:\d{3}|-?1\.#(?:IND|QNAN)\d*"
)
_MISSING = re.compile(r"(?i:[-+]?(?:np\.)?nan|n/a)|NA|<NA>|NaT")
_MISSING_AMONG_NUMBERS = ("none", "null", "nil", "missing")
_FAILURES_AMONG_NUMBERS = ("inf", "-inf", "indeterminate")
_SCRAP = re.compile(r"[\w.]*[\[{(]+['\"]?[\w.#]+['\"]?|['\"]?[\w.#]+['\"]?[\]})]+[,;]?")
_ELLIPSES = ("...", "\u2026", "\u22ee", "\u22ef")


class Row(NamedTuple):
    number: int  # as the user's editor shows it
    cells: list[str]


def split_characters(line: str) -> list[str]:
    """Characters as a reader sees them, so that an emoji with modifiers is one cell."""
    if line.isascii():
        return list(line)
    import regex

    return regex.findall(r"\X", line)


def read_table(given: Iterable[Row], settings: Settings, unit: str, tokens: bool = True) -> Pattern:
    """`unit` is what a row is called in messages. Rows to skip are already gone.

    Only a table of `tokens`, and not one of characters, may have come with a program's headings.
    """
    rows = [Row(number, cells[settings.skip_columns :]) for number, cells in given]
    margin = settings.skip_columns
    if settings.empty is None:
        rows, empty_columns = _without_empty_margins(rows)
        margin += empty_columns
    if not any(row.cells for row in rows):
        raise InputError("there is no pattern in it")
    if settings.drawn_seed and len(rows) > 1 and len(rows[-1].cells) > 1 and rows[0].cells:
        rows[-1].cells[0] = rows[0].cells[-1]  # the corner means nothing, and may be empty
    _require_rectangle(rows, settings, unit, margin)
    if settings.empty is not None:
        rows = [Row(number, [cell or settings.empty for cell in cells]) for number, cells in rows]
    pattern = Pattern(row.cells for row in rows)

    def name(index: int) -> str:
        return f"{unit} {rows[index].number}"

    if not settings.as_is:
        pattern = _without_holes(pattern, settings.empty, name, margin)
    if not (settings.as_is or settings.drawn_seed):  # whose arms are like a footer and an index
        doubt_outer_lines(pattern, settings, name, margin, tokens)
    return settle_lookalikes(pattern, settings, name)


def _without_empty_margins(rows: list[Row]) -> tuple[list[Row], int]:
    """Drop trailing separators and the empty space around the grid; count the west columns."""
    filled = [index for index, row in enumerate(rows) if any(row.cells)]
    rows = rows[filled[0] : filled[-1] + 1] if filled else []
    spans = [_span(row.cells) for row in rows if any(row.cells)]
    west, east = min((a for a, _ in spans), default=0), max((b for _, b in spans), default=0)
    return [Row(number, cells[west:east]) for number, cells in rows], west


def _span(cells: list[str]) -> tuple[int, int]:
    before, after = (next(i for i, c in enumerate(way) if c) for way in (cells, reversed(cells)))
    return before, len(cells) - after


def _require_rectangle(rows: list[Row], settings: Settings, unit: str, margin: int) -> None:
    widths = Counter(len(row.cells) for row in rows if row.cells)
    width = widths.most_common(1)[0][0]
    model = next(row.number for row in rows if len(row.cells) == width)
    for index, (number, cells) in enumerate(rows):
        if len(cells) == width and (settings.empty is not None or "" not in cells):
            continue
        if not any(cells) and len(cells) != width:
            problem = (
                f"{unit} {number} is blank, in the middle of the grid; --examples reads"
                " several patterns"
            )
        elif len(cells) != width:
            problem = (
                f"{unit} {number} has {plural(len(cells), 'cell')}, but {unit} {model} has {width}"
            )
        else:
            column = margin + cells.index("") + 1
            problem = f"{unit} {number}, column {column} is empty; --empty LABEL gives it a colour"
        # A title may be followed by further lines that are no part of the grid.
        start = next((i for i, r in enumerate(rows) if len(r.cells) == width and all(r.cells)), 0)
        # The first column may be an index, whose numbers a header shares.
        known = {cell for row in rows[start:] if row.number != number for cell in row.cells[1:]}
        if cells and len(cells) != width and _is_ragged(known, cells):
            problem += "; for an outline, pad the rows with a label and give that to --dont-care"
        elif index < start:
            skip = settings.skip_rows + rows[start].number - rows[0].number
            problem += (
                f"; if the grid starts at {unit} {rows[start].number}, pass --skip-rows {skip}"
            )
            firsts = [row.cells[0] for row in rows[start:] if row.cells]
            lacks_corner = len(cells) == width - 1 and len(set(firsts)) == len(firsts) > 2
            if lacks_corner or (cells[:1] == [""] and all(cells[1:])):
                problem += f", and --skip-columns {margin + 1} for an index column"
        raise InputError(problem)


def _is_ragged(known: set[str], cells: list[str]) -> bool:
    """Whether a short row is a row of the grid, and no title: it has the grid's own colours."""
    return set(cells) <= known and "" not in cells


def relabelled(grid: Cells, labels: Sequence[str]) -> Pattern:
    """The pattern of these indices, south row first. Equal labels become one colour."""
    distinct, numbers = np.unique(np.array(labels, object), return_inverse=True)
    return Pattern._from_grid(numbers[grid], distinct.tolist())


def _without_holes(
    pattern: Pattern, empty: str | None, name: Callable[[int], str], margin: int
) -> Pattern:
    """Refuse what a program writes in place of a value, and scraps of a program's own text.

    A missing value is an empty cell, if those have a label.
    """
    labels = list(pattern.colours)
    words = [label for label in labels if label != empty and not NUMBER.fullmatch(label)]
    for colour, label in enumerate(labels):
        lone, remedy = label.lower() if words == [label] else "", "mend it"
        if _MISSING.fullmatch(label) or lone in _MISSING_AMONG_NUMBERS:
            if empty is not None:
                labels[colour] = empty
                continue
            what, remedy = "marks a missing value", "give such cells a colour with --empty LABEL"
        elif _FAILURE.fullmatch(label) or lone in _FAILURES_AMONG_NUMBERS:
            what = "marks a failed formula or a missing value"
        elif label in _ELLIPSES and (len(label) > 1 or words == [label]):
            what = "is what a shortened printout puts for cells left out"
        elif _SCRAP.fullmatch(label):
            what = "looks like part of a pasted matrix whose brackets do not pair up"
        else:
            continue
        row, column = np.argwhere(pattern.grid[::-1] == colour)[0].tolist()
        raise InputError(
            f"{name(row)}, column {margin + column + 1} holds {label!r:.40}, which {what};"
            f" {remedy}, or pass --as-is if it is a colour"
        )
    return pattern if tuple(labels) == pattern.colours else relabelled(pattern.grid, labels)


def _gist(label: str) -> str | Decimal:
    """A label without its case, width, spacing, full stop or way of writing a number."""
    label = re.sub(r"(?<=\w\w)\.$", "", unicodedata.normalize("NFKC", label))
    label = re.sub(r"(?<=[(,]) | (?=\))", "", label)
    if NUMBER.fullmatch(label):
        return Decimal(label.replace(",", "."))
    return " ".join(label.casefold().replace("\ufe0f", "").replace("\ufe0e", "").split())


def settle_lookalikes(pattern: Pattern, settings: Settings, name: Callable[[int], str]) -> Pattern:
    """Refuse `Red` beside `red` and `1` beside `1.0`, or merge them into the commoner one."""
    if settings.as_is and not settings.merge_alike:
        return pattern
    uses = np.bincount(pattern.grid.ravel())
    chosen: dict[str | Decimal, int] = {}
    merged = np.zeros(len(uses), np.int32)
    for colour in np.argsort(-uses, kind="stable").tolist():
        merged[colour] = usual = chosen.setdefault(_gist(pattern.colours[colour]), colour)
        if usual != colour and not settings.merge_alike:
            first, second = (
                int((pattern.grid[::-1] == c).any(axis=1).argmax()) for c in (colour, usual)
            )
            raise InputError(
                f"{name(first)} has {pattern.colours[colour]!r} and {name(second)} has"
                f" {pattern.colours[usual]!r}; pass --merge-alike if they are one colour,"
                " or --as-is if they are two"
            )
    if len(chosen) == len(uses):
        return pattern
    return Pattern._from_grid(merged[pattern.grid], pattern.colours)
