"""A design from tables: one of tiles, and from an order also those of its seed and its labels."""

from collections import Counter
from collections.abc import Iterator, Sequence
from contextlib import suppress
from itertools import islice

from pats_exact.errors import InputError
from pats_exact.model.design import Design, DesignTile, require_few_tiles
from pats_exact.model.tiles import ARMS
from pats_exact.readers.designs.columns import PREAMBLE, Record, places_of, records_in
from pats_exact.readers.markup import Lines
from pats_exact.readers.spelling import (
    MISSING,
    is_failed_formula,
    lookalikes,
    non_values,
    unquoted,
    whole_number,
)
from pats_exact.readers.table import Table
from pats_exact.readers.text import split_rows

_MOST_ROWS = 100_000
_SIDES = ("north", "east", "south", "west")
_TO_BUY = "sheet 'to buy',"
_TILES = {
    "north": ("north", "top", "up", "n"),
    "east": ("east", "right", "e"),
    "south": ("south", "bottom", "down", "s"),
    "west": ("west", "left", "w"),
    "tile": ("tile", "name"),
    "colour": ("colour", "color", "label"),
}
_SEED = {name: (name,) for name in ("arm", "position", "glue")}
_LABELS = {name: (name,) for name in ("arm", "label", "glue")}
WANTED = (
    "a table of tiles needs the columns north, east, south and west"
    " (or top, right, bottom and left), and may have tile and colour"
)


def tile_table_in(lines: Lines, separator: str | None) -> Table | None:
    """The rows of a text, under the separator with which an early line heads the most sides."""

    def sides_headed(mark: str) -> int:
        most = 0
        for at in islice((at for at, (_, line) in enumerate(lines) if line.strip()), PREAMBLE):
            with suppress(InputError):
                cells = next(split_rows(lines[at : at + PREAMBLE], mark)).cells
                if max(map(len, cells)) > 1 or len(cells) >= len(_SIDES):
                    most = max(most, len(places_of(_TILES, cells).keys() & {*_SIDES}))
        return most

    separator = separator or max(",;\t| ", key=sides_headed)
    return Table(split_rows(lines, separator)) if sides_headed(separator) > 2 else None


def table_design(tables: Sequence[Table]) -> Design:
    tables = [_in_memory(table) for table in tables]
    found = [(table, rows) for table in tables if (rows := records_in(table, _TILES, _SIDES))]
    # An order's first sheet repeats its new tiles.
    found = [each for each in found if not each[0].unit.casefold().startswith(_TO_BUY)] or found
    if len(found) > 1:
        names = " and ".join(table.unit.removesuffix(", row") for table, _ in found)
        raise InputError(f"{names} each have a table of tiles; keep or show just one")
    if not found:
        raise InputError(f"{_lack(tables)}; {WANTED}")
    records, doubts = found[0][1], list[str]()
    tiles = _tiles(records, doubts)
    for side, name in enumerate(_SIDES):
        if not any(tile.glues[side] for tile in tiles):
            raise InputError(f"the column {name} is empty")
    for columns in (("north", "south"), ("east", "west"), ("colour",)):
        doubts += _doubts_on_spelling(records, columns)
    seed: tuple[tuple[str, ...], ...] = ()
    labels: tuple[dict[str, str], ...] = ()
    for table in tables:
        if positions := records_in(table, _SEED, [*_SEED]):
            seed = tuple(_in_order(arm, table) for arm in _by_arm(positions, "position"))
        elif drawn := records_in(table, _LABELS, [*_LABELS]):
            labels = _by_arm(drawn, "label")
        elif table.unit.casefold().startswith(("sheet 'seed',", "sheet 'labels',")):
            doubts.append(
                f"{table.unit.removesuffix(', row')} lacks its headings, and was not read"
            )
    return Design("", tiles, doubts=tuple(doubts), seed=seed, seed_labels=labels)


