"""The tiles in a table as `export` writes it, or as a spreadsheet saves that again."""

import csv
from collections.abc import Iterator

from pats_exact.model.design import DesignTile
from pats_exact.model.errors import InputError

_SIDES = ("north", "east", "south", "west")
_HEADINGS = {
    **{side[0]: side for side in _SIDES},
    **{"color": "colour", "label": "colour", "name": "tile"},
}
_PREAMBLE = 10  # lines that may come before the headings


def table_tiles(lines: list[str]) -> list[DesignTile] | None:
    """None unless some early line heads a column for each side."""
    for at, line in enumerate(lines[:_PREAMBLE]):
        for separator in ",;\t| ":
            cells = next(_rows([line], separator, at), (0, []))[1]
            headings = [_HEADINGS.get(cell.lower(), cell.lower()) for cell in cells]
            if set(_SIDES) <= set(headings):
                return _tiles(headings, _rows(lines[at + 1 :], separator, at + 1))
    return None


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
            raise InputError(f"two columns are headed {side}")
    tiles: list[DesignTile] = []
    for number, row in rows:
        cells = dict(zip(headings, row, strict=False))
        if any(side not in cells for side in _SIDES) or any(row[len(headings) :]):
            raise InputError(f"line {number} has {len(row)} cells, under {len(headings)} headings")
        if not any(cells[side] for side in _SIDES):  # a row of totals, or a note
            continue
        label, name = cells.get("colour", ""), cells.get("tile") or str(len(tiles) + 1)
        labels = label.removeprefix("'"), label  # an apostrophe guards what looks like a formula
        tiles.append(
            DesignTile(name, tuple(cells[side] for side in _SIDES), labels if label else ())
        )
    return tiles
