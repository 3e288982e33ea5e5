"""The tiles in a table as `export` writes it, or as a spreadsheet saves that again."""

import codecs
import csv
import io
import re
from collections.abc import Iterator, Mapping
from contextlib import suppress
from dataclasses import replace
from itertools import islice

from pats_exact.errors import InputError
from pats_exact.model.design import Design, DesignTile, require_few_tiles

_SIDES = ("north", "east", "south", "west")
_HEADINGS = {
    **{side[0]: side for side in _SIDES},
    **dict(zip(("top", "right", "bottom", "left"), _SIDES, strict=True)),
    **{"up": "north", "down": "south"},
    **{"color": "colour", "label": "colour", "name": "tile"},
}
_FILLERS = {"glue", "edge", "side", "end", "type", "tile"}
_OWN_HEADINGS = re.compile(rb"tile,colour,north,east,south,west(,note)?\r\n")
_TOTAL = re.compile(r"(grand |sub-?)?totals?:?", re.IGNORECASE)
WANTED = (
    "a table of tiles needs the columns north, east, south and west"
    " (or top, right, bottom and left), and may have tile and colour"
)
_PREAMBLE = 10  # lines that may come before the headings


def own_table_design(data: bytes) -> Design | None:
    """A table exactly as `export` writes it, in which every character of a label counts."""
    if not _OWN_HEADINGS.match(data.removeprefix(codecs.BOM_UTF8)):
        return None
    with suppress(UnicodeDecodeError, csv.Error):
        headings, *rows = csv.reader(io.StringIO(data.decode("utf-8-sig"), newline=""))
        if rows and all(len(row) == len(headings) for row in rows):
            filled = (row[:6] for row in rows if any(row[2:6]) and not _TOTAL.fullmatch(row[0]))
            cells = ([cell.removeprefix("'") for cell in row] for row in filled)
            tiles = (
                DesignTile(name, (*map(_glue, glues),), (label,)) for name, label, *glues in cells
            )
            return Design("", tuple(tiles))
    return None


def table_design(lines: list[str]) -> Design | None:
    """None unless some early line heads a column for each side."""
    filled = ((at, line) for at, line in enumerate(lines) if line.strip())
    for at, line in islice(filled, _PREAMBLE):
        for separator in ",;\t| ":
            cells = next(_rows([line], separator, at), (0, []))[1]
            headings = list(map(_heading, cells))
            if len(missing := set(_SIDES) - set(headings)) == 1 and len(max(cells, key=len)) > 1:
                raise InputError(f"line {at + 1}: no column is headed {missing.pop()}; {WANTED}")
            if not missing:
                return Design(
                    "", tuple(_tiles(headings, _rows(lines[at + 1 :], separator, at + 1)))
                )
    return None


def workbook_design(sheets: Mapping[str, list[list[str]]]) -> Design:
    """The one sheet that has a table of tiles. Our own order has its seed on another."""
    found, refusals = {}, []
    for name, rows in sheets.items():
        csv.writer(text := io.StringIO(), lineterminator="\n").writerows(rows)
        try:
            if design := table_design(text.getvalue().split("\n")):
                found[name] = design
        except InputError as error:
            refusals.append(f"sheet {name!r:.40}: {str(error).replace('line ', 'row ', 1)}")
    if len(found) > 1:
        names = ", ".join(f"{name!r:.40}" for name in found)
        raise InputError(f"sheets {names} each have a table of tiles; keep or show just one")
    if not found:
        raise InputError(refusals[0] if refusals else f"no sheet has tiles; {WANTED}")
    heading, *rows = sheets.get("seed") or [[]]
    if heading[:4] != ["arm", "position", "side", "glue"]:
        return found.popitem()[1]
    arms = (tuple(row[3] for row in rows if row[0] == arm) for arm in _SIDES[2:])
    return replace(found.popitem()[1], seed=(*arms,))


def _heading(cell: str) -> str:
    """`North glue`, `glue_N` and `north` are all the same."""
    words = re.findall(r"[^\W_]+", cell.lower())
    gist = " ".join([word for word in words if word not in _FILLERS] or words[:1])
    return _HEADINGS.get(gist, gist)


def _glue(cell: str) -> str:
    """A program may write a column of whole numbers as 1.0, or in some locales as 1,0."""
    number = re.fullmatch(r"([0-9]+)[.,]0+", cell := cell.strip())
    return number[1] if number else cell


def _rows(lines: list[str], separator: str, before: int) -> Iterator[tuple[int, list[str]]]:
    """The cells of each line that has any, with its number."""
    reader = csv.reader((f"{line}\n" for line in lines), delimiter=separator, skipinitialspace=True)
    try:
        for row in reader:
            if any(cell.strip("-:` ") for cell in row):
                yield before + reader.line_num, [cell.strip() for cell in row]
    except csv.Error as error:
        raise InputError(f"line {before + reader.line_num}: {error}") from None


def _tiles(headings: list[str], rows: Iterator[tuple[int, list[str]]]) -> list[DesignTile]:
    for side in _SIDES:
        if headings.count(side) > 1:
            raise InputError(f"two columns are headed {side}; {WANTED}")
    tiles: list[DesignTile] = []
    for number, row in rows:
        cells = dict(zip(headings, row, strict=False))
        if any(side not in cells for side in _SIDES) or any(row[len(headings) :]):
            raise InputError(f"line {number} has {len(row)} cells, under {len(headings)} headings")
        if not any(cells[side] for side in _SIDES) or _TOTAL.fullmatch(row[0]):  # or a note
            continue
        label, name = cells.get("colour", ""), cells.get("tile") or str(len(tiles) + 1)
        # An apostrophe guards what looks like a formula.
        labels = label.removeprefix("'"), label, _glue(label)
        tiles.append(
            DesignTile(name, tuple(_glue(cells[side]) for side in _SIDES), labels if label else ())
        )
        require_few_tiles(len(tiles))
    for number, side in enumerate(_SIDES):
        if tiles and not any(tile.glues[number] for tile in tiles):
            raise InputError(f"the column {side} is empty")
    return tiles
