"""A tile system in the formats of rgrow, xgrow and TAS, and as a table (docs/exports.md)."""

import csv
import io
import json
import re
from collections.abc import Iterator
from string import punctuation
from typing import Any
from urllib.parse import quote

from pats_exact.errors import InputError
from pats_exact.model.assembly import Assembly
from pats_exact.model.design import UNUSED_MARK, XGROW_CONTINUATION
from pats_exact.model.grids import FREE_SEED, Periods
from pats_exact.model.kinetics import Conditions
from pats_exact.model.names import Names
from pats_exact.model.simulator import NO_GLUE, TEMPERATURE, Model, model_of
from pats_exact.model.tiles import EAST, NORTH, Tile, TileSystem
from pats_exact.writers.cells import exact
from pats_exact.writers.palette import hex_of, palette_of

_SEED_COLOUR = (160, 160, 160)
_MARGIN = 2  # empty cells that rgrow needs around an assembly
_XGROW_COMMENT = 140  # bytes; a line of over 256 breaks its parser
_XGROW_WINDOW, _XGROW_BLOCK = 768, 16  # pixels for the whole field, and for a cell at most
_XGROW_FIELD = 4096  # cells a side; it cuts a larger one down without a word
_SIDES = ("NORTH", "EAST", "SOUTH", "WEST")
_FORMULA = re.compile(r"\s*[=+\-@\t\r']")
_PLAIN_NUMBER = re.compile(r"[-+]?[0-9]+(\.[0-9]+)?")
_MONTH = "(?:jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec)[a-z]*"
_CONVERTED = re.compile(  # to a number, a date, a time or a truth value
    rf"(?i)[-+($]?[\d.,]*\d[\d.,]*(?:e[-+]?\d+)?[%)]?|\d+(?:[-/:]\d+)+|true|false"
    rf"|{_MONTH}[- ]?\d+|\d+[- ]{_MONTH}"
)
_SHOWN_AS_WRITTEN = re.compile(r"0|-?[1-9]\d{0,9}|-?(?:0|[1-9]\d{0,3})\.\d{0,3}[1-9]|TRUE|FALSE")


def _escaped(label: str) -> str:
    """One word of ASCII, percent-encoded, for formats that have no quoting."""
    return quote(label, safe="".join(set(punctuation) - set("%{}()")), errors="backslashreplace")


def _comment(text: str) -> str:
    """For xgrow's format, in lines that its parser can take."""
    lines = (text[at : at + _XGROW_COMMENT] for at in range(0, len(text), _XGROW_COMMENT))
    return f"% {XGROW_CONTINUATION.join(lines)}\n"


def _marked(text: str, note: str) -> str:
    return text + UNUSED_MARK if note == "unused" else text


def _inert(cell: str) -> str:
    """An apostrophe in front keeps a spreadsheet from running a cell as a formula."""
    return f"'{cell}" if _FORMULA.match(cell) and not _PLAIN_NUMBER.fullmatch(cell) else cell


def _with_endless_arms(system: TileSystem, periods: Periods) -> Model:
    """The model with one period of each arm, in which the last tile offers the corner's glue."""
    arms = system.seed_south[: periods[0]], system.seed_west[: periods[1]]
    model = model_of(system._with_seeds([arms]), True)
    corner, glues = len(system), model.glues
    glues[corner + periods[0], EAST], glues[-1, NORTH] = glues[corner, EAST], glues[corner, NORTH]
    return model


