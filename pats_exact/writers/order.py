"""The workbook for a lab: which tile types, which glues and which seed to make."""

import io
from collections import Counter
from collections.abc import Iterator, Sequence
from itertools import chain
from pathlib import Path
from typing import Any

from pats_exact.errors import InputError
from pats_exact.model.assembly import Assembly
from pats_exact.model.kinetics import Conditions
from pats_exact.model.names import Names, inert_glues
from pats_exact.model.result import Result, Stock
from pats_exact.model.tiles import ARMS
from pats_exact.wording import printable, standing
from pats_exact.writers import description
from pats_exact.writers.cells import exact
from pats_exact.writers.description import AXES
from pats_exact.writers.palette import hex_of, paler, palette_of
from pats_exact.writers.simulators import NamedSystem

_SIDES = ("north", "east", "south", "west")
_MOST_TILES = 100_000
_MOST_CHARACTERS = 32_767  # in a cell of a spreadsheet
_TEXT = {"num_format": "@"}
_WIDEST = 48  # characters in a column

_ASSUMPTIONS = (
    "the kinetic tile assembly model: tiles come and go one at a time",
    "a tile arrives at a site at 1e6 per molar per second, whether or not it fits",
    "all sticky ends are equally strong, and unequal glues do not bind at all",
    "all tile types have one concentration, which growth does not lower",
    "the seed is ready-made and stays whole, and nothing grows without it",
    "temperature and salt are whatever gives these sticky ends this Gse",
)

_Rows = Iterator[Sequence[str | float]]


def order_workbook(
    result: Result, assembly: Assembly, conditions: Conditions | None, path: Path
) -> bytes:
    from xlsxwriter import Workbook

    if path.suffix.lower() != ".xlsx":
        raise InputError(f"{path}: an order is a workbook, so its name must end in .xlsx")
    if result.tile_count > _MOST_TILES:
        raise InputError(f"an order lists at most {_MOST_TILES:,} tile types")
    file, names = io.BytesIO(), Names(result)
    book = Workbook(file, {"in_memory": True})
    summary = f"{standing(result.tile_count, result.lower_bound)}, for {result.question.in_words()}"
    book.set_properties({"title": printable(summary), "author": "pats-exact"})
    heading, *rows = _tiles(result, assembly, names)
    new, fills = description.new_tiles(result), {}
    for label, colour in palette_of(assembly).items():
        fills[label] = book.add_format({**_TEXT, "bg_color": hex_of(paler(colour))})
    bold, marked = book.add_format({**_TEXT, "bold": True}), {*new}
    lists = ({"to buy": new} if result.stock else {}) | {"tiles": [*range(len(rows))]}
    for title, numbers in lists.items():
        sheet = _sheet(book, title, iter([heading, *(rows[number] for number in numbers)]))
        for row, number in enumerate(numbers, 1):
            label = assembly.system.colours[number]
            sheet.write_string(row, 1, _storable(exact(label)), fills[label])
            if number in marked:
                sheet.write_string(row, 0, exact(names.tile(number)), bold)
    _sheet(book, "glues", chain(_glues(result, assembly, names), _seeds_own_glues(assembly)))
    _sheet(book, "seed", _seed(assembly, names))
    if result.seed_labels:
        _sheet(book, "labels", _labels(result.seed_labels, names))
    if result.stock:
        _sheet(book, "stock", _stock(result.stock))
    if conditions:
        _sheet(book, "conditions", _conditions(conditions))
    facts = [*description.counts(result), *description.described(result)]
    _sheet(book, "about", iter([("what", "note"), ("this is", summary), *facts]))
    book.close()
    return file.getvalue()


def _sheet(book: Any, title: str, rows: _Rows) -> Any:
    """Text is always stored as text, so a label that looks like a formula is never run."""
    sheet, widths, number = book.add_worksheet(title), Counter[int](), 0
    heading, text = book.add_format({**_TEXT, "bold": True}), book.add_format(_TEXT)
    for number, row in enumerate(rows):
        for column, value in enumerate(row):
            if not isinstance(value, str):
                sheet.write_number(number, column, value)
            elif value:
                sheet.write_string(number, column, _storable(value), text if number else heading)
                widths[column] = max(widths[column], len(value))
    for column, width in widths.items():
        sheet.set_column(column, column, min(width, _WIDEST) + 3)
    sheet.freeze_panes(1, 0)
    sheet.autofilter(0, 0, number, max(widths))
    return sheet


def _storable(text: str) -> str:
    """Control codes are spelt out. What is too long for a cell says so first."""
    text = printable(text)
    return text if len(text) <= _MOST_CHARACTERS else f"(cut short) {text}"[:_MOST_CHARACTERS]


