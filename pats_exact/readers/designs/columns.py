"""The records of a table with headings, as people edit it: tiles, a seed, or a seed's labels."""

import re
from collections.abc import Iterator, Mapping, Sequence
from itertools import islice
from typing import NamedTuple

from pats_exact.errors import InputError
from pats_exact.readers.table import Row, Table

Columns = Mapping[str, Sequence[str]]
"""For each column, the headings that it may have. An earlier one counts before a later one."""

PREAMBLE = 20  # rows that may come before the headings
_FILLERS = {"glue", "edge", "side", "end", "type", "tile"}
_TOTAL = re.compile(r"(grand |sub-?)?totals?:?", re.IGNORECASE)


class Record(NamedTuple):
    place: str
    values: dict[str, str]
    mark: str


def places_of(columns: Columns, cells: Sequence[str]) -> dict[str, list[int]]:
    """Where each column stands, as far as these cells are its headings."""
    headings, found = list(map(_gist, cells)), {}
    for column, names in columns.items():
        if name := next((name for name in names if name in headings), None):
            found[column] = [at for at, heading in enumerate(headings) if heading == name]
    return found


def _gist(cell: str) -> str:
    """`North glue`, `glue_N` and `north` are all the same."""
    words = re.findall(r"[^\W_]+", cell.lower())
    return " ".join([word for word in words if word not in _FILLERS] or words[:1])


def records_in(table: Table, columns: Columns, needed: Sequence[str]) -> list[Record] | None:
    """None unless an early row heads the `needed` columns.

    Titles, other columns, further rows of headings, totals and notes are passed over.
    """
    rows = (row for row in table.rows if any(cell.strip("-:` ") for cell in row.cells))
    for row in islice(rows, PREAMBLE):
        if places_of(columns, row.cells).keys() >= {*needed}:
            return list(_records(row, rows, table.unit, columns, needed))
    return None


def _records(
    header: Row, rows: Iterator[Row], unit: str, columns: Columns, needed: Sequence[str]
) -> Iterator[Record]:
    places = _only_places(header, unit, columns, needed)
    for row in rows:
        values = {name: row.cells[at] for name, at in places.items() if at < len(row.cells)}
        given = [values[name] for name in needed if values.get(name)]
        if places_of(columns, row.cells).keys() >= {*needed} and _is_worded(given, row, header):
            header, places = row, _only_places(row, unit, columns, needed)
        elif not (_is_note(row, given, needed) or _TOTAL.fullmatch(row.cells[0])):
            if any(name not in values for name in needed) or any(row.cells[len(header.cells) :]):
                counts = f"{len(row.cells)} cells, under {len(header.cells)} headings"
                raise InputError(f"{unit} {row.number} has {counts}")
            yield Record(f"{unit} {row.number}", values, row.mark)


def _only_places(header: Row, unit: str, columns: Columns, needed: Sequence[str]) -> dict[str, int]:
    places = places_of(columns, header.cells)
    for name in needed:
        if len(places[name]) > 1:
            raise InputError(f"{unit} {header.number}: two columns are headed {name}")
    return {name: own[0] for name, own in places.items()}


def _is_worded(given: list[str], row: Row, header: Row) -> bool:
    """Whether a row that could be headings is so. A tile may have the glues N, E, S and W."""
    is_same = list(map(_gist, row.cells)) == list(map(_gist, header.cells))
    return is_same or sum(len(value) > 2 for value in row.cells) >= len(given) > 0


def _is_note(row: Row, given: list[str], needed: Sequence[str]) -> bool:
    """A note fills one cell, or runs into a few of the columns with its words."""
    is_lone = sum(map(bool, row.cells)) == 1
    has_words = any(" " in cell.strip() for cell in row.cells)
    return not given or is_lone or (2 * len(given) <= len(needed) and has_words)