class NamedSystem:
    """The simulator's own model, with names. In formats without quoting, those are escaped.

    A seed that `grows` starts from its corner. With `periods`, each arm has just so many tile
    types, whose last binds the first again.
    """

    def __init__(
        self,
        assembly: Assembly,
        conditions: Conditions | None,
        names: Names = Names(),
        grows: bool = False,
        periods: Periods = FREE_SEED,
    ) -> None:
        system, self.endless = assembly.system, periods != FREE_SEED
        self.model = model_of(system, grows)
        self.count, self.conditions = len(system), conditions
        self.size = len(system.seed_south), len(system.seed_west)
        width, height = periods if self.endless else self.size
        model = _with_endless_arms(system, periods) if self.endless else self.model
        self.loose = model.loose
        self.names = [
            *map(names.tile, range(self.count)),
            "corner",
            *(f"south{x}" for x in range(width)),
            *(f"west{y}" for y in range(height)),
        ]
        self.notes = [*map(names.tile_note, range(self.count)), *[""] * (1 + width + height)]
        seeds, shown = len(self.names) - self.count, palette_of(assembly)
        self.labels = [*system.colours, *[""] * seeds]
        self.colours = [*(shown[label] for label in system.colours), *[_SEED_COLOUR] * seeds]
        self.tiles: list[list[int]] = model.glues.tolist()
        self.strengths: list[int] = model.strengths.tolist()
        first_link = self.strengths.index(TEMPERATURE)
        self.glue_names = [
            names.glue(0 if vertical else 1, number) if number >= 0 else f"seed{glue - first_link}"
            for glue, (number, vertical) in enumerate(
                zip(model.numbers.tolist(), model.vertical, strict=True)
            )
        ]
        self.glue_names = [n.encode(errors="backslashreplace").decode() for n in self.glue_names]
        self.glue_names[NO_GLUE] = ""

    def _caption(self, tile: int) -> str:
        """The label, and a mark on an unused tile."""
        return _marked(exact(self.labels[tile]), self.notes[tile])

    def _site(self, x: int, y: int, rows: int) -> tuple[int, int]:
        """Row and column on a canvas whose row 0 is north, with the seed at the bottom left."""
        return rows - _MARGIN - 2 - y, _MARGIN + 1 + x

    def rgrow(self, as_yaml: bool) -> str:
        record = self.rgrow_record()
        if not as_yaml:
            return json.dumps(record, indent=1) + "\n"
        lines = []  # each value is JSON, which YAML reads, so no text is taken for a number
        for key, value in record.items():
            if key in ("tiles", "bonds", "seed"):
                lines += [
                    f"{key}:",
                    *(f"- {json.dumps(each, ensure_ascii=False)}" for each in value),
                ]
            else:
                lines.append(f"{key}: {json.dumps(value)}")
        return "\n".join(lines) + "\n"

    def rgrow_record(self) -> dict[str, Any]:
        model, kinetic = self.model, self.conditions
        size = [side + 1 + 2 * _MARGIN for side in self.size[::-1]]
        return {
            "model": "kTAM" if kinetic else "aTAM",
            **(kinetic._asdict() if kinetic else {"threshold": TEMPERATURE}),
            "canvas_type": "square",
            "size": size,
            "tiles": [
                {
                    "name": f"{_escaped(name)} {self._caption(tile)}"
                    if tile < self.count
                    else name,
                    "edges": [
                        exact(self.glue_names[glue]) if glue else 0 for glue in self.tiles[tile]
                    ],
                    "stoic": int(tile < self.loose),
                    "color": hex_of(self.colours[tile]),
                }
                for tile, name in enumerate(self.names)
            ],
            "bonds": [
                {"name": exact(name), "strength": strength}
                for name, strength in dict(
                    zip(self.glue_names, self.strengths, strict=True)
                ).items()
                if name
            ],
            "seed": [
                [*self._site(x, y, size[0]), self.names[t]] for _, x, y, t in model.seed.tolist()
            ],
        }

    def xgrow(self) -> Iterator[str]:
        needed = max(self.size) + 1 + 2 * _MARGIN
        size = max(32, 1 << (needed - 1).bit_length())
        if size > _XGROW_FIELD:
            most = _XGROW_FIELD - 1 - 2 * _MARGIN
            raise InputError(f"xgrow's field holds at most {most:,} cells a side; export for rgrow")
        yield "tile edges matches {{N E S W}*}\n"
        yield f"num tile types={len(self.tiles)}\nnum binding types={len(self.strengths) - 1}\n"
        yield "tile edges={\n"
        for name, label, note, colour, glues in zip(
            self.names, self.labels, self.notes, self.colours, self.tiles, strict=True
        ):
            remark = _comment(_marked(f"{_escaped(name)} {_escaped(label)}", note).rstrip())
            yield f"{{{' '.join(map(str, glues))}}}[1]({hex_of(colour)}) {remark}"
        yield f"}}\nbinding strengths={{{' '.join(map(str, self.strengths[1:]))}}}\n"
        for number, name in enumerate(self.glue_names[1:], 1):
            if self.strengths[number] < TEMPERATURE:
                yield _comment(f"glue {number} is {_escaped(name)}")
        row, column = self._site(-1, -1, size)
        yield f"size={size}\nseed={row},{column},{self.count + 1}\n"
        yield f"block={max(1, min(_XGROW_BLOCK, _XGROW_WINDOW // size))}\n"
        if self.conditions:  # no stop: stray tiles outside the rectangle would count toward it
            nanomolar, convention = self.conditions.nanomolar, self.conditions.convention
            yield _comment(f"each tile type is at {nanomolar:.3g} nM: {convention}")
            yield f"Gse={self.conditions.gse:g}\nGmc={self.conditions.gmc:g}\n"
            return
        if not self.endless:  # there too
            yield f"fsmax={(self.size[0] + 1) * (self.size[1] + 1)}\n"
        yield f"T={TEMPERATURE}\n"

    def tas_tiles(self) -> Iterator[str]:
        for name, label, note, colour, glues in zip(
            self.names, self.labels, self.notes, self.colours, self.tiles, strict=True
        ):
            sides = list(zip(_SIDES, glues, strict=True))
            lines = [
                f"TILENAME {_escaped(name)}",
                f"LABEL {_marked(_escaped(label), note).replace(' ', '%20')}",
                *(f"{side}BIND {self.strengths[glue]}" for side, glue in sides),
                *(f"{side}LABEL {_escaped(self.glue_names[glue])}" for side, glue in sides),
                f"TILECOLOR {hex_of(colour)}",
                "CREATE",
            ]
            yield "\n".join(lines) + "\n\n"

    def tas_seed(self, tile_file: str) -> Iterator[str]:
        yield f"{tile_file}\nTemperature={TEMPERATURE}\n"
        yield from (f"{self.names[t]} {x + 1} {y + 1}\n" for _, x, y, t in self.model.seed.tolist())

    def changed_by_spreadsheets(self) -> list[str]:
        """The texts in the `table` that a spreadsheet would not keep as they are, such as `01`."""
        texts = dict.fromkeys([*self.labels, *self.names, *self.glue_names])
        return [t for t in texts if _CONVERTED.fullmatch(t) and not _SHOWN_AS_WRITTEN.fullmatch(t)]

    def table(self) -> str:
        """One row for each tile in solution. The byte-order mark tells spreadsheets it is UTF-8."""
        text = io.StringIO()
        writer = csv.writer(text)
        has_unused = "unused" in self.notes
        headings = ["tile", *Tile._fields]
        writer.writerow([*headings, "note"] if has_unused else headings)
        for tile in range(self.loose):
            glues = (exact(self.glue_names[glue]) if glue else "" for glue in self.tiles[tile])
            colour = exact(self.labels[tile]) if tile < self.count else ""
            row = list(map(_inert, [exact(self.names[tile]), colour, *glues]))
            writer.writerow([*row, self.notes[tile]] if has_unused else row)
        return text.getvalue() if text.getvalue().isascii() else "\ufeff" + text.getvalue()