def _tiles(result: Result, assembly: Assembly, names: Names) -> _Rows:
    system, uses, origin = assembly.system, assembly.uses, result.origin
    inert, self_binding = set(inert_glues(system)), description.self_binding(system)
    yield [
        "tile",
        "colour",
        *_SIDES,
        "cells",
        "inert sides",
        "binds to itself",
        *(["note"] if origin else []),
    ]
    for number, (colour, *glues) in enumerate(
        zip(system.colours, *system.glues.T.tolist(), strict=True)
    ):
        idle = [_SIDES[side] for side in (0, 1) if (side, glues[side]) in inert]
        sides = map(exact, names.sides(glues))
        row = [exact(names.tile(number)), colour, *sides, int(uses[number]), ", ".join(idle)]
        row.append(self_binding[number])
        yield [*row, names.tile_note(number) or _own(result)] if origin else row


def _glues(result: Result, assembly: Assembly, names: Names) -> _Rows:
    system, inert = assembly.system, set(inert_glues(assembly.system))
    heading = ["glue", "axis", "status", *(f"{side} side of" for side in _SIDES), "seed positions"]
    yield [*heading, "note"] if result.origin else heading
    for axis, arm in enumerate((system.seed_south, system.seed_west)):
        carriers: dict[int, list[list[str]]] = {}
        for side in (axis, axis + 2):
            for tile, glue in enumerate(system.glues[:, side].tolist()):
                carriers.setdefault(glue, [[], [], [], []])[side].append(names.tile(tile))
        seeded = Counter(arm)
        for glue, sides in sorted(carriers.items()):
            status = "inert" if (axis, glue) in inert else "binds"
            row: list[str | int] = [
                names.glue(axis, glue),
                AXES[axis],
                status,
                *map(_listed, sides),
            ]
            row.append(seeded[glue])
            yield [*row, names.glue_note(axis, glue) or _own(result)] if result.origin else row


def _own(result: Result) -> str:
    return "in stock" if result.stock else "as in the design"


def _stock(stock: Stock) -> _Rows:
    yield ["what", "note"]
    yield from ([name, "must be left out of the tube"] for name in stock.left_out)
    yield from ([name, "is not needed"] for name in stock.not_needed)
    for axis, positions in enumerate(stock.seed_changes):
        for n in positions:
            yield [f"{ARMS[axis]} arm, position {n}", f"offers another glue to {_fed(axis, n)}"]


def _seeds_own_glues(assembly: Assembly) -> _Rows:
    """Those that join the seed's tiles to each other, named as in the other exports."""
    named, carriers = NamedSystem(assembly, None), dict[int, list[str]]()
    for name, glues in [*zip(named.names, named.tiles, strict=True)][named.count :]:
        for side, glue in enumerate(glues):
            if named.strengths[glue] > 1:
                carriers.setdefault(glue, [""] * 4)[side] = name
    for glue, sides in sorted(carriers.items()):
        yield [named.glue_names[glue], AXES[not sides[0]], "joins the seed, at strength 2", *sides]


def _conditions(conditions: Conditions) -> _Rows:
    yield ["quantity", "value", "meaning"]
    yield ["Gse", conditions.gse, "free energy of one sticky-end bond, in units of RT"]
    yield ["Gmc", conditions.gmc, "entropic cost of binding a tile, in units of RT"]
    yield [
        "nM",
        float(f"{conditions.nanomolar:.3g}"),
        f"of each tile type: {conditions.convention}",
    ]
    yield from (["assumption", "", assumption] for assumption in _ASSUMPTIONS)


def _listed(tiles: Sequence[str]) -> str:
    if len(text := ", ".join(tiles)) <= _MOST_CHARACTERS:
        return text
    return f"{len(tiles):,} tiles, too many for a cell; filter the sheet 'tiles' by this glue"


def _seed(assembly: Assembly, names: Names) -> _Rows:
    """Positions count from 1 at the corner. Each offers one glue to the pattern."""
    drawn = [arm for arm in assembly.example[1:] if arm]
    label_column = ["label"] if drawn else []
    yield ["arm", "position", "side", "glue", "seed tile", *label_column, "feeds"]
    for axis, glues in enumerate(assembly.system.seeds[0]):
        for position, glue in enumerate(glues, 1):
            label = [exact(drawn[axis][position - 1])] if drawn else []
            tile = f"{ARMS[axis]}{position - 1}"
            yield [
                ARMS[axis],
                position,
                _SIDES[axis],
                exact(names.glue(axis, glue)),
                tile,
                *label,
                _fed(axis, position),
            ]


def _fed(axis: int, position: int) -> str:
    """The column or row that a position feeds, counted from 0 as on the page and in messages."""
    return f"{'xy'[axis]}={position - 1}"


def _labels(glues: dict[str, dict[str, int]], names: Names) -> _Rows:
    yield ["arm", "label", "glue"]
    for axis, arm in enumerate(ARMS):
        yield from (
            [arm, exact(label), exact(names.glue(axis, glue))]
            for label, glue in sorted(glues[arm].items())
        )