def _in_memory(table: Table) -> Table:
    rows = list(islice(table.rows, _MOST_ROWS + 1))
    if len(rows) > _MOST_ROWS:
        raise InputError(f"a table in a design can have at most {_MOST_ROWS:,} rows")
    return table._replace(rows=rows)


def _lack(tables: Sequence[Table]) -> str:
    for table in tables:
        for row in islice(table.rows, PREAMBLE):
            missing = {*_SIDES} - places_of(_TILES, row.cells).keys()
            if len(missing) == 1:
                return f"{table.unit} {row.number}: no column is headed {missing.pop()}"
    return "it has no tiles"


def _text(cell: str) -> str:
    """An apostrophe guards what looks like a formula."""
    exact = unquoted(cell)
    return cell.removeprefix("'") or cell if exact is None else exact


def _name(cell: str) -> str:
    return _text(cell) if cell.startswith(('"', "'")) else whole_number(cell.strip())


def _tiles(records: list[Record], doubts: list[str]) -> tuple[DesignTile, ...]:
    """A tile that is listed again counts once."""
    tiles: dict[object, DesignTile] = {}
    places: dict[str, str] = {}
    for place, values, mark in records:
        if mark:
            raise InputError(f"{place} is {mark}; delete it, or undo that if the tile counts")
        for cell in filter(is_failed_formula, values.values()):
            raise InputError(f"{place} holds {cell!r:.40}, which marks a failed formula")
        cell, glues = values.get("colour", ""), tuple(_name(values[side]) for side in _SIDES)
        labels = (_text(cell),) if cell.startswith('"') else (_name(cell), _text(cell), cell)
        name = _name(values.get("tile", ""))
        key = glues, labels[0] if cell else name or None
        if key in tiles:
            continue
        if name in places:
            doubts.append(
                f"{places[name]} and {place} are different tiles with the name {name!r:.40}"
            )
            name = f"{name} ({place.rpartition(', ')[2]})"
        name = name or str(len(tiles) + 1)
        tiles[key], places[name] = (
            DesignTile(name, glues, tuple(dict.fromkeys(labels)) if cell else ()),
            place,
        )
        require_few_tiles(len(tiles))
    return tuple(tiles.values())


def _doubts_on_spelling(records: list[Record], columns: Sequence[str]) -> Iterator[str]:
    """Within one alphabet. Single letters in both cases are a common way to name glues."""
    cells = [
        (whole_number(each.values.get(name, "")), each.place)
        for each in records
        for name in columns
    ]
    uses = Counter(cell for cell, _ in cells if not cell.startswith('"'))
    for label in (label for label, what in non_values(uses) if what == MISSING):
        place = next(place for cell, place in cells if cell == label)
        yield f"{place} holds {label!r}, which is read as a name; empty the cell if it has none"
    for rare, usual in lookalikes(uses).items():
        if len(rare) > 1 or uses[rare] == 1:
            place = next(place for cell, place in cells if cell == rare)
            yield f"{place} spells {usual!r:.40} as {rare!r:.40}; if they are one, write it so"
            return


def _by_arm(records: list[Record], column: str) -> tuple[dict[str, str], ...]:
    """For the south and the west arm: the glue for each value of a column."""
    arms: dict[str, dict[str, str]] = {arm: {} for arm in ARMS}
    for place, values, _ in records:
        arm, glue = arms.get(values["arm"].casefold()), _name(values["glue"])
        key = _name(values[column])
        if arm is None:
            raise InputError(f"{place}: the arm must be south or west, not {values['arm']!r:.40}")
        if arm.setdefault(key, glue) != glue:
            raise InputError(f"{place} gives the {column} {key!r:.40} a second glue")
    return tuple(arms.values())


def _in_order(arm: dict[str, str], table: Table) -> tuple[str, ...]:
    positions = [str(number) for number in range(1, len(arm) + 1)]
    for position in positions:
        if position not in arm:
            raise InputError(
                f"{table.unit.removesuffix(', row')} lacks position {position} of an arm"
            )
    return tuple(arm[position] for position in positions)
